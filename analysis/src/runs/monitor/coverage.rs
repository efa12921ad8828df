//! The branches that no session took.

use indexmap::IndexMap;

use super::final_check::Logged;
use super::replay::Totals;
use crate::runs::machines::Machines;
use crate::{Branch, Location, State};

/// One way that a choice can go.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BranchCoverage {
    /// The index of the role that sends, or crashes.
    pub sender: usize,
    /// The index of the role that receives, or notices the crash.
    pub receiver: usize,
    /// The label of the message, or [`CRASH`](crate::CRASH).
    pub label: String,
    /// The statement.
    pub location: Location,
    /// Whether a log shows it.
    pub is_taken: bool,
}

/// The crash branches and then the others, each in the order of the text.
pub(super) fn branches(
    machines: &Machines<'_>,
    logged: &[Logged],
    totals: &Totals,
) -> Vec<BranchCoverage> {
    // A statement is a transition of both its sender and its receiver. It counts as taken if either
    // of them took it.
    let mut statements = IndexMap::<_, (bool, bool)>::new();
    for (role, machine) in machines.system.roles.iter().enumerate() {
        for (index, state) in (0..).zip(&machine.states) {
            let (is_send, branches) = (matches!(state, State::Send(_)), state.branches());
            let may_crash = branches.iter().any(Branch::is_crash);
            for (branch, step) in machines.branches(role, index) {
                if machines.next(index, step).is_none() {
                    continue;
                }
                // A receiver's branches mostly repeat a choice that is listed at its sender. List
                // them only if the sender has no log, or may crash instead of choosing.
                let is_sole_witness = logged[role] != Logged::Nothing
                    && (may_crash || logged[branch.peer] == Logged::Nothing);
                let is_choice = branches.len() > 1 && (is_send || is_sole_witness);
                let ends = if is_send { (role, branch.peer) } else { (branch.peer, role) };
                let key = (!branch.is_crash(), branch.location, ends, &branch.label);
                let (is_listed, is_taken) = statements.entry(key).or_default();
                *is_listed |= is_choice || branch.is_crash();
                *is_taken |= totals.taken.contains(&(index, step));
            }
        }
    }
    statements.retain(|_, &mut (is_listed, _)| is_listed);
    statements.sort_unstable_keys();
    let listed =
        statements.into_iter().map(|((_, location, ends, label), (_, is_taken))| BranchCoverage {
            sender: ends.0,
            receiver: ends.1,
            label: label.clone(),
            location,
            is_taken,
        });
    listed.collect()
}
