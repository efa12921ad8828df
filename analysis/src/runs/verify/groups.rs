//! Splits the roles of a system into groups that have nothing to do with each other.
//!
//! A fault of the system is a fault of one group, so each is searched by itself. Reduction alone
//! would not do: it puts the steps of two groups in one order, but still pairs each way in which
//! one can end with each way in which the other can.

use crate::digraph::components;
use crate::projection::Session;

/// The sets of roles that talk to each other, directly or through others. The groups, and the roles
/// in each, are in the order of their declaration.
pub(super) fn groups(session: &Session) -> Vec<Vec<usize>> {
    let mut peers = vec![Vec::new(); session.roles.len()];
    for (role, local) in session.roles.iter().enumerate() {
        for transition in local.states.iter().flat_map(|state| &state.transitions) {
            peers[role].push(transition.peer);
            peers[transition.peer].push(role);
        }
    }
    let group = components(peers.len(), |role| peers[role].iter().copied());
    let mut groups = vec![Vec::new(); group.iter().max().map_or(0, |&last| last as usize + 1)];
    (0..peers.len()).for_each(|role| groups[group[role] as usize].push(role));
    groups
}
