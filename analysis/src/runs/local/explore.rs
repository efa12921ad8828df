//! Nothing guarantees a system that has no global protocol, so its runs are explored.

use super::abridged::LongLabels;
use super::part::diagnostic_at;
use crate::diagnostics::{Sink, prose, too_many};
use crate::{Code, Diagnostic, Fault, Limits, Location, System, Verdict, Verification, Violation};

/// About what a configuration takes from the budget, in bytes.
const CONFIGURATION_COST: usize = 160;
/// What a system gets even when those before it have spent the file's budget.
const SMALLEST_BUDGET: usize = 2 << 10;
/// How many steps of a run are told.
const TOLD: usize = 20;

/// Local protocols of one name, one for each role.
pub(crate) struct Standalone {
    system: System,
    long_labels: LongLabels,
    /// The name in the header of each role's protocol.
    names: Vec<Location>,
}

/// How far the systems of one file are explored.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Depth {
    /// As far as a keystroke leaves time for.
    Glance,
    Full,
}

impl Depth {
    fn budget(self) -> usize {
        match self {
            Self::Glance => 128 << 10,
            Self::Full => 32 << 20,
        }
    }
}

/// What is wrong with `systems`. A glance that does not settle them all gives `None`.
pub(crate) fn explore(systems: &[Standalone], depth: Depth) -> Option<Vec<Diagnostic>> {
    let (mut left, mut faults) = (depth.budget(), Sink::default());
    for standalone in systems {
        let (verification, bound) = standalone.search(&mut left);
        let fault = match verification.verdict {
            Verdict::Holds if verification.is_cut_short => standalone.congested(bound),
            Verdict::Holds => continue,
            Verdict::Violated(violation) => standalone.violated(&violation, bound),
            Verdict::Inconclusive if depth == Depth::Glance => return None,
            Verdict::Inconclusive => {
                left = 0;
                standalone.unverified(verification.configurations)
            }
        };
        if faults.push(fault).is_err() {
            return Some([faults.take(), vec![too_many()]].concat());
        }
    }
    Some(faults.take())
}

impl Standalone {
    pub(super) fn new(mut system: System, names: Vec<Location>) -> Self {
        let long_labels = LongLabels::take_from(&mut system);
        Self { system, long_labels, names }
    }

    pub(crate) fn to_system(&self) -> System {
        let mut system = self.system.clone();
        self.long_labels.put_back(&mut system);
        system
    }

    /// Lengthens the queues until they stop nobody for good, because a fault may lie beyond that.
    fn search(&self, left: &mut usize) -> (Verification, u8) {
        let mut limits = Limits::default();
        loop {
            limits.budget = SMALLEST_BUDGET.max(*left);
            let found = self.system.verify(&limits);
            *left = left.saturating_sub(found.configurations * CONFIGURATION_COST);
            let needs_room = found.is_cut_short && matches!(found.verdict, Verdict::Holds);
            if !needs_room || limits.bound == u8::MAX {
                return (found, limits.bound);
            }
            limits.bound = limits.bound.saturating_mul(2);
        }
    }

    fn violated(&self, violation: &Violation, bound: u8) -> Diagnostic {
        let (system, fault) = (&self.system, violation.fault);
        let configuration = violation.configuration(system);
        let (role, peer) = fault.roles();
        let (culprit, label) = match fault {
            Fault::Unread { .. } => (peer, "this message is never read".to_owned()),
            _ => (role, format!("`{}` gets no further", system.roles[role].name)),
        };
        let name = self.names[culprit];
        let place = fault.branch(&configuration).map_or(name, |branch| branch.location);
        let message = fault.describe(&configuration);
        let mut found = diagnostic_at(Code::UnsafeSystem, (place, name), message, label);
        if let (Fault::UnexpectedMessage { .. }, Some(sent)) =
            (fault, configuration.queue(peer, role).next())
        {
            found = found.related(sent.location, format!("`{}` is sent here", sent.quoted()));
        }
        let [run, cycle] = [&violation.run, &violation.cycle].map(|steps| {
            prose::last_steps(steps.iter().rev().map(|step| step.describe(system)), TOLD, "; ")
        });
        found = found.note(match run.is_empty() {
            true => format!("this breaks {} from the start", violation.property.name()),
            false => format!("this run breaks {}: {run}", violation.property.name()),
        });
        if !cycle.is_empty() {
            found = found.note(format!("and then, for ever: {cycle}"));
        }
        found.help(match fault {
            Fault::UnhandledCrash { .. } => {
                format!("add a branch that starts with `crash from {};`", system.roles[peer].name)
            }
            _ if bound > Limits::default().bound => {
                format!("`mpst-lsp verify --bound {bound}` shows the run step by step")
            }
            _ => "`mpst-lsp verify` shows the run step by step, with its source lines".to_owned(),
        })
    }

    fn congested(&self, bound: u8) -> Diagnostic {
        let message = format!("`{}` is not verified: its queues get too long", self.system.name);
        Diagnostic::new(Code::UnverifiedSystem, self.names[0].span, message)
            .label(format!("a role must send more than {bound} messages before one is read"))
            .help("let the receiver read sooner, or write a global protocol for it")
    }

    fn unverified(&self, configurations: usize) -> Diagnostic {
        let message = format!("`{}` is not verified: it has too many runs", self.system.name);
        Diagnostic::new(Code::UnverifiedSystem, self.names[0].span, message)
            .label(format!(
                "no fault in the first {} configurations",
                prose::thousands(configurations)
            ))
            .help("run `mpst-lsp verify`, which goes further, or write a global protocol for it")
    }
}
