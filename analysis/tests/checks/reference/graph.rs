//! Expands a protocol into nodes that have one sender, with edges that each have a receiver.
//!
//! The protocol must be well formed, and have no imports and no `<…>` parameters. One that has an
//! `if`, a time-out, a `retry`, an `or on` or a `select` gets its graph from [`super::copies`].

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use mpst_syntax::ast::{BlockId, Protocol, Statement, StatementKind};
use mpst_syntax::{Span, Tree};

/// An index into [`Graph::roles`].
pub(crate) type RoleId = usize;
/// An index into [`Graph::nodes`].
pub(crate) type NodeId = usize;

pub(crate) struct Graph {
    pub(crate) roles: Vec<Role>,
    pub(crate) start: NodeId,
    /// The edges of each node. Only those of a `select` have several senders. The end has none.
    pub(crate) nodes: Vec<Vec<Edge>>,
}

pub(crate) struct Role {
    pub(crate) name: String,
    pub(crate) is_reliable: bool,
    pub(crate) is_passive: bool,
}

#[derive(Clone)]
pub(crate) struct Edge {
    pub(crate) sender: RoleId,
    pub(crate) receiver: RoleId,
    pub(crate) label: String,
    pub(crate) payload: Vec<String>,
    pub(crate) manner: Manner,
    pub(crate) next: NodeId,
}

#[derive(Clone, PartialEq)]
pub(crate) enum Manner {
    Plain,
    /// The receiver has timed out, after this long, and drops the message.
    Late(Option<Duration>),
    /// It answers the request with this label.
    Answer(String),
}

impl Edge {
    /// A plain edge with no payload.
    pub(crate) fn new(label: &str, sender: RoleId, receiver: RoleId, next: NodeId) -> Self {
        let (label, payload) = (label.to_owned(), Vec::new());
        Self { sender, receiver, label, payload, manner: Manner::Plain, next }
    }

    pub(crate) fn is_late(&self) -> bool {
        matches!(self.manner, Manner::Late(_))
    }

    pub(crate) fn is_crash(&self) -> bool {
        self.label == "crash"
    }

    pub(crate) fn is_crash_of(&self, role: RoleId) -> bool {
        self.is_crash() && self.sender == role
    }

    pub(crate) fn involves(&self, role: RoleId) -> bool {
        self.sender == role || self.receiver == role
    }
}

impl Graph {
    pub(crate) fn new(tree: &Tree, entry: &str) -> Self {
        let roles = roles_of(tree, entry);
        let mut expansion = Expansion { tree, points: Vec::new(), calls: BTreeMap::new() };
        let end = expansion.add(Point::AnyOf(Vec::new()));
        let start = expansion.call(entry, Vec::from_iter(0..roles.len()), end);
        let nodes = (0..expansion.points.len()).map(|point| expansion.first_messages(point));
        Self { roles, start, nodes: nodes.collect() }
    }

    /// `nodes`, and all that they lead to along the edges that `follows` accepts.
    pub(crate) fn reach(
        &self,
        nodes: impl IntoIterator<Item = NodeId>,
        follows: impl Fn(&Edge) -> bool,
    ) -> BTreeSet<NodeId> {
        let (mut reached, mut pending) = (BTreeSet::new(), Vec::from_iter(nodes));
        while let Some(node) = pending.pop() {
            if reached.insert(node) {
                pending.extend(self.nodes[node].iter().filter(|it| follows(it)).map(|it| it.next));
            }
        }
        reached
    }
}

pub(crate) fn roles_of(tree: &Tree, entry: &str) -> Vec<Role> {
    let roles = protocol_named(tree, entry).roles.iter().map(|role| Role {
        name: tree[role.name].to_owned(),
        is_reliable: role.reliable.is_some(),
        is_passive: role.passive.is_some(),
    });
    roles.collect()
}

pub(crate) fn protocol_named<'a>(tree: &'a Tree, name: &str) -> &'a Protocol {
    tree.protocols().find(|protocol| &tree[protocol.name.unwrap()] == name).unwrap()
}

/// What a statement expands to. Each point becomes the node with the same index.
enum Point {
    Message(Edge),
    /// A choice. With one way on it is a jump, and with none it is the end.
    AnyOf(Vec<NodeId>),
}

/// Expands blocks from their last statement to their first, so that each knows what comes next.
struct Expansion<'a> {
    tree: &'a Tree,
    points: Vec<Point>,
    /// The start of each call by its callee, roles and what comes next. This closes recursive calls.
    calls: BTreeMap<(&'a str, Vec<RoleId>, NodeId), NodeId>,
}

#[derive(Clone)]
struct Scope<'a> {
    roles: BTreeMap<&'a str, RoleId>,
    loops: BTreeMap<&'a str, NodeId>,
}

impl<'a> Expansion<'a> {
    fn add(&mut self, point: Point) -> NodeId {
        self.points.push(point);
        self.points.len() - 1
    }

    fn call(&mut self, name: &'a str, roles: Vec<RoleId>, next: NodeId) -> NodeId {
        let key = (name, roles.clone(), next);
        if let Some(&start) = self.calls.get(&key) {
            return start;
        }
        let (tree, callee) = (self.tree, protocol_named(self.tree, name));
        assert!(callee.parameters.is_empty(), "the reference has no `<…>` parameters");
        let names = callee.roles.iter().map(|role| &tree[role.name]);
        let scope = Scope { roles: names.zip(roles).collect(), loops: BTreeMap::new() };
        let start = self.add(Point::AnyOf(Vec::new()));
        self.calls.insert(key, start);
        self.points[start] = Point::AnyOf(vec![self.block(callee.body, &scope, next)]);
        start
    }

    fn block(&mut self, block: BlockId, scope: &Scope<'a>, next: NodeId) -> NodeId {
        let statements = self.tree[block].statements.iter();
        statements.rfold(next, |next, statement| self.statement(statement, scope, next))
    }

    fn statement(&mut self, statement: &Statement, scope: &Scope<'a>, next: NodeId) -> NodeId {
        let tree = self.tree;
        let role = |&name: &Span| scope.roles[&tree[name]];
        match &statement.kind {
            StatementKind::Transfer(transfer) => {
                let sender = role(&transfer.sender.unwrap());
                let label = transfer.message.label.map_or("", |label| &tree[label.span]);
                let types = transfer.message.payloads.iter().flatten();
                let payload = Vec::from_iter(types.map(|it| tree[it.path.span].to_owned()));
                transfer.receivers.iter().map(role).rfold(next, |next, receiver| {
                    let edge = Edge::new(label, sender, receiver, next);
                    self.add(Point::Message(Edge { payload: payload.clone(), ..edge }))
                })
            }
            StatementKind::Choice(choice) => {
                let branches = choice.branches.iter().map(|&it| self.block(it, scope, next));
                let choice = Point::AnyOf(branches.collect());
                self.add(choice)
            }
            StatementKind::Rec(rec) => {
                let (start, mut inner) = (self.add(Point::AnyOf(Vec::new())), scope.clone());
                inner.loops.insert(&tree[rec.label.unwrap()], start);
                self.points[start] = Point::AnyOf(vec![self.block(rec.body, &inner, next)]);
                start
            }
            StatementKind::Continue(label) => scope.loops[&tree[label.unwrap()]],
            StatementKind::Call(call) => {
                let roles = call.roles.iter().map(role).collect();
                self.call(&tree[call.callee.unwrap().span], roles, next)
            }
        }
    }

    fn first_messages(&self, point: NodeId) -> Vec<Edge> {
        match &self.points[point] {
            Point::Message(edge) => vec![edge.clone()],
            Point::AnyOf(ways) => ways.iter().flat_map(|&way| self.first_messages(way)).collect(),
        }
    }
}
