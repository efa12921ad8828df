//! Assigns one channel to each pair of a sender and a receiver.
//!
//! The paper starts with a channel for each exchange, and joins those whose receives merge. Here
//! all messages from one role to another share a channel. Merged receives then always read the same
//! channel, messages keep their order, and a receiver can tell from one queue that it has read all
//! that a crashed sender sent.

use std::collections::BTreeSet;

use indexmap::{IndexMap, IndexSet};
use mpst_analysis::{Branch, Request, State, System};

/// Roles are indices into [`System::roles`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Channel {
    pub(super) sender: usize,
    pub(super) receiver: usize,
}

/// A label and its payload types. The same label with other payloads is another message.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Message<'a> {
    pub(super) label: &'a str,
    pub(super) payload: &'a [String],
}

/// The channels and messages of a system. Generators refer to both by their index here.
pub(super) struct Wiring<'a> {
    pub(super) channels: IndexSet<Channel>,
    /// Each message, with the channels that carry it.
    pub(super) messages: IndexMap<Message<'a>, BTreeSet<usize>>,
}

impl Channel {
    fn of(role: usize, state: &State, branch: &Branch) -> Self {
        match state {
            State::Send(_) => Self { sender: role, receiver: branch.peer },
            _ => Self { sender: branch.peer, receiver: role },
        }
    }
}

impl<'a> Message<'a> {
    fn of(branch: &'a Branch) -> Self {
        Self { label: &branch.label, payload: &branch.payload }
    }

    pub(super) fn of_request(request: &'a Request) -> Self {
        Self { label: &request.label, payload: &request.payload }
    }
}

impl<'a> Wiring<'a> {
    pub(super) fn new(system: &'a System) -> Self {
        let mut wiring = Self { channels: IndexSet::new(), messages: IndexMap::new() };
        for (index, role) in system.roles.iter().enumerate() {
            for state in &role.states {
                for branch in state.branches() {
                    let (channel, _) =
                        wiring.channels.insert_full(Channel::of(index, state, branch));
                    if branch.is_message() {
                        wiring.messages.entry(Message::of(branch)).or_default().insert(channel);
                    }
                    // A request travels beside the queues, so no channel carries it.
                    if let Some(request) = branch.request() {
                        wiring.messages.entry(Message::of_request(request)).or_default();
                    }
                }
            }
        }
        wiring
    }

    /// How many different messages `channel` carries.
    pub(super) fn message_count(&self, channel: usize) -> usize {
        self.messages.values().filter(|channels| channels.contains(&channel)).count()
    }

    /// The channel that `role` uses for a `branch` of `state`.
    pub(super) fn channel(&self, role: usize, state: &State, branch: &Branch) -> usize {
        let channel = self.channels.get_index_of(&Channel::of(role, state, branch));
        channel.expect("every branch of the system has been given a channel")
    }

    /// The message of `branch`; none for a crash or a time-out.
    pub(super) fn message(&self, branch: &'a Branch) -> Option<usize> {
        self.messages.get_index_of(&Message::of(branch)).filter(|_| !branch.is_timeout())
    }
}
