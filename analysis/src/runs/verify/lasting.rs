//! Shows from the machines alone that fairness ends most waits, which spares the liveness check a
//! search of all configurations for each role and each queue.
//!
//! A wait, or an unread message, lasts only while one role does not use one queue. If every loop
//! of that role uses the queue, the role has to stop moving at some point. That is unfair if it
//! can move. If it is waiting itself, the same argument applies to the role that it waits for.

use std::cell::OnceCell;

use super::model::{Model, Pending, Status};
use crate::digraph::is_on_cycle;

/// How many waiting roles are followed. Stopping early only leaves more to the search for cycles.
const LONGEST_CHAIN: usize = 4;
/// A machine with more states is assumed to be able to avoid any queue, because finding out takes
/// a pass over the machine for each queue.
const LARGEST_MACHINE: usize = 1024;

pub(super) struct Lasting<'a> {
    model: &'a Model,
    /// For the sender and the receiver of each queue, the states on a loop that avoids the queue.
    avoiding_loops: Vec<[OnceCell<Vec<bool>>; 2]>,
}

impl<'a> Lasting<'a> {
    pub(super) fn new(model: &'a Model) -> Self {
        Self { model, avoiding_loops: vec![Default::default(); model.queues.len()] }
    }

    /// Whether `pending` holds in this configuration, and might do so all along a fair cycle.
    pub(super) fn may_last(&self, words: &[u64], pending: Pending) -> bool {
        let model = self.model;
        let (mut role, mut queue) = match pending {
            _ if model.fault(words, pending).is_none() => return false,
            Pending::Message(queue) => (model.queues[queue].receiver, queue),
            Pending::Wait(role) => match model.status(words, role) {
                Status::Waits { peer, queue } => (peer, queue),
                _ => return false,
            },
        };
        for _ in 0..LONGEST_CHAIN {
            if self.can_avoid(role, model.state(words, role), queue) {
                break;
            }
            match model.status(words, role) {
                Status::Enabled => return false,
                Status::Waits { peer, queue: awaited } => (role, queue) = (peer, awaited),
                _ => break,
            }
        }
        true
    }

    fn can_avoid(&self, role: usize, state: usize, queue: usize) -> bool {
        let states = &self.model.roles[role].states;
        let end = usize::from(self.model.queues[queue].receiver == role);
        let loops = || is_on_cycle(states.len(), |from| states[from].successors_avoiding(queue));
        states.len() > LARGEST_MACHINE || self.avoiding_loops[queue][end].get_or_init(loops)[state]
    }
}
