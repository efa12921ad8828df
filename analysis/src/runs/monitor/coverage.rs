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
    /// Whether it is the receiver's time-out, whose label is [`TIMEOUT`](crate::TIMEOUT).
    pub is_timeout: bool,
    /// The statement.
    pub location: Location,
    /// Whether a log shows it.
    pub is_taken: bool,
}

/// What is known of one statement, which is a transition of both its sender and its receiver.
#[derive(Default)]
struct Statement {
    is_listed: bool,
    is_sent: bool,
    is_received: bool,
    /// Whether a receiver that has a log may time out on it. Sending it then does not take it.
    may_be_late: bool,
}

/// The crash branches and then the others, each in the order of the text.
pub(super) fn branches(
    machines: &Machines<'_>,
    logged: &[Logged],
    totals: &Totals,
) -> Vec<BranchCoverage> {
    let mut statements = IndexMap::<_, Statement>::new();
    for (role, machine) in machines.system.roles.iter().enumerate() {
        for (index, state) in (0..).zip(&machine.states) {
            let (is_send, branches) = (matches!(state, State::Send(_)), state.branches());
            let has_timeout = branches.iter().any(Branch::is_timeout);
            let has_rival = has_timeout
                || branches.iter().any(|it| it.is_crash() || it.peer != branches[0].peer);
            for (branch, step) in machines.branches(role, index) {
                if machines.next(index, step).is_none() {
                    continue;
                }
                // A receiver's branches mostly repeat a choice that is listed at its sender. List
                // them only if the sender has no log, or is not alone in deciding which is taken.
                let is_sole_witness = logged[role] != Logged::Nothing
                    && (has_rival || logged[branch.peer] == Logged::Nothing);
                let is_choice = branches.len() > 1 && (is_send || is_sole_witness);
                let ends = if is_send { (role, branch.peer) } else { (branch.peer, role) };
                let key =
                    (!branch.is_crash(), branch.location, ends, &branch.label, branch.is_timeout());
                let it = statements.entry(key).or_default();
                it.is_listed |= is_choice || !branch.is_message();
                it.may_be_late |= has_timeout && logged[role] != Logged::Nothing;
                let is_taken = if is_send { &mut it.is_sent } else { &mut it.is_received };
                *is_taken |= totals.taken.contains(&(index, step));
            }
        }
    }
    statements.retain(|_, it| it.is_listed);
    statements.sort_unstable_keys();
    let listed =
        statements.into_iter().map(|((_, location, ends, label, is_timeout), it)| BranchCoverage {
            sender: ends.0,
            receiver: ends.1,
            label: label.clone(),
            is_timeout,
            location,
            is_taken: it.is_received || (it.is_sent && !it.may_be_late),
        });
    listed.collect()
}
