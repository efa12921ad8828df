//! The subset construction. A state of a role is the set of nodes where it could act next.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::outlook::{Next, Outlooks};
use super::split::{Arrival, Splits};
use super::{Conflict, Difference, Machine, MachineState, Move, Side, StateId, Transition};
use crate::budget::{Budget, Exhausted, MERGED_STATES};
use crate::graph::{Graph, NodeId, RoleId};

const UNSET: StateId = StateId::MAX;

type Nodes = SmallVec<[NodeId; 4]>;

pub(crate) fn build(
    graph: &Graph,
    role: RoleId,
    budget: &mut Budget,
) -> Result<(Machine, Vec<Conflict>), Exhausted> {
    budget.step(graph.size())?;
    let mut builder = Builder {
        graph,
        role,
        budget,
        outlooks: Outlooks::new(graph, role),
        machine: Machine::default(),
        splits: Splits::default(),
        state_of_node: vec![UNSET; graph.nodes.len()],
        state_of_set: FxHashMap::default(),
        visits: vec![0; graph.nodes.len()],
        visit: 0,
        restarts: vec![graph.start],
    };
    let mut is_restarted = vec![false; graph.nodes.len()];
    let mut expanded = 0;
    while let Some(node) = builder.restarts.pop() {
        if !std::mem::replace(&mut is_restarted[node.index()], true) {
            builder.restart(node)?;
        }
        while builder.machine.states().contains(&expanded) {
            builder.expand(expanded)?;
            expanded += 1;
        }
    }
    Ok((builder.machine, builder.outlooks.conflicts))
}

struct Builder<'a> {
    graph: &'a Graph,
    role: RoleId,
    budget: &'a mut Budget,
    outlooks: Outlooks<'a>,
    machine: Machine,
    splits: Splits,
    state_of_node: Vec<StateId>,
    state_of_set: FxHashMap<Nodes, StateId>,
    /// The number of the last closure that passed each node.
    visits: Vec<u32>,
    visit: u32,
    /// The start, and then nodes below an error, from which the search for more errors goes on.
    restarts: Vec<NodeId>,
}

impl Builder<'_> {
    fn restart(&mut self, node: NodeId) -> Result<(), Exhausted> {
        let outlook = self.outlooks.at(node);
        if outlook.is_doubtful {
            self.restarts.extend(self.graph.edges_alive(node, self.role).map(|edge| edge.next));
        } else {
            self.state(&[outlook.stand_in], Arrival::Start(node))?;
        }
        Ok(())
    }

    fn expand(&mut self, state: StateId) -> Result<(), Exhausted> {
        let (graph, role) = (self.graph, self.role);
        let first = self.machine.transitions.len() as u32;
        match *self.machine.members(state) {
            // The labels of one node differ, so there is nothing to merge.
            [node] => {
                for &edge in graph.edges_alive(node, role) {
                    self.budget.step(1)?;
                    let outlook = self.outlooks.at(edge.next);
                    let stand_in = (!outlook.is_doubtful).then_some([outlook.stand_in]);
                    self.add_transition(
                        state,
                        &[(node, edge)],
                        stand_in.as_ref().map(|it| &it[..]),
                    )?;
                }
            }
            ref members => {
                let mut moves = SmallVec::<[Move; 4]>::new();
                for &node in members {
                    graph.edges_alive(node, role).for_each(|&edge| moves.push((node, edge)));
                }
                self.budget.step(moves.len())?;
                group_by_label(&mut moves);
                for alike in moves.chunk_by(|a, b| a.1.message.label == b.1.message.label) {
                    let stand_ins = self.merge(state, alike)?;
                    self.add_transition(state, alike, stand_ins.as_deref())?;
                }
            }
        }
        self.machine.states[state as usize].transitions =
            first..self.machine.transitions.len() as u32;
        Ok(())
    }

    /// Adds the transition for edges that share one label. Without `stand_ins` for the nodes that
    /// they lead to, an error is in the way, and the search starts again below them.
    #[inline(always)]
    fn add_transition(
        &mut self,
        state: StateId,
        alike: &[Move],
        stand_ins: Option<&[NodeId]>,
    ) -> Result<(), Exhausted> {
        self.budget.grow_machine(1)?;
        let edge = alike[0].1;
        match stand_ins {
            Some(nodes) => {
                let next = self.state(nodes, Arrival::After(state, edge.message.label))?;
                self.machine.transitions.push(Transition { edge, next });
            }
            None => self.restarts.extend(alike.iter().map(|(_, edge)| edge.next)),
        }
        Ok(())
    }

    /// Where the edges that share one label lead, unless an error is in the way.
    fn merge(&mut self, state: StateId, alike: &[Move]) -> Result<Option<Nodes>, Exhausted> {
        let mut is_doubtful = false;
        let mut stand_ins = Nodes::new();
        let mut leading = (alike[0], Next::Unknown);
        let mut clash = None;
        for &(node, edge) in alike {
            let outlook = self.outlooks.at(edge.next);
            let (first, next) = leading;
            if edge.message != first.1.message {
                clash.get_or_insert(
                    [first, (node, edge)].map(|(at, by)| (at, Difference::Payload(by))),
                );
            } else if !self.outlooks.agree(next, outlook.next) {
                let sides = [(first, next), ((node, edge), outlook.next)];
                let differ = |((at, by), next)| (at, Difference::Action { after: Some(by), next });
                clash.get_or_insert(sides.map(differ));
            } else if next == Next::Unknown {
                leading = ((node, edge), outlook.next);
            }
            is_doubtful |= outlook.is_doubtful;
            stand_ins.push(outlook.stand_in);
        }
        if let Some(sides) = clash {
            self.report(state, sides)?;
        }
        Ok((!is_doubtful && clash.is_none()).then_some(stand_ins))
    }

    fn report(
        &mut self,
        state: StateId,
        sides: [(NodeId, Difference); 2],
    ) -> Result<(), Exhausted> {
        let nodes = sides.map(|(node, _)| node);
        let (choice, branches) =
            self.splits.find(self.graph, self.role, &self.machine, self.budget, state, nodes)?;
        let sides = [0, 1].map(|side| Side { branch: branches[side], difference: sides[side].1 });
        self.outlooks.conflicts.push(Conflict { choice, sides });
        Ok(())
    }

    /// The state in which the protocol is at one of `nodes`, whose outlooks agree.
    fn state(&mut self, nodes: &[NodeId], arrival: Arrival) -> Result<StateId, Exhausted> {
        // Most states are one of the role's own exchanges, with nothing to merge or skip.
        if let &[node] = nodes
            && self.graph[node].involves(self.role)
        {
            if self.state_of_node[node.index()] == UNSET {
                self.state_of_node[node.index()] = self.add_state(nodes, arrival)?;
            }
            return Ok(self.state_of_node[node.index()]);
        }
        let key = sorted(nodes);
        if let Some(known) = self.lookup(&key) {
            return Ok(known);
        }
        let members = self.closure(nodes)?;
        let closed = if members.is_empty() { sorted(&[NodeId::END]) } else { sorted(&members) };
        let state = match self.lookup(&closed) {
            Some(known) => known,
            None => self.add_state(&members, arrival)?,
        };
        if closed != key {
            self.remember(closed, state)?;
        }
        self.remember(key, state)?;
        Ok(state)
    }

    fn add_state(&mut self, members: &[NodeId], arrival: Arrival) -> Result<StateId, Exhausted> {
        if self.machine.states.len() >= self.graph.nodes.len() + MERGED_STATES {
            return Err(Exhausted::MergedStates);
        }
        self.budget.grow_machine(1 + members.len() / 4)?;
        let first = self.machine.members.len() as u32;
        self.machine.members.extend_from_slice(members);
        let members = first..self.machine.members.len() as u32;
        self.machine.states.push(MachineState { members, transitions: 0..0 });
        self.splits.arrivals.push(arrival);
        Ok(self.machine.states.len() as StateId - 1)
    }

    fn lookup(&self, key: &Nodes) -> Option<StateId> {
        match key.as_slice() {
            [node] => Some(self.state_of_node[node.index()]).filter(|&state| state != UNSET),
            _ => self.state_of_set.get(key).copied(),
        }
    }

    fn remember(&mut self, key: Nodes, state: StateId) -> Result<(), Exhausted> {
        if let [node] = key.as_slice() {
            self.state_of_node[node.index()] = state;
        } else {
            self.budget.grow_machine(key.len() / 4)?;
            self.state_of_set.insert(key, state);
        }
        Ok(())
    }

    /// The role's first actions from `nodes`, in the order of the branches that lead to them.
    fn closure(&mut self, nodes: &[NodeId]) -> Result<Nodes, Exhausted> {
        self.visit += 1;
        let mut members = Nodes::new();
        let mut pending = Nodes::from_slice(nodes);
        pending.reverse();
        while let Some(node) = pending.pop() {
            self.budget.step(1)?;
            if std::mem::replace(&mut self.visits[node.index()], self.visit) == self.visit {
                continue;
            }
            if self.graph[node].involves(self.role) {
                members.push(node);
            } else {
                let edges = self.graph.edges(node).iter().rev();
                pending.extend(edges.map(|edge| self.outlooks.at(edge.next).stand_in));
            }
        }
        Ok(members)
    }
}

fn sorted(nodes: &[NodeId]) -> Nodes {
    let mut nodes = Nodes::from_slice(nodes);
    nodes.sort_unstable();
    nodes.dedup();
    nodes
}

/// Brings equal labels together, in the order in which they first appear, with `crash` last.
fn group_by_label(moves: &mut [Move]) {
    if let [first, second] = moves {
        if first.1.message.is_crash() && !second.1.message.is_crash() {
            std::mem::swap(first, second);
        }
        return;
    }
    let mut rank = FxHashMap::default();
    for (index, (_, edge)) in moves.iter().enumerate() {
        rank.entry(edge.message.label).or_insert((edge.message.is_crash(), index));
    }
    moves.sort_by_cached_key(|(_, edge)| rank[&edge.message.label]);
}
