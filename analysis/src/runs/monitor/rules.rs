//! A system's machines as tables, in which an event is looked up once and is a number from then on.

use indexmap::{Equivalent, IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::event::{ActId, Event};
use crate::{Branch, State, System};

/// The index of a role's state, or [`CRASHED`].
pub(super) type StateId = u32;
pub(super) const CRASHED: StateId = StateId::MAX;

/// The index of the queue from one role to another.
pub(super) type Channel = usize;

type LabelId = usize;

/// What an event does.
#[derive(Clone, Copy)]
pub(super) enum Act {
    Send {
        peer: usize,
        channel: Channel,
        label: LabelId,
    },
    Receive {
        peer: usize,
        channel: Channel,
        label: LabelId,
    },
    Detect {
        peer: usize,
        channel: Channel,
    },
    Crash,
    /// No state of any machine allows it.
    Foreign,
}

pub(super) struct Rules<'a> {
    pub(super) system: &'a System,
    /// Every event that the machines allow or a log has had, with its role if there is such a role.
    acts: IndexMap<Event<String>, (Option<usize>, Act), FxBuildHasher>,
    /// The sender and receiver of each channel.
    channels: IndexSet<(usize, usize), FxBuildHasher>,
    labels: IndexSet<&'a str, FxBuildHasher>,
    next: FxHashMap<(StateId, ActId), StateId>,
    /// By role and state, the act of each branch.
    offers: Vec<Vec<Vec<ActId>>>,
}

impl Equivalent<Event<String>> for Event<&str> {
    fn equivalent(&self, known: &Event<String>) -> bool {
        *self == known.map(String::as_str)
    }
}

impl<'a> Rules<'a> {
    pub(super) fn new(system: &'a System) -> Self {
        let (acts, channels, labels, next, offers) = Default::default();
        let mut rules = Self { system, acts, channels, labels, next, offers };
        for (role, machine) in system.roles.iter().enumerate() {
            let crash = rules.add(Event::Crash { role: &machine.name }, Some(role), Act::Crash);
            let mut offers = Vec::new();
            for (from, state) in (0..).zip(&machine.states) {
                if !machine.reliable && state.action().is_some() {
                    rules.next.insert((from, crash), CRASHED);
                }
                let branches = state.branches().iter();
                offers.push(branches.map(|it| rules.add_branch(role, from, it)).collect());
            }
            rules.offers.push(offers);
        }
        rules
    }

    fn add_branch(&mut self, own: usize, from: StateId, branch: &'a Branch) -> ActId {
        let (roles, peer) = (&self.system.roles, branch.peer);
        let is_send = matches!(roles[own].states[from as usize], State::Send(_));
        let channel = self.channels.insert_full(if is_send { (own, peer) } else { (peer, own) }).0;
        let label = self.labels.insert_full(&branch.label).0;
        let (role, other, name) = (&*roles[own].name, &*roles[peer].name, &*branch.label);
        let (event, act) = if is_send {
            (Event::Send { role, peer: other, label: name }, Act::Send { peer, channel, label })
        } else if branch.is_crash() {
            (Event::Detect { role, peer: other }, Act::Detect { peer, channel })
        } else {
            let event = Event::Receive { role, peer: other, label: name };
            (event, Act::Receive { peer, channel, label })
        };
        let id = self.add(event, Some(own), act);
        if !(branch.is_crash() && roles[peer].reliable) {
            self.next.insert((from, id), branch.next as StateId);
        }
        id
    }

    fn add(&mut self, event: Event<&str>, role: Option<usize>, act: Act) -> ActId {
        self.acts.insert_full(event.map(|&name| name.to_owned()), (role, act)).0 as ActId
    }

    pub(super) fn intern(&mut self, event: Event<&str>) -> ActId {
        match self.acts.get_index_of(&event) {
            Some(known) => known as ActId,
            None => self.add(event, self.system.role_named(event.role()), Act::Foreign),
        }
    }

    pub(super) fn event(&self, act: ActId) -> &Event<String> {
        self.acts.get_index(act as usize).expect("only `add` makes an id").0
    }

    pub(super) fn role(&self, act: ActId) -> Option<usize> {
        self.acts[act as usize].0
    }

    pub(super) fn act(&self, act: ActId) -> Act {
        self.acts[act as usize].1
    }

    /// Where `act` leads from a state of its role, if the machine allows it there.
    pub(super) fn next(&self, state: StateId, act: ActId) -> Option<StateId> {
        self.next.get(&(state, act)).copied()
    }

    /// `None` for a role that has crashed.
    pub(super) fn state(&self, role: usize, state: StateId) -> Option<&'a State> {
        self.system.roles[role].states.get(state as usize)
    }

    /// The acts of a state's branches, in their order.
    pub(super) fn offers(&self, role: usize, state: StateId) -> &[ActId] {
        self.offers[role].get(state as usize).map_or(&[], Vec::as_slice)
    }

    /// Whether the role has ended or crashed.
    pub(super) fn is_over(&self, role: usize, state: StateId) -> bool {
        self.offers(role, state).is_empty()
    }

    pub(super) fn may_idle(&self, role: usize, state: StateId) -> bool {
        self.state(role, state).is_some_and(State::may_end)
    }

    /// Whether `receive` reads the message of `send`, which is on the same channel.
    pub(super) fn reads(&self, receive: ActId, send: ActId) -> bool {
        match (self.act(receive), self.act(send)) {
            (Act::Receive { label: read, .. }, Act::Send { label: sent, .. }) => read == sent,
            _ => false,
        }
    }

    pub(super) fn channel_count(&self) -> usize {
        self.channels.len()
    }

    pub(super) fn receiver(&self, channel: Channel) -> usize {
        self.channels[channel].1
    }

    pub(super) fn transition_count(&self) -> usize {
        self.next.len()
    }
}
