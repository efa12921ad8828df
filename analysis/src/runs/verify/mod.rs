//! Searches the configurations of a system for a fault, under every crash.

mod bit_fields;
mod causes;
mod fair_cycles;
mod groups;
mod lasting;
mod liveness;
mod model;
mod plan;
mod reduction;
mod search;
mod violation;

use std::ops::ControlFlow;

use super::step::Move;
use crate::System;
use crate::projection::Session;
pub(super) use plan::{SMALLEST_BUDGET, verify};
pub use violation::{Fault, Property, Violation};

/// How far [`System::verify`] goes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The most messages in one queue, at least 1.
    pub bound: u8,
    /// Whether `bound` is only where the search starts. It is then raised until the verdict holds
    /// for queues of any length, and steps that cannot affect each other are tried in one order
    /// only. That is how a check searches. Otherwise every run within the bound is tried.
    pub raises_bound: bool,
    /// About how many bytes the configurations and their steps may take. They are counted, not
    /// measured, so every machine stops at the same place.
    pub budget: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self { bound: 2, raises_bound: false, budget: 512 << 20 }
    }
}

/// What [`System::verify`] found.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Verification {
    /// Whether the system is safe, deadlock-free and live.
    pub verdict: Verdict,
    /// How many configurations were reached.
    pub configurations: usize,
    /// The largest bound on queues that was tried.
    pub bound: u8,
    /// Whether a full queue ever kept a role from sending.
    pub bound_reached: bool,
    /// Whether longer queues may lead to runs that were never explored. Unless this is set, `Holds`
    /// is true for queues of any length.
    pub is_cut_short: bool,
}

/// Whether a system is safe, deadlock-free and live.
#[derive(Clone, Debug)]
pub enum Verdict {
    /// It is. If the search [was cut short](Verification::is_cut_short), that is known only for the
    /// runs within the bound.
    Holds,
    /// It is not.
    Violated(Violation),
    /// The budget ran out, the caller stopped the search, or no bound was large enough.
    Inconclusive,
}

/// Called with the number of configurations reached so far. It can stop the search.
type Progress<'a> = &'a mut dyn FnMut(usize) -> ControlFlow<()>;

/// A [`Verification`] with a [`Counterexample`] in place of a [`Violation`].
pub(super) struct RawVerification {
    pub(super) verdict: RawVerdict,
    pub(super) configurations: usize,
    /// How much of the budget it took.
    pub(super) spent: usize,
    pub(super) bound: u8,
    pub(super) bound_reached: bool,
    pub(super) is_cut_short: bool,
}

impl RawVerification {
    fn is_inconclusive(&self) -> bool {
        matches!(self.verdict, RawVerdict::Inconclusive)
    }
}

pub(super) enum RawVerdict {
    Holds,
    Violated(Counterexample),
    Inconclusive,
}

/// A [`Violation`] whose steps are indices. A run can be far longer than the file, so its labels
/// are copied only if it is shown.
pub(super) struct Counterexample {
    pub(super) property: Property,
    pub(super) fault: Fault,
    pub(super) run: Vec<Move>,
    pub(super) cycle: Vec<Move>,
}

impl Counterexample {
    /// Replaces each role by the index that `roles` has for it.
    fn renumber_roles(&mut self, roles: &[usize]) {
        self.run.iter_mut().chain(&mut self.cycle).for_each(|step| step.role = roles[step.role]);
        let (Fault::UnexpectedMessage { role, peer }
        | Fault::UnhandledCrash { role, peer }
        | Fault::Waiting { role, peer }
        | Fault::Unread { role, peer }) = &mut self.fault;
        (*role, *peer) = (roles[*role], roles[*peer]);
    }
}

impl System {
    /// Checks safety, deadlock-freedom and liveness, with a short run if one of them fails.
    pub fn verify(&self, limits: &Limits) -> Verification {
        self.verify_with_progress(limits, |_| ControlFlow::Continue(()))
    }

    /// Like [`System::verify`], but tells `progress` now and then how many configurations it has
    /// reached, and stops if that says so.
    pub fn verify_with_progress(
        &self,
        limits: &Limits,
        mut progress: impl FnMut(usize) -> ControlFlow<()>,
    ) -> Verification {
        let RawVerification { verdict, configurations, bound, bound_reached, is_cut_short, .. } =
            verify(&Session::intern(self), limits, &mut progress);
        let verdict = match verdict {
            RawVerdict::Holds => Verdict::Holds,
            RawVerdict::Inconclusive => Verdict::Inconclusive,
            RawVerdict::Violated(Counterexample { property, fault, run, cycle }) => {
                let [run, cycle] =
                    [run, cycle].map(|moves| moves.iter().map(|it| it.step(self)).collect());
                Verdict::Violated(Violation { property, fault, run, cycle })
            }
        };
        Verification { verdict, configurations, bound, bound_reached, is_cut_short }
    }
}
