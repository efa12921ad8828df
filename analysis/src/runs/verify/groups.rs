//! Splits the roles of a system into groups that have nothing to do with each other.
//!
//! A fault of the system is a fault of one group, so each is searched by itself. Reduction alone
//! would not do: it puts the steps of two groups in one order, but still pairs each way in which
//! one can end with each way in which the other can.

use crate::digraph::connected_components;
use crate::projection::Session;

/// The sets of roles that talk to each other, directly or through others. The groups, and the roles
/// in each, are in the order of their declaration.
pub(super) fn groups(session: &Session) -> Vec<Vec<usize>> {
    let pairs = session.roles.iter().enumerate().flat_map(|(role, local)| {
        let transitions = local.states.iter().flat_map(|state| &state.transitions);
        transitions.map(move |transition| [role, transition.peer])
    });
    let group = connected_components(session.roles.len(), pairs);
    let mut groups = vec![Vec::new(); group.iter().max().map_or(0, |&last| last as usize + 1)];
    (0..group.len()).for_each(|role| groups[group[role] as usize].push(role));
    groups
}
