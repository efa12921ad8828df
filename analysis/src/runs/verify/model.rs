//! The semantics of a session on configurations that are packed into a few words, so that millions
//! of them fit into the budget.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::Fault;
use super::bit_fields::{Field, Packer};
use crate::projection::{LocalState, Session, StateKind};
use crate::resolve::interner::Message;

/// In a slot of a queue. Messages are numbered after these.
const EMPTY: u32 = 0;
/// In the first slot: the queue has outgrown the bound, and what it holds is forgotten.
const OVERFLOWED: u32 = 1;
const FIRST_MESSAGE: u32 = 2;

/// The messages of each queue, by sender and receiver.
type Alphabets = IndexMap<(usize, usize), IndexSet<Message, FxBuildHasher>, FxBuildHasher>;

pub(super) struct Model {
    pub(super) roles: Vec<Role>,
    pub(super) queues: Vec<Queue>,
    /// The size of a configuration. The one with all words zero is the start.
    pub(super) words: usize,
}

pub(super) struct Role {
    current: Field,
    /// Its states, and then one that stands for having crashed.
    pub(super) states: Vec<State>,
    is_reliable: bool,
    incoming_queues: Vec<usize>,
}

pub(super) struct Queue {
    pub(super) sender: usize,
    pub(super) receiver: usize,
    slots: Vec<Field>,
}

#[derive(Default)]
pub(super) struct State {
    kind: StateKind,
    queue: usize,
    /// Sorted by their messages.
    transitions: Vec<Transition>,
    on_crash: Option<Transition>,
}

pub(super) struct Transition {
    /// Its number among the messages of its queue.
    message: u32,
    next: u32,
    /// Its index among the transitions of the [`LocalState`].
    pub(super) branch: usize,
}

/// What a role can do in one configuration.
#[derive(Clone, Copy)]
pub(super) enum Status<'a> {
    /// It has ended or crashed.
    Over,
    Enabled(&'a [Transition]),
    /// It would send, but the queue is full.
    Blocked(&'a [Transition]),
    Waits {
        peer: usize,
        queue: usize,
    },
    /// It cannot take the oldest message, or has no crash branch.
    Unsafe(Fault),
    /// It would read a queue that has overflowed.
    Unknown,
}

/// What must not last for ever.
#[derive(Clone, Copy)]
pub(super) enum Pending {
    /// This role waits.
    Wait(usize),
    /// This queue holds a message, and its receiver is not about to read it.
    Message(usize),
}

impl Model {
    pub(super) fn new(session: &Session, bound: usize) -> Self {
        let (mut alphabets, mut packer) = (Alphabets::default(), Packer::default());
        let mut roles = Vec::new();
        for (role, local) in session.roles.iter().enumerate() {
            let states = local.states.iter().map(|state| State::new(role, state, &mut alphabets));
            roles.push(Role {
                current: packer.field(local.states.len() as u32),
                states: states.chain([State::default()]).collect(),
                is_reliable: local.is_reliable,
                incoming_queues: Vec::new(),
            });
        }
        let mut queues = Vec::new();
        for (&(sender, receiver), messages) in &alphabets {
            roles[receiver].incoming_queues.push(queues.len());
            let slots = (0..bound).map(|_| packer.field(messages.len() as u32 + OVERFLOWED));
            queues.push(Queue { sender, receiver, slots: slots.collect() });
        }
        Self { roles, queues, words: packer.words() }
    }

    /// An index into [`Role::states`].
    pub(super) fn state(&self, words: &[u64], role: usize) -> usize {
        self.roles[role].current.get(words) as usize
    }

    fn current(&self, words: &[u64], role: usize) -> &State {
        &self.roles[role].states[self.state(words, role)]
    }

    fn has_crashed(&self, words: &[u64], role: usize) -> bool {
        self.state(words, role) + 1 == self.roles[role].states.len()
    }

    pub(super) fn may_crash(&self, words: &[u64], role: usize) -> bool {
        !self.roles[role].is_reliable && self.current(words, role).kind != StateKind::End
    }

    pub(super) fn status(&self, words: &[u64], role: usize) -> Status<'_> {
        let State { kind, queue, ref transitions, ref on_crash } = *self.current(words, role);
        if kind == StateKind::End {
            return Status::Over;
        }
        let Queue { sender: peer, ref slots, .. } = self.queues[queue];
        if kind == StateKind::Send {
            let is_full = slots[slots.len() - 1].get(words) >= FIRST_MESSAGE;
            return if is_full {
                Status::Blocked(transitions)
            } else {
                Status::Enabled(transitions)
            };
        }
        match slots[0].get(words) {
            OVERFLOWED => Status::Unknown,
            EMPTY if !self.has_crashed(words, peer) => Status::Waits { peer, queue },
            EMPTY if on_crash.is_some() => Status::Enabled(on_crash.as_slice()),
            EMPTY => Status::Unsafe(Fault::UnhandledCrash { role, peer }),
            oldest => match transitions.binary_search_by_key(&oldest, |it| it.message) {
                Ok(index) => Status::Enabled(&transitions[index..=index]),
                Err(_) => Status::Unsafe(Fault::UnexpectedMessage { role, peer }),
            },
        }
    }

    /// Takes a transition that [`Model::status`] gave. Without one, `role` crashes.
    pub(super) fn take(&self, words: &mut [u64], role: usize, transition: Option<&Transition>) {
        let (own, state) = (&self.roles[role], self.current(words, role));
        let Some(transition) = transition else {
            own.current.set(words, own.states.len() as u32 - 1);
            return own.incoming_queues.iter().for_each(|&queue| self.queues[queue].clear(words));
        };
        own.current.set(words, transition.next);
        let queue = &self.queues[state.queue];
        if state.kind == StateKind::Receive {
            queue.pop(words);
        } else if !self.has_crashed(words, queue.receiver) {
            queue.push(words, transition.message);
        }
    }

    pub(super) fn all_pending(&self) -> impl Iterator<Item = Pending> + use<> {
        let waits = (0..self.roles.len()).map(Pending::Wait);
        waits.chain((0..self.queues.len()).map(Pending::Message))
    }

    /// If `pending` holds in this configuration, the fault that it would be if it lasted.
    pub(super) fn fault(&self, words: &[u64], pending: Pending) -> Option<Fault> {
        match pending {
            Pending::Wait(role) => match self.status(words, role) {
                Status::Waits { peer, .. } => Some(Fault::Waiting { role, peer }),
                _ => None,
            },
            Pending::Message(queue) => {
                let Queue { sender: peer, receiver: role, ref slots } = self.queues[queue];
                let reader = self.current(words, role);
                let is_reading = reader.kind == StateKind::Receive && reader.queue == queue;
                (slots[0].get(words) != EMPTY && !is_reading)
                    .then_some(Fault::Unread { role, peer })
            }
        }
    }

    /// The first fault of a configuration in which nothing more happens.
    pub(super) fn first_pending(&self, words: &[u64]) -> Option<Fault> {
        self.all_pending().find_map(|pending| self.fault(words, pending))
    }
}

impl State {
    fn new(role: usize, local: &LocalState, alphabets: &mut Alphabets) -> Self {
        let Some(peer) = local.peer() else { return Self::default() };
        let ends = if local.kind == StateKind::Send { (role, peer) } else { (peer, role) };
        let entry = alphabets.entry(ends);
        let mut state = Self { kind: local.kind, queue: entry.index(), ..Self::default() };
        let alphabet = entry.or_default();
        for (branch, transition) in local.transitions.iter().enumerate() {
            let next = transition.next as u32;
            if transition.message.is_crash() {
                state.on_crash = Some(Transition { message: EMPTY, next, branch });
            } else {
                let message = FIRST_MESSAGE + alphabet.insert_full(transition.message).0 as u32;
                state.transitions.push(Transition { message, next, branch });
            }
        }
        state.transitions.sort_unstable_by_key(|transition| transition.message);
        state
    }

    /// The states that can follow without a use of `queue`.
    pub(super) fn successors_avoiding(&self, queue: usize) -> impl Iterator<Item = usize> {
        let transitions = self.transitions.iter().chain(&self.on_crash);
        transitions.filter(move |_| self.queue != queue).map(|it| it.next as usize)
    }
}

impl Queue {
    fn push(&self, words: &mut [u64], message: u32) {
        if self.slots[0].get(words) == OVERFLOWED {
            return;
        }
        match self.slots.iter().find(|slot| slot.get(words) == EMPTY) {
            Some(free) => free.set(words, message),
            None => {
                self.clear(words);
                self.slots[0].set(words, OVERFLOWED);
            }
        }
    }

    fn pop(&self, words: &mut [u64]) {
        self.slots.windows(2).for_each(|pair| pair[0].set(words, pair[1].get(words)));
        self.slots[self.slots.len() - 1].set(words, EMPTY);
    }

    fn clear(&self, words: &mut [u64]) {
        self.slots.iter().for_each(|slot| slot.set(words, EMPTY));
    }
}
