//! What one role does next from each node, found in one depth-first pass over the graph.
//!
//! Most choices that a role cannot see already differ in its very next action. Finding those here
//! costs the same however many there are, and leaves the subset construction only sets that agree.

use std::slice;

use super::Conflict;
use crate::graph::{Edge, Flaw, Graph, NodeId, RoleId};
use crate::resolve::interner::Message;

/// One thing that the role may do next. All the others agree with it, unless there is an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Next {
    Acts(NodeId),
    Ends,
    /// The others can go on for ever without it.
    IsLeftOut,
    /// A flawed node is in the way.
    Unknown,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct FirstAction {
    pub(crate) next: Next,
    /// A node from which the role sees the same future. This skips what does not concern it.
    pub(crate) representative: NodeId,
    /// Whether an error lies between here and the role's next action.
    pub(super) is_doubtful: bool,
}

#[derive(Clone, Copy)]
enum Mark {
    Unseen,
    OnPath,
    Done(FirstAction),
}

pub(crate) struct FirstActions<'a> {
    graph: &'a Graph,
    role: RoleId,
    marks: Vec<Mark>,
    pub(super) conflicts: Vec<Conflict>,
}

impl<'a> FirstActions<'a> {
    pub(crate) fn new(graph: &'a Graph, role: RoleId) -> Self {
        let marks = vec![Mark::Unseen; graph.nodes.len()];
        Self { graph, role, marks, conflicts: Vec::new() }
    }

    pub(crate) fn at(&mut self, start: NodeId) -> FirstAction {
        // The nodes from `start` to the current one, each with the edges still to follow.
        let mut path = Vec::from_iter(self.enter(start));
        while let Some((node, edges)) = path.last_mut() {
            match edges.next() {
                Some(edge) => path.extend(self.enter(edge.next)),
                None => {
                    self.marks[node.index()] = Mark::Done(self.merge_branches(*node));
                    path.pop();
                }
            }
        }
        self.known(start)
    }

    /// Marks a node that is new, and gives its edges if its first action depends on them.
    fn enter(&mut self, node: NodeId) -> Option<(NodeId, slice::Iter<'a, Edge>)> {
        matches!(self.marks[node.index()], Mark::Unseen).then_some(())?;
        let here = self.next_here(node);
        self.marks[node.index()] = here.map_or(Mark::OnPath, |next| {
            Mark::Done(FirstAction {
                next,
                representative: node,
                is_doubtful: next == Next::Unknown,
            })
        });
        here.is_none().then(|| (node, self.graph.edges(node).iter()))
    }

    /// `None` if the node does not concern the role.
    fn next_here(&self, id: NodeId) -> Option<Next> {
        let node = &self.graph[id];
        if id == NodeId::END {
            return Some(Next::Ends);
        }
        let is_own_lone_crash =
            node.sender == self.role && self.graph.edges_alive(id, self.role).next().is_none();
        if node.flaw != Flaw::None || is_own_lone_crash {
            return Some(Next::Unknown);
        }
        self.graph.involves(id, self.role).then_some(Next::Acts(id))
    }

    fn known(&self, node: NodeId) -> FirstAction {
        match self.marks[node.index()] {
            Mark::Done(first) => first,
            // A back edge closes a loop. If the role can also act from that loop,
            // the node that offers both reports it.
            _ => FirstAction {
                next: Next::IsLeftOut,
                representative: NodeId::END,
                is_doubtful: false,
            },
        }
    }

    fn merge_branches(&mut self, node: NodeId) -> FirstAction {
        let edges = self.graph.edges(node);
        let (mut leading, mut merged) = (&edges[0], self.known(edges[0].next));
        let mut is_reported = false;
        for edge in &edges[1..] {
            let other = self.known(edge.next);
            if !self.agree(merged.next, other.next) {
                if !std::mem::replace(&mut is_reported, true) {
                    let sides = [(leading, merged.next), (edge, other.next)];
                    self.conflicts.push(Conflict::at_once(node, sides));
                }
                merged.is_doubtful = true;
            }
            merged.is_doubtful |= other.is_doubtful;
            if merged.representative != other.representative {
                merged.representative = node;
            }
            if self.weight(other.next) > self.weight(merged.next) {
                (leading, merged.next) = (edge, other.next);
            }
        }
        if merged.is_doubtful {
            merged.representative = node;
        }
        merged
    }

    /// Which of two first actions speaks for both. A conflict is mended by telling the role, so a
    /// receive is the best guess at what the choices further out will meet.
    fn weight(&self, next: Next) -> u8 {
        match next {
            Next::Unknown => 0,
            Next::Ends => 1,
            Next::IsLeftOut => 2,
            Next::Acts(node) if self.graph[node].sender == self.role => 3,
            Next::Acts(_) => 4,
        }
    }

    /// Whether the role can do both without knowing which is due. Receives may differ in labels.
    pub(super) fn agree(&self, one: Next, other: Next) -> bool {
        match (one, other) {
            (Next::Unknown, _) | (_, Next::Unknown) => true,
            (Next::Acts(one), Next::Acts(other)) => {
                let roles = |node| (self.graph[node].sender, self.graph.receiver(node));
                let receives = self.graph.receiver(one) == self.role;
                roles(one) == roles(other)
                    && (receives || one == other || self.send_alike(one, other))
            }
            (Next::Acts(_), _) | (_, Next::Acts(_)) => false,
            _ => true,
        }
    }

    fn send_alike(&self, one: NodeId, other: NodeId) -> bool {
        let sorted = |node| {
            let edges = self.graph.edges_alive(node, self.role);
            let mut messages: Vec<Message> = edges.map(|edge| edge.message).collect();
            messages.sort_unstable();
            messages
        };
        // Only a crash branch may make the counts differ; checking that first keeps this cheap.
        let counts = [one, other].map(|node| self.graph.edges(node).len());
        counts[0].abs_diff(counts[1]) <= 1 && sorted(one) == sorted(other)
    }
}
