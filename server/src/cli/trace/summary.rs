//! What goes to standard error when the logs end: what was not checked, and the counts.

use std::path::Path;

use mpst_analysis::{Findings, Severity, System, prose};
use mpst_workspace::trace::Field;

use super::logs::Logs;
use super::output::LONGEST_SESSION;
use super::scan::LogCounts;
use crate::cli::Failure;
use crate::cli::terminal::{Terminal, count, printable, shortened};

const EXAMPLE: &str = r#"{"role": "Shop", "action": "send", "peer": "Bank", "label": "charge"}"#;

pub(super) struct Summary<'a> {
    pub(super) logs: &'a Logs,
    pub(super) counts: &'a [LogCounts],
    pub(super) system: &'a System,
    pub(super) terminal: &'a Terminal,
}

impl Summary<'_> {
    /// Fails if the logs have no event at all, so that they do not look as if they had passed.
    pub(super) fn require_events(&self) -> Result<(), Failure> {
        if self.counts.iter().any(|log| log.events > 0) {
            return Ok(());
        }
        self.each_log().flat_map(|(name, it)| self.flaws(name, it)).for_each(|it| self.warn(&it));
        let lines = count(self.counts.iter().map(|log| log.lines as usize).sum(), "line");
        let logs = match &self.logs.names[..] {
            [only] => format!("`{}`", only.display()),
            several => count(several.len(), "log"),
        };
        Err(Failure::new(format!("found no event in the {lines} of {logs}")).help(format!(
            "an event is a line like {EXAMPLE}; if yours have other keys, give `--field NAME=PATH`, \
             and if they have other words for the action, `[trace.actions]` in mpst.toml"
        )))
    }

    pub(super) fn say(&self, findings: &Findings, faults: usize, wants_complete: bool) {
        for (name, counts) in self.each_log() {
            self.flaws(name, counts).for_each(|flaw| self.warn(&flaw));
            if counts.events == 0 && counts.lines > 0 {
                self.warn(&format!("`{}` has no event", name.display()));
            }
        }
        if !findings.undecided.is_empty() {
            let sessions = count(findings.undecided.len(), "session");
            let names = findings.undecided.iter().filter(|name| !name.is_empty());
            let names = Vec::from_iter(names.map(|name| shortened(name, LONGEST_SESSION)));
            let names = prose::list(names, "and");
            let names = if names.is_empty() { names } else { format!(": {names}") };
            self.warn(&format!(
                "there were too many possible runs to tell if there is a fault in {sessions}{names}"
            ));
        }
        if !findings.unobserved.is_empty() {
            let names = findings.unobserved.iter().map(|&it| &self.system.roles[it].name);
            let names = prose::list(names, "and");
            let subject = if findings.unobserved.len() > 1 { "they" } else { "it" };
            self.note(&format!(
                "no log has an event of {names}, so {subject} may have done anything that the \
                 protocol allows"
            ));
        }
        if faults > 0 && self.counts.iter().any(|log| log.without_session > 0) {
            let path = self.path(Field::Session);
            self.note(&format!("all events without `{path}` count as one session"));
        }
        self.terminal.say(&self.counts(findings, faults, wants_complete));
    }

    fn counts(&self, findings: &Findings, faults: usize, wants_complete: bool) -> String {
        let sum = |part: fn(&LogCounts) -> usize| self.counts.iter().map(part).sum::<usize>();
        let events = count(sum(|log| log.events), "event");
        let skipped = match sum(|log| log.skipped) {
            0 => String::new(),
            lines => format!(", and skipped {}", count(lines, "other line")),
        };
        let mut parts = vec![format!("{} finished", findings.finished)];
        if findings.unfinished > 0 && !wants_complete {
            parts.push(format!("{} not finished", findings.unfinished));
        }
        if faults > 0 {
            parts.push(self.terminal.stderr.error(&format!("{faults} with a fault")));
        } else if findings.undecided.is_empty() {
            parts.push("no faults".to_owned());
        }
        if !findings.undecided.is_empty() {
            parts.push(format!("{} undecided", findings.undecided.len()));
        }
        let sessions = count(findings.sessions, "session");
        format!("Checked {events} in {sessions}{skipped}: {}\n", parts.join(", "))
    }

    /// Warnings about the skipped lines that may have been events.
    fn flaws(&self, name: &Path, counts: &LogCounts) -> impl Iterator<Item = String> {
        let flaw = |line: u64, lines: usize, what: &str| {
            let more = if lines > 1 { format!(", like {} more", lines - 1) } else { String::new() };
            format!("{}:{line}: {what}, so it was skipped{more}", name.display())
        };
        let damaged =
            counts.damaged.map(|(lines, first)| flaw(first, lines, "this line is not JSON"));
        let partial = counts.partial.map(|(lines, first, field)| {
            let path = self.path(field);
            let what = match field {
                Field::Action => {
                    format!("`{path}` here is not send, receive, detect, crash, timeout or discard")
                }
                _ => format!("this line has an action but no `{path}`"),
            };
            flaw(first, lines, &what)
        });
        let cut_off = counts.cut_off.map(|line| flaw(line, 1, "the last line is cut off"));
        [damaged, partial, cut_off].into_iter().flatten()
    }

    fn path(&self, field: Field) -> &str {
        self.logs.decoder.settings.fields.get(&field).map_or(field.name(), |path| &path.0)
    }

    fn each_log(&self) -> impl Iterator<Item = (&Path, &LogCounts)> {
        self.logs.names.iter().map(|name| name.as_path()).zip(self.counts)
    }

    fn note(&self, text: &str) {
        self.terminal.say(&format!(
            "{}: {}\n",
            self.terminal.stderr.accent("note"),
            printable(text)
        ));
    }

    fn warn(&self, text: &str) {
        let title = self.terminal.stderr.severity(Severity::Warning, "warning");
        self.terminal.say(&format!("{title}: {}\n", printable(text)));
    }
}
