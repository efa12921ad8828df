//! What an entry protocol means: a finite graph of exchanges.

mod choice_heads;
pub(crate) mod connections;
mod context;
pub(crate) mod crashes;
pub(crate) mod dead_waits;
mod edges;
pub(crate) mod flow;
mod guards;
mod instances;
mod join;
mod lower;
mod past;
mod patterns;
mod real_paths;
mod rows;
mod selects;
mod single_waits;
mod wrong_chooser;

use std::ops::{Index, Range};
use std::sync::{Arc, OnceLock};

use crate::Location;
use crate::diagnostics::{Cause, Route, Title};
use crate::resolve::body::{Body, Step, StepId};
use crate::resolve::interner::Message;
use crate::resolve::{Program, ProtocolId};
pub(crate) use context::Context;
pub(crate) use edges::{Edge, Manner, Move, Request};
pub(crate) use guards::check_requests;
pub(crate) use join::join;
pub(crate) use lower::lower;
pub(crate) use past::{Decisions, Past};
pub(crate) use patterns::Filter;
pub(crate) use real_paths::{Point, RealPaths};
pub(crate) use single_waits::SingleWaits;

/// A role, by its position in the header of the entry protocol.
pub(crate) type RoleId = u32;

/// Stands in for the sender and the receiver of the end node, and of a step with an error.
const NOBODY: RoleId = RoleId::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct NodeId(pub(crate) u32);

impl NodeId {
    pub(crate) const END: Self = Self(0);

    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// A step in one instance of a protocol.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Position {
    pub(crate) instance: u32,
    pub(crate) step: StepId,
    /// What a later `if` needs to know of the way here. It is empty if there is none.
    pub(crate) past: Past,
}

impl Position {
    /// With the empty past.
    pub(crate) fn new(instance: u32, step: StepId) -> Self {
        Self { instance, step, past: Past::default() }
    }

    pub(crate) fn without_past(self) -> Self {
        Self::new(self.instance, self.step)
    }
}

/// A protocol with its parameters bound, and the place where it returns to.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Binding {
    pub(crate) protocol: ProtocolId,
    pub(crate) roles: Vec<RoleId>,
    pub(crate) arguments: Vec<Message>,
    /// `None` when nothing follows. It has no past, so that all pasts share the instance.
    pub(crate) returns_to: Option<Position>,
}

#[derive(Clone)]
pub(crate) struct Instance {
    pub(crate) binding: Binding,
    /// Where its steps start in the tables that have an entry for each position.
    first_slot: usize,
    /// The first route by which it was reached.
    pub(crate) route: Route,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Flaw {
    None,
    /// Two branches share a label, but sender and receiver are known.
    Labels,
    /// The node is malformed. Only the targets of its branches are known.
    Shape,
}

/// One sender, and the messages that it may send here; or a `select`, which has several senders.
#[derive(Clone, Debug)]
pub(crate) struct Node {
    /// That of its first edge. [`Graph::is_sender`] knows the others.
    pub(crate) sender: RoleId,
    edges: Range<u32>,
    has_one_sender: bool,
    /// Whether all branches go to one role.
    is_directed: bool,
    /// The error of a flawed node has been reported. Later checks go on past it, and report nothing
    /// that follows from it.
    pub(crate) flaw: Flaw,
    /// The message or the outermost `choice` that it comes from.
    pub(crate) origin: Position,
}

impl Node {
    pub(crate) fn with_sender(&self, sender: RoleId) -> Self {
        Self { sender, ..self.clone() }
    }
}

#[derive(Clone)]
pub(crate) struct Graph {
    pub(crate) start: NodeId,
    /// The first is [`NodeId::END`].
    pub(crate) nodes: Vec<Node>,
    edges: Vec<Edge>,
    /// The first is the entry protocol.
    pub(crate) instances: Vec<Instance>,
    /// By [`RoleId`].
    pub(crate) is_reliable: Vec<bool>,
    /// By [`RoleId`].
    pub(crate) is_passive: Vec<bool>,
    /// Each `do` that is reached, with the instance that it enters.
    pub(crate) calls: Vec<(Position, u32)>,
    node_of_slot: Vec<Option<NodeId>>,
    rows: OnceLock<rows::Rows>,
    /// `None` if all connections are open throughout.
    connections: Option<Arc<connections::Connections>>,
    /// `None` if no protocol that it is made of has an `if`, and no `select` loses a sender.
    pub(crate) decisions: Option<Decisions>,
}

impl Graph {
    pub(crate) fn entry(&self) -> ProtocolId {
        self.instances[0].binding.protocol
    }

    pub(crate) fn roles(&self) -> Range<RoleId> {
        0..self.is_reliable.len() as RoleId
    }

    /// Every node but the end.
    pub(crate) fn exchanges(&self) -> impl DoubleEndedIterator<Item = NodeId> + Clone + use<> {
        (1..self.nodes.len() as u32).map(NodeId)
    }

    /// Whether no node is flawed, and no protocol that it is made of has an error of its own.
    pub(crate) fn is_well_formed(&self, program: &Program) -> bool {
        !self.has_flaw()
            && self.instances.iter().all(|instance| !program[instance.binding.protocol].has_error)
    }

    pub(crate) fn has_if(&self) -> bool {
        self.decisions.is_some()
    }

    pub(crate) fn has_flaw(&self) -> bool {
        self.nodes.iter().any(|node| node.flaw != Flaw::None)
    }

    pub(crate) fn size(&self) -> usize {
        self.nodes.len() + self.edges.len()
    }

    /// For each node, whether the start leads to it through the edges that `edges` gives.
    pub(crate) fn reached<'a, I>(&'a self, edges: impl Fn(NodeId) -> I) -> Vec<bool>
    where
        I: Iterator<Item = &'a Edge>,
    {
        self.reached_from([self.start], edges)
    }

    fn reached_from<'a, I>(
        &'a self,
        starts: impl IntoIterator<Item = NodeId>,
        edges: impl Fn(NodeId) -> I,
    ) -> Vec<bool>
    where
        I: Iterator<Item = &'a Edge>,
    {
        let mut reached = vec![false; self.nodes.len()];
        let mut pending = Vec::from_iter(starts);
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut reached[node.index()], true) {
                pending.extend(edges(node).map(|edge| edge.next));
            }
        }
        reached
    }

    /// For each node, whether `role` can be alive there.
    pub(crate) fn reached_alive(&self, role: RoleId) -> Vec<bool> {
        self.reached(|node| self.edges_alive(node, role))
    }

    /// The exchanges of the runs in which nobody crashes.
    pub(crate) fn crash_free_nodes(&self) -> Vec<NodeId> {
        let reached =
            self.reached(|node| self.edges(node).iter().filter(|it| !it.message.is_crash()));
        self.exchanges().filter(|node| reached[node.index()]).collect()
    }

    pub(crate) fn instance(&self, position: Position) -> &Instance {
        &self.instances[position.instance as usize]
    }

    /// The index of a position that is reached, in the tables that have an entry for each.
    fn slot(&self, position: Position) -> usize {
        self.find_slot(position).expect("a position with a past has a slot once it is reached")
    }

    fn find_slot(&self, position: Position) -> Option<usize> {
        match position.past == Past::default() {
            true => Some(self.instance(position).first_slot + position.step.index()),
            false => self.decisions.as_ref()?.slots.get(&position).copied(),
        }
    }

    /// The node that the protocol is at when it comes to `position`, if it does.
    pub(crate) fn node_at(&self, position: Position) -> Option<NodeId> {
        self.node_of_slot[self.find_slot(position)?]
    }

    /// Whether the statement at `position` is a `select` that has no sender left.
    fn is_skipped(&self, position: Position) -> bool {
        self.decisions.as_ref().is_some_and(|it| it.skipped.contains(&position))
    }

    /// The nodes that the protocol is at when it comes to the step of `position`, with any past.
    pub(crate) fn nodes_at(&self, position: Position) -> Vec<NodeId> {
        let step = position.without_past();
        let with_past = self.decisions.iter().flat_map(|it| it.slots.keys().copied());
        let all = with_past.filter(|it| it.without_past() == step).chain([step]);
        let mut nodes = Vec::from_iter(all.filter_map(|it| self.node_at(it)));
        nodes.sort_unstable();
        nodes.dedup();
        nodes
    }

    /// A node that owns the edges from the index `first` to the end of the list.
    fn node_of_last_edges(&self, first: u32, sender: RoleId, flaw: Flaw, origin: Position) -> Node {
        let edges = &self.edges[first as usize..];
        let is_directed = edges.iter().all(|edge| edge.receiver == edges[0].receiver);
        let has_one_sender = flaw == Flaw::Shape || edges.iter().all(|edge| edge.sender == sender);
        Node {
            sender,
            edges: first..self.edges.len() as u32,
            has_one_sender,
            is_directed,
            flaw,
            origin,
        }
    }

    /// Adds a node, or gives an existing one new edges. This is for trying a fix on a copy.
    pub(crate) fn put(&mut self, id: NodeId, like: &Node, edges: impl Iterator<Item = Edge>) {
        self.rows.take();
        let first = self.edges.len() as u32;
        self.edges.extend(edges);
        let node = self.node_of_last_edges(first, like.sender, like.flaw, like.origin);
        match self.nodes.get_mut(id.index()) {
            Some(existing) => *existing = node,
            None => self.nodes.push(node),
        }
    }

    pub(crate) fn cause(&self, program: &Program, position: Position) -> Cause {
        let part = self.body(program, position.instance).origin(position.step).0;
        Cause { location: self.locate(program, position), part }
    }

    pub(crate) fn body<'a>(&self, program: &'a Program, instance: u32) -> &'a Body {
        let body = program[self.instances[instance as usize].binding.protocol].body.as_ref();
        body.expect("only protocols with a body are instantiated")
    }

    pub(crate) fn step<'a>(&self, program: &'a Program, position: Position) -> &'a Step {
        &self.body(program, position.instance)[position.step]
    }

    pub(crate) fn locate(&self, program: &Program, position: Position) -> Location {
        let span = self.step(program, position).span;
        Location { file: self.instance(position).route.file, span }
    }

    /// The name of `role` in the entry protocol's header.
    pub(crate) fn declaration(&self, program: &Program, role: RoleId) -> Location {
        let span = program[self.entry()].roles[role as usize].name_span;
        Location { file: program[self.entry()].file, span }
    }

    /// What stands after `role` in that header, such as `W[1..N]` for the member `W[2]`.
    pub(crate) fn declared_as<'a>(&self, program: &'a Program, role: RoleId) -> &'a str {
        let name = self.declaration(program, role);
        program.text(Location { span: program.syntax(self.entry()).with_index(name.span), ..name })
    }

    pub(crate) fn role_name<'a>(&self, program: &'a Program, role: RoleId) -> &'a str {
        &program[self.entry()].roles[role as usize].name
    }

    /// What the protocol around `position` calls `role`, or else what the entry does.
    pub(crate) fn name_at<'a>(&self, program: &'a Program, at: Position, role: RoleId) -> &'a str {
        let protocol = &self.instance(at).binding.protocol;
        match self.instance(at).binding.roles.iter().position(|&bound| bound == role) {
            Some(slot) => &program[*protocol].roles[slot].name,
            None => self.role_name(program, role),
        }
    }

    /// The title of a fault `at` this position. Each `{}` in `template` is the next of `roles`.
    pub(crate) fn title(
        &self,
        program: &Program,
        at: Position,
        template: &str,
        roles: impl IntoIterator<Item = RoleId>,
    ) -> Title {
        let bound = &self.instance(at).binding.roles;
        let name = |role| (self.name_at(program, at, role), bound.contains(&role));
        Title::new(template, roles.into_iter().map(name))
    }
}

impl Index<NodeId> for Graph {
    type Output = Node;

    fn index(&self, node: NodeId) -> &Node {
        &self.nodes[node.index()]
    }
}
