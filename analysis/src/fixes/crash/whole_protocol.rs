//! Mends every missing crash branch of one protocol, by the methods in their order of preference.

use super::copy_branches::{like_named_failures, like_twins};
use super::protocol_info::ProtocolInfo;
use super::strategy::Strategy;
use super::write::mend;
use super::{Obstacle, add_messages, families};
use crate::Analysis;
use crate::fixes::mending::Mending;
use crate::fixes::{Effort, Safety, Search, recheck};
use crate::graph::NodeId;

pub(super) const STOP: &str = "stop and tell the others";
pub(super) const CARRY_ON: &str = "carry on without the crashed role";

type Outcome = Result<Mending, Obstacle>;

/// Whether an entry lacks a crash branch, at any size.
pub(in crate::fixes) fn lacks_branch(analysis: &Analysis, index: usize) -> bool {
    let entry = &analysis.entries[index];
    let at_a_larger_size = || families::first_site(analysis, entry.graph.entry()).is_some();
    !entry.unhandled.is_empty()
        || (entry.graph.is_expanded(&analysis.program) && at_a_larger_size())
}

/// All crash branches of an entry, by methods up to `limit`. The obstacle is that of the safe ones.
pub(in crate::fixes) fn mend_protocol(
    search: Search<'_>,
    before: &Analysis,
    index: usize,
    limit: Safety,
) -> Outcome {
    let graph = &before.entries[index].graph;
    if graph.is_expanded(&before.program) {
        return with_own_effort(search, |it| {
            families::mend_protocol(it, before, graph.entry(), limit)
        });
    }
    let safely = with_own_effort(search, |search| safely(search, before, index));
    let may_go_further = limit > Safety::Safe;
    safely.or_else(|obstacle| {
        let announcing = || by_announcing(search, before, index).ok();
        let carrying_on = || by_carrying_on(search, before, index, None).ok();
        may_go_further.then(|| announcing().or_else(carrying_on)).flatten().ok_or(obstacle)
    })
}

/// Each method has its own effort, so that an editor and `--fix` find the same.
fn with_own_effort(search: Search<'_>, work: impl FnOnce(Search<'_>) -> Outcome) -> Outcome {
    let share = Effort::for_one_method(search.effort);
    search.effort.within(share, |share| work(search.with_effort(share)))
}

fn safely(search: Search<'_>, before: &Analysis, index: usize) -> Outcome {
    first_or_else(like_twins(search, before, index), before, |current| {
        first_or_else(like_named_failures(search, current, index), current, |current| {
            mend_rest(search, current, index, &Strategy::STOPS, STOP)
        })
    })
}

/// Adds messages to the crash-free runs, and then mends safely.
pub(in crate::fixes) fn by_announcing(
    search: Search<'_>,
    before: &Analysis,
    index: usize,
) -> Outcome {
    with_own_effort(search, |search| {
        let mending = first_or_else(like_twins(search, before, index), before, |current| {
            let info =
                ProtocolInfo::new(current, index, search.effort).ok_or(Obstacle::OutOfEffort)?;
            add_messages::with_messages(search, &info, |announced| safely(search, announced, index))
        })?;
        let is_harmless = recheck::does_no_harm(before, mending.latest(before));
        is_harmless.then_some(mending).ok_or(Obstacle::Unwritable)
    })
}

/// Carries on at `sites`, or else everywhere that no better method mends.
pub(super) fn by_carrying_on(
    search: Search<'_>,
    before: &Analysis,
    index: usize,
    sites: Option<&[NodeId]>,
) -> Outcome {
    with_own_effort(search, |search| match sites {
        Some(sites) => mend_sites(search, before, index, sites, &Strategy::CARRY_ON, CARRY_ON),
        None => first_or_else(like_twins(search, before, index), before, |current| {
            first_or_else(like_named_failures(search, current, index), current, |current| {
                mend_rest(search, current, index, &Strategy::CARRY_ON, CARRY_ON)
            })
        }),
    })
}

/// Stops at `sites` alone.
pub(super) fn by_stopping(
    search: Search<'_>,
    before: &Analysis,
    index: usize,
    sites: &[NodeId],
) -> Outcome {
    with_own_effort(search, |it| mend_sites(it, before, index, sites, &Strategy::STOPS, STOP))
}

/// `first` and then `finish`; or `finish` alone, if `first` has led into a dead end.
fn first_or_else(
    first: Mending,
    before: &Analysis,
    finish: impl Fn(&Analysis) -> Outcome,
) -> Outcome {
    match first.after.as_ref().map(&finish) {
        Some(Ok(rest)) => Ok(first.then(rest)),
        _ => finish(before),
    }
}

fn mend_rest(
    search: Search<'_>,
    before: &Analysis,
    index: usize,
    strategies: &[Strategy],
    method: &str,
) -> Outcome {
    let mut mending = Mending::default();
    // A choice that starts like another may wait for a second round. Each round mends some.
    while let current = mending.latest(before)
        && let sites @ [_, ..] = &current.entries[index].unhandled[..]
    {
        let mended = mend_sites(search, current, index, sites, strategies, method)?;
        mending.extend(mended);
    }
    Ok(mending)
}

fn mend_sites(
    search: Search<'_>,
    before: &Analysis,
    index: usize,
    nodes: &[NodeId],
    strategies: &[Strategy],
    method: &str,
) -> Outcome {
    let info = ProtocolInfo::new(before, index, search.effort).ok_or(Obstacle::OutOfEffort)?;
    let sites = info.sites_for(nodes);
    let after = mend(search, &info, strategies, &sites, &|_| None)?;
    Ok(Mending::new(after, method, info.places(&sites)))
}
