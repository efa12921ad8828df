//! Gives a group of sites their crash branches by one method, and checks the result.

use std::collections::BTreeSet;

use super::Obstacle;
use super::handlers::Handlers;
use super::protocol_info::ProtocolInfo;
use super::sizes::larger_sizes;
use super::stopping::{Mended, some_caller_goes_on};
use super::strategy::{Method, Strategy};
use super::{synthesis, trial_projection, undone};
use crate::fixes::draft::{self, Content, Sharing};
use crate::fixes::mending::Mending;
use crate::fixes::new_names::abort_label;
use crate::fixes::recheck::{self, Change, Runs};
use crate::fixes::{Effort, Search, rules};
use crate::graph::{Edge, NodeId};
use crate::{Analysis, Code, FileId};

/// A result is refused if it has more than `FEW_MESSAGES` messages, and also more than `MAX_GROWTH`
/// times as many as the protocol had.
const FEW_MESSAGES: usize = 200;
const MAX_GROWTH: usize = 20;

/// Each strategy reads a little worse than the one before it, so its plan is preferred only if it
/// is smaller by at least `1 / READABILITY`.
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

/// Mends `sites` by whichever of `strategies` gives the smallest branches. `name` is their method's.
pub(super) fn mend(
    search: Search<'_>,
    info: &ProtocolInfo<'_>,
    (name, strategies): (&str, &[Strategy]),
    sites: &[NodeId],
    model: &dyn Fn(NodeId) -> Option<Edge>,
) -> Result<Mending, Obstacle> {
    let written = |handlers: &Handlers, Strategy { method, rejoins, .. }| {
        let after = write(search, info, Content::Handlers { handlers, method, rejoins })?;
        let mut mending = Mending::new(after, name, info.places(sites));
        if matches!(method, Method::Stop(_)) {
            mending.likely_failures = undone::labels_to_name(info, search.original, handlers);
        }
        Ok(mending)
    };
    let stop_in_place = |method| {
        let handlers = plan(info, Strategy::STOP_IN_PLACE, sites, model, search.effort)?;
        written(&handlers, Strategy { method, ..Strategy::STOP_IN_PLACE })
    };
    // An `if` that follows may already say what to do when a message has not come.
    if info.graph.has_if()
        && let [Strategy { method: method @ Method::Stop(_), .. }, ..] = strategies
        && let Ok(mending) = stop_in_place(*method)
    {
        return Ok(mending);
    }
    let (mut plans, mut obstacles) = (Vec::new(), Vec::new());
    for (rank, strategy) in info.variants(strategies, sites).into_iter().enumerate() {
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
    // Prefer a plan that shares the original text over any smaller one. But in a loop over a
    // family, it is best to skip the rest of the iteration if that involves only the crashed
    // member.
    let is_in_turn = |&site: &NodeId| info.is_repeated(site) && info.graph.edges(site).len() == 1;
    let may_skip_turn = sites.iter().all(is_in_turn);
    plans.sort_by_key(|(cost, strategy, handlers)| {
        let skips_turn = may_skip_turn && !strategy.rejoins && handlers.exchanges.is_empty();
        (!strategy.finishes_failure_branch, !skips_turn, !strategy.rejoins, *cost)
    });
    if let Some((_, Strategy { method: method @ Method::Stop(_), .. }, handlers)) = plans.first()
        && copies_steps_of_a_family(info, handlers)
        && let Ok(mending) = stop_in_place(*method)
    {
        return Ok(mending);
    }
    // If no plan that finishes a failure branch can be written, one that stops in it may be.
    let kinds =
        plans.chunk_by(|one, next| one.1.finishes_failure_branch == next.1.finishes_failure_branch);
    let smallest = kinds.flat_map(|plans| plans.iter().take(PLANS_WRITTEN));
    let mut results = smallest.map(|(_, strategy, handlers)| {
        let is_for_one_size = || handlers.exchanges.iter().any(|it| it.depends_on_size(info));
        let has_sizes = !larger_sizes(info.before, info.index).is_empty();
        written(handlers, *strategy).map_err(|why| match why {
            Obstacle::Harm(Code::Unmergeable) if has_sizes => Obstacle::Family,
            Obstacle::Harm(Code::Unmergeable) if sites.iter().any(|&it| info.is_retried(it)) => {
                Obstacle::Retry
            }
            Obstacle::Harm(_) | Obstacle::Unwritable if is_for_one_size() => Obstacle::Family,
            why => why,
        })
    });
    // The later strategies are the more forgiving, so what stops them is the real cause.
    let obstacle = obstacles.into_iter().max_by_key(Obstacle::clarity);
    let best = results.next().unwrap_or_else(|| Err(obstacle.unwrap_or(Obstacle::Unwritable)));
    best.or_else(|why| results.find(Result::is_ok).unwrap_or(Err(why))).map_err(|why| match why {
        Obstacle::Ambiguous(_) | Obstacle::Harm(_) | Obstacle::Family | Obstacle::Unwritable
            if sites.iter().any(|&site| info.is_confined(site)) =>
        {
            Obstacle::Confined
        }
        why => why,
    })
}

/// Whether `handlers` hold steps between a family and the roles at a site. A copy of those needs
/// loops of its own, so a branch that falls through to the author's reads far better.
fn copies_steps_of_a_family(info: &ProtocolInfo<'_>, handlers: &Handlers) -> bool {
    let ends = handlers.sites.iter().flat_map(|(site, it)| [info.graph[*site].sender, it.receiver]);
    let ends = BTreeSet::from_iter(ends);
    let is_about_member = ends.iter().any(|&role| info.origins.is_member(role));
    handlers.exchanges.iter().any(|exchange| {
        let mut roles = exchange.branches.iter().map(|it| it.receiver).chain([exchange.sender]);
        is_about_member || (exchange.depends_on_size(info) && roles.any(|it| ends.contains(&it)))
    })
}

/// The analysis of the files with `content` written into them, if that passes all checks.
pub(super) fn write(
    search: Search<'_>,
    info: &ProtocolInfo<'_>,
    content: Content<'_>,
) -> Result<Analysis, Obstacle> {
    let (before, sites) = (info.before, content.sites());
    for &site in &sites {
        let instance = info.graph.instance(info.graph[site].origin);
        let (file, binding) = (instance.route.file, &instance.binding);
        if !search.may_edit(file) {
            return Err(Obstacle::ReadOnly(before.source(file).name().to_owned()));
        } else if file != FileId::ROOT && !content.rejoins() && info.must_skip_caller(site) {
            return Err(Obstacle::FollowedCall(before.program.name(binding.protocol).to_owned()));
        }
    }
    let (mut tried, mut obstacle) = (None, None);
    let mut sharings = [Sharing::InPlace, Sharing::PerCall];
    // If another entry needs other branches in the same callee, each caller gets a copy first. An
    // edit in place would leave our branches in the other's copy, where they are needless.
    if !content.rejoins() && info.is_needed_by_another_entry(&sites) {
        sharings.reverse();
    }
    for sharing in sharings {
        let texts = match draft::write(search, info, content, sharing) {
            Ok(texts) if tried.as_ref() != Some(&texts) => texts,
            Err(
                why @ (Obstacle::MovesRule(_)
                | Obstacle::Retry
                | Obstacle::Timeout
                | Obstacle::Select),
            ) => {
                obstacle.get_or_insert(why);
                continue;
            }
            _ => continue,
        };
        tried = Some(texts.clone());
        let after = search.effort.analyse_files(before, texts).ok_or(Obstacle::OutOfEffort)?;
        match check_result(search, info, &after, content) {
            Ok(()) => return Ok(after),
            Err(why) => obstacle = Some(why),
        }
    }
    let otherwise =
        if search.effort.is_spent() { Obstacle::OutOfEffort } else { Obstacle::Unwritable };
    Err(obstacle.unwrap_or(otherwise))
}

fn check_result(
    search: Search<'_>,
    info: &ProtocolInfo<'_>,
    after: &Analysis,
    content: Content<'_>,
) -> Result<(), Obstacle> {
    let before = info.before;
    let mut changed = before.changed_in(after);
    if let Some(rule) =
        changed.find_map(|(file, new)| rules::displaced(before.source(file).tree(), new.tree()))
    {
        return Err(Obstacle::MovesRule(rule));
    }
    // A rule is the reason only if the result is otherwise right.
    let added = recheck::added_faults(before, after).into_iter();
    if let Some(code) = added.min_by_key(|&code| code == Code::BrokenRule) {
        return Err(Obstacle::harm(code, before, after));
    }
    if !recheck::does_no_harm(before, after) {
        return Err(Obstacle::Unwritable);
    }
    check_at_one_size(info, before, after, content, search.effort)?;
    for sizes in larger_sizes(before, info.index) {
        let [old, new] = [before, after].map(|it| search.effort.analyse_at(it, sizes));
        let (old, new) = old.zip(new).ok_or(Obstacle::OutOfEffort)?;
        check_at_one_size(info, &old, &new, content, search.effort)?;
    }
    let [own, written] = [search.original, after].map(|it| recheck::messages(it, info.index));
    if written > FEW_MESSAGES.max(MAX_GROWTH * own) {
        let has_labels = !before.options.failure_labels.is_empty();
        return Err(Obstacle::TooLong { own, unreliable: info.unreliable_roles(), has_labels });
    }
    search.harm_to_others(after).map_or(Ok(()), Err)?;
    check_callers(search, info, after, content)
}

/// A branch that is written into a callee is taken by all its callers, in this file and in others.
/// It was worked out for one of them, and must let none of the others go on with its work.
fn check_callers(
    search: Search<'_>,
    info: &ProtocolInfo<'_>,
    after: &Analysis,
    content: Content<'_>,
) -> Result<(), Obstacle> {
    let spared = match content {
        Content::Handlers { method: Method::Stop(_), .. } => None,
        // A copy goes on in the same way as the author's own branch does for this caller.
        Content::Handlers { method: Method::Copy, .. } => Some(info.index),
        _ => return Ok(()),
    };
    let (abort, effort) = (abort_label(info.analysis, info.graph), search.effort);
    let goes_on = some_caller_goes_on([info.before, after], spared, &abort, effort);
    if goes_on.ok_or(Obstacle::OutOfEffort)? {
        return Err(Obstacle::SharedCallee);
    }
    // The other files are known as they were before any fix, and some may have been accepted since.
    let goes_on = |other: &Analysis, new: &Analysis| {
        let old = other.with_sources(&search.changed_sources(info.before));
        some_caller_goes_on([&old, new], None, &abort, effort) != Some(false)
    };
    search.other_file(after, goes_on).map_or(Ok(()), |file| Err(Obstacle::Breaks(file, None)))
}

/// Checks that the sites are mended, that all runs are kept, and that a stop lets no work go ahead.
fn check_at_one_size(
    info: &ProtocolInfo<'_>,
    old: &Analysis,
    new: &Analysis,
    content: Content<'_>,
    effort: &Effort,
) -> Result<(), Obstacle> {
    let changed = recheck::changed_nodes(old, new, Runs::All).ok_or(Obstacle::Unwritable)?;
    let sites = content.sites();
    let [sizes, planned] =
        [old, info.analysis].map(|it| it.program.plan.sizes(info.graph.entry()).first());
    let unhandled = |it: &Analysis| it.entries.get(info.index).map_or(0, |it| it.unhandled.len());
    let missing = |it| recheck::count(it, Code::MissingCrashBranch);
    let is_mended = match content {
        _ if sizes != planned => missing(new) <= missing(old),
        // The shared branch is now reached in one more way, which can add nodes without a crash
        // branch. So errors are counted, of which there is one for each statement.
        Content::LikeBranches(_) => missing(new) < missing(old),
        // So can a new way to an `if` or a `select`, and what moves into the attempts of a `retry`.
        _ if info.graph.has_if() || info.has_select() || info.has_retry() => {
            missing(new) < missing(old)
        }
        // Editing a shared protocol in place may have reached only some of the sites.
        _ => unhandled(new) + sites.len() <= unhandled(old),
    };
    if !is_mended {
        return Err(Obstacle::Unwritable);
    }
    if let Content::Handlers { method: Method::Stop(_), rejoins, .. } = content {
        let abort = abort_label(info.analysis, info.graph);
        let fall_back = rejoins || sites.iter().any(|&site| info.is_confined(site));
        let entries = new.entries.iter().zip(&changed);
        for (entry, changes) in entries.filter(|(_, it)| it.contains(&Change::GotCrashBranch)) {
            let mended = Mended { analysis: new, graph: &entry.graph, changes, abort: &abort };
            if mended.work_goes_ahead(fall_back, effort).ok_or(Obstacle::OutOfEffort)? {
                return Err(Obstacle::Family);
            }
        }
    }
    Ok(())
}
