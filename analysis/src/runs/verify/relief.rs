//! Rules out, from the machines alone, most configurations in which nobody can starve.
//!
//! While a wait or a message is neglected, the role that could end that never uses the queue. If its
//! machine has no loop without that queue, it stands still on any cycle. That is unfair if it can
//! move; and if it waits, the same goes for the role that it waits for.

use std::cell::OnceCell;

use super::model::{Model, Status};
use super::neglect::Neglect;
use crate::digraph::components;

/// How many waiting roles are followed. Stopping early only leaves more to the search for cycles.
const CHAIN: usize = 4;
/// A larger machine is taken to have such loops everywhere, since each of its queues costs a pass.
const LARGEST_MACHINE: usize = 1024;

pub(super) struct Relief<'a> {
    model: &'a Model<'a>,
    /// For the sender and the receiver of each queue, the states on a loop that avoids the queue.
    loops: Vec<[OnceCell<Vec<bool>>; 2]>,
}

impl<'a> Relief<'a> {
    pub(super) fn new(model: &'a Model<'a>) -> Self {
        Self { model, loops: model.queues.iter().map(|_| Default::default()).collect() }
    }

    /// Whether there is no such neglect here, or no fair cycle from here can keep it up.
    pub(super) fn is_certain(&self, words: &[u64], neglect: Neglect) -> bool {
        let model = self.model;
        let (mut role, mut queue) = match neglect {
            Neglect::OfQueue(queue) if !model.is_unread(words, queue) => return true,
            Neglect::OfQueue(queue) => (model.queues[queue].receiver, queue),
            Neglect::OfRole(role) => match model.status(words, role) {
                Status::Waits { peer, queue } => (peer, queue),
                _ => return true,
            },
        };
        for _ in 0..CHAIN {
            if self.can_avoid(role, model.state(words, role), queue) {
                break;
            }
            match model.status(words, role) {
                Status::Moves(_) => return true,
                Status::Waits { peer, queue: awaited } => (role, queue) = (peer, awaited),
                _ => break,
            }
        }
        false
    }

    fn can_avoid(&self, role: usize, state: usize, queue: usize) -> bool {
        let (model, count) = (self.model, self.model.system.roles[role].states.len());
        let end = usize::from(model.queues[queue].receiver == role);
        let loops = || {
            let next = |state| model.successors_avoiding(role, state, queue);
            let component = components(count, next);
            (0..count).map(|it| next(it).any(|next| component[next] == component[it])).collect()
        };
        count > LARGEST_MACHINE
            || self.loops[queue][end].get_or_init(loops).get(state) == Some(&true)
    }
}
