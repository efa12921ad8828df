//! `mpst-lsp trace`.

mod check;
mod decode;
mod json;
mod logs;
mod opentelemetry;
mod order;
mod output;
mod rotation;
mod scan;
mod split_lines;
mod summary;
mod time;
mod unread;

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use mpst_workspace::trace::{Field, FieldPath};

use super::arguments::Settings;
use super::opening::{ProtocolFile, UnsafeSystems};
use super::run_report::Narrator;
use super::sizes;
use super::terminal::Terminal;
use super::{Failure, Verdict, input};
use check::Check;
use decode::Decoder;
use logs::{Logs, Numbering};
use output::Output;
use summary::Summary;

#[derive(Args)]
pub(super) struct Trace {
    /// JSON Lines or OpenTelemetry's JSON export, gzipped or not, or `-` for standard input
    #[arg(index = 2, value_name = "LOG", required = true)]
    logs: Vec<PathBuf>,
    /// Where a line has its session, role, action, peer, label or time, as in `label=rpc.method`
    /// (repeatable)
    #[arg(long, value_name = "NAME=PATH", value_parser = field)]
    field: Vec<(Field, FieldPath)>,
    /// Count a session that has not finished as a fault, and fail on whatever is left unchecked
    #[arg(long)]
    complete: bool,
    /// List the branches that no session took
    #[arg(long)]
    coverage: bool,
    /// How to print the faults
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    input: ProtocolFile,
}

#[derive(Clone, Copy, Default, ValueEnum)]
enum Format {
    /// Each fault with the events before it
    #[default]
    Human,
    /// One JSON object
    Json,
    /// GitHub Actions annotations
    Github,
}

fn field(text: &str) -> Result<(Field, FieldPath), &'static str> {
    let (name, path) = text.split_once('=').ok_or("write it as in `label=rpc.method`")?;
    let field = Field::ALL.iter().copied().find(|field| field.name() == name);
    let field =
        field.ok_or("the names are `session`, `role`, `action`, `peer`, `label` and `time`")?;
    Ok((field, path.to_owned().try_into()?))
}

impl Trace {
    pub(super) fn run(self, settings: Settings, terminal: &Terminal) -> Result<Verdict, Failure> {
        if input::is_stdin(&self.input.file) && self.logs.iter().any(|log| input::is_stdin(log)) {
            return Err(Failure::new("the protocol and a log cannot both be standard input"));
        }
        let mut opened = self.input.open(settings, UnsafeSystems::AtOnce, terminal)?;
        let Some(system) = opened.runnable_system()? else { return Ok(Verdict::Refused) };
        let files = opened.files();
        sizes::tell(&system.name, &system.sizes, terminal);
        let mut settings = opened.workspace.trace_settings(&self.input.file)?;
        settings.fields.extend(self.field);
        let logs = Logs::new(self.logs, Decoder::new(settings))?;

        let narrator = Narrator { files: &files, palette: terminal.stdout };
        let mut output = Output::new(self.format, &system, &logs.names, narrator, terminal);
        let check = Check {
            logs: &logs,
            numbering: Numbering::HighestIsOldest,
            system: &system,
            wants_complete: self.complete,
            terminal,
        };
        let results = check.run(&mut output)?;
        let summary = Summary { check: &check, results: &results };
        summary.require_events()?;
        let faults = output.finish(&results.findings, &results.counts, self.coverage)?;
        summary.say(faults);
        if self.complete {
            summary.require_verdicts(faults)?;
        }
        Ok(if faults > 0 { Verdict::Refused } else { opened.verdict })
    }
}
