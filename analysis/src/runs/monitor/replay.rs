//! Replays one session's events as they are read, and forgets those that fit.
//!
//! An event is replayed once its role's earlier ones are, and what it reads has been sent. Replaying
//! one never stands in the way of another, so the order in which the roles come makes no difference.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::breach::{Cause, Fault};
use super::event::{ActId, Entry};
use super::rules::{Act, CRASHED, Channel, Rules, StateId};

/// How many events before a fault are told.
pub(super) const RECENT: usize = 5;

/// One session, as far as it has been replayed.
pub(super) struct Replay {
    pub(super) parts: Box<[Part]>,
    /// The sends that are replayed and not yet read, in the order of their channels.
    pub(super) unread: Vec<(Channel, VecDeque<Entry>)>,
    /// The last events that were replayed.
    pub(super) recent: VecDeque<Entry>,
}

/// One role in a session.
#[derive(Default)]
pub(super) struct Part {
    pub(super) state: StateId,
    /// The last event that was replayed.
    pub(super) last: Option<Entry>,
    /// The events that are read and not yet replayed.
    pub(super) waiting: VecDeque<Entry>,
}

/// What the replays of all sessions add to.
pub(super) struct Tally {
    /// The transitions that some session took.
    pub(super) taken: FxHashSet<(StateId, ActId)>,
    /// For each log, how many of its events are waiting or unread.
    pub(super) backlog: Vec<usize>,
}

impl Tally {
    fn hold(&mut self, entry: Entry) {
        self.backlog[entry.place.log as usize] += 1;
    }

    fn release(&mut self, entry: Entry) {
        self.backlog[entry.place.log as usize] -= 1;
    }
}

impl Replay {
    pub(super) fn new(states: impl IntoIterator<Item = StateId>) -> Self {
        let parts = states.into_iter().map(|state| Part { state, ..Part::default() }).collect();
        Self { parts, unread: Vec::new(), recent: VecDeque::with_capacity(RECENT) }
    }

    /// Adds the next event of its role, and replays all that then can be.
    pub(super) fn add(
        &mut self,
        entry: Entry,
        rules: &Rules<'_>,
        tally: &mut Tally,
    ) -> Result<(), Fault> {
        let Some(role) = rules.role(entry.act) else {
            return Err(Fault { entry, state: CRASHED, cause: Cause::NotAllowed });
        };
        let mut woken = Vec::new();
        if !(self.parts[role].waiting.is_empty()
            && self.take(role, entry, rules, tally, &mut woken)?)
        {
            tally.hold(entry);
            self.parts[role].waiting.push_back(entry);
        }
        while let Some(role) = woken.pop() {
            while let Some(&entry) = self.parts[role].waiting.front()
                && self.take(role, entry, rules, tally, &mut woken)?
            {
                tally.release(entry);
                self.parts[role].waiting.pop_front();
            }
        }
        Ok(())
    }

    /// Replays `entry`, unless it must wait. The roles that may then go on are added to `woken`.
    fn take(
        &mut self,
        role: usize,
        entry: Entry,
        rules: &Rules<'_>,
        tally: &mut Tally,
        woken: &mut Vec<usize>,
    ) -> Result<bool, Fault> {
        let state = self.parts[role].state;
        let fault = |cause| Fault { entry, state, cause };
        let next = rules.next(state, entry.act).ok_or(fault(Cause::NotAllowed))?;
        let is_waiting = |part: &Part| !part.waiting.is_empty();
        match rules.act(entry.act) {
            Act::Send { peer, .. } if self.parts[peer].state == CRASHED => {}
            Act::Send { peer, channel, .. } => {
                tally.hold(entry);
                self.queue(channel).push_back(entry);
                woken.extend(is_waiting(&self.parts[peer]).then_some(peer));
            }
            Act::Receive { channel, .. } => {
                let queue = self.queue(channel);
                let Some(&sent) = queue.front() else { return Ok(false) };
                if !rules.reads(entry.act, sent.act) {
                    return Err(fault(Cause::OtherSent(sent)));
                }
                tally.release(sent);
                queue.pop_front();
            }
            // Of a killed peer, more may be in the logs until they end.
            Act::Detect { peer, .. } if self.parts[peer].state != CRASHED => return Ok(false),
            Act::Detect { channel, .. } => {
                if let Some(&sent) = self.queue(channel).front() {
                    return Err(fault(Cause::Skips(sent)));
                }
            }
            Act::Crash => {
                let lost = self.unread.extract_if(.., |(it, _)| rules.receiver(*it) == role);
                lost.flat_map(|(_, queue)| queue).for_each(|sent| tally.release(sent));
                woken.extend((0..self.parts.len()).filter(|&it| is_waiting(&self.parts[it])));
            }
            Act::Foreign => return Err(fault(Cause::NotAllowed)),
        }
        tally.taken.insert((state, entry.act));
        (self.parts[role].state, self.parts[role].last) = (next, Some(entry));
        if self.recent.len() == RECENT {
            self.recent.pop_front();
        }
        self.recent.push_back(entry);
        Ok(true)
    }

    fn queue(&mut self, channel: Channel) -> &mut VecDeque<Entry> {
        let found = self.unread.binary_search_by_key(&channel, |(channel, _)| *channel);
        let index = found.unwrap_or_else(|index| {
            self.unread.insert(index, (channel, VecDeque::new()));
            index
        });
        &mut self.unread[index].1
    }

    /// Whether all is replayed and read, and no role has anything more that it must do.
    pub(super) fn is_at_rest(&self, rules: &Rules<'_>) -> bool {
        let rests = |(role, part): (usize, &Part)| {
            part.waiting.is_empty()
                && (rules.is_over(role, part.state) || rules.may_idle(role, part.state))
        };
        self.parts.iter().enumerate().all(rests) && self.unread.iter().all(|(_, it)| it.is_empty())
    }

    /// Gives back spare room, for a session that may stay open for long.
    pub(super) fn shrink(&mut self) {
        self.unread.retain(|(_, queue)| !queue.is_empty());
        self.unread.shrink_to_fit();
        let waiting = self.parts.iter_mut().map(|part| &mut part.waiting);
        let queues = waiting.chain(self.unread.iter_mut().map(|(_, queue)| queue));
        queues.filter(|queue| queue.len() < RECENT).for_each(VecDeque::shrink_to_fit);
        self.recent.shrink_to_fit();
    }

    /// Lets go of the events that are waiting or unread, but for each role's latest.
    pub(super) fn abandon(&mut self, tally: &mut Tally) {
        self.parts.iter_mut().for_each(|part| part.last = part.latest());
        let waiting = self.parts.iter_mut().flat_map(|part| std::mem::take(&mut part.waiting));
        let unread = self.unread.drain(..).flat_map(|(_, queue)| queue);
        waiting.chain(unread).for_each(|entry| tally.release(entry));
    }

    /// In an abandoned session, notes only that `entry` is the latest of its role.
    pub(super) fn pass_over(&mut self, entry: Entry, rules: &Rules<'_>) {
        if let Some(role) = rules.role(entry.act) {
            self.parts[role].last = Some(entry);
        }
    }
}

impl Part {
    /// The last event that was read.
    pub(super) fn latest(&self) -> Option<Entry> {
        self.waiting.back().copied().or(self.last)
    }
}
