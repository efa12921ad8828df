//! Explores the runs of local protocols that have no global protocol to guarantee their safety.

use std::ops::ControlFlow;

use super::siblings::fault_beside;
use crate::diagnostics::{Clue, Sink, prose, too_many};
use crate::limits::{Limit, Meter};
use crate::projection::Session;
use crate::projection::subtyping::diagnostic_at;
use crate::resolve::interner::Names;
use crate::runs::verify::{Counterexample, RawVerdict, RawVerification, SMALLEST_BUDGET, verify};
use crate::{
    Code, Configuration, Diagnostic, Fault, FileId, Limits, Location, Related, Step, System,
};

/// The bytes for all systems of a file at [`Depth::Quick`].
const QUICK_BUDGET: usize = 128 << 10;
/// How many steps of a run are shown.
const SHOWN_STEPS: usize = 20;

/// Local protocols of one name, one for each role.
pub(crate) struct Standalone {
    pub(crate) session: Session,
    /// The name in the header of each role's protocol. The first is in the analysed file.
    pub(super) headers: Vec<Location>,
}

/// How far the systems of one file are explored.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Depth {
    /// Only as far as can be done between two keystrokes.
    Quick,
    Full,
}

/// What is wrong with `systems`. A quick search that does not settle them all gives `None`.
pub(crate) fn explore(
    systems: &[Standalone],
    names: &Names,
    depth: Depth,
) -> Option<Vec<Diagnostic>> {
    let meter = match depth {
        Depth::Quick => Meter::capped(Limit::Exploration, QUICK_BUDGET),
        Depth::Full => Meter::default(),
    };
    let mut faults = Sink::default();
    for standalone in systems {
        let found = standalone.search(&meter);
        let fault = match &found.verdict {
            RawVerdict::Holds => continue,
            RawVerdict::Violated(counterexample) => standalone.violated(names, counterexample),
            RawVerdict::Inconclusive if depth == Depth::Quick => return None,
            RawVerdict::Inconclusive => standalone.unverified(&found),
        };
        if faults.push(fault).is_err() {
            return Some([faults.take(), vec![too_many()]].concat());
        }
    }
    Some(faults.take())
}

impl Standalone {
    /// The system and the run behind `diagnostic`, if that is its `unsafe-system`: the steps that
    /// lead to the fault, and those that then repeat for ever.
    pub(crate) fn run_behind(
        &self,
        names: &Names,
        diagnostic: &Diagnostic,
    ) -> Option<(System, [Vec<Step>; 2])> {
        (diagnostic.clue == Clue::System(self.headers[0])).then_some(())?;
        let RawVerdict::Violated(violation) = self.search(&Meter::default()).verdict else {
            return None;
        };
        let system = self.session.export(names);
        let steps = [violation.run, violation.cycle]
            .map(|moves| moves.iter().map(|it| it.step(&system)).collect());
        Some((system, steps))
    }

    fn search(&self, meter: &Meter) -> RawVerification {
        let budget = SMALLEST_BUDGET.max(meter.left(Limit::Exploration));
        let limits = Limits { raises_bound: true, budget, ..Limits::default() };
        let found = verify(&self.session, &limits, &mut |_| ControlFlow::Continue(()));
        // The search has kept to its budget, so its result holds even if the meter is now full.
        let _ = meter.spend(Limit::Exploration, found.spent);
        found
    }

    /// Replays the run on the public [`System`], so that the wording is that of `mpst-lsp verify`.
    fn violated(&self, names: &Names, violation: &Counterexample) -> Diagnostic {
        let (system, fault) = (&self.session.export(names), violation.fault);
        let mut configuration = Configuration::start(system);
        violation.run.iter().for_each(|it| configuration.advance(it.role, it.branch(system)));
        let (role, peer) = fault.roles();
        let (culprit, label) = match fault {
            Fault::Unread { .. } => (peer, "this message is never read".to_owned()),
            _ => (role, format!("`{}` gets no further", system.roles[role].name)),
        };
        let header = self.headers[culprit];
        let statement = fault.branch(&configuration).map_or(header, |branch| branch.location);
        let message = fault.describe(&configuration);
        let parties = fault.parties(&configuration, violation.cycle.is_empty());
        let is_own = |&role: &usize| self.headers[role].file == FileId::ROOT;
        let mut found = match parties.into_iter().find(is_own) {
            None => {
                let at = Related { location: statement, message: label };
                return fault_beside(&system.name, self.headers[0], &message, at);
            }
            Some(_) if is_own(&culprit) => {
                diagnostic_at(Code::UnsafeSystem, (statement, header), message, label)
            }
            Some(own) => {
                self.at_own_part(&configuration, own, fault, message).related(statement, label)
            }
        };
        if let (Fault::UnexpectedMessage { .. }, Some(sent)) =
            (fault, configuration.queue(peer, role).next())
            && (is_own(&culprit) || sent.location.file != FileId::ROOT)
        {
            found = found.related(sent.location, format!("`{}` is sent here", sent.quoted()));
        }
        let [run, cycle] = [&violation.run, &violation.cycle].map(|steps| {
            let steps = steps.iter().rev().map(|it| it.step(system));
            let steps = steps.map(|step| step.describe_within(system, prose::QUOTED));
            prose::last_steps(steps, SHOWN_STEPS, "; ")
        });
        found = found.note(match run.is_empty() {
            true => format!("this breaks {} from the start", violation.property.name()),
            false => format!("this run breaks {}: {run}", violation.property.name()),
        });
        if !cycle.is_empty() {
            found = found.note(format!("and then, for ever: {cycle}"));
        }
        found.clue(Clue::System(self.headers[0])).help(match fault {
            Fault::UnhandledCrash { .. } => {
                format!("add a branch that starts with `crash from {};`", system.roles[peer].name)
            }
            _ => "`mpst-lsp verify` shows the run step by step, with its source lines".to_owned(),
        })
    }

    /// For a fault at a sibling's statement, an error at the point that `own`, a role of the
    /// analysed file, has reached by then.
    fn at_own_part(
        &self,
        now: &Configuration<'_>,
        own: usize,
        fault: Fault,
        message: String,
    ) -> Diagnostic {
        let (name, (role, _)) = (&self.session.roles[own].role, fault.roles());
        let sent = now
            .queue(own, role)
            .next()
            .filter(|_| matches!(fault, Fault::UnexpectedMessage { .. }));
        let (branch, label) = match (sent, now.state(own).and_then(|it| it.branches().first())) {
            (Some(sent), _) => (Some(sent), format!("`{}` is sent here", sent.quoted())),
            (None, Some(next)) => (Some(next), format!("`{name}` is here by then")),
            (None, None) => (None, format!("`{name}` has stopped by then")),
        };
        let header = self.headers[own];
        let statement = branch.map_or(header, |branch| branch.location);
        diagnostic_at(Code::UnsafeSystem, (statement, header), message, label)
    }

    fn unverified(&self, found: &RawVerification) -> Diagnostic {
        let (name, span) = (&self.session.name, self.headers[0].span);
        if found.is_cut_short {
            let message = format!("`{name}` is not verified: its queues get too long");
            return Diagnostic::new(Code::UnverifiedSystem, span, message)
                .label(format!(
                    "a role can get more than {} messages ahead of its peer",
                    found.bound
                ))
                .help(
                    "have the sender wait for an answer now and then, or write a global protocol",
                );
        }
        let message = format!("`{name}` is not verified: it has too many runs");
        let configurations = prose::thousands(found.configurations);
        let fault = Diagnostic::new(Code::UnverifiedSystem, span, message)
            .label(format!("no fault in the first {configurations} configurations"))
            .help("run `mpst-lsp verify`, which goes further, or write a global protocol for it");
        match found.bound > Limits::default().bound {
            true => fault.note(format!("its queues needed room for {} messages", found.bound)),
            false => fault,
        }
    }
}
