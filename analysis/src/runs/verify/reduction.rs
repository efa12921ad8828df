//! Partial-order reduction: decides which roles move in a configuration, so that the search does
//! not try every order of steps that have nothing to do with each other.
//!
//! With queues of any length, no step of one role disables a step of another, and two steps of
//! different roles lead to the same configuration in either order. A role can only gain a step,
//! from a sender that it waits for. So take a set of roles that holds every such sender of its
//! members (a *persistent set*). In any run, the first step of one of them could as well have come
//! first of all, and it is enough to let those roles move.
//!
//! A time-out is such a step too. The same message is dropped whether it is sent before or after,
//! and a crash of its sender leaves nothing owed in either order.
//!
//! That alone could put a role off for ever, while others go round a loop. [`postponed`] finds
//! such loops, and the search then lets the role move in them too. After that, every fair run of
//! the system is a path of the search with its steps in another order. Each role does the same in
//! both, so the path has every fault that the run has.
//!
//! None of this assumes a bound. If the search ends and no role that moved found its queue full,
//! the verdict holds for queues of any length. Receivers move first, to make that likely.

use smallvec::{SmallVec, smallvec};

use super::fair_cycles::FairCycles;
use super::model::{Access, Model, Status};
use super::search::StateSpace;
use crate::digraph::BreadthFirstSearch;

pub(super) type Roles = SmallVec<[usize; 4]>;

/// The roles that move in the configuration `words`. `latest` are the role whose step led there
/// and its peer. They are preferred, so that one exchange is finished before the next begins.
pub(super) fn roles_to_move(model: &Model, words: &[u64], latest: [usize; 2]) -> Roles {
    let candidate = |role: usize| {
        let is_blocked = match model.status(words, role) {
            Status::Enabled => false,
            Status::Blocked => true,
            _ => return None,
        };
        let roles = persistent_set(model, words, role);
        let recency = latest.iter().position(|&it| it == role).unwrap_or(latest.len());
        let overflows = model.has_full_queue(words, &roles);
        Some(((is_blocked, overflows, roles.len(), model.sends(words, role), recency), roles))
    };
    let best = (0..model.roles.len()).filter_map(candidate).min_by_key(|(cost, _)| *cost);
    // Where only crashes are left, any role may be the next to crash.
    best.map_or_else(|| (0..model.roles.len()).collect(), |(_, roles)| roles)
}

/// `role`, and each role that could give one of the set a further step: by sending to it, by
/// crashing, or by making room in its queue.
pub(super) fn persistent_set(model: &Model, words: &[u64], role: usize) -> Roles {
    let awaited = |role| {
        model.accesses(words, role).filter_map(|(queue, access)| match access {
            Access::Empty => Some(model.queues[queue].sender),
            Access::Full(_) => Some(model.queues[queue].receiver),
            _ => None,
        })
    };
    if awaited(role).next().is_none() {
        return smallvec![role];
    }
    let (mut search, mut roles) = (BreadthFirstSearch::new([role]), Roles::new());
    while let Some(member) = search.visit() {
        roles.push(member);
        awaited(member).for_each(|other| _ = search.follow((), other));
    }
    roles
}

/// Configurations, each with a role that must move there too, because a fair cycle through the
/// configuration never lets it. There are none once no role is put off for ever.
pub(super) fn postponed(space: &StateSpace<'_>) -> Vec<(u32, usize)> {
    let (model, mut cycles) = (space.model, FairCycles::new(space));
    let (mut with_room, mut without_room) = (Vec::new(), Vec::new());
    for role in 0..model.roles.len() {
        let is_left_out =
            |number: u32| model.has_step(space.get(number), role) && !space.is_moving(number, role);
        for component in cycles.among(is_left_out) {
            let words = space.get(component[0]);
            let overflows = model.has_full_queue(words, &persistent_set(model, words, role));
            let list = if overflows { &mut without_room } else { &mut with_room };
            list.extend(loop_heads(space, &component).map(|number| (number, role)));
        }
    }
    // A queue may be full only because its receiver is put off as well.
    let mut found = if with_room.is_empty() { without_room } else { with_room };
    found.sort_unstable();
    found.dedup();
    found
}

/// Configurations of `component` such that each of its cycles has one: those that an edge leads
/// back to.
fn loop_heads(space: &StateSpace<'_>, component: &[u32]) -> impl Iterator<Item = u32> {
    component.iter().flat_map(move |&number| {
        let targets = space.edges(number).map(|edge| edge.target);
        targets.filter(move |target| *target <= number && component.binary_search(target).is_ok())
    })
}
