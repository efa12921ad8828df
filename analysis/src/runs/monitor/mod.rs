//! Holds the logs of real services to a system.
//!
//! A session is sound if some run has each role's logged events as the start of that role's steps.
//! Only a role that is not observed, or may have been killed, can have taken more. A killed one may
//! also have taken one fewer, if its last event is a send.
//!
//! `replay` settles most events as they come. What waits for a step that no log has is left until
//! the logs end. Then `judge` holds the ends of each channel to each other, and has `search` look
//! for the missing steps.

mod breach;
mod coverage;
mod event;
mod judge;
mod order;
mod replay;
mod rules;
mod search;
mod sessions;
mod world;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::System;
pub use breach::Breach;
pub use coverage::BranchCoverage;
use event::Entry;
pub use event::{Event, LogLine};
use judge::{Judge, Judgement, Outcome, Sight};
use replay::{Replay, Tally};
use rules::Rules;
use sessions::{Health, Open, Sessions};

/// So many open sessions are worth reading the logs once more for.
const CROWD: usize = 1000;

/// Judges the events of many sessions of one [`System`].
pub struct Monitor<'a> {
    rules: Rules<'a>,
    sessions: Sessions,
    tally: Tally,
    /// Each role with each log that has an event of it.
    sources: FxHashSet<(usize, u32)>,
    /// Whether `sources` has them all already.
    has_survey: bool,
    torn_logs: FxHashSet<u32>,
    wants_complete: bool,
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
    /// The sessions that passed only because there was too much to guess, in order.
    pub undecided: Vec<String>,
    /// The indices of the roles that have no event in any log.
    pub unobserved: Vec<usize>,
    /// The crash branches, and then the other branches.
    pub branches: Vec<BranchCoverage>,
}

impl<'a> Monitor<'a> {
    /// A monitor for the events of so many logs.
    pub fn new(system: &'a System, logs: usize) -> Self {
        let tally = Tally { taken: FxHashSet::default(), backlog: vec![0; logs] };
        Self {
            rules: Rules::new(system),
            sessions: Sessions::default(),
            tally,
            sources: FxHashSet::default(),
            has_survey: false,
            torn_logs: FxHashSet::default(),
            wants_complete: false,
            serial: 0,
        }
    }

    /// Makes it a fault that a session has not finished when the logs end.
    pub fn require_complete(&mut self) {
        self.wants_complete = true;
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
        let Open { replay, health, is_spread } = &mut self.sessions.open[index];
        if let Some(role) = self.rules.role(entry.act) {
            let before = replay.parts[role].latest().map(|it| it.place.log);
            if before != Some(place.log) {
                *is_spread |= before.is_some();
                self.sources.insert((role, place.log));
            }
        }
        let breach = match health {
            Health::Sound => replay.add(entry, &self.rules, &mut self.tally).err()?,
            Health::Broken(_) => {
                replay.pass_over(entry, &self.rules);
                return None;
            }
        };
        let breach = breach.report(session, replay, &self.rules);
        replay.abandon(&mut self.tally);
        replay.pass_over(entry, &self.rules);
        if self.tally.backlog.len() == 1 {
            *health = Health::Broken(None);
            return Some(breach);
        }
        *health = Health::Broken(Some(Box::new(breach)));
        None
    }

    fn entry(&mut self, event: Event<&str>, place: LogLine) -> Entry {
        self.serial = self.serial.wrapping_add(1);
        Entry { act: self.rules.intern(event), serial: self.serial, place }
    }

    fn begin(&mut self, session: &str) -> usize {
        if self.sessions.needs_sweep() {
            let sight = self.has_survey.then(|| self.sight());
            let Self { rules, sessions, tally, .. } = self;
            let mut judge = sight.as_ref().map(|sight| Judge::new(rules, sight));
            sessions.sweep(|replay| {
                replay.is_at_rest(rules)
                    || judge.as_mut().is_some_and(|judge| judge.conclude(replay, tally))
            });
        }
        self.sessions.begin(session, self.rules.system.roles.len())
    }

    /// If many sessions may be open only for a role that has logged nothing yet, calls `read_all` to
    /// pass on every event of every log, and so finds out whether it ever will. That is done once.
    pub fn survey<E>(
        &mut self,
        read_all: impl FnOnce(&mut dyn FnMut(&str, Event<&str>, LogLine)) -> Result<(), E>,
    ) -> Result<(), E> {
        if self.has_survey
            || self.sessions.open.len() < CROWD
            || !self.sight().contains(&Sight::None)
        {
            return Ok(());
        }
        read_all(&mut |_, event, place| {
            let act = self.rules.intern(event);
            self.sources.extend(self.rules.role(act).map(|role| (role, place.log)));
        })?;
        self.has_survey = true;
        Ok(())
    }

    /// How many events of `log` are held until others come. Memory stays lowest if the log with
    /// the fewest is read next.
    pub fn backlog(&self, log: u32) -> usize {
        self.tally.backlog.get(log as usize).copied().unwrap_or(0)
    }

    /// Notes that `log` breaks off, so that even its reliable roles may have done more.
    pub fn mark_torn(&mut self, log: u32) {
        self.torn_logs.insert(log);
    }

    /// Judges the sessions that are still open.
    ///
    /// The order between two logs is unknown. So if a session goes wrong in which a role wrote to
    /// several, `read_again` is called to pass on every event once more, and others are tried.
    pub fn finish<E>(
        mut self,
        read_again: impl FnOnce(&mut dyn FnMut(&str, Event<&str>, LogLine)) -> Result<(), E>,
    ) -> Result<Findings, E> {
        let sight = self.sight();
        let Sessions { open, retired, .. } = std::mem::take(&mut self.sessions);
        let (sessions, finished) = (retired + open.len(), retired);
        let mut findings = Findings { sessions, finished, ..Findings::default() };
        let mut doubtful = self.judge_open(open, &sight, &mut findings);
        if !doubtful.is_empty() {
            read_again(&mut |session, event, place| {
                if let Some(entries) = doubtful.get_mut(session) {
                    entries.push(self.entry(event, place));
                }
            })?;
            self.judge_again(doubtful, &sight, &mut findings);
        }
        findings.breaches.sort_by(|a, b| (a.place, &a.session).cmp(&(b.place, &b.session)));
        findings.undecided.sort();
        findings.unobserved.extend((0..sight.len()).filter(|&role| sight[role] == Sight::None));
        findings.branches = coverage::branches(&self.rules, &sight, &self.tally);
        Ok(findings)
    }

    fn sight(&self) -> Vec<Sight> {
        let mut sight = vec![Sight::None; self.rules.system.roles.len()];
        for (role, log) in &self.sources {
            let is_partial = self.torn_logs.contains(log) || sight[*role] == Sight::Partial;
            sight[*role] = if is_partial { Sight::Partial } else { Sight::Full };
        }
        sight
    }

    /// Gives the sessions that must be read again, each with no events yet.
    fn judge_open(
        &mut self,
        open: impl IntoIterator<Item = (Box<str>, Open)>,
        sight: &[Sight],
        findings: &mut Findings,
    ) -> FxHashMap<Box<str>, Vec<Entry>> {
        let (mut judge, mut doubtful) = (Judge::new(&self.rules, sight), FxHashMap::default());
        for (name, Open { replay, health, is_spread }) in open {
            let may_be_disordered = is_spread && self.tally.backlog.len() > 1;
            match health {
                Health::Sound => {
                    let judgement = judge.judge(&replay, &mut self.tally);
                    if may_be_disordered && !matches!(judgement.outcome, Outcome::Finished) {
                        doubtful.insert(name, Vec::new());
                    } else {
                        findings.add(&name, judgement, &replay, &self.rules, self.wants_complete);
                    }
                }
                Health::Broken(_) if may_be_disordered => drop(doubtful.insert(name, Vec::new())),
                Health::Broken(breach) => findings.breaches.extend(breach.map(|it| *it)),
            }
        }
        doubtful
    }

    fn judge_again(
        &mut self,
        sessions: FxHashMap<Box<str>, Vec<Entry>>,
        sight: &[Sight],
        findings: &mut Findings,
    ) {
        let mut judge = Judge::new(&self.rules, sight);
        for (name, entries) in sessions {
            let (entries, is_unsure) = order::arrange(&entries, &self.rules, sight);
            let mut replay = Replay::new(sight.iter().map(|_| 0));
            let add = |entry| replay.add(entry, &self.rules, &mut self.tally);
            let judgement = match entries.into_iter().try_for_each(add) {
                Ok(()) => judge.judge(&replay, &mut self.tally),
                Err(fault) => Judgement { outcome: Outcome::Broken(fault), is_unsure },
            };
            findings.add(&name, judgement, &replay, &self.rules, self.wants_complete);
        }
    }
}

impl Findings {
    fn add(
        &mut self,
        session: &str,
        Judgement { outcome, is_unsure }: Judgement,
        replay: &Replay,
        rules: &Rules<'_>,
        wants_complete: bool,
    ) {
        self.undecided.extend(is_unsure.then(|| session.to_owned()));
        match outcome {
            Outcome::Finished => self.finished += 1,
            Outcome::Unfinished(fault) => {
                self.unfinished += 1;
                self.breaches.extend(wants_complete.then(|| fault.report(session, replay, rules)));
            }
            Outcome::Broken(fault) => self.breaches.push(fault.report(session, replay, rules)),
        }
    }
}
