//! A system with numbers for its messages, and the steps of its packed configurations.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxBuildHasher;

use super::packing::{Field, Packer};
use crate::{State, Step, System};

/// In a slot of a queue. Messages are numbered after these.
const EMPTY: u32 = 0;
/// In the first slot: the queue has outgrown the bound, and what it holds is forgotten.
const FLOODED: u32 = 1;
const FIRST_MESSAGE: u32 = 2;

type Messages<'a> = IndexSet<(&'a str, &'a [String]), FxBuildHasher>;

pub(super) struct Model<'a> {
    pub(super) system: &'a System,
    pub(super) roles: Vec<Machine>,
    pub(super) queues: Vec<Queue>,
    /// The size of a configuration. The one with all words zero is the start.
    pub(super) words: usize,
}

pub(super) struct Machine {
    state: Field,
    /// The last one stands for having crashed.
    states: Vec<Local>,
    incoming: Vec<usize>,
}

pub(super) struct Queue {
    pub(super) sender: usize,
    pub(super) receiver: usize,
    slots: Vec<Field>,
}

#[derive(Default)]
struct Local {
    kind: Kind,
    queue: usize,
    /// In the order of their messages.
    ways: Vec<Way>,
    on_crash: Option<Way>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Kind {
    #[default]
    Over,
    Sends,
    Receives,
}

#[derive(Clone, Copy)]
pub(super) struct Way {
    message: u32,
    next: u32,
    /// Its index among the branches of the state.
    branch: u32,
}

/// What a role can do in one configuration.
#[derive(Clone, Copy)]
pub(super) enum Status<'a> {
    /// It has ended or crashed.
    Over,
    Moves(&'a [Way]),
    /// It would send, but the queue is full.
    HeldBack(&'a [Way]),
    Waits {
        peer: usize,
        queue: usize,
    },
    /// It cannot take the oldest message, or has no crash branch.
    Unsafe {
        peer: usize,
        is_crash: bool,
    },
    /// It would read a flooded queue.
    Unknown,
}

impl<'a> Model<'a> {
    pub(super) fn new(system: &'a System, bound: usize) -> Self {
        let mut channels = IndexMap::<(usize, usize), Messages<'a>, FxBuildHasher>::default();
        let mut packer = Packer::default();
        let mut roles = Vec::new();
        for (role, declared) in system.roles.iter().enumerate() {
            let states = declared.states.iter().map(|state| local(role, state, &mut channels));
            let states = states.chain([Local::default()]).collect();
            let state = packer.field(declared.states.len() as u32);
            roles.push(Machine { state, states, incoming: Vec::new() });
        }
        let mut queues = Vec::new();
        for (&(sender, receiver), messages) in &channels {
            roles[receiver].incoming.push(queues.len());
            let slots = (0..bound).map(|_| packer.field(messages.len() as u32 + FLOODED)).collect();
            queues.push(Queue { sender, receiver, slots });
        }
        Self { system, roles, queues, words: packer.words() }
    }

    /// One past the role's last state once it has crashed.
    pub(super) fn state(&self, words: &[u64], role: usize) -> usize {
        self.roles[role].state.get(words) as usize
    }

    /// The states of `role` that follow `state`; none if it uses `queue` there.
    pub(super) fn successors_avoiding(
        &self,
        role: usize,
        state: usize,
        queue: usize,
    ) -> impl Iterator<Item = usize> {
        let local = &self.roles[role].states[state];
        let ways = local.ways.iter().chain(&local.on_crash);
        ways.filter(move |_| local.queue != queue).map(|way| way.next as usize)
    }

    fn local(&self, words: &[u64], role: usize) -> &Local {
        &self.roles[role].states[self.state(words, role)]
    }

    fn has_crashed(&self, words: &[u64], role: usize) -> bool {
        self.state(words, role) + 1 == self.roles[role].states.len()
    }

    pub(super) fn may_crash(&self, words: &[u64], role: usize) -> bool {
        !self.system.roles[role].reliable && self.local(words, role).kind != Kind::Over
    }

    /// Whether the queue holds a message, and its receiver is not about to read it.
    pub(super) fn is_unread(&self, words: &[u64], index: usize) -> bool {
        let queue = &self.queues[index];
        queue.slots[0].get(words) != EMPTY && {
            let reader = self.local(words, queue.receiver);
            reader.kind != Kind::Receives || reader.queue != index
        }
    }

    pub(super) fn status(&self, words: &[u64], role: usize) -> Status<'_> {
        let local = self.local(words, role);
        if local.kind == Kind::Over {
            return Status::Over;
        }
        let Queue { sender: peer, ref slots, .. } = self.queues[local.queue];
        if local.kind == Kind::Sends {
            let is_full = slots[slots.len() - 1].get(words) > FLOODED;
            return if is_full {
                Status::HeldBack(&local.ways)
            } else {
                Status::Moves(&local.ways)
            };
        }
        let (way, is_crash) = match slots[0].get(words) {
            FLOODED => return Status::Unknown,
            EMPTY if !self.has_crashed(words, peer) => {
                return Status::Waits { peer, queue: local.queue };
            }
            EMPTY => (local.on_crash.as_ref(), true),
            oldest => {
                let found = local.ways.binary_search_by_key(&oldest, |way| way.message);
                (found.ok().map(|index| &local.ways[index]), false)
            }
        };
        way.map_or(Status::Unsafe { peer, is_crash }, |way| {
            Status::Moves(std::slice::from_ref(way))
        })
    }

    /// Takes one of the ways that [`Model::status`] gave. Sending to a full queue floods it.
    pub(super) fn take(&self, words: &mut [u64], role: usize, way: Way) {
        let local = self.local(words, role);
        let Queue { receiver, ref slots, .. } = self.queues[local.queue];
        self.roles[role].state.set(words, way.next);
        if local.kind == Kind::Receives {
            slots.iter().rev().fold(EMPTY, |later, slot| {
                let message = slot.get(words);
                slot.set(words, later);
                message
            });
        } else if !self.has_crashed(words, receiver) && slots[0].get(words) != FLOODED {
            match slots.iter().find(|slot| slot.get(words) == EMPTY) {
                Some(free) => free.set(words, way.message),
                None => {
                    slots.iter().for_each(|slot| slot.set(words, EMPTY));
                    slots[0].set(words, FLOODED);
                }
            }
        }
    }

    pub(super) fn crash(&self, words: &mut [u64], role: usize) {
        let machine = &self.roles[role];
        machine.state.set(words, machine.states.len() as u32 - 1);
        for &queue in &machine.incoming {
            self.queues[queue].slots.iter().for_each(|slot| slot.set(words, EMPTY));
        }
    }

    /// The step that `way` is from `words`; without one, the role's crash.
    pub(super) fn step(&self, words: &[u64], role: usize, way: Option<Way>) -> Step {
        let state = &self.system.roles[role].states[self.state(words, role)];
        let Some((action, way)) = state.action().zip(way) else { return Step::Crash { role } };
        let (peer, branch) = (action.peer, &action.branches[way.branch as usize]);
        match state {
            State::Send(_) => Step::Send { role, peer, label: branch.label.clone() },
            _ if branch.is_crash() => Step::Detect { role, peer },
            _ => Step::Receive { role, peer, label: branch.label.clone() },
        }
    }
}

fn local<'a>(
    role: usize,
    state: &'a State,
    channels: &mut IndexMap<(usize, usize), Messages<'a>, FxBuildHasher>,
) -> Local {
    let (kind, channel) = match state {
        State::End => return Local::default(),
        State::Send(action) => (Kind::Sends, (role, action.peer)),
        State::Receive(action) => (Kind::Receives, (action.peer, role)),
    };
    let entry = channels.entry(channel);
    let mut local = Local { kind, queue: entry.index(), ..Local::default() };
    let messages = entry.or_default();
    for (index, branch) in (0..).zip(state.branches()) {
        let way = Way { message: EMPTY, next: branch.next as u32, branch: index };
        if branch.is_crash() {
            local.on_crash = Some(way);
        } else {
            let (number, _) = messages.insert_full((&branch.label, &branch.payload));
            local.ways.push(Way { message: FIRST_MESSAGE + number as u32, ..way });
        }
    }
    local.ways.sort_unstable_by_key(|way| way.message);
    local
}
