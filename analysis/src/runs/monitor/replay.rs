//! Replays one session's events as they are read, and forgets those that fit.
//!
//! An event is replayed once its role's earlier events have been, and what it reads has been sent.
//! Replaying one event never prevents another, so it does not matter which role is read first.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::asides::Asides;
use super::breach::{Cause, LogFault};
use super::early::EarlyWaits;
use super::events::{Entry, EventTable};
use crate::Event;
use crate::runs::machines::{Aside, CRASHED, Machines, StateId, StepId};
use crate::runs::queues::Queues;
use crate::runs::rules::{self, Effect, Obstacle};

/// How many events before a fault are shown with it.
pub(super) const RECENT: usize = 5;

/// One session, as far as it has been replayed.
pub(super) struct Replay {
    pub(super) roles: Box<[RoleReplay]>,
    /// The sends that have been replayed and not yet read.
    pub(super) unread: Queues<Entry>,
    pub(super) asides: Asides,
    /// The last few events that were replayed.
    pub(super) recent: VecDeque<Entry>,
}

/// One role in a session.
#[derive(Default)]
pub(super) struct RoleReplay {
    pub(super) state: StateId,
    /// Its last event that was replayed.
    pub(super) last: Option<Entry>,
    /// Its events that have been read from a log, and cannot be replayed yet.
    pub(super) waiting: VecDeque<Entry>,
    /// Its events that come after those, and were logged before their turn.
    pub(super) early: EarlyWaits,
    /// Whether a step or its crash has been guessed.
    pub(super) is_guessed: bool,
}

/// What is counted over all sessions.
pub(super) struct Totals {
    /// The transitions that some session took.
    pub(super) taken: FxHashSet<(StateId, StepId)>,
    /// For each log, how many of its events are waiting or unread, and so take up memory.
    pub(super) backlog: Vec<usize>,
}

impl Totals {
    fn hold(&mut self, entry: Entry) {
        self.backlog[entry.place.log as usize] += 1;
    }

    fn release(&mut self, entry: Entry) {
        self.backlog[entry.place.log as usize] -= 1;
    }
}

/// The roles whose waiting events should be tried again.
type Woken = SmallVec<[usize; 8]>;

impl Replay {
    pub(super) fn new(states: impl IntoIterator<Item = StateId>) -> Self {
        let roles = states.into_iter().map(|state| RoleReplay {
            state,
            early: EarlyWaits::new(state),
            ..RoleReplay::default()
        });
        Self {
            roles: roles.collect(),
            unread: Queues::new(),
            asides: Asides::default(),
            recent: VecDeque::with_capacity(RECENT),
        }
    }

    /// Adds the next event of a role, and replays every event that has become possible.
    pub(super) fn add(
        &mut self,
        entry: Entry,
        table: &EventTable<'_>,
        totals: &mut Totals,
    ) -> Result<(), LogFault> {
        let Some(role) = table.role(entry.step) else {
            return Err(LogFault { entry, state: CRASHED, cause: Cause::NotAllowed });
        };
        let (machines, mut due) = (&table.machines, SmallVec::<[Entry; 4]>::new());
        self.roles[role].early.add((role, entry), machines, &mut due);
        for entry in due {
            let mut woken = Woken::new();
            if !(self.roles[role].waiting.is_empty()
                && self.take(role, entry, machines, totals, &mut woken)?)
            {
                totals.hold(entry);
                self.roles[role].waiting.push_back(entry);
            }
            self.wake(woken, machines, totals)?;
        }
        Ok(())
    }

    /// Takes a step that no log has, and replays every event that has become possible.
    pub(super) fn guess(
        &mut self,
        role: usize,
        entry: Entry,
        machines: &Machines<'_>,
        totals: &mut Totals,
    ) -> Result<(), LogFault> {
        let (state, mut woken) = (self.roles[role].state, Woken::new());
        self.roles[role].is_guessed = true;
        if !self.take(role, entry, machines, totals, &mut woken)? {
            return Err(LogFault { entry, state, cause: Cause::NoRun });
        }
        self.wake(woken, machines, totals)
    }

    /// Like [`Self::guess`], for the crash of `role`.
    pub(super) fn kill(
        &mut self,
        role: usize,
        machines: &Machines<'_>,
        totals: &mut Totals,
    ) -> Result<(), LogFault> {
        (self.roles[role].state, self.roles[role].is_guessed) = (CRASHED, true);
        self.wake((0..self.roles.len()).collect(), machines, totals)
    }

    pub(super) fn has_guesses(&self) -> bool {
        self.roles.iter().any(|role| role.is_guessed)
    }

    /// How many events are waiting or unread.
    pub(super) fn size(&self) -> usize {
        let waiting = self.roles.iter().map(|role| role.waiting.len());
        waiting.chain(self.unread.iter().map(|(_, queue)| queue.len())).sum()
    }

    fn wake(
        &mut self,
        mut woken: Woken,
        machines: &Machines<'_>,
        totals: &mut Totals,
    ) -> Result<(), LogFault> {
        while let Some(role) = woken.pop() {
            while let Some(&entry) = self.roles[role].waiting.front()
                && self.take(role, entry, machines, totals, &mut woken)?
            {
                totals.release(entry);
                self.roles[role].waiting.pop_front();
            }
        }
        Ok(())
    }

    /// Replays `entry`, or returns `false` if it has to wait for another role.
    fn take(
        &mut self,
        role: usize,
        entry: Entry,
        machines: &Machines<'_>,
        totals: &mut Totals,
        woken: &mut Woken,
    ) -> Result<bool, LogFault> {
        let state = self.roles[role].state;
        let fault = |cause| LogFault { entry, state, cause };
        let next = machines.next(state, entry.step).ok_or(fault(Cause::NotAllowed))?;
        if self.asides.awaited(machines, state, entry.step).is_some() {
            return Ok(false);
        }
        let oldest = |channel| self.unread.oldest(channel);
        let effect = match rules::effect(machines, entry.step, oldest, |it| self.has_crashed(it)) {
            Ok(effect) => effect,
            Err(Obstacle::WrongMessage(sent)) => return Err(fault(Cause::WrongMessage(sent))),
            // Unless the sender logged its crash, it may have been killed before this message left.
            Err(Obstacle::UnreadMessage(channel, sent)) if self.has_crashed(channel.sender) => {
                return Err(fault(Cause::UnreadMessage(sent)));
            }
            Err(_) => return Ok(false),
        };
        let is_waiting = |&role: &usize| !self.roles[role].waiting.is_empty();
        if let Effect::Push(channel) = effect {
            totals.hold(entry);
            woken.extend(Some(channel.receiver).filter(is_waiting));
        } else if next == CRASHED || machines.aside(entry.step) == Some(Aside::SendRequest) {
            woken.extend((0..self.roles.len()).filter(is_waiting));
        }
        let length = |channel| self.unread.get(channel).map_or(0, VecDeque::len);
        self.asides.take(machines, (state, entry.step), false, length);
        self.unread.apply(effect, entry, |removed| {
            totals.release(removed);
            if matches!(machines.step(entry.step), Event::Send { .. } | Event::Timeout { .. }) {
                self.asides.drop_late(machines, removed.step);
            }
        });
        self.roles[role].state = next;
        if self.roles[role].is_guessed {
            return Ok(true);
        }
        totals.taken.insert((state, entry.step));
        self.roles[role].last = Some(entry);
        if self.recent.len() == RECENT {
            self.recent.pop_front();
        }
        self.recent.push_back(entry);
        Ok(true)
    }

    pub(super) fn has_crashed(&self, role: usize) -> bool {
        self.roles[role].state == CRASHED
    }

    /// Whether every event is replayed, every message is read, and no role has to do more.
    pub(super) fn is_finished(&self, machines: &Machines<'_>) -> bool {
        let is_done = |(role, it): (usize, &RoleReplay)| {
            it.waiting.is_empty()
                && it.early.held().next().is_none()
                && (machines.is_over(role, it.state) || machines.may_end(role, it.state))
        };
        self.roles.iter().enumerate().all(is_done) && self.unread.iter().next().is_none()
    }

    /// Frees spare memory, for a session that may stay open for a long time.
    pub(super) fn shrink(&mut self) {
        self.unread.shrink(RECENT);
        let waiting = self.roles.iter_mut().map(|role| &mut role.waiting);
        waiting.filter(|queue| queue.len() < RECENT).for_each(VecDeque::shrink_to_fit);
        self.recent.shrink_to_fit();
    }

    /// Drops the events that are waiting or unread. Each role's latest event is still remembered.
    pub(super) fn abandon(&mut self, totals: &mut Totals) {
        for role in &mut self.roles {
            (role.last, role.early) = (role.latest(), EarlyWaits::new(role.state));
        }
        let waiting = self.roles.iter_mut().flat_map(|role| std::mem::take(&mut role.waiting));
        waiting.chain(self.unread.messages()).for_each(|entry| totals.release(entry));
        self.unread = Queues::new();
    }
}

impl RoleReplay {
    /// Its last event that was read from a log.
    pub(super) fn latest(&self) -> Option<Entry> {
        let early = self.early.held().max_by_key(|entry| entry.serial);
        early.or(self.waiting.back().copied()).or(self.last)
    }
}
