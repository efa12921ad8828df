//! A run in the human format: each step, and the state of the roles and queues after it.

use std::io::{self, Write};

use mpst_analysis::{Configuration, Remainder, Step, System};

use super::run::{Ending, Run};
use super::status;
use crate::cli::run_report::{INDENT, Narrator, advance, idle_roles};
use crate::cli::terminal::{count, shortened};

const LONGEST_LINE: usize = 140;

/// A run, as far as it has been printed.
#[derive(Clone)]
pub(super) struct Transcript<'a> {
    narrator: Narrator<'a>,
    now: Configuration<'a>,
    left: Remaining,
    /// How many steps have been printed.
    printed: usize,
}

/// What is left of the global protocol.
#[derive(Clone)]
enum Remaining {
    /// The file declares none for this system, or what is left of it cannot be told.
    Unknown,
    Known(Remainder),
    /// A local protocol took the step with this number, which the global one does not allow.
    DivergedAt(usize),
}

impl<'a> Transcript<'a> {
    pub(super) fn new(
        system: &'a System,
        whole: Option<Remainder>,
        narrator: Narrator<'a>,
    ) -> Self {
        let left = whole.map_or(Remaining::Unknown, Remaining::Known);
        Self { narrator, now: Configuration::start(system), left, printed: 0 }
    }

    /// Prints all of `run`.
    pub(super) fn write_all(mut self, run: &Run<'_>, out: &mut dyn Write) -> io::Result<()> {
        self.write_state(out)?;
        self.write_new_steps(run, out)?;
        self.write_ending(run, out)
    }

    /// Prints a heading, and the state of the roles and queues.
    pub(super) fn write_state(&self, out: &mut dyn Write) -> io::Result<()> {
        let name = shortened(&self.now.system().name, LONGEST_LINE);
        let title = match self.printed {
            0 => format!("`{name}` at the start"),
            printed => format!("`{name}` after step {printed}"),
        };
        writeln!(out, "{}", self.narrator.palette.bold(&title))?;
        self.write_status(None, out)
    }

    /// Prints the steps of `run` that have not been printed yet.
    pub(super) fn write_new_steps(&mut self, run: &Run<'_>, out: &mut dyn Write) -> io::Result<()> {
        for step in &run.steps()[self.printed..] {
            write!(out, "{}", self.narrator.step(self.printed + 1, step, &self.now))?;
            self.advance(step);
            self.write_status(Some(step), out)?;
        }
        Ok(())
    }

    /// Takes `step` without printing it.
    pub(super) fn advance(&mut self, step: &Step) {
        advance(&mut self.now, step);
        self.printed += 1;
        if let Remaining::Known(left) = &self.left {
            self.left =
                left.after(step).map_or(Remaining::DivergedAt(self.printed), Remaining::Known);
        }
    }

    /// Prints how `run` has ended.
    pub(super) fn write_ending(&self, run: &Run<'_>, out: &mut dyn Write) -> io::Result<()> {
        let (palette, steps) = (self.narrator.palette, count(run.steps().len(), "step"));
        match run.ending() {
            Ending::Finished => {
                writeln!(out, "{} after {steps}.", palette.added("Finished"))?;
                let system = run.now().system();
                let idle = (0..system.roles.len()).filter(|&role| run.now().is_idle(role));
                let Some((roles, number)) = idle_roles(system, idle) else { return Ok(()) };
                let verb = if number == 1 { "is" } else { "are" };
                writeln!(out, "{roles} {verb} left waiting, which is no fault.")
            }
            Ending::Stuck(fault) => write!(out, "{}", self.narrator.fault(fault, run.now())),
            Ending::Stopped => {
                let hint = if run.is_at_limit() { "; `--steps` sets how many" } else { "" };
                writeln!(out, "{} after {steps}{hint}.", palette.bold("Stopped"))
            }
        }
    }

    fn write_status(&self, last: Option<&Step>, out: &mut dyn Write) -> io::Result<()> {
        let left = match &self.left {
            Remaining::Unknown => Vec::new(),
            Remaining::Known(left) => status::remainder(left),
            Remaining::DivergedAt(step) => {
                vec![format!("the global protocol does not allow step {step}")]
            }
        };
        let (roles, queues) = (status::roles(&self.now, last), status::queues(&self.now, last));
        let owed = status::owed(&self.now);
        for (mut title, lines) in
            [("roles", roles), ("queues", queues), ("owed", owed), ("left", left)]
        {
            for line in lines {
                let margin = match std::mem::take(&mut title) {
                    "" => " ".repeat(8),
                    title => self.narrator.palette.accent(&format!("{title:8}")),
                };
                writeln!(out, "{INDENT}{margin}{}", shortened(&line, LONGEST_LINE))?;
            }
        }
        writeln!(out)
    }
}
