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

/// A part of the current path.
#[derive(Clone, Copy)]
enum Visit {
    /// So many nodes in a row from this one, which have one edge each and share an outlook.
    Straight(NodeId, u32),
    /// With the number of its edges that have been followed.
    Fork(NodeId, u32),
}

pub(crate) struct Outlooks<'a> {
    graph: &'a Graph,
    role: RoleId,
    marks: Vec<Mark>,
    path: Vec<Visit>,
    pub(super) conflicts: Vec<Conflict>,
}

impl<'a> Outlooks<'a> {
    pub(crate) fn new(graph: &'a Graph, role: RoleId) -> Self {
        let marks = vec![Mark::Unseen; graph.nodes.len()];
        Self { graph, role, marks, path: Vec::new(), conflicts: Vec::new() }
    }

    #[inline]
    pub(crate) fn at(&mut self, node: NodeId) -> Outlook {
        match self.marks[node.index()] {
            Mark::Done(outlook) => outlook,
            _ => self.search(node),
        }
    }

    #[inline(never)] // So that `at` is small enough to be inlined.
    fn search(&mut self, start: NodeId) -> Outlook {
        let mut outlook = self.descend(start);
        while let Some(visit) = self.path.pop() {
            match visit {
                Visit::Straight(first, length) => {
                    let marks = &mut self.marks[first.index()..][..length as usize];
                    if outlook.is_doubtful {
                        for (node, mark) in (first.0..).map(NodeId).zip(marks) {
                            *mark = Mark::Done(Outlook { stand_in: node, ..outlook });
                        }
                        outlook.stand_in = first;
                    } else {
                        marks.fill(Mark::Done(outlook));
                    }
                }
                Visit::Fork(node, followed) => {
                    if let Some(edge) = self.graph.edges(node).get(followed as usize) {
                        self.path.push(Visit::Fork(node, followed + 1));
                        outlook = self.descend(edge.next);
                    } else {
                        outlook = self.merge_branches(node);
                        self.marks[node.index()] = Mark::Done(outlook);
                    }
                }
            }
        }
        outlook
    }

    /// Follows first edges from `id` until it comes to a node whose outlook needs no others.
    #[inline(always)]
    fn descend(&mut self, mut id: NodeId) -> Outlook {
        while let Mark::Unseen = self.marks[id.index()] {
            if let Some(next) = self.next_here(id) {
                let outlook = Outlook { next, stand_in: id, is_doubtful: next == Next::Unknown };
                self.marks[id.index()] = Mark::Done(outlook);
                return outlook;
            }
            let (length, edges) = (self.pass_row(id), self.graph.edges(id));
            let (visit, next) = match edges {
                _ if length > 0 => (Visit::Straight(id, length), NodeId(id.0 + length)),
                [only] => (Visit::Straight(id, 1), only.next),
                _ => (Visit::Fork(id, 1), edges[0].next),
            };
            self.marks[id.index()] = Mark::OnPath;
            self.path.push(visit);
            id = next;
        }
        self.known(id)
    }

    /// Marks and counts the messages in a row from `first` that are new, and not the role's own.
    /// With many roles, nearly all nodes are passed here.
    fn pass_row(&mut self, first: NodeId) -> u32 {
        let mut length = 0;
        let (nodes, role) = (&self.graph.nodes[first.index()..], self.role);
        for (node, mark) in nodes.iter().zip(&mut self.marks[first.index()..]) {
            if !node.is_in_row || node.involves(role) || !matches!(mark, Mark::Unseen) {
                break;
            }
            *mark = Mark::OnPath;
            length += 1;
        }
        length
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
        node.involves(self.role).then_some(Next::Acts(id))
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
    #[inline]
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
