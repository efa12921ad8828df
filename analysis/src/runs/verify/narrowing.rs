//! Finds the branches that only the bound on queues keeps a role from taking.
//!
//! A role with one peer is blocked by a full queue, which the liveness check notices. A role with
//! several peers takes another branch instead, so the search would seem complete when it is not.

use rustc_hash::FxHashSet;

use super::model::{Access, Model, State, Status};
use super::search::StateSpace;
use crate::digraph::{components, shortest_path};

/// Whether the bound keeps some role from one of its branches, whatever the other roles do next.
pub(super) fn hides_a_branch(space: &StateSpace<'_>) -> bool {
    let roles = &space.model.roles;
    let has_several_peers = |&role: &usize| roles[role].states.iter().any(State::has_several_peers);
    space.bound_reached
        && (0..roles.len()).filter(has_several_peers).any(|role| stays_narrowed(space, role))
}

fn stays_narrowed(space: &StateSpace<'_>, role: usize) -> bool {
    let is_narrowed = |&number: &usize| is_narrowed(space.model, space.get(number), role);
    let narrowed: Vec<usize> = (0..space.len()).filter(is_narrowed).collect();
    // Where the other roles' steps lead: an index into `narrowed`, or `None` if they leave it.
    let targets = |position: usize| {
        let edges = space.edges(narrowed[position]).iter().filter(|it| it.role as usize != role);
        edges.map(|edge| narrowed.binary_search(&(edge.target as usize)).ok())
    };
    let component = components(narrowed.len(), |position| targets(position).flatten());
    let leaves = |&from: &usize| {
        targets(from).any(|to| to.is_none_or(|to| component[to] != component[from]))
    };
    let with_exit: FxHashSet<_> =
        (0..narrowed.len()).filter(leaves).map(|it| component[it]).collect();
    component.iter().any(|it| !with_exit.contains(it))
}

/// Whether `role` can move, but might have one more branch to take if queues were longer.
fn is_narrowed(model: &Model, words: &[u64], role: usize) -> bool {
    matches!(model.status(words, role), Status::Enabled)
        && model.accesses(words, role).any(|(queue, access)| match access {
            Access::Full(_) => true,
            Access::Empty => is_held_up(model, words, model.queues[queue].sender),
            _ => false,
        })
}

/// Whether `role` is blocked by a full queue, or waits, directly or not, for a role that is.
fn is_held_up(model: &Model, words: &[u64], role: usize) -> bool {
    let awaited = |role| {
        let is_waiting = matches!(model.status(words, role), Status::Waits { .. });
        let accesses = model.accesses(words, role);
        let empty = accesses.filter(move |(_, it)| is_waiting && matches!(it, Access::Empty));
        empty.map(|(queue, _)| ((), model.queues[queue].sender))
    };
    shortest_path(role, awaited, |&it| matches!(model.status(words, it), Status::Blocked)).is_some()
}
