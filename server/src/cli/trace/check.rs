//! Takes the events of the logs to the monitor.
//!
//! They are first checked in the order in which they are written, which needs little memory. Only if
//! their times give another order is all checked again, with those sessions sorted.

use std::collections::HashSet;
use std::time::{Duration, Instant};

use mpst_analysis::{Breach, Findings, LogLine, Monitor, System};

use super::decode::LoggedEvent;
use super::logs::{LINES_PER_TURN, LogScanner, Logs, Numbering};
use super::order::{OrderWatch, Sorter};
use super::output::Output;
use super::scan::LogCounts;
use crate::cli::Failure;
use crate::cli::progress::Progress;
use crate::cli::terminal::{Terminal, count};

/// How many logs are open at once.
const MOST_OPEN: usize = 64;
/// In a pipe whose events have times, a fault is held for so long in case an earlier event follows.
const GRACE: Duration = Duration::from_secs(2);

pub(super) struct Check<'a> {
    pub(super) logs: &'a Logs,
    pub(super) numbering: Numbering,
    pub(super) system: &'a System,
    pub(super) wants_complete: bool,
    pub(super) terminal: &'a Terminal,
}

/// What the logs have shown. The faults have gone to the output.
pub(super) struct Results {
    pub(super) findings: Findings,
    /// For each file.
    pub(super) counts: Vec<LogCounts>,
    pub(super) order: OrderWatch,
    /// The undecided sessions that have a fault in one likely order, and none in another.
    pub(super) in_doubt: Vec<String>,
}

/// What one reading does with the events.
trait Reading {
    /// Whether the monitor is to have this event now.
    fn admits(&mut self, logged: LoggedEvent<'_>, place: LogLine) -> bool;

    /// Called before each line while there are `faults`. It takes out those that it reports.
    fn report(
        &mut self,
        _faults: &mut Vec<Breach>,
        _scanner: &LogScanner<'_>,
        _progress: &mut Progress<'_>,
    ) -> Result<(), Failure> {
        Ok(())
    }
}

/// The first reading, which reports a fault as soon as it is certain.
struct AsWritten<'a, 'o> {
    order: OrderWatch,
    output: &'a mut Output<'o>,
    is_pipe: bool,
    /// Whether another order of the files has yet to be tried.
    has_numbering: bool,
    /// When the faults that are held have had their [`GRACE`].
    due: Option<Instant>,
    reported: HashSet<String>,
}

impl Reading for AsWritten<'_, '_> {
    fn admits(&mut self, logged: LoggedEvent<'_>, place: LogLine) -> bool {
        self.order.note(logged, place);
        true
    }

    fn report(
        &mut self,
        faults: &mut Vec<Breach>,
        scanner: &LogScanner<'_>,
        progress: &mut Progress<'_>,
    ) -> Result<(), Failure> {
        if self.has_numbering {
            return Ok(());
        }
        if self.order.has_times {
            if !self.is_pipe || self.order.has_disorder() {
                return Ok(());
            }
            let due = *self.due.get_or_insert_with(|| Instant::now() + GRACE);
            if Instant::now() < due && !scanner.is_silent_until(due) {
                return Ok(());
            }
        }
        self.due = None;
        progress.clear();
        self.reported.extend(faults.iter().map(|fault| fault.session.clone()));
        faults.drain(..).try_for_each(|fault| self.output.add(fault))
    }
}

/// A reading that only looks for faults.
struct Plain;

impl Reading for Plain {
    fn admits(&mut self, _: LoggedEvent<'_>, _: LogLine) -> bool {
        true
    }
}

impl Reading for Sorter<'_> {
    fn admits(&mut self, logged: LoggedEvent<'_>, place: LogLine) -> bool {
        let is_wanted = self.wants(logged.session);
        if is_wanted {
            self.add(logged, place);
        }
        !is_wanted
    }
}

impl<'a> Check<'a> {
    pub(super) fn run(&self, output: &mut Output<'_>) -> Result<Results, Failure> {
        let (order, due, reported) = Default::default();
        let (is_pipe, has_numbering) = (self.logs.size().is_none(), self.logs.has_numbering());
        let mut first = AsWritten { order, output, is_pipe, has_numbering, due, reported };
        let (monitor, faults, counts) = self.read(&mut first)?;
        let AsWritten { mut order, reported, .. } = first;
        let (mut findings, mut in_doubt) = (self.finish(monitor, faults, None)?, Vec::new());
        if findings.breaches.is_empty() && reported.is_empty() {
            order.keep_directions();
        }
        if order.has_disorder() {
            let unfit = faulty_sessions(findings);
            findings = self.sorted(&order)?;
            findings.breaches.retain(|fault| !reported.contains(&fault.session));
            // A clock can go back, so neither order is surely the true one.
            in_doubt = doubt(&mut findings, |it| order.is_in_doubt(it) && !unfit.contains(it));
        } else if has_numbering && !order.has_times {
            for numbering in [Numbering::HighestIsNewest, Numbering::UpFromUnnumbered] {
                if !findings.breaches.is_empty() {
                    let other = Self { numbering, ..*self };
                    let (monitor, faults, _) = other.read(&mut Plain)?;
                    let unfit = faulty_sessions(other.finish(monitor, faults, None)?);
                    in_doubt.extend(doubt(&mut findings, |it| !unfit.contains(it)));
                }
            }
        }
        findings.breaches.drain(..).try_for_each(|fault| output.add(fault))?;
        Ok(Results { findings, counts, order, in_doubt })
    }

    fn sorted(&self, order: &OrderWatch) -> Result<Findings, Failure> {
        let mut sorter = order.sorter();
        let (mut monitor, mut faults, _) = self.read(&mut sorter)?;
        sorter.sort();
        sorter.each(&mut |session, event, place| {
            faults.extend(monitor.record(session, event, place))
        });
        self.finish(monitor, faults, Some(&sorter))
    }

    /// Reads the logs side by side. Gives the monitor, the faults that it has found at once and that
    /// have not been reported, and the counts of each file.
    fn read(
        &self,
        reading: &mut impl Reading,
    ) -> Result<(Monitor<'a>, Vec<Breach>, Vec<LogCounts>), Failure> {
        let (logs, size) = (self.logs, self.logs.size());
        let (mut monitor, progress) =
            (Monitor::new(self.system, logs.count()), &mut Progress::new(self.terminal));
        monitor.allow_guesses();
        if self.wants_complete {
            monitor.require_complete();
        }
        let mut counts = vec![LogCounts::default(); logs.names.len()];
        let (mut unopened, mut open, mut faults) = (0..logs.count() as u32, Vec::new(), Vec::new());
        let (mut lines, mut bytes) = (0, 0);
        loop {
            for log in unopened.by_ref().take(MOST_OPEN - open.len()) {
                open.push(logs.scan(log, self.numbering)?);
            }
            let next = (0..open.len()).min_by_key(|&index| monitor.backlog(open[index].log));
            let Some(index) = next else { break };
            let scanner = &mut open[index];
            let (start, end, mut has_more) = (scanner.position(), lines + LINES_PER_TURN, true);
            while has_more && lines < end {
                if !faults.is_empty() {
                    reading.report(&mut faults, scanner, progress)?;
                }
                has_more = scanner.advance(&mut counts, &mut |logged, place| {
                    if reading.admits(logged, place) {
                        faults.extend(monitor.record(logged.session, logged.event, place));
                    }
                })?;
                lines += usize::from(has_more);
            }
            bytes += scanner.position() - start;
            progress.show(|| {
                let percent = size.and_then(|size| (100 * bytes).checked_div(size));
                let share = percent.filter(|&it| it <= 100).map(|it| format!(" ({it}%)"));
                format!("Read {}{}", count(lines, "line"), share.unwrap_or_default())
            });
            if !has_more {
                open.remove(index);
            } else if size.is_some() {
                monitor.survey(|take| {
                    logs.read_again(self.numbering, progress, &mut |it, place| {
                        take(it.session, it.event, place)
                    })
                })?;
            }
        }
        logs.cut_off(&counts).for_each(|log| monitor.mark_torn(log));
        Ok((monitor, faults, counts))
    }

    fn finish(
        &self,
        monitor: Monitor<'_>,
        faults: Vec<Breach>,
        sorter: Option<&Sorter<'_>>,
    ) -> Result<Findings, Failure> {
        let mut findings = monitor.finish(|take| {
            sorter.into_iter().for_each(|sorter| sorter.each(take));
            self.logs.read_again(
                self.numbering,
                &mut Progress::new(self.terminal),
                &mut |logged, place| {
                    if !sorter.is_some_and(|sorter| sorter.wants(logged.session)) {
                        take(logged.session, logged.event, place);
                    }
                },
            )
        })?;
        findings.breaches.splice(..0, faults);
        Ok(findings)
    }
}

fn faulty_sessions(findings: Findings) -> HashSet<String> {
    findings.breaches.into_iter().map(|fault| fault.session).collect()
}

/// Makes the faulty sessions undecided that `fit_otherwise`, and gives their names.
fn doubt(findings: &mut Findings, fit_otherwise: impl Fn(&str) -> bool) -> Vec<String> {
    let doubted = findings.breaches.extract_if(.., |fault| fit_otherwise(&fault.session));
    let doubted = Vec::from_iter(doubted.map(|fault| fault.session));
    findings.undecided.extend(doubted.iter().cloned());
    findings.undecided.sort();
    findings.undecided.dedup();
    doubted
}
