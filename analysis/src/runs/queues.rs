//! The messages of a run that have been sent and not yet read.

use std::collections::VecDeque;

use super::rules::{Channel, Effect};

/// Sorted by channel. A queue that runs empty is kept, so that its next message allocates nothing.
#[derive(Clone, Debug)]
pub(super) struct Queues<M>(Vec<(Channel, VecDeque<M>)>);

impl<M: Copy> Queues<M> {
    pub(super) fn new() -> Self {
        Self(Vec::new())
    }

    fn position(&self, channel: Channel) -> Result<usize, usize> {
        self.0.binary_search_by_key(&channel, |(channel, _)| *channel)
    }

    pub(super) fn get(&self, channel: Channel) -> Option<&VecDeque<M>> {
        Some(&self.0[self.position(channel).ok()?].1)
    }

    pub(super) fn oldest(&self, channel: Channel) -> Option<M> {
        self.get(channel)?.front().copied()
    }

    /// The queues that are not empty.
    pub(super) fn iter(&self) -> impl Iterator<Item = &(Channel, VecDeque<M>)> {
        self.0.iter().filter(|(_, queue)| !queue.is_empty())
    }

    pub(super) fn messages(&self) -> impl Iterator<Item = M> {
        self.0.iter().flat_map(|(_, queue)| queue).copied()
    }

    /// Carries out `effect`. A push adds `message`, and each message that leaves goes to `removed`.
    pub(super) fn apply(&mut self, effect: Effect, message: M, removed: impl FnMut(M)) {
        match effect {
            Effect::None => {}
            Effect::Push(channel) => self.open(channel).push_back(message),
            Effect::Pop(channel) => self.open(channel).pop_front().into_iter().for_each(removed),
            Effect::DropIncoming(role) => {
                let lost = self.0.extract_if(.., |(channel, _)| channel.receiver == role);
                lost.flat_map(|(_, queue)| queue).for_each(removed);
            }
        }
    }

    fn open(&mut self, channel: Channel) -> &mut VecDeque<M> {
        let index = self.position(channel).unwrap_or_else(|index| {
            self.0.insert(index, (channel, VecDeque::new()));
            index
        });
        &mut self.0[index].1
    }

    /// Frees the empty queues, and the spare room of those with fewer than `short` messages.
    pub(super) fn shrink(&mut self, short: usize) {
        self.0.retain(|(_, queue)| !queue.is_empty());
        self.0.shrink_to_fit();
        let queues = self.0.iter_mut().map(|(_, queue)| queue);
        queues.filter(|queue| queue.len() < short).for_each(VecDeque::shrink_to_fit);
    }
}
