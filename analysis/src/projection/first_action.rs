//! What one role does next from each node, found in one depth-first pass over the graph.
//!
//! Most choices that a role cannot see already differ in its very next action. Finding those here
//! costs the same however many there are, and leaves the subset construction only sets that agree.

use rustc_hash::{FxHashMap, FxHashSet};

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
    /// Whether some path ends, or loops for ever, without the role.
    pub(super) may_never_act: bool,
}

impl FirstAction {
    pub(super) fn new(next: Next, representative: NodeId) -> Self {
        let may_never_act = matches!(next, Next::Ends | Next::IsLeftOut);
        Self { next, representative, is_doubtful: next == Next::Unknown, may_never_act }
    }
}

pub(crate) struct FirstActions<'a> {
    graph: &'a Graph,
    role: RoleId,
    /// The nodes that the search has passed through. `None` for those on its current path.
    marks: FxHashMap<NodeId, Option<FirstAction>>,
    pub(super) conflicts: Vec<Conflict>,
    /// Each `select` that has a conflict because the role is not heard after losing it.
    lost: FxHashSet<NodeId>,
}

impl<'a> FirstActions<'a> {
    pub(crate) fn new(graph: &'a Graph, role: RoleId) -> Self {
        Self {
            graph,
            role,
            marks: FxHashMap::default(),
            conflicts: Vec::new(),
            lost: FxHashSet::default(),
        }
    }

    pub(crate) fn at(&mut self, start: NodeId) -> FirstAction {
        // The nodes from `start` to the current one, each with the edges still to follow.
        let mut path = Vec::from_iter(self.enter(start));
        while let Some((node, edges)) = path.last_mut() {
            match edges.next() {
                Some(edge) => path.extend(self.enter(edge.next)),
                None => {
                    let merged = self.merge_branches(*node);
                    self.marks.insert(*node, Some(merged));
                    path.pop();
                }
            }
        }
        self.known(start)
    }

    /// Marks a node that is new, and gives the edges that its first action depends on.
    fn enter(
        &mut self,
        node: NodeId,
    ) -> Option<(NodeId, impl Iterator<Item = &'a Edge> + use<'a>)> {
        let node = self.graph.past_others(node, self.role);
        (self.next_here(node).is_none() && !self.marks.contains_key(&node)).then_some(())?;
        self.marks.insert(node, None);
        Some((node, self.graph.edges_without(node, self.role)))
    }

    /// `None` if some branch of the node does not concern the role.
    fn next_here(&self, id: NodeId) -> Option<Next> {
        let (graph, node) = (self.graph, &self.graph[id]);
        if id == NodeId::END {
            return Some(Next::Ends);
        }
        let is_sender = graph.is_sender(id, self.role);
        let is_own_lone_crash = is_sender && graph.messages(id).all(|it| it.sender != self.role);
        if node.flaw != Flaw::None || is_own_lone_crash {
            return Some(Next::Unknown);
        }
        (is_sender || graph.always_involves(id, self.role)).then_some(Next::Acts(id))
    }

    /// Where the role acts next if another sender wins the `select` at `node`. It has sent by then,
    /// so that must be the same send. The second list has the branches in which it may not be.
    ///
    /// The search for first actions stops at such a node. So a loop through it does not count as
    /// leaving the role out, which is right, since a `select` is fair.
    pub(super) fn after_losing(&mut self, node: NodeId) -> (Vec<NodeId>, Vec<NodeId>) {
        let (graph, role, own) = (self.graph, self.role, FirstAction::new(Next::Acts(node), node));
        let (mut agreeing, mut doubtful) = (Vec::new(), Vec::new());
        for edge in graph.edges_without(node, role) {
            let other = self.at(edge.next);
            let difference =
                self.difference([own, other], false).zip(graph.edges_of(node, role).next());
            if let Some((nexts, winning)) = difference.filter(|_| self.lost.insert(node)) {
                self.conflicts
                    .push(Conflict::at_once(node, [(winning, nexts[0]), (edge, nexts[1])]));
            }
            match difference.is_some() || other.is_doubtful {
                true => doubtful.push(edge.next),
                false => agreeing.push(other.representative),
            }
        }
        (agreeing, doubtful)
    }

    fn known(&self, node: NodeId) -> FirstAction {
        let node = self.graph.past_others(node, self.role);
        if let Some(next) = self.next_here(node) {
            return FirstAction::new(next, node);
        }
        match self.marks[&node] {
            Some(first) => first,
            // A back edge closes a loop. A role that may be left waiting simply waits for its next
            // message from the loop.
            None if self.graph.may_leave(self.role) => FirstAction::new(Next::IsLeftOut, node),
            // Any other role is left out of the loop. If it acts in another branch, the choice
            // between the two reports the conflict.
            None => FirstAction::new(Next::IsLeftOut, NodeId::END),
        }
    }

    fn along(&self, node: NodeId, edge: &Edge) -> FirstAction {
        match edge.involves(self.role) {
            true => FirstAction::new(Next::Acts(node), node),
            false => self.known(edge.next),
        }
    }

    fn merge_branches(&mut self, node: NodeId) -> FirstAction {
        let edges = self.graph.edges(node);
        let (mut leading, mut merged) = (&edges[0], self.along(node, &edges[0]));
        let (mut is_reported, may_be_left) = (false, self.graph.may_leave_at(self.role, node));
        for edge in &edges[1..] {
            let other = self.along(node, edge);
            if let Some(nexts) = self.difference([merged, other], may_be_left) {
                if !std::mem::replace(&mut is_reported, true) {
                    let sides = [(leading, nexts[0]), (edge, nexts[1])];
                    self.conflicts.push(Conflict::at_once(node, sides));
                }
                merged.is_doubtful = true;
            }
            merged.may_never_act |= other.may_never_act;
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

    /// Of two first actions, the one with the greater weight stands for both. A conflict is mended
    /// by sending the role a message, so a receive is the best guess at what the outer choices will
    /// see.
    pub(super) fn weight(&self, next: Next) -> u8 {
        match next {
            Next::Unknown => 0,
            Next::Ends => 1,
            Next::IsLeftOut => 2,
            Next::Acts(node) if self.graph.is_sender(node, self.role) => 3,
            Next::Acts(_) => 4,
        }
    }

    /// What the role does on each side, if it would have to know which side it is on.
    pub(super) fn difference(
        &self,
        sides: [FirstAction; 2],
        may_be_left: bool,
    ) -> Option<[Next; 2]> {
        // A role may be left waiting further on, where it has no connection, but that does not
        // allow it here. So the sides are also compared as if a message that may never come did not
        // come.
        let at_worst = |side: FirstAction| match side.next {
            Next::Acts(_) if side.may_never_act && !side.is_doubtful && !may_be_left => Next::Ends,
            next => next,
        };
        let views = [sides.map(|side| side.next), sides.map(at_worst)];
        views.into_iter().find(|&[one, other]| !self.agree(one, other, may_be_left))
    }

    /// Whether the role can behave correctly without knowing which of the two is due. Two waits
    /// agree even if their senders and labels differ, and a role that may be left waiting need not
    /// get a message at all.
    fn agree(&self, one: Next, other: Next, may_be_left: bool) -> bool {
        let waits = |node: NodeId| !self.graph.is_sender(node, self.role);
        match (one, other) {
            (Next::Unknown, _) | (_, Next::Unknown) => true,
            (Next::Acts(one), Next::Acts(other)) => match (waits(one), waits(other)) {
                (false, false) => one == other || self.send_alike(one, other),
                (one_waits, other_waits) => one_waits && other_waits,
            },
            (Next::Acts(node), _) | (_, Next::Acts(node)) => waits(node) && may_be_left,
            _ => true,
        }
    }

    fn send_alike(&self, one: NodeId, other: NodeId) -> bool {
        let sorted = |node| {
            let edges = self.graph.messages(node).filter(|it| it.sender == self.role);
            let mut offers: Vec<(RoleId, Message)> =
                edges.map(|it| (it.receiver, it.message)).collect();
            offers.sort_unstable();
            offers
        };
        // Comparing the counts first keeps this cheap where one node is far wider than the other.
        let is_plain =
            |node| self.graph.timeout(node).is_none() && !self.graph.is_rival(node, self.role);
        let counts = [one, other].map(|node| self.graph.edges(node).len());
        let may_agree = counts[0].abs_diff(counts[1]) < self.graph.roles().len()
            || !is_plain(one)
            || !is_plain(other);
        may_agree && sorted(one) == sorted(other)
    }
}
