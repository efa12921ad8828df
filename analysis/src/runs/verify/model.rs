//! The step rules of `runs/rules.rs` again, on configurations that are packed into a few words so
//! that millions fit into the budget. The tests replay each run that is found here by those rules.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashSet};
use smallvec::SmallVec;

use super::Fault;
use super::bit_fields::{Field, Packer};
use crate::graph::Manner;
use crate::projection::{LocalState, Session, StateKind};
use crate::resolve::interner::Message;

/// A slot of a queue that holds no message.
const EMPTY: u32 = 0;
/// In a queue's first slot: the queue has outgrown the bound, and its messages are forgotten.
const OVERFLOWED: u32 = 1;
const FIRST_MESSAGE: u32 = 2;
/// In place of the message of a transition that is a time-out.
const TIMEOUT: u32 = u32::MAX;

/// The messages that each queue can carry, by sender and receiver.
type Alphabets = IndexMap<(usize, usize), IndexSet<Message, FxBuildHasher>, FxBuildHasher>;

pub(super) struct Model {
    pub(super) roles: Vec<Role>,
    pub(super) queues: Vec<Queue>,
    /// How many words a configuration takes. In the starting one, all are zero.
    pub(super) words: usize,
}

pub(super) struct Role {
    current: Field,
    /// Its states, and then one that stands for having crashed.
    pub(super) states: Vec<State>,
    is_reliable: bool,
    incoming_queues: Vec<usize>,
    /// The queues from it whose receivers can time out.
    owing_queues: Vec<usize>,
}

pub(super) struct Queue {
    pub(super) sender: usize,
    pub(super) receiver: usize,
    slots: Vec<Field>,
    /// How many messages it will drop, if its receiver can time out. One more than the bound means
    /// that the count is forgotten, like the messages of a queue that has overflowed.
    owed: Option<Field>,
}

#[derive(Default)]
pub(super) struct State {
    kind: StateKind,
    may_end: bool,
    /// One for each peer.
    ports: SmallVec<[Port; 1]>,
    timeout: Option<Transition>,
}

/// The transitions of a state that use one queue.
struct Port {
    queue: usize,
    /// Sorted by their messages.
    transitions: Vec<Transition>,
    on_crash: Option<Transition>,
}

pub(super) struct Transition {
    pub(super) queue: usize,
    /// Its number among the messages of its queue.
    message: u32,
    next: u32,
    /// Its index among the transitions of the [`LocalState`].
    pub(super) branch: usize,
}

/// What a role can do with one of its peers, in one configuration.
#[derive(Clone, Copy)]
pub(super) enum Access<'a> {
    Open(&'a [Transition]),
    /// It would send, but the queue is full; or time out, but it is owed as much as the bound.
    Full(&'a [Transition]),
    /// The sender is alive, and has sent nothing yet.
    Empty,
    /// The oldest message is not accepted here.
    Unexpected,
    /// The sender has crashed, and there is no crash branch.
    Crashed,
    Overflowed,
}

/// What a role can do with all its peers together.
#[derive(Clone, Copy)]
pub(super) enum Status {
    /// It has ended or crashed, or it may be left waiting and all its senders have crashed.
    Over,
    Enabled,
    /// It would send or time out, but the bound leaves no room.
    Blocked,
    /// It has nothing to receive. `peer` is the first sender that could still send something.
    Waits {
        peer: usize,
        queue: usize,
    },
    /// Each sender has sent a message that it cannot take, or has crashed without a crash branch.
    Unsafe(Fault),
    /// It would read a queue that has overflowed.
    Unknown,
}

/// Something that is a fault if it lasts for ever.
#[derive(Clone, Copy)]
pub(super) enum Pending {
    /// This role waits, and may not be left waiting.
    Wait(usize),
    /// This queue holds a message, and its receiver is not about to read it.
    Message(usize),
}

impl Model {
    /// The model of the roles in `group`, which is sorted and has all their peers. They are numbered
    /// by their places in it.
    pub(super) fn new(session: &Session, group: &[usize], bound: usize) -> Self {
        let (mut alphabets, mut packer) = (Alphabets::default(), Packer::default());
        let mut roles = Vec::new();
        for (role, local) in group.iter().map(|&role| &session.roles[role]).enumerate() {
            let states = local.states.iter().map(|it| State::new(role, it, group, &mut alphabets));
            roles.push(Role {
                current: packer.field(local.states.len() as u32),
                states: states.chain([State::default()]).collect(),
                is_reliable: local.is_reliable,
                incoming_queues: Vec::new(),
                owing_queues: Vec::new(),
            });
        }
        let states = roles.iter().flat_map(|role| &role.states);
        let timed = FxHashSet::from_iter(states.filter_map(|it| Some(it.timeout.as_ref()?.queue)));
        let mut queues = Vec::new();
        for (&(sender, receiver), messages) in &alphabets {
            roles[receiver].incoming_queues.push(queues.len());
            let slots = (0..bound).map(|_| packer.field(messages.len() as u32 + OVERFLOWED));
            let slots = slots.collect();
            let owed = timed.contains(&queues.len()).then(|| packer.field(bound as u32 + 1));
            roles[sender].owing_queues.extend(owed.map(|_| queues.len()));
            queues.push(Queue { sender, receiver, slots, owed });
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

    /// Whether `role` could take a step, or crash, if queues had no bound.
    pub(super) fn has_step(&self, words: &[u64], role: usize) -> bool {
        self.may_crash(words, role)
            || matches!(self.status(words, role), Status::Enabled | Status::Blocked)
    }

    pub(super) fn sends(&self, words: &[u64], role: usize) -> bool {
        self.current(words, role).kind == StateKind::Send
    }

    /// Whether `transition` reads a message, while `role` waits for other senders too.
    pub(super) fn reads_one_of_several(
        &self,
        words: &[u64],
        role: usize,
        transition: &Transition,
    ) -> bool {
        let State { kind, ports, .. } = self.current(words, role);
        *kind == StateKind::Receive
            && ports.len() > 1
            && !matches!(transition.message, EMPTY | TIMEOUT)
    }

    /// Each queue that `role` could use next, and what it can do with it. A time-out comes last,
    /// as a further use of its queue.
    pub(super) fn accesses<'a>(
        &'a self,
        words: &[u64],
        role: usize,
    ) -> impl Iterator<Item = (usize, Access<'a>)> {
        let State { kind, ports, timeout, .. } = self.current(words, role);
        let timeout = timeout.iter().map(move |it| (it.queue, self.timeout_access(words, it)));
        ports.iter().map(move |port| (port.queue, self.access(words, *kind, port))).chain(timeout)
    }

    fn timeout_access<'a>(&self, words: &[u64], timeout: &'a Transition) -> Access<'a> {
        let (queue, timeout) = (&self.queues[timeout.queue], std::slice::from_ref(timeout));
        if queue.has_overflowed(words) {
            Access::Overflowed
        } else if queue.owed(words) == queue.bound() {
            Access::Full(timeout)
        } else {
            Access::Open(timeout)
        }
    }

    fn access<'a>(&self, words: &[u64], kind: StateKind, port: &'a Port) -> Access<'a> {
        let Port { queue, transitions, on_crash } = port;
        let Queue { sender, slots, .. } = &self.queues[*queue];
        if kind == StateKind::Send {
            let is_full = slots[slots.len() - 1].get(words) >= FIRST_MESSAGE;
            return if is_full { Access::Full(transitions) } else { Access::Open(transitions) };
        }
        match slots[0].get(words) {
            _ if self.queues[*queue].has_overflowed(words) => Access::Overflowed,
            EMPTY if !self.has_crashed(words, *sender) => Access::Empty,
            EMPTY if on_crash.is_some() => Access::Open(on_crash.as_slice()),
            EMPTY => Access::Crashed,
            oldest => match transitions.binary_search_by_key(&oldest, |it| it.message) {
                Ok(index) => Access::Open(&transitions[index..=index]),
                Err(_) => Access::Unexpected,
            },
        }
    }

    /// Whether one of `roles` would send to a queue that is full.
    pub(super) fn has_full_queue(&self, words: &[u64], roles: &[usize]) -> bool {
        let mut accesses = roles.iter().flat_map(|&role| self.accesses(words, role));
        accesses.any(|(_, access)| matches!(access, Access::Full(_)))
    }

    /// Whether some role would read next a message that its queue had no room for.
    pub(super) fn meets_overflow(&self, words: &[u64]) -> bool {
        let mut accesses = (0..self.roles.len()).flat_map(|role| self.accesses(words, role));
        accesses.any(|(_, access)| matches!(access, Access::Overflowed))
    }

    /// The status of `role`. With several peers, the one that lets it do most decides.
    pub(super) fn status(&self, words: &[u64], role: usize) -> Status {
        // A time-out is no excuse for a message that the role cannot take, as that may come in time.
        let state = self.current(words, role);
        if let (Some(_), [port]) = (&state.timeout, &state.ports[..])
            && matches!(self.access(words, state.kind, port), Access::Unexpected)
        {
            let peer = self.queues[port.queue].sender;
            return Status::Unsafe(Fault::UnexpectedMessage { role, peer });
        }
        let best = self.accesses(words, role).min_by_key(|(_, access)| match access {
            Access::Open(_) => 0,
            Access::Full(_) | Access::Overflowed => 1,
            Access::Empty => 2,
            Access::Unexpected => 3,
            Access::Crashed => 4,
        });
        let Some((queue, access)) = best else { return Status::Over };
        let peer = self.queues[queue].sender;
        match access {
            Access::Open(_) => Status::Enabled,
            Access::Full(_) => Status::Blocked,
            Access::Overflowed => Status::Unknown,
            Access::Empty => Status::Waits { peer, queue },
            Access::Unexpected => Status::Unsafe(Fault::UnexpectedMessage { role, peer }),
            Access::Crashed if state.may_end => Status::Over,
            Access::Crashed => Status::Unsafe(Fault::UnhandledCrash { role, peer }),
        }
    }

    /// Takes a transition that [`Model::accesses`] gave. Without one, `role` crashes.
    pub(super) fn take(&self, words: &mut [u64], role: usize, transition: Option<&Transition>) {
        let (own, state) = (&self.roles[role], self.current(words, role));
        let Some(transition) = transition else {
            own.current.set(words, own.states.len() as u32 - 1);
            own.owing_queues.iter().for_each(|&queue| self.queues[queue].clear_owed(words));
            return own.incoming_queues.iter().for_each(|&queue| self.queues[queue].clear(words));
        };
        own.current.set(words, transition.next);
        let queue = &self.queues[transition.queue];
        if transition.message == TIMEOUT && queue.slots[0].get(words) == EMPTY {
            if !self.has_crashed(words, queue.sender) {
                queue.set_owed(words, queue.owed(words) + 1);
            }
        } else if state.kind == StateKind::Receive {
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
                Status::Waits { .. } if self.current(words, role).may_end => None,
                Status::Waits { peer, .. } => Some(Fault::Waiting { role, peer }),
                _ => None,
            },
            Pending::Message(queue) => {
                let Queue { sender: peer, receiver: role, ref slots, .. } = self.queues[queue];
                let is_reading =
                    |(used, access)| used == queue && !matches!(access, Access::Unexpected);
                (slots[0].get(words) != EMPTY && !self.accesses(words, role).any(is_reading))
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
    fn new(role: usize, local: &LocalState, group: &[usize], alphabets: &mut Alphabets) -> Self {
        let mut ports = IndexMap::<usize, Port, FxBuildHasher>::default();
        let mut timeout = None;
        for (branch, transition) in local.transitions.iter().enumerate() {
            let peer = group.partition_point(|&it| it < transition.peer);
            let next = transition.next as u32;
            let ends = if local.kind == StateKind::Send { (role, peer) } else { (peer, role) };
            let entry = alphabets.entry(ends);
            let (queue, alphabet) = (entry.index(), entry.or_default());
            let unused = Port { queue, transitions: Vec::new(), on_crash: None };
            let port = ports.entry(peer).or_insert(unused);
            if matches!(transition.manner, Manner::Late(_)) {
                timeout = Some(Transition { queue, message: TIMEOUT, next, branch });
            } else if transition.message.is_crash() {
                port.on_crash = Some(Transition { queue, message: EMPTY, next, branch });
            } else {
                let message = FIRST_MESSAGE + alphabet.insert_full(transition.message).0 as u32;
                port.transitions.push(Transition { queue, message, next, branch });
            }
        }
        for port in ports.values_mut() {
            port.transitions.sort_unstable_by_key(|transition| transition.message);
        }
        let ports = ports.into_values().collect();
        Self { kind: local.kind, may_end: local.may_end, ports, timeout }
    }

    /// The states that can follow without a use of `queue`.
    pub(super) fn successors_avoiding(&self, queue: usize) -> impl Iterator<Item = usize> {
        let others = self.ports.iter().filter(move |port| port.queue != queue);
        let transitions = others.flat_map(|port| port.transitions.iter().chain(&port.on_crash));
        let timeout = self.timeout.iter().filter(move |it| it.queue != queue);
        transitions.chain(timeout).map(|it| it.next as usize)
    }
}

impl Queue {
    pub(super) fn other_end(&self, role: usize) -> usize {
        if role == self.sender { self.receiver } else { self.sender }
    }

    fn bound(&self) -> u32 {
        self.slots.len() as u32
    }

    fn owed(&self, words: &[u64]) -> u32 {
        self.owed.map_or(0, |owed| owed.get(words))
    }

    fn set_owed(&self, words: &mut [u64], count: u32) {
        self.owed.iter().for_each(|owed| owed.set(words, count));
    }

    fn has_overflowed(&self, words: &[u64]) -> bool {
        self.slots[0].get(words) == OVERFLOWED || self.owed(words) > self.bound()
    }

    /// A sender that has crashed owes nothing. A forgotten count stays so, because the sender may
    /// have left messages beyond it.
    fn clear_owed(&self, words: &mut [u64]) {
        if !self.has_overflowed(words) {
            self.set_owed(words, 0);
        }
    }

    fn push(&self, words: &mut [u64], message: u32) {
        if self.has_overflowed(words) {
            return;
        }
        if let Some(fewer) = self.owed(words).checked_sub(1) {
            return self.set_owed(words, fewer);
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
        self.set_owed(words, 0);
    }
}
