//! `mpst-lsp simulate`.

mod crashes;
mod interactive;
mod random;
mod role_at;
mod run;
mod status;
mod timeouts;
mod transcript;

use std::io;

use clap::{Args, ValueEnum};
use mpst_analysis::Sizes;
use serde::Serialize;

use super::arguments::Settings;
use super::opening::{ProtocolFile, UnsafeSystems};
use super::report::{self, Array};
use super::run_report::Narrator;
use super::sizes;
use super::terminal::{Terminal, printable};
use super::{Failure, Verdict, input};
use crate::steps::NamedStep;
use crashes::Plan;
use random::Random;
use role_at::RoleAt;
use run::{Ending, Run};
use transcript::Transcript;

const DEFAULT_STEPS: usize = 100;
/// All steps of a run are kept in memory, so their number is limited.
const MOST_STEPS: usize = 1_000_000;

#[derive(Args)]
pub(super) struct Simulate {
    /// Decides the choices and the order of steps; the same seed gives the same run
    #[arg(long, value_name = "N", default_value_t = 0)]
    #[arg(value_parser = seed, allow_negative_numbers = true)]
    seed: u64,
    /// Stop after this many steps [default: 100, unless interactive]
    #[arg(long, value_name = "N", value_parser = steps, allow_negative_numbers = true)]
    steps: Option<usize>,
    /// Crash ROLE after K actions of its own; 0 is at once (repeatable)
    #[arg(long, value_name = "ROLE@K", value_parser = |it: &str| RoleAt::parse(it, "crashes"))]
    crash: Vec<RoleAt>,
    /// Have ROLE time out after K actions of its own (repeatable)
    #[arg(long, value_name = "ROLE@K", value_parser = |it: &str| RoleAt::parse(it, "times out"))]
    timeout: Vec<RoleAt>,
    /// Pick each step yourself, with crashes and undo
    #[arg(long)]
    interactive: bool,
    /// How to print the run
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    input: ProtocolFile,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
enum Format {
    /// Each step, with the roles, the queues and what is left of the protocol
    #[default]
    Human,
    /// One JSON object
    Json,
    /// A sequence diagram
    Mermaid,
}

fn seed(text: &str) -> Result<u64, String> {
    text.parse().map_err(|_| format!("a seed is a whole number from 0 to {}", u64::MAX))
}

fn steps(text: &str) -> Result<usize, String> {
    let steps = text.parse().ok().filter(|&steps| steps <= MOST_STEPS);
    steps.ok_or_else(|| format!("a run can have 0 to {MOST_STEPS} steps"))
}

impl Simulate {
    pub(super) fn run(self, settings: Settings, terminal: &Terminal) -> Result<Verdict, Failure> {
        if self.interactive && input::is_stdin(&self.input.file) {
            let cause = "`--interactive` reads your answers from standard input";
            return Err(Failure::new(cause).help("name a file in place of `-`"));
        }
        let mut opened = self.input.open(settings, UnsafeSystems::AfterRuns, terminal)?;
        let Some(system) = opened.runnable_system()? else {
            return Ok(opened.report_after_runs(&[], false));
        };
        let files = opened.files();
        let limit = self.steps.unwrap_or(if self.interactive { MOST_STEPS } else { DEFAULT_STEPS });
        let timeouts = timeouts::plan(&self.timeout, &system)?;
        let mut run = Run::new(&system, Plan::new(&self.crash, &system)?, timeouts, limit);
        sizes::tell(&system.name, &system.sizes, terminal);
        let mut random = Random::new(self.seed);
        let transcript = |palette| {
            let whole = opened.checked.analysis.remainder(&system.name);
            Transcript::new(&system, whole, Narrator { files: &files, palette })
        };

        match (self.interactive, self.format) {
            (false, _) => run.play(&mut random),
            (true, Format::Human) => {
                let transcript = transcript(terminal.stdout);
                terminal.print(|out| interactive::play(&mut run, random, &transcript, out))?;
            }
            // The dialogue goes to standard error, to keep standard output for the result.
            (true, _) => terminal.say_with(|out| {
                interactive::play(&mut run, random, &transcript(terminal.stderr), out)
            }),
        }
        terminal.print(|out| match self.format {
            Format::Human if self.interactive => Ok(()),
            Format::Human => transcript(terminal.stdout).write_all(&run, out),
            Format::Json => write_json(&run, out),
            Format::Mermaid => write!(out, "{}", mpst_codegen::run_mermaid(&system, run.steps())),
        })?;
        for remark in run.missed_crashes().chain(run.missed_timeouts()) {
            terminal.say(&format!("{}: {}\n", terminal.stderr.accent("note"), printable(&remark)));
        }
        let stuck = matches!(run.ending(), Ending::Stuck(_)).then_some(&system);
        Ok(opened.report_after_runs(stuck.as_slice(), false))
    }
}

fn write_json(run: &Run<'_>, out: &mut dyn io::Write) -> io::Result<()> {
    #[derive(Serialize)]
    struct Report<'a, Steps> {
        #[serde(skip_serializing_if = "Sizes::is_empty")]
        size: &'a Sizes,
        run: Steps,
        outcome: &'static str,
    }

    let steps = run.steps().iter().map(|step| NamedStep::new(step, run.now().system()));
    let outcome = match run.ending() {
        Ending::Finished => "finished",
        Ending::Stopped => "stopped",
        Ending::Stuck(_) => "stuck",
    };
    let size = &run.now().system().sizes;
    report::write_json(&Report { size, run: Array(steps), outcome }, out)
}
