//! A verdict in the human format, with the run that goes wrong.

use std::io::{self, Write};

use mpst_analysis::{
    Configuration, Limits, Property, State, Step, System, Verdict, Verification, Violation, prose,
};

use crate::cli::run_report::{LONGEST_SENTENCE, Narrator, advance, idle_roles};
use crate::cli::sizes;
use crate::cli::terminal::{count, shortened};

pub(super) fn write(
    system: &System,
    verification: &Verification,
    limits: &Limits,
    narrator: Narrator<'_>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let palette = narrator.palette;
    let name = shortened(&system.name, LONGEST_SENTENCE);
    let explored = configurations(verification.configurations) + &sizes::with(&system.sizes);
    let bound = count(verification.bound.into(), "message");
    match &verification.verdict {
        Verdict::Holds => {
            let mut extent = String::new();
            if verification.bound_reached {
                extent = format!(", up to the bound of {bound} a queue");
            }
            let verdict = palette.added("holds");
            writeln!(out, "`{name}` {verdict}: safe, deadlock-free and live{extent} ({explored})")?;
            let may_end = |&role: &usize| system.roles[role].states.iter().any(State::may_end);
            if let Some((roles, _)) = idle_roles(system, (0..system.roles.len()).filter(may_end)) {
                writeln!(out, "{roles} may be left waiting, which is no fault.")?;
            }
            match (verification.is_cut_short, limits.raises_bound) {
                (true, true) => writeln!(out, "Runs with longer queues were not explored."),
                (true, false) => writeln!(
                    out,
                    "Runs with longer queues were not explored. Try a larger `--bound`, or none."
                ),
                (false, _) if verification.bound_reached => {
                    writeln!(out, "Longer queues change nothing, so it holds for any length.")
                }
                (false, _) => Ok(()),
            }
        }
        Verdict::Inconclusive => {
            let cause = match verification.is_cut_short {
                true => format!("a queue can outgrow {bound} ({explored})"),
                false => format!("the budget ran out after {explored}"),
            };
            writeln!(out, "`{name}` is {}: {cause}", palette.error("inconclusive"))?;
            let cures = cures(system, verification, limits);
            writeln!(out, "No fault was found so far. You could {cures}.")
        }
        Verdict::Violated(violation) => {
            let verdict = palette.error(&format!("violates {}", violation.property.name()));
            writeln!(out, "`{name}` {verdict} ({explored})")?;
            write_run(system, violation, narrator, out)
        }
    }
}

/// What would let the search of this system come to an end.
fn cures(system: &System, verification: &Verification, limits: &Limits) -> String {
    let has_long_queues = verification.bound > limits.bound;
    let has_crashes = system.roles.iter().any(|role| !role.reliable);
    let cures = [
        (!limits.raises_bound, "leave out `--bound`"),
        (has_long_queues, "have the senders wait for an answer now and then"),
        (has_long_queues, "settle for short queues with `--bound`"),
        (has_crashes && !verification.is_cut_short, "declare more roles reliable"),
        (!verification.is_cut_short, "split the protocol"),
    ];
    let fitting = cures.into_iter().filter(|&(fits, _)| fits).map(|(_, cure)| cure.to_owned());
    prose::join(fitting, "or", usize::MAX)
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
    let can_go_on = configuration.steps().iter().any(|step| !matches!(step, Step::Crash { .. }));
    if *property != Property::Safety && cycle.is_empty() && can_go_on {
        writeln!(out, "Only roles that have nothing to do with these can still move.")?;
    } else if *property == Property::Liveness && cycle.is_empty() {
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
