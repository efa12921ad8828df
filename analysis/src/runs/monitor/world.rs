//! One moment of a run that is being made up to fit some events.

use super::event::ActId;
use super::rules::{Act, CRASHED, Channel, Rules, StateId};

/// How many messages of a queue are compared one by one, to tell whether two moments are equal.
const COMPARED: usize = 16;

/// Events that some run must have, from a known moment on.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Puzzle {
    pub(super) actors: Vec<Actor>,
    /// The sends that are unread at that moment.
    pub(super) unread: Vec<ActId>,
    /// In the order of their roles. A role has several if its events are in several logs.
    pub(super) scripts: Vec<Script>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Actor {
    pub(super) state: StateId,
    /// Whether it may do more than its scripts say.
    pub(super) may_go_on: bool,
    /// The channel of a send that may never have left, since it is the last that was logged.
    pub(super) doubt: Option<Channel>,
}

/// Events of one role, in their order.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Script {
    pub(super) role: usize,
    pub(super) acts: Vec<ActId>,
}

#[derive(Clone, Copy)]
pub(super) struct Move {
    pub(super) role: usize,
    pub(super) act: ActId,
    next: StateId,
    /// `None` for a step that no log has.
    pub(super) script: Option<usize>,
}

/// What some roles can do now, and whose steps could let them do something else.
#[derive(Default)]
pub(super) struct Prospects {
    pub(super) moves: Vec<Move>,
    pub(super) awaited: Vec<usize>,
}

/// All that changes in a run, but for the messages themselves, so that a copy is cheap.
#[derive(Clone)]
pub(super) struct Moment {
    actors: Vec<Actor>,
    /// How many events of each script have happened.
    pub(super) done: Vec<usize>,
    /// For each channel, how many messages are read, and how many sent.
    queues: Vec<(usize, usize)>,
}

pub(super) struct World<'a> {
    rules: &'a Rules<'a>,
    scripts: &'a [Script],
    /// The search is depth first, so setting this to an earlier moment takes a run back there.
    pub(super) now: Moment,
    /// For each channel its sends, each with a number that no other has had.
    sent: Vec<Vec<(ActId, usize)>>,
    serial: usize,
}

impl<'a> World<'a> {
    pub(super) fn new(puzzle: &'a Puzzle, rules: &'a Rules<'a>) -> Self {
        let Puzzle { actors, unread, scripts } = puzzle;
        let queues = vec![(0, 0); rules.channel_count()];
        let now = Moment { actors: actors.clone(), done: vec![0; scripts.len()], queues };
        let sent = vec![Vec::new(); rules.channel_count()];
        let mut world = Self { rules, scripts, now, sent, serial: 0 };
        unread.iter().for_each(|&send| world.post(send));
        world
    }

    /// The next event of each script of `role` that has one, with the script's index.
    pub(super) fn due(&self, role: usize) -> impl Iterator<Item = (usize, ActId)> {
        let first = self.scripts.partition_point(|script| script.role < role);
        let own = (first..).zip(&self.scripts[first..]).take_while(move |(_, it)| it.role == role);
        own.filter_map(|(index, it)| Some((index, *it.acts.get(self.now.done[index])?)))
    }

    pub(super) fn is_scripted(&self, role: usize) -> bool {
        self.due(role).next().is_some()
    }

    /// Whether reading a message, which no log says that `role` did, can spoil no run.
    pub(super) fn reads_freely(&self, step: Move) -> bool {
        matches!(self.rules.act(step.act), Act::Receive { .. })
            && self.now.actors[step.role].doubt.is_none()
    }

    /// Adds the prospects of `role` to `found`.
    pub(super) fn look(&self, role: usize, found: &mut Prospects) {
        let Actor { state, may_go_on, .. } = self.now.actors[role];
        if self.is_scripted(role) {
            self.due(role).for_each(|(script, act)| self.consider(role, act, Some(script), found));
        } else if may_go_on {
            let offers = self.rules.offers(role, state).iter();
            offers.for_each(|&act| self.consider(role, act, None, found));
        }
    }

    fn consider(&self, role: usize, act: ActId, script: Option<usize>, found: &mut Prospects) {
        let Some(next) = self.rules.next(self.now.actors[role].state, act) else { return };
        let is_possible = match self.rules.act(act) {
            Act::Send { peer, channel, .. } => script.is_some() || !self.spoils(act, peer, channel),
            Act::Receive { peer, channel, .. } => {
                let first = self.queue(channel).first();
                found.awaited.extend(first.is_none().then_some(peer));
                first.is_some_and(|&(sent, _)| self.rules.reads(act, sent))
            }
            // A role is killed in the step that first notices it, so it lives as long as it can.
            Act::Detect { peer, channel } => {
                let Actor { state, doubt, .. } = self.now.actors[peer];
                let is_drained = self.queue(channel).len() <= usize::from(doubt == Some(channel));
                found.awaited.extend((is_drained && state != CRASHED).then_some(peer));
                is_drained && !self.is_scripted(peer)
            }
            Act::Crash => true,
            Act::Foreign => false,
        };
        found.moves.extend(is_possible.then_some(Move { role, act, next, script }));
    }

    /// Whether the receiver's very next event rules `send` out.
    fn spoils(&self, send: ActId, receiver: usize, channel: Channel) -> bool {
        let rules_out = |(_, due): (usize, ActId)| match self.rules.act(due) {
            Act::Receive { channel: it, .. } | Act::Detect { channel: it, .. } => {
                it == channel && !self.rules.reads(due, send)
            }
            _ => false,
        };
        self.queue(channel).is_empty()
            && self.is_scripted(receiver)
            && self.due(receiver).all(rules_out)
    }

    pub(super) fn take(&mut self, Move { role, act, next, script }: Move) {
        if let Some(script) = script {
            self.now.done[script] += 1;
        }
        let mut doubt = None;
        match self.rules.act(act) {
            Act::Send { channel, .. } => {
                doubt = (script.is_some() && !self.is_scripted(role)).then_some(channel);
                self.post(act);
            }
            Act::Receive { channel, .. } => self.now.queues[channel].0 += 1,
            Act::Detect { peer, channel } => {
                self.now.actors[peer].state = CRASHED;
                self.now.queues[channel].0 = self.now.queues[channel].1;
            }
            Act::Crash | Act::Foreign => {}
        }
        let actor = &mut self.now.actors[role];
        (actor.state, actor.doubt) = (next, doubt);
    }

    fn post(&mut self, send: ActId) {
        let Act::Send { peer, channel, .. } = self.rules.act(send) else { return };
        let Actor { state, may_go_on, .. } = self.now.actors[peer];
        // What nobody will read is dropped, or a loop of such sends would never repeat a moment.
        if self.is_scripted(peer) || (may_go_on && !self.rules.is_over(peer, state)) {
            let count = &mut self.now.queues[channel].1;
            self.sent[channel].truncate(*count);
            self.sent[channel].push((send, self.serial));
            *count += 1;
            self.serial += 1;
        }
    }

    fn queue(&self, channel: Channel) -> &[(ActId, usize)] {
        let (read, sent) = self.now.queues[channel];
        &self.sent[channel][read..sent]
    }

    /// Two moments with the same key have the same futures.
    pub(super) fn key(&self) -> Vec<usize> {
        let mut key = self.now.done.clone();
        for actor in &self.now.actors {
            key.extend([actor.state as usize, actor.doubt.map_or(0, |channel| channel + 1)]);
        }
        for channel in 0..self.sent.len() {
            let queue = self.queue(channel);
            match queue.last() {
                None => continue,
                Some(&(_, serial)) if queue.len() > COMPARED => {
                    key.extend([channel, queue.len(), serial]);
                }
                Some(_) => {
                    key.extend([channel, queue.len()]);
                    key.extend(queue.iter().map(|&(send, _)| send as usize));
                }
            }
        }
        key
    }
}
