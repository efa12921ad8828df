//! `mpst-lsp verify`.

mod human;
mod progress;

use clap::{Args, ValueEnum};
use mpst_analysis::{Limits, Property, Sizes, Step, System, Verdict as Finding, Verification};
use serde::Serialize;
use serde_json::json;

use super::arguments::Settings;
use super::opening::{ProtocolFile, UnsafeSystems};
use super::report::{self, Counts, object};
use super::run_report::Narrator;
use super::terminal::Terminal;
use super::{Failure, Verdict};
use crate::steps::NamedStep;

#[derive(Args)]
pub(super) struct Verify {
    /// Try every run with at most N messages on their way from one role to another [default: raise
    /// the bound until longer queues are known not to matter]
    #[arg(long, value_name = "N", value_parser = bound, allow_negative_numbers = true)]
    bound: Option<u8>,
    /// How to print the verdicts
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    input: ProtocolFile,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum Format {
    /// A run that goes wrong as numbered steps
    #[default]
    Human,
    /// One JSON object
    Json,
}

fn bound(text: &str) -> Result<u8, &'static str> {
    let bound = text.parse().ok().filter(|&bound| bound > 0);
    bound.ok_or("a queue must have room for 1 to 255 messages")
}

impl Verify {
    pub(super) fn run(self, settings: Settings, terminal: &Terminal) -> Result<Verdict, Failure> {
        let mut opened = self.input.open(settings, UnsafeSystems::AfterRuns, terminal)?;
        let systems = opened.runnable_systems()?;
        let files = opened.files();
        let narrator = Narrator { files: &files, palette: terminal.stdout };
        let mut limits = Limits::default();
        (limits.bound, limits.raises_bound) =
            (self.bound.unwrap_or(limits.bound), self.bound.is_none());
        let (mut entries, mut faulty) = (Vec::new(), Vec::new());
        let (mut has_searched, mut is_inconclusive) = (opened.protocol.is_none(), false);
        for system in &systems {
            let verification = progress::verify(system, &limits, terminal);
            is_inconclusive |= matches!(verification.verdict, Finding::Inconclusive);
            match verification.verdict {
                Finding::Violated(_) => faulty.push(system),
                Finding::Holds if !verification.is_cut_short => {}
                // A check raises the bound, so it may find a fault that this search has missed.
                _ => has_searched &= limits.raises_bound,
            }
            match self.format {
                Format::Human => terminal
                    .print(|out| human::write(system, &verification, &limits, narrator, out))?,
                Format::Json => entries.push(Entry::new(system, &verification)),
            }
        }
        if let Format::Json = self.format {
            terminal
                .print(|out| report::write_json(&object(json!({}), "systems", entries), out))?;
        }
        let verdict = opened.report_after_runs(&faulty, has_searched);
        terminal.say(&Counts::of_file(&[], &opened.checked.analysis).without_crashes());
        Ok(if is_inconclusive { Verdict::Refused } else { verdict })
    }
}

/// One system, as `--format json` prints it.
#[derive(Serialize)]
struct Entry<'a> {
    name: &'a str,
    #[serde(skip_serializing_if = "Sizes::is_empty")]
    size: &'a Sizes,
    verdict: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    property: Option<&'static str>,
    bound: u8,
    bound_reached: bool,
    /// For a system that holds although a queue filled up: whether it does so with longer ones too.
    #[serde(skip_serializing_if = "Option::is_none")]
    any_queue_length: Option<bool>,
    configurations: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    run: Option<Vec<NamedStep>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cycle: Option<Vec<NamedStep>>,
}

impl<'a> Entry<'a> {
    fn new(system: &'a System, verification: &Verification) -> Self {
        let (verdict, violation) = match &verification.verdict {
            Finding::Holds => ("holds", None),
            Finding::Violated(violation) => ("violated", Some(violation)),
            Finding::Inconclusive => ("inconclusive", None),
        };
        let named = |steps: &[Step]| steps.iter().map(|it| NamedStep::new(it, system)).collect();
        let starvation = violation.filter(|it| it.property == Property::Liveness);
        Self {
            name: &system.name,
            size: &system.sizes,
            verdict,
            property: violation.map(|it| it.property.name()),
            bound: verification.bound,
            bound_reached: verification.bound_reached,
            any_queue_length: (matches!(verification.verdict, Finding::Holds)
                && verification.bound_reached)
                .then_some(!verification.is_cut_short),
            configurations: verification.configurations,
            run: violation.map(|it| named(&it.run)),
            cycle: starvation.map(|it| named(&it.cycle)),
        }
    }
}
