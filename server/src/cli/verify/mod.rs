//! `mpst-lsp verify`.

mod human;
mod progress;

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use mpst_analysis::{Limits, Property, Sizes, Step, System, Verdict as Finding, Verification};
use serde::Serialize;
use serde_json::json;

use super::arguments::Settings;
use super::report::{self, Counts, Files, object};
use super::run_report::{self, Narrator};
use super::sizes::SizeFlags;
use super::terminal::Terminal;
use super::{Failure, Verdict, input};
use crate::steps::NamedStep;

#[derive(Args)]
pub(super) struct Verify {
    /// A protocol file, or `-` for standard input
    file: PathBuf,
    /// Verify only this protocol
    #[arg(long, value_name = "NAME")]
    protocol: Option<String>,
    /// The most messages that one role may have on their way to another
    #[arg(long, value_name = "N", default_value_t = Limits::default().bound)]
    #[arg(value_parser = bound, allow_negative_numbers = true)]
    bound: u8,
    /// How to print the verdicts
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    sizes: SizeFlags,
    #[command(flatten)]
    settings: Settings,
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
        let checked = input::check_one(&settings.workspace(self.settings)?, &self.file)?;
        let checked = self.sizes.apply(checked)?;
        let files = Files::new(&checked, input::name(&self.file));
        let (systems, mut verdict) =
            run_report::systems(&checked, &files, self.protocol.as_deref(), terminal)?;
        let narrator = Narrator { files: &files, palette: terminal.stdout };
        let mut limits = Limits::default();
        limits.bound = self.bound;
        let mut entries = Vec::new();
        for system in &systems {
            let verification = progress::verify(system, &limits, terminal);
            if !matches!(verification.verdict, Finding::Holds) {
                verdict = Verdict::Refused;
            }
            match self.format {
                Format::Human => terminal
                    .print(|out| human::write(system, &verification, self.bound, narrator, out))?,
                Format::Json => entries.push(Entry::new(system, &verification, self.bound)),
            }
        }
        if let Format::Json = self.format {
            terminal
                .print(|out| report::write_json(&object(json!({}), "systems", entries), out))?;
        }
        terminal.say(&Counts::of_file(&[], &checked.analysis).without_crashes());
        Ok(verdict)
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
    configurations: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    run: Option<Vec<NamedStep>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    cycle: Option<Vec<NamedStep>>,
}

impl<'a> Entry<'a> {
    fn new(system: &'a System, verification: &Verification, bound: u8) -> Self {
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
            bound,
            bound_reached: verification.bound_reached,
            configurations: verification.configurations,
            run: violation.map(|it| named(&it.run)),
            cycle: starvation.map(|it| named(&it.cycle)),
        }
    }
}
