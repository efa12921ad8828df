//! State machines that no longer refer to a graph, with interned messages. A projection and a local
//! protocol both become one, so that they can be compared and run together.

use rustc_hash::FxHashSet;

use super::{Machine, StateId, Transition};
use crate::graph::{Edge, Graph, Manner, NodeId, RoleId};
use crate::resolve::Program;
use crate::resolve::interner::Message;
use crate::{Location, Member};

/// The roles of one protocol. [`System`](crate::System) is the same with its names spelled out.
pub(crate) struct Session {
    pub(crate) name: String,
    pub(crate) roles: Vec<LocalType>,
    /// Whether a global protocol vouches for it, so that a check needs no search of its runs.
    pub(crate) has_global: bool,
}

/// What one role does.
#[derive(Clone)]
pub(crate) struct LocalType {
    pub(crate) role: String,
    pub(crate) member: Option<Member>,
    pub(crate) is_reliable: bool,
    pub(crate) is_passive: bool,
    /// State 0 starts.
    pub(crate) states: Vec<LocalState>,
}

#[derive(Clone)]
pub(crate) struct LocalState {
    pub(crate) kind: StateKind,
    /// Whether the role may be left waiting here.
    pub(crate) may_end: bool,
    pub(crate) transitions: Vec<LocalTransition>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum StateKind {
    #[default]
    End,
    Send,
    Receive,
}

#[derive(Clone, Copy)]
pub(crate) struct LocalTransition {
    /// The role that is sent to or received from, as an index into [`Session::roles`].
    pub(crate) peer: usize,
    /// For a time-out it has the label [`Symbol::TIMEOUT`](crate::resolve::interner::Symbol).
    pub(crate) message: Message,
    /// `Late` only for a time-out, since a sender does not know that it is late.
    pub(crate) manner: Manner,
    pub(crate) next: usize,
    /// A statement that it comes from.
    pub(crate) location: Location,
}

impl Session {
    /// The projections of `graph`, given a machine for each of its roles.
    pub(crate) fn new(program: &Program, graph: &Graph, machines: &[Machine]) -> Self {
        let roles = graph.roles().zip(machines);
        let roles = roles.map(|(role, machine)| LocalType::new(program, graph, role, machine));
        Self {
            name: program.name(graph.entry()).to_owned(),
            roles: roles.collect(),
            has_global: true,
        }
    }
}

impl LocalType {
    pub(crate) fn new(program: &Program, graph: &Graph, role: RoleId, machine: &Machine) -> Self {
        let transition = |it: &Transition| {
            LocalTransition::new(program, graph, role, &it.edge, it.next as usize)
        };
        let state = |state: StateId| LocalState {
            kind: StateKind::of(graph, role, machine.members(state)),
            may_end: machine.may_end(state),
            transitions: machine.transitions(state).iter().map(transition).collect(),
        };
        Self::with_states(program, graph, role, machine.states().map(state).collect())
    }

    /// `role` as the entry protocol of `graph` declares it, behaving as `states` say.
    pub(crate) fn with_states(
        program: &Program,
        graph: &Graph,
        role: RoleId,
        states: Vec<LocalState>,
    ) -> Self {
        let declared = &program[graph.entry()].roles[role as usize];
        Self {
            role: declared.name.to_string(),
            member: declared.member.clone(),
            is_reliable: graph.is_reliable[role as usize],
            is_passive: graph.is_passive[role as usize],
            states,
        }
    }

    /// A local protocol does not say where its role may be left waiting, so a passive one may be
    /// left at every wait that has no time-out.
    pub(crate) fn set_passive(&mut self, is_passive: bool) {
        self.is_passive = is_passive;
        for state in &mut self.states {
            state.may_end = is_passive && state.kind == StateKind::Receive && !state.has_timeout();
        }
    }

    /// Replaces each peer by the index that `peers` has for it.
    pub(crate) fn renumber_peers(&mut self, peers: &[usize]) {
        for transition in self.states.iter_mut().flat_map(|state| &mut state.transitions) {
            transition.peer = peers[transition.peer];
        }
    }
}

impl StateKind {
    /// The kind of the state in which `role` acts next at one of `members`.
    pub(super) fn of(graph: &Graph, role: RoleId, members: &[NodeId]) -> Self {
        match members.first() {
            None => Self::End,
            Some(&node) if graph.is_sender(node, role) => Self::Send,
            Some(_) => Self::Receive,
        }
    }
}

impl LocalTransition {
    /// The part of `role` in `edge`.
    pub(super) fn new(
        program: &Program,
        graph: &Graph,
        role: RoleId,
        edge: &Edge,
        next: usize,
    ) -> Self {
        let (peer, location) = (edge.key(role).0 as usize, graph.locate(program, edge.origin));
        let manner =
            if edge.is_late() && edge.sender == role { Manner::Plain } else { edge.manner };
        Self { peer, message: edge.seen_by(role), manner, next, location }
    }

    /// Whether this is the part of `role` in `edge`.
    pub(crate) fn is_part_of(&self, role: RoleId, edge: &Edge) -> bool {
        (self.peer as RoleId, self.message.label) == edge.key(role)
    }
}

impl LocalState {
    pub(crate) fn has_timeout(&self) -> bool {
        self.transitions.iter().any(|transition| transition.message.is_timeout())
    }

    pub(crate) fn peers(&self) -> FxHashSet<usize> {
        self.transitions.iter().map(|transition| transition.peer).collect()
    }
}
