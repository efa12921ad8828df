//! Explores every configuration of a system, under every crash.

mod bit_fields;
mod fairness;
mod liveness;
mod model;
mod narrowing;
mod search;
mod violation;

use std::ops::ControlFlow;

use super::step::Move;
use crate::System;
use crate::projection::Session;
use model::Model;
use search::{FullQueue, StateSpace};
pub use violation::{Fault, Property, Violation};

/// How far [`System::verify`] goes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// The most messages in one queue, at least 1.
    pub bound: u8,
    /// About how many bytes the configurations and their steps may take. They are counted, not
    /// measured, so every machine stops at the same place.
    pub budget: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self { bound: 2, budget: 512 << 20 }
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
    /// Whether a full queue ever kept a role from sending. `Holds` then covers only the runs within
    /// the bound.
    pub bound_reached: bool,
    /// Whether a full queue blocked a send or a branch for ever, so that the part of the protocol
    /// after it was never explored.
    pub is_cut_short: bool,
}

/// Whether a system is safe, deadlock-free and live.
#[derive(Clone, Debug)]
pub enum Verdict {
    /// It is, in every run within the bound.
    Holds,
    /// It is not.
    Violated(Violation),
    /// The budget ran out, or the caller stopped the search.
    Inconclusive,
}

/// Called with the number of configurations reached so far. It can stop the search.
type Progress<'a> = &'a mut dyn FnMut(usize) -> ControlFlow<()>;

/// A [`Verification`] with a [`Counterexample`] in place of a [`Violation`].
pub(super) struct RawVerification {
    pub(super) outcome: RawVerdict,
    pub(super) configurations: usize,
    bound_reached: bool,
    pub(super) is_cut_short: bool,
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

impl System {
    /// Checks safety, deadlock-freedom and liveness, with a shortest run if one of them fails.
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
        let RawVerification { outcome, configurations, bound_reached, is_cut_short } =
            verify(&Session::intern(self), limits, &mut progress);
        let verdict = match outcome {
            RawVerdict::Holds => Verdict::Holds,
            RawVerdict::Inconclusive => Verdict::Inconclusive,
            RawVerdict::Violated(Counterexample { property, fault, run, cycle }) => {
                let [run, cycle] =
                    [run, cycle].map(|moves| moves.iter().map(|it| it.step(self)).collect());
                Verdict::Violated(Violation { property, fault, run, cycle })
            }
        };
        Verification { verdict, configurations, bound_reached, is_cut_short }
    }
}

pub(super) fn verify(
    session: &Session,
    limits: &Limits,
    progress: Progress<'_>,
) -> RawVerification {
    let model = Model::new(session, limits.bound.max(1).into());
    let bounded = search(&model, FullQueue::Blocks, limits, progress);
    if !bounded.is_cut_short {
        return bounded;
    }
    // The bound blocks a sender for ever. Search again, and let that sender go on.
    RawVerification {
        outcome: search(&model, FullQueue::Overflows, limits, progress).outcome,
        ..bounded
    }
}

fn search(
    model: &Model,
    full: FullQueue,
    limits: &Limits,
    progress: Progress<'_>,
) -> RawVerification {
    let mut space = StateSpace::new(model, full);
    let (outcome, is_cut_short) = match space.explore(limits.budget, progress) {
        Ok(()) => match liveness::check(&space, progress) {
            (RawVerdict::Holds, false) => (RawVerdict::Holds, narrowing::hides_a_branch(&space)),
            found => found,
        },
        Err(outcome) => (outcome, false),
    };
    let (configurations, bound_reached) = (space.len(), space.bound_reached);
    RawVerification { outcome, configurations, bound_reached, is_cut_short }
}
