//! The added and removed roles that cannot come or go one at a time.
//!
//! A role that is not in the other version fits it for free. But while it runs, it still waits for
//! its own peers, and may start sessions with them.

use std::collections::BTreeSet;

use super::upgrade::RoleChange;
use crate::digraph::BreadthFirstSearch;
use crate::{State, System};

/// What an added or removed role goes with.
#[derive(Clone, Copy, Debug)]
pub(super) enum Tie {
    /// The others of its kind that it talks to, of which this is the first.
    With(usize),
    /// The roles that fit neither version, since it starts a session that one of them must serve.
    Switch,
}

/// The ties of `roles`, by their indices.
pub(super) fn find(roles: &[RoleChange], [old, new]: [&System; 2]) -> Vec<(usize, Tie)> {
    let index = |name: &str| roles.iter().position(|role| role.name == name);
    let mut ties = Vec::new();
    for (system, other) in [(old, new), (new, old)] {
        let name = |role: usize| &*system.roles[role].name;
        let is_only_here = |&role: &usize| other.role_named(name(role)).is_none();
        let peers = |role: usize| {
            let branches = system.roles[role].states.iter().flat_map(State::branches);
            BTreeSet::from_iter(branches.map(|branch| branch.peer))
        };
        let mut left = BTreeSet::from_iter((0..system.roles.len()).filter(is_only_here));
        while let Some(first) = left.pop_first() {
            let (mut search, mut group) = (BreadthFirstSearch::new([first]), Vec::new());
            while let Some(role) = search.visit() {
                group.push(role);
                peers(role)
                    .into_iter()
                    .filter(|it| left.remove(it))
                    .for_each(|it| _ = search.follow((), it));
            }
            let starts = |&role: &usize| matches!(system.roles[role].states[0], State::Send(_));
            let switches = |peer| {
                index(name(peer))
                    .is_some_and(|it| !roles[it].old_fits_new && !roles[it].new_fits_old)
            };
            let tie = match group.iter().any(starts)
                && group.iter().flat_map(|&it| peers(it)).any(switches)
            {
                true => Some(Tie::Switch),
                false => index(name(first)).map(Tie::With),
            };
            ties.extend(group.into_iter().filter_map(|role| index(name(role)).zip(tie)));
        }
    }
    ties
}
