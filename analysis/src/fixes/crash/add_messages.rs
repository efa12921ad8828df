//! Where no safe fix exists: finds few messages to add, so that every role can follow a stop.
//!
//! It starts from a protocol in which every choice is passed on to all who take part in it, which
//! nearly always works, and then takes back whatever is not needed.

use rustc_hash::FxHashSet;

use super::Obstacle;
use super::choice_messages::ChoiceMessages;
use super::protocol_info::ProtocolInfo;
use super::strategy::Strategy;
use super::write::plan;
use crate::fixes::insertion::{Inserted, Insertion, insert};
use crate::fixes::mending::Mending;
use crate::fixes::{Effort, Search, recheck};
use crate::graph::{Flaw, NodeId};
use crate::projection::FirstActions;
use crate::{Analysis, Code};

pub(super) const ANNOUNCE: &str = "announce choices";

/// For each choice, the messages that are added to it.
type Additions = Vec<Vec<Insertion>>;

/// Adds messages, and lets `finish` mend the result.
pub(super) fn with_messages(
    search: Search<'_>,
    info: &ProtocolInfo<'_>,
    finish: impl Fn(&Analysis) -> Result<Mending, Obstacle>,
) -> Result<Mending, Obstacle> {
    let choices = choices(info, search.effort).ok_or(Obstacle::OutOfEffort)?;
    let works =
        |search: Search<'_>, additions: &Additions| attempt(search, info, additions).is_some();
    let plenty = first_guesses(&choices).find(|guess| works(search, guess));
    let plenty = plenty.ok_or(Obstacle::Unwritable)?;
    // Trimming may stop half way, but must leave effort for the crash branches.
    let (share, mut few) = (Effort::half_of(search.effort), plenty.clone());
    search.effort.within(share, |share| {
        trim(&choices, &mut few, |additions| works(search.with_effort(share), additions));
    });
    let mend = |additions: &Additions| {
        let Inserted { after, messages, .. } =
            attempt(search, info, additions).ok_or(Obstacle::OutOfEffort)?;
        let mended = finish(&after)?;
        let places = additions.iter().filter(|added| !added.is_empty()).count();
        Ok(Mending { added_messages: messages, ..Mending::new(after, ANNOUNCE, places) }
            .then(mended))
    };
    // More messages end the crash branches sooner, which may keep them within the size limit.
    mend(&few).or_else(|_: Obstacle| mend(&plenty))
}

/// The additions to start from, the likeliest to work first: every choice is passed on, by one role
/// after another; then every choice is levelled; then one choice at a time gets either.
fn first_guesses<'a>(choices: &'a [ChoiceMessages<'_>]) -> impl Iterator<Item = Additions> + 'a {
    let passed_on = (0..3).map(move |rank| {
        let by_rank = |it: &ChoiceMessages<'_>| Some(it.passing_on(*it.tellers().get(rank)?));
        choices.iter().map(|choice| by_rank(choice).unwrap_or_default()).collect()
    });
    let levelled = (0..3).map(move |rank| {
        let by_rank = |it: &ChoiceMessages<'_>| it.levellings().into_iter().nth(rank);
        choices.iter().map(|choice| by_rank(choice).unwrap_or_default()).collect()
    });
    let alone = choices.iter().enumerate().flat_map(move |(index, choice)| {
        let passed_on = choice.tellers().into_iter().map(|teller| choice.passing_on(teller));
        choice.levellings().into_iter().chain(passed_on).map(move |added| {
            let mut additions = vec![Vec::new(); choices.len()];
            additions[index] = added;
            additions
        })
    });
    passed_on.chain(levelled).chain(alone)
}

/// Gives each choice the smallest additions with which the protocol still `works`.
fn trim(
    choices: &[ChoiceMessages<'_>],
    additions: &mut Additions,
    works: impl Fn(&Additions) -> bool,
) {
    let replace = |additions: &mut Additions, index: usize, added: Vec<Insertion>| {
        if added.len() >= additions[index].len() {
            return false;
        }
        let old = std::mem::replace(&mut additions[index], added);
        let still_works = works(additions);
        if !still_works {
            additions[index] = old;
        }
        still_works
    };
    for index in 0..choices.len() {
        replace(additions, index, Vec::new());
    }
    for (index, choice) in choices.iter().enumerate() {
        let pair = |insertion: &Insertion| (insertion.sender, insertion.receiver);
        let mut seen = FxHashSet::default();
        let pairs = Vec::from_iter(additions[index].iter().map(pair).filter(|&it| seen.insert(it)));
        for spared in pairs {
            let rest =
                Vec::from_iter(additions[index].iter().filter(|it| pair(it) != spared).cloned());
            if !rest.is_empty() {
                replace(additions, index, rest);
            }
        }
        choice.levellings().into_iter().any(|levelling| replace(additions, index, levelling));
    }
}

/// The protocol with `additions`, if stopping can then mend it.
fn attempt(search: Search<'_>, info: &ProtocolInfo<'_>, additions: &Additions) -> Option<Inserted> {
    let (before, insertions) = (info.analysis, additions.concat());
    search.effort.spend(additions.len()).filter(|()| !insertions.is_empty())?;
    let inserted = insert(search, before, info.graph, &insertions)?;
    let added = recheck::added_errors(before, &inserted.after);
    added.iter().all(|&code| code == Code::MissingCrashBranch).then_some(())?;
    let announced = ProtocolInfo::new(&inserted.after, info.index, search.effort)?;
    let sites = announced.sites_for(&announced.entry.unhandled);
    let stops = |strategy| plan(&announced, strategy, &sites, &|_| None, search.effort).is_ok();
    announced.variants(&Strategy::LIKELY_STOPS, &sites).into_iter().any(stops).then_some(())?;
    Some(inserted)
}

/// The choices that more than two roles take part in. Between two roles, both always know the
/// branch.
fn choices<'a>(info: &ProtocolInfo<'a>, effort: &Effort) -> Option<Vec<ChoiceMessages<'a>>> {
    let graph = info.graph;
    effort.spend(graph.size() * graph.roles().len())?;
    let mut first_actions =
        Vec::from_iter(graph.roles().map(|role| FirstActions::new(graph, role)));
    let mut seen = FxHashSet::default();
    // Neither a malformed choice nor a `select` has a chooser who could tell the others.
    let is_choice = |&node: &NodeId| {
        graph[node].flaw != Flaw::Shape
            && info.parts(node).is_none()
            && graph.messages(node).nth(1).is_some()
    };
    let branchings = info.entry.graph.exchanges().filter(is_choice).filter_map(|choice| {
        let takes_part = |&role: &u32| {
            let first_actions = &mut first_actions[role as usize];
            let mut futures =
                graph.edges(choice).iter().map(|it| first_actions.at(it.next).representative);
            let first = futures.next();
            graph.involves(choice, role) || futures.any(|future| Some(future) != first)
        };
        let participants = Vec::from_iter(graph.roles().filter(takes_part));
        // All calls of a protocol share its text, so each choice is handled only once.
        let is_new = participants.len() > 2
            && seen.insert(graph.cause(&info.analysis.program, graph[choice].origin));
        is_new.then(|| ChoiceMessages::new(info, choice, participants))
    });
    Some(branchings.collect())
}
