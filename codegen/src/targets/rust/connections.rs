//! Decides which roles are connected, and which of each two opens the connection ("dials").
//!
//! Roles are ranked breadth first from the one that sends first, and the earlier dials the later.
//! The first role therefore needs no address, and any number of processes can play it. Each of the
//! others learns of a session when a peer dials it.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use mpst_analysis::{Role, State, System};

use crate::targets::Wiring;

/// The fields of the same names in the runtime's `Participant`, which documents them.
pub(super) struct Connections {
    pub(super) awaits_passive: bool,
    pub(super) dials: Vec<usize>,
    pub(super) answers: Vec<usize>,
}

pub(super) fn of_each_role(system: &System, wiring: &Wiring<'_>) -> Vec<Connections> {
    let roles = &system.roles;
    let may_end = Vec::from_iter(roles.iter().map(|role| role.states.iter().any(State::may_end)));
    let awaits_passive = |role: &Role| {
        let waits = role.states.iter().filter(|state| state.may_end());
        waits.flat_map(State::branches).any(|branch| may_end[branch.peer])
    };
    let waiting = BTreeSet::from_iter((0..roles.len()).filter(|&it| awaits_passive(&roles[it])));

    let mut peers = vec![BTreeSet::new(); roles.len()];
    for channel in &wiring.channels {
        peers[channel.sender].insert(channel.receiver);
        peers[channel.receiver].insert(channel.sender);
    }
    // Passive roles that may wait for each other need connections to detect that (see `idle.rs`).
    for &role in &waiting {
        peers[role].extend(waiting.iter().filter(|&&other| other != role));
    }

    let speaks_first = |role: &usize| matches!(roles[*role].states[0], State::Send(_));
    let (mut ranked, mut visited) = (IndexSet::new(), 0);
    for root in (0..roles.len()).filter(speaks_first).chain(0..roles.len()) {
        ranked.insert(root);
        while let Some(&role) = ranked.get_index(visited) {
            ranked.extend(peers[role].iter().copied());
            visited += 1;
        }
    }
    let connections = |(role, peers): (usize, BTreeSet<usize>)| {
        let is_later = |peer: &usize| ranked.get_index_of(peer) > ranked.get_index_of(&role);
        let (dials, answers) = peers.into_iter().partition(is_later);
        Connections { awaits_passive: waiting.contains(&role), dials, answers }
    };
    peers.into_iter().enumerate().map(connections).collect()
}
