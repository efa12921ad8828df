//! What one role does next from each node, found in one depth-first pass over the graph.
//!
//! Most choices that a role cannot see already differ in its very next action. Finding those here
//! costs the same however many there are, and leaves the subset construction only sets that agree.

use smallvec::SmallVec;

use super::Conflict;
use crate::graph::{Flaw, Graph, NodeId, RoleId};
use crate::names::Message;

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
pub(crate) struct Outlook {
    pub(crate) next: Next,
    /// A node from which the role sees the same future. This skips what does not concern it.
    pub(crate) stand_in: NodeId,
    /// Whether an error lies between here and the role's next action.
    pub(super) is_doubtful: bool,
}

#[derive(Clone, Copy)]
enum Mark {
    Unseen,
    OnPath,
    Done(Outlook),
}

pub(crate) struct Outlooks<'a> {
    graph: &'a Graph,
    role: RoleId,
    marks: Vec<Mark>,
    /// The nodes on the current path, each with the number of its edges that have been followed.
    path: Vec<(NodeId, usize)>,
    pub(super) conflicts: Vec<Conflict>,
}

impl<'a> Outlooks<'a> {
    pub(crate) fn new(graph: &'a Graph, role: RoleId) -> Self {
        let marks = vec![Mark::Unseen; graph.nodes.len()];
        Self { graph, role, marks, path: Vec::new(), conflicts: Vec::new() }
    }

    pub(crate) fn at(&mut self, start: NodeId) -> Outlook {
        self.enter(start);
        while let Some((node, followed)) = self.path.last_mut() {
            let node = *node;
            if let Some(edge) = self.graph.edges(node).get(*followed) {
                *followed += 1;
                self.enter(edge.next);
            } else {
                self.marks[node.index()] = Mark::Done(self.merge_branches(node));
                self.path.pop();
            }
        }
        self.known(start)
    }

    fn enter(&mut self, id: NodeId) {
        if !matches!(self.marks[id.index()], Mark::Unseen) {
            return;
        }
        let node = &self.graph[id];
        let is_own_lone_crash =
            node.sender == self.role && self.graph.edges_alive(id, self.role).next().is_none();
        let next = if id == NodeId::END {
            Next::Ends
        } else if node.flaw != Flaw::None || is_own_lone_crash {
            Next::Unknown
        } else if node.involves(self.role) {
            Next::Acts(id)
        } else {
            self.marks[id.index()] = Mark::OnPath;
            self.path.push((id, 0));
            return;
        };
        let outlook = Outlook { next, stand_in: id, is_doubtful: next == Next::Unknown };
        self.marks[id.index()] = Mark::Done(outlook);
    }

    fn known(&self, node: NodeId) -> Outlook {
        match self.marks[node.index()] {
            Mark::Done(outlook) => outlook,
            // An edge back into the path closes a loop. If the role can also act from that loop,
            // the node that offers both reports it.
            _ => Outlook { next: Next::IsLeftOut, stand_in: NodeId::END, is_doubtful: false },
        }
    }

    fn merge_branches(&mut self, node: NodeId) -> Outlook {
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
            if merged.stand_in != other.stand_in {
                merged.stand_in = node;
            }
            if self.weight(other.next) > self.weight(merged.next) {
                (leading, merged.next) = (edge, other.next);
            }
        }
        if merged.is_doubtful {
            merged.stand_in = node;
        }
        merged
    }

    /// Which of two outlooks speaks for both. A conflict is mended by telling the role, so a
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
                let (a, b) = (&self.graph[one], &self.graph[other]);
                (a.sender, a.receiver) == (b.sender, b.receiver)
                    && (a.receiver == self.role || one == other || self.send_alike(one, other))
            }
            (Next::Acts(_), _) | (_, Next::Acts(_)) => false,
            _ => true,
        }
    }

    fn send_alike(&self, one: NodeId, other: NodeId) -> bool {
        let sorted = |node| {
            let edges = self.graph.edges_alive(node, self.role);
            let mut messages: SmallVec<[Message; 4]> = edges.map(|edge| edge.message).collect();
            messages.sort_unstable();
            messages
        };
        // Only a crash branch may make the counts differ; checking that first keeps this cheap.
        let counts = [one, other].map(|node| self.graph.edges(node).len());
        counts[0].abs_diff(counts[1]) <= 1 && sorted(one) == sorted(other)
    }
}
