//! Explores every configuration of a system, under every crash.

mod batch;
mod explore;
mod liveness;
mod model;
mod neglect;
mod packing;
mod relief;
mod violation;

use std::ops::ControlFlow;

use crate::System;
use explore::{Overflow, Space, Stop};
use liveness::Starvation;
use model::Model;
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
    /// Whether a full queue kept a role from sending, so that `Holds` is only up to the bound.
    pub bound_reached: bool,
    /// Whether a full queue kept a role from sending for good, so that what follows was never seen.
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
        let model = Model::new(self, limits.bound.max(1).into());
        let within = search(&model, Overflow::Waits, limits, &mut progress);
        if !within.is_cut_short {
            return within;
        }
        // Someone starves only while a sender is held back by the bound, so let it go on.
        match search(&model, Overflow::Floods, limits, &mut progress).verdict {
            Verdict::Holds => within,
            verdict => Verification { verdict, ..within },
        }
    }
}

fn search(
    model: &Model<'_>,
    overflow: Overflow,
    limits: &Limits,
    progress: &mut dyn FnMut(usize) -> ControlFlow<()>,
) -> Verification {
    let mut space = Space::new(model, overflow);
    let mut is_cut_short = false;
    let verdict = match space.explore(limits.budget, progress) {
        Err(Stop::GaveUp) => Verdict::Inconclusive,
        Err(Stop::Found(at, property, fault)) => {
            Verdict::Violated(Violation { property, fault, run: space.run_to(at), cycle: vec![] })
        }
        Ok(()) => match liveness::starvation(&space, progress) {
            None => Verdict::Inconclusive,
            Some(Starvation::Fair(violation)) => Verdict::Violated(violation),
            Some(other) => {
                is_cut_short = matches!(other, Starvation::BehindFullQueue);
                Verdict::Holds
            }
        },
    };
    let (configurations, bound_reached) = (space.len(), space.bound_reached);
    Verification { verdict, configurations, bound_reached, is_cut_short }
}
