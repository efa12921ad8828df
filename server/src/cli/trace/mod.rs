//! `mpst-lsp trace`.

mod decode;
mod fields;
mod logs;
mod opentelemetry;
mod output;
mod scan;
mod summary;

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use mpst_analysis::Monitor;
use mpst_workspace::trace::{Field, FieldPath};

use super::arguments::Settings;
use super::opening::{ProtocolFile, UnsafeSystems};
use super::progress::Progress;
use super::run_report::Narrator;
use super::sizes;
use super::terminal::Terminal;
use super::{Failure, Verdict, input};
use decode::Decoder;
use logs::Logs;
use output::Output;
use summary::Summary;

#[derive(Args)]
pub(super) struct Trace {
    /// JSON Lines or OpenTelemetry's JSON export, or `-` for standard input
    #[arg(index = 2, value_name = "LOG", required = true)]
    logs: Vec<PathBuf>,
    /// Where a line has its session, role, action, peer or label, as in `label=rpc.method`
    /// (repeatable)
    #[arg(long, value_name = "NAME=PATH", value_parser = field)]
    field: Vec<(Field, FieldPath)>,
    /// Count a session that has not finished as a fault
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
    let field = field.ok_or("the names are `session`, `role`, `action`, `peer` and `label`")?;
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

        let mut monitor = Monitor::new(&system, logs.names.len());
        if self.complete {
            monitor.require_complete();
        }
        let narrator = Narrator { files: &files, palette: terminal.stdout };
        let mut output = Output::new(self.format, &system, &logs.names, narrator, terminal);
        let counts =
            logs.read(&mut monitor, &mut Progress::new(terminal), |breach, progress| {
                progress.clear();
                output.add(breach)
            })?;
        for (log, _) in (0..).zip(&counts).filter(|(_, it)| it.cut_off.is_some()) {
            monitor.mark_torn(log);
        }
        let summary = Summary { logs: &logs, counts: &counts, system: &system, terminal };
        summary.require_events()?;
        let mut findings =
            monitor.finish(|take| logs.read_again(&mut Progress::new(terminal), take))?;
        findings.breaches.drain(..).try_for_each(|breach| output.add(breach))?;
        let faults = output.finish(&findings, &counts, self.coverage)?;
        summary.say(&findings, faults, self.complete);
        if faults == 0 && self.complete && !findings.undecided.is_empty() {
            return Err(Failure::new("`--complete` needs a verdict on every session"));
        }
        Ok(if faults > 0 { Verdict::Refused } else { opened.verdict })
    }
}
