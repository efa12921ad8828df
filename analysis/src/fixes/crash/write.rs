//! Gives a group of sites their crash branches by one method, and holds the result to the promise.

use super::Obstacle;
use super::handlers::Handlers;
use super::protocol_info::ProtocolInfo;
use super::strategy::{Method, Strategy};
use super::{synthesis, trial_projection};
use crate::fixes::draft::{self, Content, Sharing};
use crate::fixes::recheck::{self, Runs};
use crate::fixes::{Effort, Search};
use crate::graph::{Edge, NodeId};
use crate::projection::Entry;
use crate::{Analysis, Code, FileId};

/// A result is not written if it passes both: so many messages, and so many times the protocol's own.
const FEW_MESSAGES: usize = 200;
const MAX_GROWTH: usize = 20;

/// Each strategy reads a little worse than the last, so must be a tenth smaller to be preferred.
const READABILITY: usize = 10;
/// How many of the smallest plans are tried in the text.
const PLANS_WRITTEN: usize = 3;

/// The handlers of `sites`, if every role can follow them.
pub(super) fn plan(
    info: &ProtocolInfo<'_>,
    strategy: Strategy,
    sites: &[NodeId],
    model: &dyn Fn(NodeId) -> Option<Edge>,
    effort: &Effort,
) -> Result<Handlers, Obstacle> {
    // A strategy that blows up must leave effort for the next.
    let share = Effort::for_one_walk(info.graph.size(), effort);
    let handlers =
        effort.within(share, |share| synthesis::handlers(info, strategy, sites, model, share));
    let handlers = handlers.ok_or(Obstacle::OutOfEffort)?;
    trial_projection::check(info, &handlers, effort).map(|()| handlers)
}

/// Mends `sites` by whichever of `strategies` gives the smallest branches.
pub(super) fn mend(
    search: Search<'_>,
    info: &ProtocolInfo<'_>,
    strategies: &[Strategy],
    sites: &[NodeId],
    model: &dyn Fn(NodeId) -> Option<Edge>,
) -> Result<Analysis, Obstacle> {
    let (mut plans, mut obstacles) = (Vec::new(), Vec::new());
    for (rank, strategy) in info.variants(strategies).into_iter().enumerate() {
        let handlers = plan(info, strategy, sites, model, search.effort)
            .and_then(|handlers| handlers.tidied(info, search.effort).ok_or(Obstacle::OutOfEffort));
        match handlers {
            Ok(handlers) => {
                plans.push((handlers.messages() * (READABILITY + rank), strategy, handlers))
            }
            Err(obstacle) => obstacles.push(obstacle),
        }
        // In a large protocol, writing a plan matters more than finding a smaller one.
        if !plans.is_empty() && search.effort.is_half_spent() {
            break;
        }
    }
    // Sharing the original text is worth more than any saving.
    plans.sort_by_key(|&(cost, strategy, _)| (!strategy.rejoins, cost));
    let mut results = plans.iter().take(PLANS_WRITTEN).map(|(_, strategy, handlers)| {
        let carries_on = strategy.method == Method::CarryOn;
        write(search, info, Content::Handlers { handlers, rejoins: strategy.rejoins, carries_on })
    });
    // The later strategies are the more forgiving, so what stops them is the real cause.
    let obstacle = obstacles.into_iter().max_by_key(Obstacle::clarity);
    let best = results.next().unwrap_or_else(|| Err(obstacle.unwrap_or(Obstacle::Unwritable)));
    best.or_else(|why| results.find(Result::is_ok).unwrap_or(Err(why)))
}

/// The analysis of the files with `content` in them, if that keeps the promise.
pub(super) fn write(
    search: Search<'_>,
    info: &ProtocolInfo<'_>,
    content: Content<'_>,
) -> Result<Analysis, Obstacle> {
    let (before, sites) = (info.analysis, content.sites());
    for &site in &sites {
        let instance = info.graph.instance(info.graph[site].origin);
        let (file, binding) = (instance.route.file, &instance.binding);
        if !search.may_edit(file) {
            return Err(Obstacle::ReadOnly(before.source(file).name().to_owned()));
        } else if file != FileId::ROOT && binding.returns_to.is_some() && !content.rejoins() {
            return Err(Obstacle::FollowedCall(before.program.name(binding.protocol).to_owned()));
        }
    }
    let (mut tried, mut obstacle) = (None, None);
    let mut sharings = [Sharing::InPlace, Sharing::PerCall];
    // The other entry would then need a copy, in which our branches would be needless.
    if !content.rejoins() && info.is_wanted_otherwise(&sites) {
        sharings.reverse();
    }
    for sharing in sharings {
        let texts = draft::write(info, content, sharing, search.effort);
        let Some(texts) = texts.filter(|texts| tried.as_ref() != Some(texts)) else { continue };
        tried = Some(texts.clone());
        let after = search.effort.analyse_files(before, texts).ok_or(Obstacle::OutOfEffort)?;
        match judge(search, info, &after, content) {
            Ok(()) => return Ok(after),
            Err(why) => obstacle = Some(why),
        }
    }
    let otherwise =
        if search.effort.is_spent() { Obstacle::OutOfEffort } else { Obstacle::Unwritable };
    Err(obstacle.unwrap_or(otherwise))
}

fn judge(
    search: Search<'_>,
    info: &ProtocolInfo<'_>,
    after: &Analysis,
    content: Content<'_>,
) -> Result<(), Obstacle> {
    let before = info.analysis;
    if let Some(&code) = recheck::added_faults(before, after).first() {
        return Err(Obstacle::Harm(code));
    }
    let (sites, missing) = (content.sites(), |it| recheck::count(it, Code::MissingCrashBranch));
    let is_mended = |entry: &Entry| match content {
        // Editing a shared protocol in place may have reached only some of the sites.
        Content::Handlers { .. } => {
            entry.unhandled.len() + sites.len() <= info.entry.unhandled.len()
        }
        // Shared code is reached in one more way, but lacks no more branches than it did.
        Content::LikeBranches(_) => missing(after) < missing(before),
    };
    if !(recheck::does_no_harm(before, after)
        && recheck::keeps_runs(before, after, Runs::All)
        && is_mended(&after.entries[info.index]))
    {
        return Err(Obstacle::Unwritable);
    }
    let [own, written] = [search.original, after].map(|it| recheck::messages(it, info.index));
    if written > FEW_MESSAGES.max(MAX_GROWTH * own) {
        return Err(Obstacle::TooLong { own, unreliable: info.unreliable_roles() });
    }
    search.broken_file(after).map_or(Ok(()), |file| Err(Obstacle::Breaks(file)))
}
