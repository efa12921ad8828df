//! What an entry protocol means: a finite graph of exchanges.

mod choice_heads;
pub(crate) mod connections;
mod context;
pub(crate) mod crashes;
pub(crate) mod dead_waits;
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

use indexmap::IndexSet;
use smallvec::{SmallVec, smallvec};

use crate::Location;
use crate::diagnostics::{Cause, Route, Title};
use crate::resolve::body::{Body, Step, StepId, StepKind, Time};
use crate::resolve::interner::{Message, Symbol};
use crate::resolve::{Program, ProtocolId};
pub(crate) use context::Context;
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

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Edge {
    pub(crate) sender: RoleId,
    pub(crate) receiver: RoleId,
    pub(crate) message: Message,
    pub(crate) manner: Manner,
    pub(crate) next: NodeId,
    /// Its message or, if that is late, the `or timeout`.
    pub(crate) origin: Position,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Manner {
    Plain,
    /// The receiver has timed out. To the sender this is the same step as the plain edge beside it,
    /// and to the receiver all late edges of a node are one step.
    Late(Time),
    /// The answer of an `or on`.
    Requested(Request),
}

/// What the receiver of an answer must have asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Request {
    pub(crate) message: Message,
}

/// An edge with the node that it leaves.
pub(crate) type Move = (NodeId, Edge);

impl Edge {
    pub(crate) fn involves(&self, role: RoleId) -> bool {
        self.sender == role || self.receiver == role
    }

    /// The other role and the label, which together identify this edge in a state of `role`.
    pub(crate) fn key(&self, role: RoleId) -> (RoleId, Symbol) {
        (if self.sender == role { self.receiver } else { self.sender }, self.seen_by(role).label)
    }

    /// What `role`, one of its ends, sees of it.
    pub(crate) fn seen_by(&self, role: RoleId) -> Message {
        if self.is_late() && self.receiver == role {
            Message::bare(Symbol::TIMEOUT)
        } else {
            self.message
        }
    }

    pub(crate) fn is_late(&self) -> bool {
        matches!(self.manner, Manner::Late(_))
    }

    /// For a late edge, the receiver's part of it as an edge of its own.
    pub(crate) fn timeout(&self) -> Option<Self> {
        self.is_late().then(|| Self {
            message: self.seen_by(self.receiver),
            manner: Manner::Plain,
            ..*self
        })
    }

    /// The edge itself and, if it is late, its time-out. Neither of the two waits for the other.
    pub(crate) fn parts(&self) -> impl Iterator<Item = Self> + Clone + use<> {
        [Some(*self), self.timeout()].into_iter().flatten()
    }

    pub(crate) fn request(&self) -> Option<Request> {
        if let Manner::Requested(request) = self.manner { Some(request) } else { None }
    }

    /// Whether the receiver can take it only after the sender has.
    pub(crate) fn is_read(&self) -> bool {
        !self.is_late() && !self.message.is_notice()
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

    pub(crate) fn edges(&self, node: NodeId) -> &[Edge] {
        let Range { start, end } = self[node].edges;
        &self.edges[start as usize..end as usize]
    }

    /// The receiver of the first branch.
    pub(crate) fn first_receiver(&self, node: NodeId) -> RoleId {
        let first = self.edges(node).first().filter(|_| self[node].flaw != Flaw::Shape);
        first.map_or(NOBODY, |edge| edge.receiver)
    }

    /// Whether all branches go to one role.
    pub(crate) fn is_directed(&self, node: NodeId) -> bool {
        self[node].is_directed
    }

    /// Whether `role` has a part in every branch.
    pub(crate) fn always_involves(&self, node: NodeId, role: RoleId) -> bool {
        (self[node].sender == role && self[node].has_one_sender)
            || (self.is_directed(node) && self.first_receiver(node) == role)
    }

    /// Whether `role` is the sender of some branch.
    pub(crate) fn is_sender(&self, node: NodeId, role: RoleId) -> bool {
        match self[node].has_one_sender {
            true => self[node].sender == role,
            false => self.first_receiver(node) != role && self.involves(node, role),
        }
    }

    /// Whether `role` is one of several senders, of which the receiver takes the first.
    pub(crate) fn is_rival(&self, node: NodeId, role: RoleId) -> bool {
        !self[node].has_one_sender && self.is_sender(node, role)
    }

    /// The senders of a node that has no flaw in its shape, each once.
    pub(crate) fn senders(&self, node: NodeId) -> SmallVec<[RoleId; 1]> {
        match self[node].has_one_sender {
            true => smallvec![self[node].sender],
            false => IndexSet::<_>::from_iter(self.edges(node).iter().map(|it| it.sender))
                .into_iter()
                .collect(),
        }
    }

    pub(crate) fn is_select(&self, program: &Program, node: NodeId) -> bool {
        matches!(&self.step(program, self[node].origin).kind, StepKind::Choice(it) if it.is_select)
    }

    /// The statement at which a fault of the wait for `sender` is shown. The senders of a `select`
    /// are reported one by one, each at its first message.
    pub(crate) fn wait_for(&self, program: &Program, node: NodeId, sender: RoleId) -> Position {
        let first = || self.edges(node).iter().find(|edge| edge.sender == sender);
        self.is_select(program, node)
            .then(first)
            .flatten()
            .map_or(self[node].origin, |it| it.origin)
    }

    /// One edge for each branch in the text. The late edges all belong to the time-out's.
    pub(crate) fn branches(&self, node: NodeId) -> impl Iterator<Item = &Edge> {
        self.edges(node).iter().filter(|edge| !edge.is_late()).chain(self.timeout(node))
    }

    /// A late edge, if the node has a time-out.
    pub(crate) fn timeout(&self, node: NodeId) -> Option<&Edge> {
        self.edges(node).last().filter(|edge| edge.is_late())
    }

    /// Whether the node has a way on if `sender` has crashed: a crash branch or a time-out.
    pub(crate) fn is_watched(&self, node: NodeId, sender: RoleId) -> bool {
        self.timeout(node).is_some() || self.crash_edges(node).any(|edge| edge.sender == sender)
    }

    /// The plain edge or the answer whose message a late `edge` of `node` has, or else `edge` itself.
    pub(crate) fn in_time<'a>(&'a self, node: NodeId, edge: &'a Edge) -> &'a Edge {
        self.messages(node).find(|it| edge.is_late() && it.message == edge.message).unwrap_or(edge)
    }

    /// Whether `role` has a part in some branch.
    pub(crate) fn involves(&self, node: NodeId, role: RoleId) -> bool {
        self[node].flaw != Flaw::Shape && self.edges(node).iter().any(|edge| edge.involves(role))
    }

    /// The edges that `role` has a part in, except its own crash.
    pub(crate) fn edges_of(&self, node: NodeId, role: RoleId) -> impl Iterator<Item = &Edge> {
        self.edges_alive(node, role).filter(move |edge| edge.involves(role))
    }

    /// The edges that `role` has no part in.
    pub(crate) fn edges_without(
        &self,
        node: NodeId,
        role: RoleId,
    ) -> impl DoubleEndedIterator<Item = &Edge> {
        let is_unknown = self[node].flaw == Flaw::Shape;
        self.edges(node).iter().filter(move |edge| is_unknown || !edge.involves(role))
    }

    /// One edge for each message: none that is `crash`, or late.
    pub(crate) fn messages(&self, node: NodeId) -> impl Iterator<Item = &Edge> {
        self.edges(node).iter().filter(|edge| edge.is_read())
    }

    /// A choice has at most one for each receiver.
    pub(crate) fn crash_edges(&self, node: NodeId) -> impl Iterator<Item = &Edge> {
        self.edges(node).iter().filter(|edge| edge.message.is_crash())
    }

    /// The last of [`Self::crash_edges`].
    pub(crate) fn crash_edge(&self, node: NodeId) -> Option<&Edge> {
        self.edges(node).iter().rev().find(|edge| edge.message.is_crash())
    }

    /// The edges after which `role` can still be alive.
    pub(crate) fn edges_alive(
        &self,
        node: NodeId,
        role: RoleId,
    ) -> impl DoubleEndedIterator<Item = &Edge> + Clone {
        let is_unknown = self[node].flaw == Flaw::Shape;
        self.edges(node)
            .iter()
            .filter(move |edge| !(edge.message.is_crash() && (is_unknown || edge.sender == role)))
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
