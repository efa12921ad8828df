//! The run that the simulator plays: roles in their states, with one queue for each ordered pair.

use std::sync::Arc;

use super::machines::{CRASHED, Machines, Payloads, StateId, StepId};
use super::queues::Queues;
use super::rules::{self, Channel, Effect};
use super::step::Move;
use crate::{Branch, State, Step, System};

/// One moment in a run of a [`System`].
#[derive(Clone, Debug)]
pub struct Configuration<'a> {
    machines: Arc<Machines<'a>>,
    states: Vec<StateId>,
    /// Each message is kept with the branch that sent it.
    queues: Queues<(StepId, Option<&'a Branch>)>,
}

impl<'a> Configuration<'a> {
    /// Every role at its start, with nothing sent.
    pub fn start(system: &'a System) -> Self {
        let machines = Arc::new(Machines::new(system, Payloads::Compared));
        Self { machines, states: vec![0; system.roles.len()], queues: Queues::new() }
    }

    /// The system that is running.
    pub fn system(&self) -> &'a System {
        self.machines.system
    }

    /// The index of the state that `role` is in; `None` once it has crashed.
    pub fn state_index(&self, role: usize) -> Option<usize> {
        self.states.get(role).filter(|&&state| state != CRASHED).map(|&state| state as usize)
    }

    /// What `role` does next; `None` once it has crashed.
    pub fn state(&self, role: usize) -> Option<&'a State> {
        self.machines.state(role, *self.states.get(role)?)
    }

    /// The sender and receiver of each queue that is not empty.
    pub fn channels(&self) -> impl Iterator<Item = (usize, usize)> {
        self.queues.iter().map(|(channel, _)| (channel.sender, channel.receiver))
    }

    /// What `sender` has sent and `receiver` has not yet read, oldest first.
    pub fn queue(&self, sender: usize, receiver: usize) -> impl Iterator<Item = &'a Branch> {
        let queue = self.queues.get(Channel { sender, receiver });
        queue.into_iter().flatten().filter_map(|&(_, branch)| branch)
    }

    /// Each sender and receiver where the receiver has timed out on messages that are yet to be
    /// sent, and how many those are. They will be dropped.
    pub fn owed(&self) -> impl Iterator<Item = (usize, usize, usize)> {
        self.queues.owed().map(|(channel, count)| (channel.sender, channel.receiver, count))
    }

    /// `step` in words, with the message that is dropped or lost if it is taken now.
    pub fn describe(&self, step: &Step) -> String {
        let words = step.describe(self.system());
        match self.late_message(step) {
            Some(late) if step.is_timeout() => format!("{words}, and drops `{}`", late.quoted()),
            Some(_) => format!("{words}, which has timed out, so it is dropped"),
            None if matches!(*step, Step::Send { peer, .. } if self.state(peer).is_none()) => {
                format!("{words}, which has crashed, so it is lost")
            }
            None => words,
        }
    }

    /// The late message that `step` would drop: the one that a time-out finds in its queue, or the
    /// step's own if it sends what is owed.
    fn late_message(&self, step: &Step) -> Option<&'a Branch> {
        match *step {
            Step::Receive { role, peer, .. } if step.is_timeout() => self.queue(peer, role).next(),
            Step::Send { role, peer, .. } => {
                self.owed().find(|&(sender, receiver, _)| (sender, receiver) == (role, peer))?;
                self.branch(step)
            }
            _ => None,
        }
    }

    /// Whether every message has been read, and every role has ended, has crashed or
    /// [is idle](Self::is_idle).
    pub fn is_finished(&self) -> bool {
        let is_over =
            |role| self.machines.is_over(role, self.states[role]) && !self.is_undecided(role);
        let is_done = |role| is_over(role) || self.is_idle(role);
        self.channels().next().is_none() && (0..self.states.len()).all(is_done)
    }

    /// Whether `role` is in an [undecided](crate::Role::is_undecided) state.
    pub fn is_undecided(&self, role: usize) -> bool {
        self.state_index(role).is_some_and(|it| self.system().roles[role].is_undecided(it))
    }

    /// Whether `role` has nothing that it can take, and may be left waiting as it is.
    pub fn is_idle(&self, role: usize) -> bool {
        self.state(role).is_some_and(State::may_end)
            && self.moves(role).all(|(it, ..)| it.branch.is_none())
    }

    /// Every step that can come next, role by role, and then the crashes.
    pub fn steps(&self) -> Vec<Step> {
        let moves = (0..self.states.len()).flat_map(|role| self.moves(role));
        let mut steps = Vec::from_iter(moves.map(|(it, ..)| it.step(self.system())));
        steps.sort_by_key(|step| matches!(step, Step::Crash { .. }));
        steps
    }

    /// The branch of its role's machine that `step` takes, if it is a possible step and no crash.
    pub fn branch(&self, step: &Step) -> Option<&'a Branch> {
        let mut moves = self.moves(step.role()).map(|(it, ..)| it);
        moves.find(|it| it.step(self.system()) == *step)?.branch(self.system())
    }

    /// Takes `step`. If it is not possible, this changes nothing and returns `false`.
    #[must_use]
    pub fn take(&mut self, step: &Step) -> bool {
        let system = self.system();
        self.take_move(step.role(), |it| it.step(system) == *step)
    }

    /// Lets `role` take one of its possible branches, or crash if none is given.
    pub(super) fn advance(&mut self, role: usize, branch: Option<&'a Branch>) {
        let (system, wanted) = (self.system(), branch.map(std::ptr::from_ref));
        self.take_move(role, |it| it.branch(system).map(std::ptr::from_ref) == wanted);
    }

    fn take_move(&mut self, role: usize, is_wanted: impl Fn(Move) -> bool) -> bool {
        let found = self.moves(role).find(|&(it, ..)| is_wanted(it));
        let Some((taken, next, effect)) = found else { return false };
        let message = (self.machines.step_id(taken), taken.branch(self.system()));
        self.queues.apply(effect, message, drop);
        self.states[role] = next;
        true
    }

    /// The moves that `role` can make now, each with its next state and its effect on the queues.
    fn moves(&self, role: usize) -> impl Iterator<Item = (Move, StateId, Effect)> {
        let branches = self.state(role).map_or(0, |state| state.branches().len());
        (0..branches).map(Some).chain([None]).filter_map(move |branch| {
            let exit = Move { role, state: self.state_index(role)?, branch };
            let step = self.machines.step_id(exit);
            let oldest = |channel| self.queues.oldest(channel);
            let has_crashed = |peer: usize| self.states[peer] == CRASHED;
            let effect = rules::effect(&self.machines, step, oldest, has_crashed).ok()?;
            Some((exit, self.machines.next(self.states[role], step)?, effect))
        })
    }
}
