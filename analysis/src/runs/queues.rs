//! The messages of a run that have been sent and not yet read, and those that are owed.

use std::collections::{BTreeMap, VecDeque};

use super::rules::{Channel, Effect};

#[derive(Clone, Debug)]
pub(super) struct Queues<M> {
    /// Sorted by channel. One that runs empty is kept, so that its next message allocates nothing.
    queues: Vec<(Channel, VecDeque<M>)>,
    /// How many messages each channel will drop, if any. The queue of such a channel is empty.
    owed: BTreeMap<Channel, usize>,
}

impl<M: Copy> Queues<M> {
    pub(super) fn new() -> Self {
        Self { queues: Vec::new(), owed: BTreeMap::new() }
    }

    fn position(&self, channel: Channel) -> Result<usize, usize> {
        self.queues.binary_search_by_key(&channel, |(channel, _)| *channel)
    }

    pub(super) fn get(&self, channel: Channel) -> Option<&VecDeque<M>> {
        Some(&self.queues[self.position(channel).ok()?].1)
    }

    pub(super) fn oldest(&self, channel: Channel) -> Option<M> {
        self.get(channel)?.front().copied()
    }

    /// The queues that are not empty.
    pub(super) fn iter(&self) -> impl Iterator<Item = &(Channel, VecDeque<M>)> {
        self.queues.iter().filter(|(_, queue)| !queue.is_empty())
    }

    pub(super) fn messages(&self) -> impl Iterator<Item = M> {
        self.queues.iter().flat_map(|(_, queue)| queue).copied()
    }

    /// The channels whose receiver has timed out on messages that are yet to be sent, and how many.
    pub(super) fn owed(&self) -> impl Iterator<Item = (Channel, usize)> {
        self.owed.iter().map(|(&channel, &count)| (channel, count))
    }

    /// Carries out `effect`. A push adds `message`. Each message that leaves goes to `removed`, and
    /// so does one that was owed.
    pub(super) fn apply(&mut self, effect: Effect, message: M, mut removed: impl FnMut(M)) {
        match effect {
            Effect::None => {}
            Effect::Push(channel) => match self.owed.remove(&channel) {
                None => self.open(channel).push_back(message),
                Some(count) => {
                    self.owed.extend((count > 1).then_some((channel, count - 1)));
                    removed(message);
                }
            },
            Effect::Owe(channel) => *self.owed.entry(channel).or_default() += 1,
            Effect::Pop(channel) => self.open(channel).pop_front().into_iter().for_each(removed),
            Effect::DropIncoming(role) => {
                self.owed.retain(|channel, _| channel.sender != role && channel.receiver != role);
                let lost = self.queues.extract_if(.., |(channel, _)| channel.receiver == role);
                lost.flat_map(|(_, queue)| queue).for_each(removed);
            }
        }
    }

    fn open(&mut self, channel: Channel) -> &mut VecDeque<M> {
        let index = self.position(channel).unwrap_or_else(|index| {
            self.queues.insert(index, (channel, VecDeque::new()));
            index
        });
        &mut self.queues[index].1
    }

    /// Frees the empty queues, and the spare room of those with fewer than `short` messages.
    pub(super) fn shrink(&mut self, short: usize) {
        self.queues.retain(|(_, queue)| !queue.is_empty());
        self.queues.shrink_to_fit();
        let queues = self.queues.iter_mut().map(|(_, queue)| queue);
        queues.filter(|queue| queue.len() < short).for_each(VecDeque::shrink_to_fit);
    }
}
