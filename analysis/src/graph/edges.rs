//! The edges of a graph, and who has a part in those of one node.

use std::ops::Range;

use indexmap::IndexSet;
use smallvec::{SmallVec, smallvec};

use super::{Flaw, Graph, NOBODY, NodeId, Position, RoleId};
use crate::resolve::Program;
use crate::resolve::body::{StepKind, Time};
use crate::resolve::interner::{Message, Symbol};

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

impl Graph {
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
}
