//! A verdict in the human format, with the run that goes wrong.

use std::io::{self, Write};

use mpst_analysis::{
    Configuration, Property, State, System, Verdict, Verification, Violation, prose,
};

use crate::cli::run_report::{LONGEST_SENTENCE, Narrator, advance, idle_roles};
use crate::cli::sizes;
use crate::cli::terminal::{count, shortened};

const CUT_SHORT: &str = "In some runs a full queue stops a role for good, so what follows was not \
                         explored. Try a larger `--bound`.";

pub(super) fn write(
    system: &System,
    verification: &Verification,
    bound: u8,
    narrator: Narrator<'_>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let palette = narrator.palette;
    let name = shortened(&system.name, LONGEST_SENTENCE);
    let explored = configurations(verification.configurations) + &sizes::with(&system.sizes);
    match &verification.verdict {
        Verdict::Holds => {
            let mut extent = String::new();
            if verification.bound_reached {
                extent = format!(", up to the bound of {} a queue", count(bound.into(), "message"));
            }
            let verdict = palette.added("holds");
            writeln!(out, "`{name}` {verdict}: safe, deadlock-free and live{extent} ({explored})")?;
            let may_end = |&role: &usize| system.roles[role].states.iter().any(State::may_end);
            if let Some((roles, _)) = idle_roles(system, (0..system.roles.len()).filter(may_end)) {
                writeln!(out, "{roles} may be left waiting, which is no fault.")?;
            }
            if verification.is_cut_short {
                writeln!(out, "{CUT_SHORT}")?;
            }
            Ok(())
        }
        Verdict::Inconclusive => {
            let verdict = palette.error("inconclusive");
            writeln!(out, "`{name}` is {verdict}: the budget ran out after {explored}")?;
            let advice = if bound > 1 { "a smaller `--bound`" } else { "fewer unreliable roles" };
            writeln!(out, "No fault was found so far. Try {advice}, or split the protocol.")
        }
        Verdict::Violated(violation) => {
            let verdict = palette.error(&format!("violates {}", violation.property.name()));
            writeln!(out, "`{name}` {verdict} ({explored})")?;
            write_run(system, violation, narrator, out)
        }
    }
}

fn write_run(
    system: &System,
    violation: &Violation,
    narrator: Narrator<'_>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let Violation { property, fault, run, cycle, .. } = violation;
    let mut configuration = Configuration::start(system);
    for (index, step) in run.iter().chain(cycle).enumerate() {
        if index == run.len() {
            let lead = if run.is_empty() { "From the start" } else { "Then" };
            writeln!(out, "{lead}, over and over:")?;
        }
        write!(out, "{}", narrator.step(index + 1, step, &configuration))?;
        advance(&mut configuration, step);
    }
    if *property == Property::Liveness && cycle.is_empty() {
        writeln!(out, "Nothing more can happen, unless a role crashes.")?;
    } else if run.is_empty() && cycle.is_empty() {
        writeln!(out, "No role can take a first step.")?;
    }
    write!(out, "{}", narrator.fault(*fault, &violation.configuration(system)))
}

/// Such as "12,345 configurations".
pub(super) fn configurations(number: usize) -> String {
    let plural = if number == 1 { "" } else { "s" };
    format!("{} configuration{plural}", prose::thousands(number))
}
