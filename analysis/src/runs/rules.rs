//! The step rules: when a role can take a step, and what that does to the queues.
//!
//! The simulator and every part of the log monitor ask here. They differ only in how they store a
//! run, and in what they make of an [`Obstacle`]. To add a kind of step, add it to [`Event`], and
//! give it an arm in both functions below. `verify/model.rs` repeats the rules on packed words.

use super::machines::{Machines, StepId};
use crate::{Event, System};

/// The queue from one role to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Channel {
    pub(super) sender: usize,
    pub(super) receiver: usize,
}

/// A message in a queue. The rules need only the step that sent it; a run may keep more with it.
pub(super) trait Sent: Copy {
    fn step(self) -> StepId;
}

impl<T: Copy> Sent for (StepId, T) {
    fn step(self) -> StepId {
        self.0
    }
}

/// What a step does to the queues.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Effect {
    None,
    /// The step's message joins the back of this queue, or is dropped if the queue is owed one.
    Push(Channel),
    /// The oldest message leaves this queue.
    Pop(Channel),
    /// This queue is empty, and is owed one more message, which will be dropped.
    Owe(Channel),
    /// All messages to this role are lost, and it neither owes nor is owed any.
    DropIncoming(usize),
}

/// Why a role cannot take a step now, although its machine has it.
#[derive(Clone, Copy)]
pub(super) enum Obstacle<M> {
    /// It would receive from a queue that is empty.
    NothingSent(Channel),
    /// It would receive, but this other message is the oldest in the queue.
    WrongMessage(M),
    /// It would notice the sender's crash, but has to read this message first.
    UnreadMessage(Channel, M),
    /// It would notice the crash of a sender that has not crashed.
    SenderIsAlive(Channel),
}

/// Whether any run could take `step` from `state`, which has a branch for it unless it is a crash.
pub(super) fn is_ever_possible(step: Event<usize>, state: usize, system: &System) -> bool {
    match step {
        Event::Send { .. } | Event::Receive { .. } | Event::Timeout { .. } => true,
        Event::Discard { .. } => false,
        Event::Detect { peer, .. } => !system.roles[peer].reliable,
        Event::Crash { role } => {
            let role = &system.roles[role];
            !role.reliable && (role.states[state].action().is_some() || role.is_undecided(state))
        }
    }
}

/// What `step` does in a run, given the `oldest` message of each queue and who `has_crashed`.
pub(super) fn effect<M: Sent>(
    machines: &Machines<'_>,
    step: StepId,
    oldest: impl FnOnce(Channel) -> Option<M>,
    has_crashed: impl FnOnce(usize) -> bool,
) -> Result<Effect, Obstacle<M>> {
    match machines.step(step) {
        Event::Send { .. } | Event::Receive { .. } if machines.aside(step).is_some() => {
            Ok(Effect::None)
        }
        Event::Send { role, peer, .. } => {
            let channel = Channel { sender: role, receiver: peer };
            Ok(if has_crashed(peer) { Effect::None } else { Effect::Push(channel) })
        }
        Event::Receive { role, peer, label } => {
            let channel = Channel { sender: peer, receiver: role };
            let sent = oldest(channel).ok_or(Obstacle::NothingSent(channel))?;
            let is_expected = machines.step(sent.step()).parts().2 == Some(&label);
            if is_expected { Ok(Effect::Pop(channel)) } else { Err(Obstacle::WrongMessage(sent)) }
        }
        Event::Detect { role, peer } => {
            let channel = Channel { sender: peer, receiver: role };
            match oldest(channel) {
                Some(sent) => Err(Obstacle::UnreadMessage(channel, sent)),
                None if has_crashed(peer) => Ok(Effect::None),
                None => Err(Obstacle::SenderIsAlive(channel)),
            }
        }
        Event::Crash { role } => Ok(Effect::DropIncoming(role)),
        Event::Timeout { role, peer } => {
            let channel = Channel { sender: peer, receiver: role };
            Ok(match oldest(channel) {
                Some(_) => Effect::Pop(channel),
                None if has_crashed(peer) => Effect::None,
                None => Effect::Owe(channel),
            })
        }
        // The message is gone already: the time-out or the send has dropped it.
        Event::Discard { .. } => Ok(Effect::None),
    }
}
