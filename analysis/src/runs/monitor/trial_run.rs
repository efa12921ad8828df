//! The run that the search builds, from logged events and from steps that it guesses.

use std::collections::BTreeMap;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::asides::Asides;
use crate::runs::machines::{Aside, CRASHED, Machines, StateId, StepId};
use crate::runs::rules::{self, Channel, Effect, Obstacle};
use crate::{Event, State};

/// Queues up to this length are compared by their messages. A longer one is identified by the
/// serial number of its last message, which is cheaper but misses some repeats.
const COMPARED: usize = 16;

/// What the search is asked: whether some run from this starting point has all these events.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Query {
    pub(super) roles: Vec<RoleState>,
    /// The sends that are unread at the starting point.
    pub(super) unread: Vec<StepId>,
    /// How many late messages each channel has yet to drop.
    pub(super) owed: BTreeMap<Channel, usize>,
    pub(super) asides: Asides,
    /// Sorted by role. A role has several sequences if the order between its logs is unknown.
    pub(super) sequences: Vec<Sequence>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct RoleState {
    pub(super) state: StateId,
    /// Whether it may have taken more steps after its logged ones.
    pub(super) may_do_more: bool,
    /// If its last logged event is a send, the channel. It may have been killed before that left.
    pub(super) unconfirmed_send: Option<Channel>,
}

/// Logged events of one role, in the order in which they happened.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Sequence {
    pub(super) role: usize,
    pub(super) steps: Vec<StepId>,
}

/// A step that the run could take next.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    role: usize,
    step: StepId,
    next: StateId,
    effect: Effect,
    /// A role that must have been killed for this step to be possible.
    kills: Option<usize>,
    /// The sequence that has this step, or `None` if it is a guess.
    pub(super) sequence: Option<usize>,
}

/// What a run takes to have happened, though no log has it.
#[derive(Clone, Copy)]
pub(super) enum Guess {
    Step(usize, StepId),
    Kill(usize),
}

impl Candidate {
    pub(super) fn guesses(self) -> impl Iterator<Item = Guess> {
        let own = self.sequence.is_none().then_some(Guess::Step(self.role, self.step));
        self.kills.map(Guess::Kill).into_iter().chain(own)
    }
}

/// What some roles can do now.
#[derive(Default)]
pub(super) struct NextSteps {
    pub(super) candidates: Vec<Candidate>,
    /// The roles whose steps could give them something else to do.
    pub(super) awaited: Vec<usize>,
}

/// Everything that changes during a run except the messages themselves, so that a copy is cheap.
#[derive(Clone)]
pub(super) struct Position {
    roles: Vec<RoleState>,
    /// How many events of each sequence have happened.
    pub(super) done: Vec<usize>,
    /// For each channel of [`TrialRun::sent`], how many messages have been read and how many sent.
    queues: Vec<(usize, usize)>,
    owed: BTreeMap<Channel, usize>,
    asides: Asides,
}

/// Identifies a position: from two with the same key, the same runs can follow.
pub(super) type Key = (Vec<usize>, BTreeMap<Channel, usize>, Asides);

pub(super) struct TrialRun<'a> {
    machines: &'a Machines<'a>,
    sequences: &'a [Sequence],
    /// The search is depth first, so it backtracks by setting this to an earlier position.
    pub(super) now: Position,
    /// The sends of each channel, read ones included, each with a serial number of its own.
    sent: IndexMap<Channel, Vec<(StepId, usize)>, FxBuildHasher>,
    serial: usize,
}

impl<'a> TrialRun<'a> {
    pub(super) fn new(query: &'a Query, machines: &'a Machines<'a>) -> Self {
        let Query { roles, unread, owed, asides, sequences } = query;
        let now = Position {
            roles: roles.clone(),
            done: vec![0; sequences.len()],
            queues: vec![],
            owed: owed.clone(),
            asides: asides.clone(),
        };
        let mut run = Self { machines, sequences, now, sent: IndexMap::default(), serial: 0 };
        for &send in unread {
            machines.outgoing_channel(send).into_iter().for_each(|it| run.push(it, send));
        }
        run
    }

    /// The next event of each unfinished sequence of `role`, after the index of that sequence.
    pub(super) fn next_events(&self, role: usize) -> impl Iterator<Item = (usize, StepId)> {
        let first = self.sequences.partition_point(|sequence| sequence.role < role);
        let own = (first..).zip(&self.sequences[first..]).take_while(move |it| it.1.role == role);
        own.filter_map(|(index, it)| Some((index, *it.steps.get(self.now.done[index])?)))
    }

    pub(super) fn has_events_left(&self, role: usize) -> bool {
        self.next_events(role).next().is_some()
    }

    pub(super) fn is_sending(&self, role: usize) -> bool {
        matches!(self.machines.state(role, self.now.roles[role].state), Some(State::Send(_)))
    }

    /// Whether `candidate` can be taken without ruling out any run, given that its role can do
    /// nothing else. A guessed receive cannot if the role has an unconfirmed send, because it would
    /// show that the role was not killed during that send.
    pub(super) fn is_harmless(&self, candidate: Candidate) -> bool {
        candidate.sequence.is_some()
            || (matches!(self.machines.step(candidate.step), Event::Receive { .. })
                && self.now.roles[candidate.role].unconfirmed_send.is_none())
    }

    /// Adds what `role` can do to `found`: its next logged events, or else any step of its machine.
    pub(super) fn collect_steps(&self, role: usize, found: &mut NextSteps) {
        let RoleState { state, may_do_more, .. } = self.now.roles[role];
        if self.has_events_left(role) {
            let events = self.next_events(role);
            events.for_each(|(sequence, step)| self.consider(role, step, Some(sequence), found));
        } else if may_do_more {
            for (_, step) in self.machines.branches(role, state) {
                self.consider(role, step, None, found);
                if let Some(ask) = self.machines.request(state, step)
                    && !self.is_sending(role)
                    && !self.now.asides.has_guessed(self.machines, ask, |it| self.queue(it).len())
                {
                    self.consider(role, ask, None, found);
                }
            }
        }
    }

    fn consider(&self, role: usize, step: StepId, sequence: Option<usize>, found: &mut NextSteps) {
        let state = self.now.roles[role].state;
        let Some(next) = self.machines.next(state, step) else { return };
        if let Some(channel) = self.now.asides.awaited(self.machines, state, step) {
            let is_discard = self.machines.aside(step) == Some(Aside::Discard);
            let may_come = !is_discard || self.now.owed.contains_key(&channel);
            return found.awaited.extend(may_come.then_some(channel.sender));
        }
        let oldest = |channel| self.queue(channel).first().copied();
        let has_crashed = |peer: usize| self.now.roles[peer].state == CRASHED;
        let (effect, kills) = match rules::effect(self.machines, step, oldest, has_crashed) {
            Ok(Effect::Push(to)) if sequence.is_none() && self.is_refused(step, to) => return,
            Ok(effect) => (effect, None),
            Err(Obstacle::NothingSent(channel)) => return found.awaited.push(channel.sender),
            // A role is killed only in the step that notices it, so that it lives as long as it can.
            Err(Obstacle::SenderIsAlive(channel)) => (Effect::None, Some(channel.sender)),
            Err(Obstacle::UnreadMessage(channel, _)) if self.holds_only_unconfirmed(channel) => {
                (Effect::Pop(channel), Some(channel.sender))
            }
            Err(Obstacle::UnreadMessage(..) | Obstacle::WrongMessage(_)) => return,
        };
        found.awaited.extend(kills.filter(|&peer| !has_crashed(peer)));
        if !kills.is_some_and(|peer| self.has_events_left(peer)) {
            found.candidates.push(Candidate { role, step, next, effect, kills, sequence });
        }
    }

    fn holds_only_unconfirmed(&self, channel: Channel) -> bool {
        self.queue(channel).len() == 1
            && self.now.roles[channel.sender].unconfirmed_send == Some(channel)
    }

    /// Whether `send` would block every logged event that its receiver could take next.
    fn is_refused(&self, send: StepId, channel: Channel) -> bool {
        let is_blocked = |(_, event): (usize, StepId)| {
            let oldest = |it| (it == channel).then_some((send, ()));
            let effect = rules::effect(self.machines, event, oldest, |_| false);
            matches!(effect, Err(Obstacle::WrongMessage(_) | Obstacle::UnreadMessage(..)))
        };
        self.queue(channel).is_empty()
            && !self.now.owed.contains_key(&channel)
            && self.has_events_left(channel.receiver)
            && self.next_events(channel.receiver).all(is_blocked)
    }

    pub(super) fn take(&mut self, candidate: Candidate) {
        let Candidate { role, step, next, effect, kills, sequence } = candidate;
        if let Some(sequence) = sequence {
            self.now.done[sequence] += 1;
        }
        if let Some(peer) = kills {
            self.now.roles[peer].state = CRASHED;
        }
        let mut asides = std::mem::take(&mut self.now.asides);
        let transition = (self.now.roles[role].state, step);
        asides.take(self.machines, transition, sequence.is_none(), |it| self.queue(it).len());
        self.now.asides = asides;
        match effect {
            Effect::Owe(channel) => *self.now.owed.entry(channel).or_default() += 1,
            Effect::Push(channel) if self.now.owed.contains_key(&channel) => {
                self.now.owed.entry(channel).and_modify(|count| *count -= 1);
                self.now.owed.retain(|_, count| *count > 0);
                self.drop_late(channel, step);
            }
            Effect::Push(channel) => self.push(channel, step),
            Effect::Pop(channel) => {
                if matches!(self.machines.step(step), Event::Timeout { .. }) {
                    self.drop_late(channel, self.queue(channel)[0].0);
                }
                let index = self.open(channel);
                self.now.queues[index].0 += 1;
            }
            // A crashed role reads nothing, so its messages may as well stay.
            Effect::None | Effect::DropIncoming(_) => {}
        }
        let is_last_logged = sequence.is_some() && !self.has_events_left(role);
        let own = &mut self.now.roles[role];
        own.state = next;
        own.unconfirmed_send = self.machines.outgoing_channel(step).filter(|_| is_last_logged);
    }

    /// Only a logged event can be a `discard`, so the message is forgotten if none is left.
    fn drop_late(&mut self, channel: Channel, send: StepId) {
        if self.has_events_left(channel.receiver) {
            self.now.asides.drop_late(self.machines, send);
        }
    }

    fn push(&mut self, channel: Channel, send: StepId) {
        let (peer, RoleState { state, may_do_more, .. }) =
            (channel.receiver, self.now.roles[channel.receiver]);
        // Drop what nobody will read. Otherwise a loop of such sends would never repeat a position.
        if self.has_events_left(peer) || (may_do_more && !self.machines.is_over(peer, state)) {
            let index = self.open(channel);
            let count = &mut self.now.queues[index].1;
            self.sent[index].truncate(*count);
            self.sent[index].push((send, self.serial));
            *count += 1;
            self.serial += 1;
        }
    }

    /// The index of `channel` in `sent` and in the position's `queues`, where it is added if new.
    fn open(&mut self, channel: Channel) -> usize {
        let entry = self.sent.entry(channel);
        let index = entry.index();
        entry.or_default();
        self.now.queues.resize(self.sent.len(), (0, 0));
        index
    }

    fn queue(&self, channel: Channel) -> &[(StepId, usize)] {
        let index = self.sent.get_index_of(&channel).filter(|&it| it < self.now.queues.len());
        index.map_or(&[], |it| &self.sent[it][self.now.queues[it].0..self.now.queues[it].1])
    }

    pub(super) fn key(&self) -> Key {
        let mut key = self.now.done.clone();
        for role in &self.now.roles {
            let unconfirmed = role.unconfirmed_send.map_or(0, |channel| channel.receiver + 1);
            key.extend([role.state as usize, unconfirmed]);
        }
        for (index, &(read, sent)) in self.now.queues.iter().enumerate() {
            let queue = &self.sent[index][read..sent];
            let Some(&(_, serial)) = queue.last() else { continue };
            key.extend([index, queue.len()]);
            if queue.len() > COMPARED {
                key.push(serial);
            } else {
                key.extend(queue.iter().map(|&(send, _)| send as usize));
            }
        }
        (key, self.now.owed.clone(), self.now.asides.clone())
    }
}
