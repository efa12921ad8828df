//! The faults and the coverage as text, JSON or GitHub annotations.

use std::io::{self, Write};
use std::path::PathBuf;

use indexmap::IndexSet;
use mpst_analysis::{BranchCoverage, Breach, CRASH, Findings, LogLine, System};
use serde::Serialize;
use serde_json::{Value, json};

use super::Format;
use super::logs::file_and_line;
use super::scan::LogCounts;
use crate::cli::Failure;
use crate::cli::report::{self, Array, FileRange, annotate};
use crate::cli::run_report::Narrator;
use crate::cli::terminal::{Terminal, count, printable, shortened};

/// How many faults are shown to a reader, and how many statements for each.
const MOST_FAULTS: usize = 20;
const MOST_STATEMENTS: usize = 5;
/// How many characters of a session's name are shown.
pub(super) const LONGEST_SESSION: usize = 100;

pub(super) struct Output<'a> {
    format: Format,
    system: &'a System,
    logs: &'a [PathBuf],
    narrator: Narrator<'a>,
    terminal: &'a Terminal,
    faults: usize,
    /// Kept until the end for [`Format::Json`], which starts with the counts.
    violations: Vec<Breach>,
}

impl<'a> Output<'a> {
    pub(super) fn new(
        format: Format,
        system: &'a System,
        logs: &'a [PathBuf],
        narrator: Narrator<'a>,
        terminal: &'a Terminal,
    ) -> Self {
        Self { format, system, logs, narrator, terminal, faults: 0, violations: Vec::new() }
    }

    pub(super) fn add(&mut self, breach: Breach) -> Result<(), Failure> {
        self.faults += 1;
        match self.format {
            Format::Human if self.faults > MOST_FAULTS => Ok(()),
            Format::Human => self.terminal.print(|out| self.write_human(&breach, out)),
            Format::Github => self.terminal.print(|out| self.write_github(&breach, out)),
            Format::Json => {
                self.violations.push(breach);
                Ok(())
            }
        }
    }

    /// Writes what is left to write, and gives the number of faults.
    pub(super) fn finish(
        self,
        findings: &Findings,
        counts: &[LogCounts],
        wants_coverage: bool,
    ) -> Result<usize, Failure> {
        let hidden = self.faults.saturating_sub(MOST_FAULTS);
        self.terminal.print(|out| match self.format {
            Format::Human => {
                if hidden > 0 {
                    let rest = count(hidden, "more fault");
                    writeln!(out, "… and {rest}; `--format json` lists them all\n")?;
                }
                if wants_coverage { self.write_coverage(findings, out) } else { Ok(()) }
            }
            Format::Github => untaken(findings).filter(|_| wants_coverage).try_for_each(|branch| {
                let message = format!("no session took {}", self.describe(branch, findings));
                let place = self.narrator.files.range(branch.location);
                annotate("notice", &place, "coverage", [message].into_iter(), out)
            }),
            Format::Json => self.write_json(findings, counts, wants_coverage, out),
        })?;
        Ok(self.faults)
    }

    fn write_human(&self, breach: &Breach, out: &mut dyn Write) -> io::Result<()> {
        let palette = self.narrator.palette;
        writeln!(out, "{}: {}", palette.error("error"), palette.bold(&printable(&title(breach))))?;
        let places = Vec::from_iter(breach.events.iter().map(|&(place, _)| self.place(place)));
        let width = places.iter().map(|place| place.chars().count()).max().unwrap_or(0);
        for (index, (place, (_, event))) in places.iter().zip(&breach.events).enumerate() {
            let row = format!("{place:width$}  {}", printable(event));
            if index + 1 == places.len() {
                writeln!(out, "  {} {row}", palette.error(">"))?;
            } else {
                writeln!(out, "    {}", palette.dim(&row))?;
            }
        }
        let statements = self.statements(breach);
        if !statements.is_empty() {
            writeln!(out, "  {}", palette.accent("in the protocol:"))?;
        }
        statements.iter().try_for_each(|statement| writeln!(out, "    {statement}"))?;
        if let Some(help) = &breach.help {
            writeln!(out, "  {}: {}", palette.accent("help"), printable(help))?;
        }
        writeln!(out)
    }

    /// Logs are seldom in the repository, so the annotation goes on the protocol if possible.
    fn write_github(&self, breach: &Breach, out: &mut dyn Write) -> io::Result<()> {
        let place = match breach.statements.first() {
            Some(&statement) => self.narrator.files.range(statement),
            None => {
                let (file, line) = file_and_line(breach.place);
                FileRange::line(&self.logs[file], line as usize)
            }
        };
        let events =
            breach.events.iter().map(|(at, event)| format!("{}: {event}", self.place(*at)));
        let lines = [title(breach)].into_iter().chain(events).chain(breach.help.clone());
        annotate("error", &place, "trace", lines, out)
    }

    fn write_coverage(&self, findings: &Findings, out: &mut dyn Write) -> io::Result<()> {
        if findings.branches.is_empty() {
            return writeln!(out, "The protocol has no branches to cover.\n");
        }
        for (kind, is_crash) in [("Crash branches", true), ("Other branches", false)] {
            let is_of_kind = |branch: &&BranchCoverage| (branch.label == CRASH) == is_crash;
            let all = findings.branches.iter().filter(is_of_kind).count();
            let missed = Vec::from_iter(untaken(findings).filter(is_of_kind));
            if all > 0 {
                let (kind, taken) = (self.narrator.palette.bold(kind), all - missed.len());
                let more = if missed.is_empty() { "" } else { " No session took:" };
                writeln!(out, "{kind}: {taken} of {all} taken.{more}")?;
            }
            for branch in missed {
                let place = self.narrator.place(branch.location);
                writeln!(out, "    {place}: {}", printable(&self.describe(branch, findings)))?;
            }
        }
        writeln!(out)
    }

    fn write_json(
        &self,
        findings: &Findings,
        counts: &[LogCounts],
        wants_coverage: bool,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        #[derive(Serialize)]
        struct Report<'a, Violations> {
            sessions: usize,
            finished: usize,
            unfinished: usize,
            events: usize,
            skipped: usize,
            unread: usize,
            unobserved: Vec<&'a str>,
            undecided: Vec<Option<&'a str>>,
            violations: Violations,
            #[serde(skip_serializing_if = "Option::is_none")]
            coverage: Option<Value>,
        }

        let report = Report {
            sessions: findings.sessions,
            finished: findings.finished,
            unfinished: findings.unfinished,
            events: counts.iter().map(|log| log.events).sum(),
            skipped: counts.iter().map(|log| log.skipped).sum(),
            unread: counts.iter().map(LogCounts::unread_count).sum(),
            unobserved: findings.unobserved.iter().map(|&role| self.role(role)).collect(),
            undecided: findings.undecided.iter().map(|session| named(session)).collect(),
            violations: Array(self.violations.iter().map(|breach| self.violation(breach))),
            coverage: wants_coverage.then(|| self.coverage(findings)),
        };
        report::write_json(&report, out)
    }

    fn violation(&self, breach: &Breach) -> Value {
        let log = |place| self.logs[file_and_line(place).0].to_string_lossy();
        let line = |place| file_and_line(place).1;
        let events = breach.events.iter();
        let events =
            events.map(|(at, text)| json!({"log": log(*at), "line": line(*at), "text": text}));
        json!({
            "session": named(&breach.session),
            "role": breach.role,
            "log": log(breach.place),
            "line": line(breach.place),
            "message": breach.message,
            "protocol": breach.statements.first().map(|&it| self.narrator.files.range(it)),
            "events": Vec::from_iter(events),
        })
    }

    fn coverage(&self, findings: &Findings) -> Value {
        let missed = untaken(findings).map(|branch| {
            let mut entry = json!(self.narrator.files.range(branch.location));
            entry["label"] = json!(branch.label);
            entry["from"] = json!(self.role(branch.sender));
            entry["to"] = json!(self.role(branch.receiver));
            if branch.is_timeout {
                entry["timeout"] = true.into();
            }
            entry
        });
        json!({"branches": findings.branches.len(), "untaken": Vec::from_iter(missed)})
    }

    /// Names the actual roles, since the statement may name the parameters of a called protocol.
    fn describe(&self, branch: &BranchCoverage, findings: &Findings) -> String {
        let (sender, receiver) = (self.role(branch.sender), self.role(branch.receiver));
        let label = if branch.label.is_empty() { "()" } else { &branch.label };
        let is_unobserved = |role| findings.unobserved.contains(&role);
        let is_hidden = is_unobserved(branch.receiver)
            && (label == CRASH || branch.is_timeout || is_unobserved(branch.sender));
        let remark = if is_hidden { ", which these logs cannot show" } else { "" };
        if branch.is_timeout {
            return format!("the time-out of `{receiver}` waiting for `{sender}`{remark}");
        }
        format!("`{label}` from `{sender}` to `{receiver}`{remark}")
    }

    fn statements(&self, breach: &Breach) -> IndexSet<String> {
        let shown = breach.statements.iter().take(MOST_STATEMENTS);
        shown.map(|&statement| self.narrator.statement(statement)).collect()
    }

    fn place(&self, place: LogLine) -> String {
        let (file, line) = file_and_line(place);
        format!("{}:{line}", printable(&self.logs[file].to_string_lossy()))
    }

    fn role(&self, role: usize) -> &'a str {
        &self.system.roles[role].name
    }
}

fn untaken(findings: &Findings) -> impl Iterator<Item = &BranchCoverage> {
    findings.branches.iter().filter(|branch| !branch.is_taken)
}

/// `None` for the session of the events that name none.
fn named(session: &str) -> Option<&str> {
    Some(session).filter(|name| !name.is_empty())
}

fn title(Breach { session, message, .. }: &Breach) -> String {
    match named(session) {
        Some(name) => format!("in session `{}`, {message}", shortened(name, LONGEST_SESSION)),
        None => message.clone(),
    }
}
