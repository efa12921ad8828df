//! What goes to standard error when the logs end: what was not checked, and the counts.

use std::path::Path;

use mpst_analysis::{Findings, prose};
use mpst_workspace::trace::Field;

use super::check::{Check, Results};
use super::output::LONGEST_SESSION;
use super::scan::LogCounts;
use super::unread::Unread;
use crate::cli::Failure;
use crate::cli::terminal::{count, printable, shortened};

const EXAMPLE: &str = r#"{"role": "Shop", "action": "send", "peer": "Bank", "label": "charge"}"#;

pub(super) struct Summary<'a> {
    pub(super) check: &'a Check<'a>,
    pub(super) results: &'a Results,
}

impl Summary<'_> {
    /// Fails if the logs have no event at all, so that they do not look as if they had passed.
    pub(super) fn require_events(&self) -> Result<(), Failure> {
        if self.sum(|log| log.events) > 0 {
            return Ok(());
        }
        if let Some((name, format)) =
            self.each_log().find_map(|(name, it)| Some((name, it.format?)))
        {
            let (name, what) = (name.display(), format.name());
            return Err(Failure::new(format!(
                "found no event: `{name}` has {what}, which `trace` does not read"
            ))
            .help(format.advice()));
        }
        self.each_log()
            .flat_map(|(name, it)| self.flaws(name, it))
            .for_each(|it| self.check.terminal.warn(&it));
        let lines = count(self.sum(|log| log.lines as usize), "line");
        let logs = match &self.check.logs.names[..] {
            [only] => format!("`{}`", only.display()),
            several => count(several.len(), "log"),
        };
        Err(Failure::new(format!("found no event in the {lines} of {logs}")).help(format!(
            "an event is a line like {EXAMPLE}; if yours have other keys, give `--field NAME=PATH`, \
             and if they have other words for the action, `[trace.actions]` in mpst.toml"
        )))
    }

    /// Fails if something was left unchecked. A line that was not read can cause a false fault too.
    pub(super) fn require_verdicts(&self, faults: usize) -> Result<(), Failure> {
        if self.sum(LogCounts::unread_count) > 0 {
            return Err(Failure::new(
                "`--complete` needs every line that looks like an event to be read",
            ));
        }
        if let Some((name, _)) =
            self.each_log().find(|(_, it)| it.events == 0 && it.format.is_some())
        {
            let name = name.display();
            return Err(Failure::new(format!("`--complete` needs `{name}` to be read")));
        }
        if faults == 0 && !self.results.findings.undecided.is_empty() {
            return Err(Failure::new("`--complete` needs a verdict on every session"));
        }
        Ok(())
    }

    pub(super) fn say(&self, faults: usize) {
        let Results { findings, order, in_doubt, .. } = self.results;
        for (file, (name, counts)) in self.each_log().enumerate() {
            self.flaws(name, counts).iter().for_each(|flaw| self.check.terminal.warn(flaw));
            let name = name.display();
            if counts.events == 0 && counts.lines > 0 {
                let why =
                    counts.format.map(|it| format!(": it has {}, which is not read", it.name()));
                self.check
                    .terminal
                    .warn(&format!("`{name}` has no event{}", why.unwrap_or_default()));
            }
            if order.is_reversed(file) {
                self.note(&format!("`{name}` looks reversed, with the newest first, so its events were taken by their times"));
            } else if faults > 0 && order.fits_backwards(file, self.check.system) {
                self.check.terminal.warn(&format!(
                    "`{name}` looks reversed, with the newest first, and has no times that say so; \
                     reverse its lines, as `tac` does, or give `--field time=PATH`"
                ));
            }
        }
        let given_up = findings.undecided.iter().filter(|name| !in_doubt.contains(name));
        if let Some(sessions) = sessions(given_up.collect()) {
            self.check.terminal.warn(&format!(
                "there were too many possible runs to tell if there is a fault in {sessions}"
            ));
        }
        if let Some(sessions) = sessions(in_doubt.iter().collect()) {
            self.check.terminal.warn(&match order.has_times {
                true => format!(
                    "a clock may have gone back or stood still: there is a fault by the times of \
                     the events, but none by the order of their lines, in {sessions}"
                ),
                false => format!(
                    "there is a fault if the file with the highest number is the oldest, but none \
                     if it is the newest, in {sessions}; join the files in their order, as `cat` does"
                ),
            });
        }
        if !findings.unobserved.is_empty() {
            let names = findings.unobserved.iter().map(|&it| &self.check.system.roles[it].name);
            let names = prose::list(names, "and");
            let subject = if findings.unobserved.len() > 1 { "they" } else { "it" };
            self.note(&format!(
                "no log has an event of {names}, so {subject} may have done anything that the \
                 protocol allows"
            ));
        }
        if faults > 0 && self.sum(|log| log.without_session) > 0 {
            let path = self.path(Field::Session);
            self.note(&format!("all events without `{path}` count as one session"));
        }
        self.check.terminal.say(&self.counts(findings, faults));
    }

    fn sum(&self, part: fn(&LogCounts) -> usize) -> usize {
        self.results.counts.iter().map(part).sum()
    }

    fn counts(&self, findings: &Findings, faults: usize) -> String {
        let events = count(self.sum(|log| log.events), "event");
        let skipped = match self.sum(|log| log.skipped) {
            0 => String::new(),
            lines => format!(", and skipped {}", count(lines, "other line")),
        };
        let mut parts = vec![format!("{} finished", findings.finished)];
        if findings.unfinished > 0 && !self.check.wants_complete {
            parts.push(format!("{} not finished", findings.unfinished));
        }
        if faults > 0 {
            parts.push(self.check.terminal.stderr.error(&format!("{faults} with a fault")));
        } else if findings.undecided.is_empty() {
            let is_all_read = self.sum(LogCounts::unread_count) == 0;
            parts.push(
                if is_all_read { "no faults" } else { "no faults in what could be read" }
                    .to_owned(),
            );
        }
        if !findings.undecided.is_empty() {
            parts.push(format!("{} undecided", findings.undecided.len()));
        }
        let sessions = count(findings.sessions, "session");
        format!("Checked {events} in {sessions}{skipped}: {}\n", parts.join(", "))
    }

    /// Warnings about the skipped lines that may have been events.
    fn flaws(&self, name: &Path, counts: &LogCounts) -> Vec<String> {
        let flaw = |&(why, line, lines): &(Unread, u64, usize)| {
            let action = self.path(Field::Action);
            let (what, advice) = match why {
                Unread::NotJson => ("this line is not JSON".to_owned(), None),
                Unread::NotText => (
                    "this line is not text".to_owned(),
                    Some("if it is compressed, unpack it first"),
                ),
                Unread::CutOff => ("the last line is cut off".to_owned(), None),
                Unread::Elsewhere => (
                    format!("this line has an action, but not at `{action}`"),
                    Some("say where each part is, with `--field`"),
                ),
                Unread::Lacks(Field::Action) => (
                    format!(
                        "`{action}` here is not send, receive, detect, crash, timeout or discard"
                    ),
                    Some("`[trace.actions]` maps other words to those, or to `ignore`"),
                ),
                Unread::Lacks(field) => {
                    (format!("this line has an action but no `{}`", self.path(field)), None)
                }
                Unread::In(format) => {
                    (format!("this line has {}", format.name()), Some(format.advice()))
                }
            };
            let more = if lines > 1 { format!(", like {} more", lines - 1) } else { String::new() };
            let advice = advice.map(|advice| format!("; {advice}")).unwrap_or_default();
            format!("{}:{line}: {what}, so it was skipped{more}{advice}", name.display())
        };
        counts.unread.iter().map(flaw).collect()
    }

    fn path(&self, field: Field) -> &str {
        self.check.logs.decoder.path(field)
    }

    fn each_log(&self) -> impl Iterator<Item = (&Path, &LogCounts)> {
        self.check.logs.names.iter().map(|name| name.as_path()).zip(&self.results.counts)
    }

    fn note(&self, text: &str) {
        self.check.terminal.say(&format!(
            "{}: {}\n",
            self.check.terminal.stderr.accent("note"),
            printable(text)
        ));
    }
}

/// "2 sessions: `a` and `b`", unless there is none.
fn sessions(names: Vec<&String>) -> Option<String> {
    let named = names.iter().filter(|name| !name.is_empty());
    let named =
        prose::list(Vec::from_iter(named.map(|name| shortened(name, LONGEST_SESSION))), "and");
    let colon = if named.is_empty() { "" } else { ": " };
    (!names.is_empty()).then(|| format!("{}{colon}{named}", count(names.len(), "session")))
}
