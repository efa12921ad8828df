//! A system's machines with their steps interned, so that a run compares only numbers.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::rules::{self, Channel};
use super::step::Move;
use crate::{Branch, Event, State, System};

/// The index of a role's state, or [`CRASHED`].
pub(super) type StateId = u32;
pub(super) const CRASHED: StateId = StateId::MAX;

/// The number of a step. It is the same in every state that has the step.
pub(super) type StepId = u32;

/// Whether messages with one label and different payload types are different messages.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Payloads {
    Compared,
    /// Logs do not say what a message carries.
    Ignored,
}

/// A step that only a log has. It leaves its role in the same state, and no queue changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Aside {
    /// The request of an `or on` is sent.
    SendRequest,
    /// A request is received.
    ReceiveRequest,
    /// A late message is dropped.
    Discard,
}

#[derive(Debug)]
pub(super) struct Machines<'a> {
    pub(super) system: &'a System,
    /// The label and payload types of each message.
    messages: IndexSet<(&'a str, &'a [String]), FxBuildHasher>,
    /// Their roles are indices into the system's, and their labels into `messages`.
    steps: IndexSet<Event<usize>, FxBuildHasher>,
    /// For each role and each of its states, the step of each branch, and last the role's crash.
    exits: Vec<Vec<Vec<StepId>>>,
    transitions: FxHashMap<(StateId, StepId), StateId>,
    /// Empty unless made by [`Self::with_asides`], like `requests`.
    asides: FxHashMap<StepId, Aside>,
    /// For each side of the answer of an `or on`, the step that sends its request.
    requests: FxHashMap<(StateId, StepId), StepId>,
}

impl<'a> Machines<'a> {
    pub(super) fn new(system: &'a System, payloads: Payloads) -> Self {
        let (messages, steps, exits, transitions, asides, requests) = Default::default();
        let mut machines = Self { system, messages, steps, exits, transitions, asides, requests };
        for (role, machine) in system.roles.iter().enumerate() {
            let exits = machine.states.iter().enumerate().map(|(state, it)| {
                let branches = (0..it.branches().len()).map(Some).chain([None]);
                branches
                    .map(|branch| machines.add(Move { role, state, branch }, payloads))
                    .collect()
            });
            let exits = exits.collect();
            machines.exits.push(exits);
        }
        machines
    }

    /// The machines with the steps that only a log has.
    pub(super) fn with_asides(mut self) -> Self {
        for (role, machine) in self.system.roles.iter().enumerate() {
            for (index, state) in (0..).zip(&machine.states) {
                let has_timeout = state.branches().iter().any(Branch::is_timeout);
                for (branch, step) in Vec::from_iter(self.branches(role, index)) {
                    if has_timeout && let Event::Receive { peer, label, .. } = self.step(step) {
                        self.add_aside(Event::Discard { role, peer, label }, Aside::Discard);
                    }
                    let Some(request) = branch.request() else { continue };
                    let label = self.messages.insert_full((&request.label, &[])).0;
                    let asks = matches!(state, State::Receive(_));
                    let (role, peer) = if asks { (role, branch.peer) } else { (branch.peer, role) };
                    let ask = self.add_aside(Event::Send { role, peer, label }, Aside::SendRequest);
                    self.add_aside(
                        Event::Receive { role: peer, peer: role, label },
                        Aside::ReceiveRequest,
                    );
                    self.requests.insert((index, step), ask);
                    if asks {
                        self.transitions.insert((index, ask), index);
                    }
                }
            }
        }
        self
    }

    fn add_aside(&mut self, step: Event<usize>, aside: Aside) -> StepId {
        let (id, is_new) = self.steps.insert_full(step);
        self.asides.extend(is_new.then_some((id as StepId, aside)));
        id as StepId
    }

    pub(super) fn aside(&self, step: StepId) -> Option<Aside> {
        self.asides.get(&step).copied()
    }

    /// If `step` from `state` sends or receives an answer, the step that sends its request.
    pub(super) fn request(&self, state: StateId, step: StepId) -> Option<StepId> {
        self.requests.get(&(state, step)).copied()
    }

    fn add(&mut self, exit: Move, payloads: Payloads) -> StepId {
        let system = self.system;
        let step = exit.event(system, |Branch { label, payload, .. }| {
            let payload = if payloads == Payloads::Compared { &payload[..] } else { &[] };
            self.messages.insert_full((label, payload)).0
        });
        let id = self.steps.insert_full(step).0 as StepId;
        if rules::is_ever_possible(step, exit.state, system) {
            let next = exit.branch(system).map_or(CRASHED, |branch| branch.next as StateId);
            self.transitions.entry((exit.state as StateId, id)).or_insert(next);
        }
        id
    }

    /// Whether `id` is one of these steps, and not a number that a caller has added after them.
    pub(super) fn has_step(&self, id: StepId) -> bool {
        (id as usize) < self.steps.len()
    }

    pub(super) fn step(&self, id: StepId) -> Event<usize> {
        self.steps[id as usize]
    }

    pub(super) fn step_id(&self, Move { role, state, branch }: Move) -> StepId {
        let exits = &self.exits[role][state];
        exits[branch.unwrap_or(exits.len() - 1)]
    }

    /// Every step with its names spelled out, in the order of their ids.
    pub(super) fn named_steps(&self) -> impl Iterator<Item = Event<&'a str>> {
        let name = |&role: &usize| self.system.roles[role].name.as_str();
        self.steps.iter().map(move |step| step.map(name, |&label| self.messages[label].0))
    }

    /// Where `step` leads from a state of its role, if the machine allows it there.
    pub(super) fn next(&self, state: StateId, step: StepId) -> Option<StateId> {
        self.transitions.get(&(state, step)).copied().or_else(|| {
            // A request or a late message can come at any time, even after the role's end.
            (self.aside(step)? != Aside::SendRequest && state != CRASHED).then_some(state)
        })
    }

    pub(super) fn transition_count(&self) -> usize {
        self.transitions.len()
    }

    /// `None` for a role that has crashed.
    pub(super) fn state(&self, role: usize, state: StateId) -> Option<&'a State> {
        self.system.roles[role].states.get(state as usize)
    }

    /// The branches of a state, each with its step.
    pub(super) fn branches(
        &self,
        role: usize,
        state: StateId,
    ) -> impl Iterator<Item = (&'a Branch, StepId)> {
        let branches = self.state(role, state).map_or(&[][..], State::branches);
        branches.iter().zip(self.exits[role].get(state as usize).into_iter().flatten().copied())
    }

    /// Whether the role has ended or crashed.
    pub(super) fn is_over(&self, role: usize, state: StateId) -> bool {
        self.state(role, state).and_then(State::action).is_none()
    }

    /// Whether the role may be left waiting in this state.
    pub(super) fn may_end(&self, role: usize, state: StateId) -> bool {
        self.state(role, state).is_some_and(State::may_end)
    }

    /// The channel that `step` sends on, if it is a send and not a request.
    pub(super) fn outgoing_channel(&self, step: StepId) -> Option<Channel> {
        match self.steps.get_index(step as usize)? {
            &Event::Send { role, peer, .. } if self.aside(step).is_none() => {
                Some(Channel { sender: role, receiver: peer })
            }
            _ => None,
        }
    }
}
