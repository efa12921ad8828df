//! The two ways to be left behind: a role that waits, and a message that is not read.

use super::Fault;
use super::model::{Model, Status};

#[derive(Clone, Copy)]
pub(super) enum Neglect {
    OfRole(usize),
    OfQueue(usize),
}

impl Model<'_> {
    pub(super) fn neglects(&self) -> impl Iterator<Item = Neglect> + use<> {
        let roles = (0..self.roles.len()).map(Neglect::OfRole);
        roles.chain((0..self.queues.len()).map(Neglect::OfQueue))
    }

    /// The fault that it would be if `neglect` lasted from this configuration on.
    pub(super) fn fault(&self, words: &[u64], neglect: Neglect) -> Option<Fault> {
        match neglect {
            Neglect::OfRole(role) => match self.status(words, role) {
                Status::Waits { peer, .. } => Some(Fault::Waiting { role, peer }),
                _ => None,
            },
            Neglect::OfQueue(index) => {
                let (role, peer) = (self.queues[index].receiver, self.queues[index].sender);
                self.is_unread(words, index).then_some(Fault::Unread { role, peer })
            }
        }
    }

    /// The first fault of a configuration in which nothing more happens.
    pub(super) fn neglected(&self, words: &[u64]) -> Option<Fault> {
        self.neglects().find_map(|neglect| self.fault(words, neglect))
    }
}
