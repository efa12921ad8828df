//! Looks for a fair run without crashes in which a role waits, or a message lies unread, for ever.

use super::fair_cycles::{FairCycles, cycle_through, inner_edges};
use super::lasting::Lasting;
use super::model::Status;
use super::search::StateSpace;
use super::{Counterexample, Fault, Progress, Property, RawVerdict};

/// Configurations that a run can stay in for ever, while a role waits or a message lies unread.
struct Trap {
    fault: Fault,
    /// In rising order.
    numbers: Vec<u32>,
}

/// Checks the liveness of a space that is fully explored.
pub(super) fn check(space: &StateSpace<'_>, progress: Progress<'_>) -> RawVerdict {
    let model = space.model;
    let dead_ends = space.numbers().filter(|&number| space.edges(number).next().is_none());
    let mut nearest = dead_ends
        .filter_map(|it| {
            Some(Trap { fault: model.first_pending(space.get(it))?, numbers: vec![it] })
        })
        .find(|trap| leaves_no_role_out(space, &trap.numbers));
    let (lasting, mut cycles) = (Lasting::new(model), FairCycles::new(space));
    // A role that has lost messages to the bound might read them in a real run, and end the wait.
    let is_known = |number| !(space.bound_reached && model.meets_overflow(space.get(number)));
    for pending in model.all_pending() {
        if progress(space.len()).is_break() {
            return RawVerdict::Inconclusive;
        }
        let may_last = |number| lasting.may_last(space.get(number), pending) && is_known(number);
        for numbers in cycles.among(may_last) {
            if nearest.as_ref().is_none_or(|trap| numbers[0] < trap.numbers[0])
                && leaves_no_role_out(space, &numbers)
                && let Some(fault) = model.fault(space.get(numbers[0]), pending)
            {
                nearest = Some(Trap { fault, numbers });
            }
        }
    }
    let Some(Trap { fault, numbers }) = nearest else { return RawVerdict::Holds };
    let (run, cycle) = (space.run_to(numbers[0]), cycle_through(space, &numbers));
    RawVerdict::Violated(Counterexample { property: Property::Liveness, fault, run, cycle })
}

/// Whether each role that takes no step among `numbers` has none to take. A role that only the
/// bound or the reduction holds back would move in a real run, and might end the wait.
fn leaves_no_role_out(space: &StateSpace<'_>, numbers: &[u32]) -> bool {
    let mut moves = vec![false; space.model.roles.len()];
    inner_edges(space, numbers).for_each(|edge| moves[edge.role as usize] = true);
    moves.iter().enumerate().all(|(role, &moves)| {
        let status = space.model.status(space.get(numbers[0]), role);
        moves || matches!(status, Status::Over | Status::Waits { .. })
    })
}
