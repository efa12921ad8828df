//! Checks the logs of real services against a system.
//!
//! A session passes if there is a run in which each role's steps begin with its logged events. A
//! role can have taken more steps only if it is not observed, or may have been killed. A killed role
//! may also have taken one step fewer, if its last event is a send that never left.
//!
//! `replay` deals with most events as they come. An event that waits for a step that no log has is
//! kept until the logs end. Then `final_check` compares what was sent with what was received, and
//! lets `search` guess the missing steps. A search that gives up leaves the session undecided.

mod asides;
mod breach;
mod coverage;
mod early;
mod events;
mod final_check;
mod guesses;
mod order;
mod replay;
mod search;
mod sessions;
mod trial_run;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Event, System};
pub use breach::Breach;
use breach::Cause;
pub use coverage::BranchCoverage;
pub use events::LogLine;
use events::{Entry, EventTable};
use final_check::{FinalCheck, Logged, SessionResult, Status};
use replay::{Replay, Totals};
use sessions::{Health, OpenSession, Sessions};

/// Above this many open sessions, read the logs again instead of holding the sessions in memory.
const MANY_SESSIONS: usize = 1000;

/// Checks the events of many sessions of one [`System`].
pub struct Monitor<'a> {
    table: EventTable<'a>,
    sessions: Sessions,
    totals: Totals,
    /// The pairs of a role and a log that has an event of that role.
    sources: FxHashSet<(usize, u32)>,
    /// Whether `sources` is complete, because [`Self::survey`] has read all the logs.
    has_survey: bool,
    cut_off_logs: FxHashSet<u32>,
    wants_complete: bool,
    may_guess: bool,
    serial: u32,
}

/// What the logs have shown.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Findings {
    /// How many sessions there are.
    pub sessions: usize,
    /// How many of them have finished without a fault.
    pub finished: usize,
    /// How many have no wrong event, but have not finished.
    pub unfinished: usize,
    /// The faults that [`Monitor::record`] has not given, in the order of the logs.
    pub breaches: Vec<Breach>,
    /// The sessions for which a search gave up, sorted by name. They may have a fault that was not
    /// found.
    pub undecided: Vec<String>,
    /// The indices of the roles that have no event in any log.
    pub unobserved: Vec<usize>,
    /// The crash branches, and then the other branches.
    pub branches: Vec<BranchCoverage>,
}

impl<'a> Monitor<'a> {
    /// A monitor for the events of this number of logs.
    pub fn new(system: &'a System, logs: usize) -> Self {
        let totals = Totals { taken: FxHashSet::default(), backlog: vec![0; logs] };
        Self {
            table: EventTable::new(system),
            sessions: Sessions::default(),
            totals,
            sources: FxHashSet::default(),
            has_survey: false,
            cut_off_logs: FxHashSet::default(),
            wants_complete: false,
            may_guess: false,
            serial: 0,
        }
    }

    /// Makes it a fault that a session has not finished when the logs end.
    pub fn require_complete(&mut self) {
        self.wants_complete = true;
    }

    /// Lets a long session take little memory even if a role has no log. The caller must then be able
    /// to give [`Self::finish`] the events again, also those of a single log.
    pub fn allow_guesses(&mut self) {
        self.may_guess = true;
    }

    /// Takes the next event of a log. Where there is only one log, a session's first fault is given
    /// as soon as it is certain.
    ///
    /// # Panics
    ///
    /// If there is no such log.
    pub fn record(&mut self, session: &str, event: Event<&str>, place: LogLine) -> Option<Breach> {
        let entry = self.entry(event, place);
        let index = self.sessions.open.get_index_of(session).unwrap_or_else(|| self.begin(session));
        let OpenSession { replay, health, is_spread, allowance } = &mut self.sessions.open[index];
        let role = self.table.role(entry.step);
        if let Some(role) = role {
            let before = replay.roles[role].latest().map(|it| it.place.log);
            if before != Some(place.log) {
                *is_spread |= before.is_some();
                self.sources.insert((role, place.log));
            }
        }
        let mut certain = None;
        if matches!(health, Health::NoFault) {
            let is_guessed = role.is_some_and(|role| replay.roles[role].is_guessed);
            *health = match (!is_guessed).then(|| replay.add(entry, &self.table, &mut self.totals))
            {
                Some(Ok(())) => {
                    *allowance -= 1;
                    if *allowance == 0 {
                        self.catch_up(index, place.log);
                    }
                    return None;
                }
                Some(Err(fault))
                    if !replay.has_guesses() || matches!(fault.cause, Cause::NotAllowed) =>
                {
                    certain = Some(fault.report(session, replay, &self.table));
                    // With several logs, the fault may yet turn out to be a matter of their order.
                    Health::Faulty(certain.take_if(|_| self.totals.backlog.len() > 1).map(Box::new))
                }
                _ => Health::Misguessed,
            };
            replay.abandon(&mut self.totals);
        }
        // A faulty session is no longer replayed, but it still matters which logs its roles use.
        if let Some(role) = role {
            replay.roles[role].last = Some(entry);
        }
        certain
    }

    /// Makes the open session at `index` small again, if it has grown large.
    fn catch_up(&mut self, index: usize, log: u32) {
        let logged = self.logged();
        let OpenSession { replay, health, allowance, .. } = &mut self.sessions.open[index];
        if self.may_guess
            && replay.size() >= guesses::MANY_EVENTS
            && !guesses::catch_up(replay, &self.table.machines, &logged, (log, &mut self.totals))
        {
            replay.abandon(&mut self.totals);
            *health = Health::Misguessed;
        }
        // If it stays large, looking less and less often keeps the work linear.
        *allowance = replay.size().max(guesses::MANY_EVENTS);
    }

    fn entry(&mut self, event: Event<&str>, place: LogLine) -> Entry {
        self.serial = self.serial.wrapping_add(1);
        Entry { step: self.table.intern(event), serial: self.serial, place }
    }

    fn begin(&mut self, session: &str) -> usize {
        if self.sessions.needs_sweep() {
            let logged = self.has_survey.then(|| self.logged());
            let Self { table, sessions, totals, .. } = self;
            let mut check = logged.as_ref().map(|logged| FinalCheck::new(&table.machines, logged));
            sessions.sweep(|replay| {
                replay.is_finished(&table.machines)
                    || check.as_mut().is_some_and(|check| check.close_early(replay, totals))
            });
        }
        self.sessions.begin(session, self.table.machines.system.roles.len())
    }

    /// Finds out which roles have no log at all, so that sessions need not stay open for them.
    ///
    /// It calls `read_all` to get every event of every log. It does so at most once, and only if
    /// many sessions are open while some role has logged nothing yet.
    pub fn survey<E>(
        &mut self,
        read_all: impl FnOnce(&mut dyn FnMut(&str, Event<&str>, LogLine)) -> Result<(), E>,
    ) -> Result<(), E> {
        if self.has_survey
            || self.sessions.open.len() < MANY_SESSIONS
            || !self.logged().contains(&Logged::Nothing)
        {
            return Ok(());
        }
        read_all(&mut |_, event, place| {
            let step = self.table.intern(event);
            self.sources.extend(self.table.role(step).map(|role| (role, place.log)));
        })?;
        self.has_survey = true;
        Ok(())
    }

    /// How many events of `log` are held until others come. Memory stays lowest if the log with
    /// the fewest is read next.
    pub fn backlog(&self, log: u32) -> usize {
        self.totals.backlog.get(log as usize).copied().unwrap_or(0)
    }

    /// Notes that `log` is cut off, so that even its reliable roles may have done more.
    pub fn mark_torn(&mut self, log: u32) {
        self.cut_off_logs.insert(log);
    }

    /// Checks the sessions that are still open.
    ///
    /// The order between two logs is unknown. So if a role wrote to several logs in a session that
    /// goes wrong, `read_again` is called to get every event once more, and other orders are tried.
    /// It is also called for a session that goes wrong after a [guess](Self::allow_guesses).
    pub fn finish<E>(
        mut self,
        read_again: impl FnOnce(&mut dyn FnMut(&str, Event<&str>, LogLine)) -> Result<(), E>,
    ) -> Result<Findings, E> {
        let logged = self.logged();
        let Sessions { open, closed, .. } = std::mem::take(&mut self.sessions);
        let (sessions, finished) = (closed + open.len(), closed);
        let mut findings = Findings { sessions, finished, ..Findings::default() };
        let mut to_reorder = self.check_open(open, &logged, &mut findings);
        if !to_reorder.is_empty() {
            read_again(&mut |session, event, place| {
                if let Some(entries) = to_reorder.get_mut(session) {
                    entries.push(self.entry(event, place));
                }
            })?;
            self.check_reordered(to_reorder, &logged, &mut findings);
        }
        findings.breaches.sort_by(|a, b| (a.place, &a.session).cmp(&(b.place, &b.session)));
        findings.undecided.sort();
        findings
            .unobserved
            .extend((0..logged.len()).filter(|&role| logged[role] == Logged::Nothing));
        findings.branches = coverage::branches(&self.table.machines, &logged, &self.totals);
        Ok(findings)
    }

    fn logged(&self) -> Vec<Logged> {
        let mut logged = vec![Logged::Nothing; self.table.machines.system.roles.len()];
        for (role, log) in &self.sources {
            let is_partial = self.cut_off_logs.contains(log) || logged[*role] == Logged::Partly;
            logged[*role] = if is_partial { Logged::Partly } else { Logged::Fully };
        }
        logged
    }

    /// Adds the open sessions to `findings`, except those that may have been read in the wrong order
    /// or have gone wrong after a guess. They are returned, each with an empty list to collect its events in.
    fn check_open(
        &mut self,
        open: impl IntoIterator<Item = (Box<str>, OpenSession)>,
        logged: &[Logged],
        findings: &mut Findings,
    ) -> FxHashMap<Box<str>, Vec<Entry>> {
        let mut check = FinalCheck::new(&self.table.machines, logged);
        let mut to_reorder = FxHashMap::default();
        for (name, OpenSession { replay, health, is_spread, .. }) in open {
            let may_be_disordered = is_spread && self.totals.backlog.len() > 1;
            match health {
                Health::NoFault => {
                    let result = check.check(&replay, &mut self.totals);
                    let (is_finished, passes) = match result.status {
                        Some(Status::Finished) => (true, !result.gave_up),
                        Some(Status::Unfinished(_)) => {
                            (false, !result.gave_up && !self.wants_complete)
                        }
                        _ => (false, false),
                    };
                    if (may_be_disordered && !is_finished) || (replay.has_guesses() && !passes) {
                        to_reorder.insert(name, Vec::new());
                    } else {
                        findings.add(&name, result, &replay, &self.table, self.wants_complete);
                    }
                }
                Health::Faulty(_) if may_be_disordered => drop(to_reorder.insert(name, Vec::new())),
                Health::Misguessed => drop(to_reorder.insert(name, Vec::new())),
                Health::Faulty(breach) => findings.breaches.extend(breach.map(|it| *it)),
            }
        }
        to_reorder
    }

    fn check_reordered(
        &mut self,
        sessions: FxHashMap<Box<str>, Vec<Entry>>,
        logged: &[Logged],
        findings: &mut Findings,
    ) {
        let mut check = FinalCheck::new(&self.table.machines, logged);
        for (name, entries) in sessions {
            let (entries, has_given_up) = order::arrange(&entries, &self.table, logged);
            let (mut result, mut replay) =
                replayed(&entries, &mut check, &self.table, &mut self.totals);
            let fault = match result.status {
                Some(Status::Faulty(fault)) => Some(fault),
                Some(Status::Unfinished(fault)) if result.gave_up => Some(fault),
                _ => None,
            };
            // An order that the search did not get to might be free of this fault.
            let is_certain =
                |fault| order::holds_in_any_order(fault, &entries, &self.table, logged);
            if has_given_up && fault.is_some_and(|fault| !is_certain(fault)) {
                // The events whose order is known may still have a fault of their own.
                let (ordered, logged) = order::without_spread_roles(&entries, &self.table, logged);
                let mut check = FinalCheck::new(&self.table.machines, &logged);
                (result, replay) = replayed(&ordered, &mut check, &self.table, &mut self.totals);
                if !matches!(result.status, Some(Status::Faulty(_))) {
                    result = SessionResult { status: None, gave_up: true };
                }
            }
            findings.add(&name, result, &replay, &self.table, self.wants_complete);
        }
    }
}

/// Checks a whole session whose events are in order.
fn replayed(
    entries: &[Entry],
    check: &mut FinalCheck<'_>,
    table: &EventTable<'_>,
    totals: &mut Totals,
) -> (SessionResult, Replay) {
    let mut replay = Replay::new(table.machines.system.roles.iter().map(|_| 0));
    let result = match entries.iter().try_for_each(|&entry| replay.add(entry, table, totals)) {
        Ok(()) => check.check(&replay, totals),
        Err(fault) => SessionResult::faulty(fault),
    };
    (result, replay)
}

impl Findings {
    fn add(
        &mut self,
        session: &str,
        SessionResult { status, gave_up }: SessionResult,
        replay: &Replay,
        table: &EventTable<'_>,
        wants_complete: bool,
    ) {
        self.undecided.extend(gave_up.then(|| session.to_owned()));
        match status {
            None => {}
            Some(Status::Finished) => self.finished += 1,
            Some(Status::Unfinished(fault)) => {
                self.unfinished += 1;
                self.breaches.extend(wants_complete.then(|| fault.report(session, replay, table)));
            }
            Some(Status::Faulty(fault)) => self.breaches.push(fault.report(session, replay, table)),
        }
    }
}
