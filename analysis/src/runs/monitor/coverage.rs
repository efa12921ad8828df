//! The branches that no session took.

use indexmap::IndexMap;

use super::judge::Sight;
use super::replay::Tally;
use super::rules::Rules;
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
pub(super) fn branches(rules: &Rules<'_>, sight: &[Sight], tally: &Tally) -> Vec<BranchCoverage> {
    // The sender and the receiver each have a transition for a statement, and either will do.
    let mut statements = IndexMap::<_, (bool, bool)>::new();
    for (role, machine) in rules.system.roles.iter().enumerate() {
        for (index, state) in (0..).zip(&machine.states) {
            let (is_send, branches) = (matches!(state, State::Send(_)), state.branches());
            let may_crash = branches.iter().any(Branch::is_crash);
            for (branch, &act) in branches.iter().zip(rules.offers(role, index)) {
                if rules.next(index, act).is_none() {
                    continue;
                }
                // What a role only hears of another's choice would list that choice again.
                let is_sole_witness =
                    sight[role] != Sight::None && (may_crash || sight[branch.peer] == Sight::None);
                let is_choice = branches.len() > 1 && (is_send || is_sole_witness);
                let ends = if is_send { (role, branch.peer) } else { (branch.peer, role) };
                let key = (!branch.is_crash(), branch.location, ends, &branch.label);
                let (is_listed, is_taken) = statements.entry(key).or_default();
                *is_listed |= is_choice || branch.is_crash();
                *is_taken |= tally.taken.contains(&(index, act));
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
