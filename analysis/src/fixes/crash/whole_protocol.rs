//! Mends every missing crash branch of one protocol, by the methods in their order of preference.

use super::by_rules::choose_failures;
use super::copy_branches::{like_named_failures, like_twins};
use super::protocol_info::ProtocolInfo;
use super::sizes::{at_some_size, lacks_branch};
use super::strategy::Strategy;
use super::write::mend;
use super::{Obstacle, add_messages};
use crate::Analysis;
use crate::fixes::mending::Mending;
use crate::fixes::{Effort, Safety, Search, recheck};
use crate::graph::NodeId;

pub(super) const STOP: &str = "stop and tell the others";
pub(super) const CARRY_ON: &str = "carry on without the crashed role";

/// The name of a method, and the strategies that it tries.
pub(super) type Strategies = (&'static str, &'static [Strategy]);

pub(super) const STOPPING: Strategies = (STOP, &Strategy::STOPS);
pub(super) const CARRYING_ON: Strategies = (CARRY_ON, &Strategy::CARRY_ON);

/// Writes all crash branches of an entry, by methods up to `limit`. If none works, the error says
/// why the safe ones did not.
pub(in crate::fixes) fn mend_protocol(
    search: Search<'_>,
    before: &Analysis,
    index: usize,
    limit: Safety,
) -> Result<Mending, Obstacle> {
    let may_go_further = limit > Safety::Safe;
    mend_safely(search, before, index).or_else(|obstacle| {
        let obstacle = match by_rules(search, before, index, obstacle) {
            (Some(mending), _) if may_go_further => return Ok(mending),
            (_, obstacle) => obstacle,
        };
        let announcing = || by_announcing(search, before, index).ok();
        let carrying_on = || by_carrying_on(search, before, index).ok();
        may_go_further.then(|| announcing().or_else(carrying_on)).flatten().ok_or(obstacle)
    })
}

pub(super) fn mend_safely(
    search: Search<'_>,
    before: &Analysis,
    index: usize,
) -> Result<Mending, Obstacle> {
    with_own_effort(search, |search| safely(search, before, index))
}

/// If `obstacle` is that stopping would break a rule, mends with the only failure labels that keep
/// every rule. Also gives the obstacle back, with the labels that would cure it.
pub(super) fn by_rules(
    search: Search<'_>,
    before: &Analysis,
    index: usize,
    obstacle: Obstacle,
) -> (Option<Mending>, Obstacle) {
    let Obstacle::BreaksRule(mut breach) = obstacle else { return (None, obstacle) };
    let mending = with_own_effort(search, |search| {
        let mut mending = like_twins(search, before, index);
        mending.extend(like_named_failures(search, mending.latest(before), index));
        let chosen = choose_failures(search, mending.latest(before), index);
        breach.alternatives = chosen.undecided;
        if chosen.labels.is_empty() || !breach.alternatives.is_empty() {
            return Err(Obstacle::Unwritable);
        }
        mending.extend(chosen.mending);
        let rest = safely(search, mending.latest(before), index)?;
        breach.labels = chosen.labels;
        Ok(mending.then(rest))
    });
    (mending.ok(), Obstacle::BreaksRule(breach))
}

/// Gives a method a budget of its own, so that it finds the same fix in an editor and for `--fix`.
fn with_own_effort(
    search: Search<'_>,
    work: impl FnOnce(Search<'_>) -> Result<Mending, Obstacle>,
) -> Result<Mending, Obstacle> {
    let share = Effort::for_one_method(search.effort);
    search.effort.within(share, |share| work(search.with_effort(share)))
}

fn safely(search: Search<'_>, before: &Analysis, index: usize) -> Result<Mending, Obstacle> {
    after_copying(search, before, index, |current| {
        all_at_once(search, current, index, STOPPING).or_else(|obstacle| {
            if !may_need_several_methods(search, current, index) {
                return Err(obstacle);
            }
            // One statement at a time shows which of them stands in the way.
            let singly = one_by_one(search, current, index, &[STOPPING]);
            singly.map_err(|why| if obstacle.is_confined() { why } else { obstacle })
        })
    })
}

/// Adds messages to the crash-free runs, and then mends safely.
pub(in crate::fixes) fn by_announcing(
    search: Search<'_>,
    before: &Analysis,
    index: usize,
) -> Result<Mending, Obstacle> {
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

/// Carries on everywhere that no better method mends.
pub(super) fn by_carrying_on(
    search: Search<'_>,
    before: &Analysis,
    index: usize,
) -> Result<Mending, Obstacle> {
    with_own_effort(search, |search| {
        after_copying(search, before, index, |current| {
            // If a statement in a loop cannot be mended by stopping, the others may still be.
            match may_need_several_methods(search, current, index) {
                true => one_by_one(search, current, index, &[STOPPING, CARRYING_ON]),
                false => all_at_once(search, current, index, CARRYING_ON),
            }
        })
    })
}

/// Mends `nodes` alone.
pub(super) fn mend_here(
    search: Search<'_>,
    info: &ProtocolInfo<'_>,
    nodes: &[NodeId],
    method: Strategies,
) -> Result<Mending, Obstacle> {
    with_own_effort(search, |search| mend_nodes(search, info, nodes, method))
}

/// Copies the author's crash and failure branches where they apply, and lets `finish` do the rest.
fn after_copying(
    search: Search<'_>,
    before: &Analysis,
    index: usize,
    finish: impl Fn(&Analysis) -> Result<Mending, Obstacle>,
) -> Result<Mending, Obstacle> {
    first_or_else(like_twins(search, before, index), before, |current| {
        first_or_else(like_named_failures(search, current, index), current, &finish)
    })
}

/// Runs `finish` on the result of `first`. If that fails, it drops `first` and starts from
/// `before`.
fn first_or_else(
    first: Mending,
    before: &Analysis,
    finish: impl Fn(&Analysis) -> Result<Mending, Obstacle>,
) -> Result<Mending, Obstacle> {
    match first.after.as_ref().map(&finish) {
        Some(Ok(rest)) => Ok(first.then(rest)),
        // The reason to give is what stands in the way once `first` is done.
        Some(Err(why)) => finish(before).map_err(|_| why),
        None => finish(before),
    }
}

/// Whether some sites may have to fall through, into a loop over a range, to an `if` or to the next
/// turn of a `select`, while others need not.
fn may_need_several_methods(search: Search<'_>, before: &Analysis, index: usize) -> bool {
    let found = at_some_size(before, index, search.effort, |info| {
        let mut sites = info.entry.unhandled.iter();
        (info.graph.has_if() || info.has_select() || sites.any(|&site| info.is_repeated(site)))
            .then_some(())
            .ok_or(Obstacle::Unwritable)
    });
    found.is_ok()
}

fn all_at_once(
    search: Search<'_>,
    before: &Analysis,
    index: usize,
    method: Strategies,
) -> Result<Mending, Obstacle> {
    in_rounds(search, before, index, |info| mend_nodes(search, info, &info.entry.unhandled, method))
}

/// Mends the statements in the order of the text, each by the first of `methods` that works.
fn one_by_one(
    search: Search<'_>,
    before: &Analysis,
    index: usize,
    methods: &[Strategies],
) -> Result<Mending, Obstacle> {
    in_rounds(search, before, index, |info| {
        let nodes = info.first_statement();
        let next = |result: Result<_, _>, &method| {
            result.or_else(|_| mend_nodes(search, info, &nodes, method))
        };
        methods.iter().fold(Err(Obstacle::Unwritable), next)
    })
}

/// Repeats `round`, which mends some sites, until none is left. A choice that starts with another
/// choice needs a second round, and so does a fault that shows only at a larger size.
fn in_rounds(
    search: Search<'_>,
    before: &Analysis,
    index: usize,
    round: impl Fn(&ProtocolInfo<'_>) -> Result<Mending, Obstacle>,
) -> Result<Mending, Obstacle> {
    let mut mending = Mending::default();
    while let current = mending.latest(before)
        && lacks_branch(current, index)
    {
        let mended = at_some_size(current, index, search.effort, &round)?;
        mending.extend(mended);
    }
    Ok(mending)
}

fn mend_nodes(
    search: Search<'_>,
    info: &ProtocolInfo<'_>,
    nodes: &[NodeId],
    method: Strategies,
) -> Result<Mending, Obstacle> {
    let sites = info.sites_for(nodes);
    mend(search, info, method, &sites, &|_| None).map_err(|why| why.at(info, &sites))
}
