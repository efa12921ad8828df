//! The subset construction. A state of a role is the set of nodes where it could act next.

use std::mem::take;

use super::grouping::{Groups, Way};
use super::outlook::{Next, Outlooks};
use super::sets::Sets;
use super::split::{Arrival, Splits};
use super::{Conflict, Difference, Machine, MachineState, Side, StateId, Transition};
use crate::budget::{Budget, Exhausted, MERGED_STATES};
use crate::graph::{Graph, NodeId, RoleId};

/// The caller pays for one walk of the graph.
pub(super) fn build(
    graph: &Graph,
    role: RoleId,
    budget: &mut Budget,
) -> Result<(Machine, Vec<Conflict>), Exhausted> {
    let mut builder = Builder {
        graph,
        role,
        budget,
        outlooks: Outlooks::new(graph, role),
        machine: Machine::default(),
        splits: Splits::default(),
        known: Sets::new(graph.nodes.len()),
        visits: vec![0; graph.nodes.len()],
        visit: 0,
        restarts: vec![graph.start],
        spare: Spare::default(),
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
    known: Sets,
    /// The number of the last closure that passed each node.
    visits: Vec<u32>,
    visit: u32,
    /// The start, and then nodes below an error, from which the search for more errors goes on.
    restarts: Vec<NodeId>,
    spare: Spare<'a>,
}

/// Lists that are used again for each state, to spare allocations.
#[derive(Default)]
struct Spare<'a> {
    /// Boxed, because it is lent out for each state.
    groups: Option<Box<Groups<'a>>>,
    stand_ins: Vec<NodeId>,
    key: Vec<NodeId>,
    members: Vec<NodeId>,
    closed: Vec<NodeId>,
    pending: Vec<NodeId>,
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
                for edge in graph.edges_alive(node, role) {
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
            _ => self.expand_merged(state)?,
        }
        self.machine.states[state as usize].transitions =
            first..self.machine.transitions.len() as u32;
        Ok(())
    }

    #[inline(never)] // So that its loops keep their values in registers.
    fn expand_merged(&mut self, state: StateId) -> Result<(), Exhausted> {
        let mut groups = self.spare.groups.take().unwrap_or_default();
        let mut stand_ins = take(&mut self.spare.stand_ins);
        groups.clear();
        for &node in self.machine.members(state) {
            for edge in self.graph.edges_alive(node, self.role) {
                groups.add((node, edge));
            }
        }
        for alike in groups.in_order() {
            self.budget.step(alike.len())?;
            let is_sound = self.merge(state, alike, &mut stand_ins)?;
            self.add_transition(state, alike, is_sound.then_some(&stand_ins))?;
        }
        (self.spare.groups, self.spare.stand_ins) = (Some(groups), stand_ins);
        Ok(())
    }

    /// Adds the transition for edges that share one label. Without `stand_ins` for the nodes that
    /// they lead to, an error is in the way, and the search starts again below them.
    #[inline(always)]
    fn add_transition(
        &mut self,
        state: StateId,
        alike: &[Way<'_>],
        stand_ins: Option<&[NodeId]>,
    ) -> Result<(), Exhausted> {
        self.budget.grow_machine(1)?;
        let edge = *alike[0].1;
        match stand_ins {
            Some(nodes) => {
                let next = self.state(nodes, Arrival::After(state, edge.message.label))?;
                self.machine.transitions.push(Transition { edge, next });
            }
            None => self.restarts.extend(alike.iter().map(|(_, edge)| edge.next)),
        }
        Ok(())
    }

    /// Sets `stand_ins` to where the edges that share one label lead. False if an error is in the way.
    fn merge(
        &mut self,
        state: StateId,
        alike: &[Way<'_>],
        stand_ins: &mut Vec<NodeId>,
    ) -> Result<bool, Exhausted> {
        let mut is_doubtful = false;
        stand_ins.clear();
        let mut leading = (&alike[0], Next::Unknown);
        let mut clash = None;
        for this @ (_, edge) in alike {
            let outlook = self.outlooks.at(edge.next);
            let (first, next) = leading;
            if edge.message != first.1.message {
                clash.get_or_insert([first, this].map(|&(at, &by)| (at, Difference::Payload(by))));
            } else if !self.outlooks.agree(next, outlook.next) {
                let sides = [(first, next), (this, outlook.next)];
                let differ =
                    |(&(at, &by), next)| (at, Difference::Action { after: Some(by), next });
                clash.get_or_insert(sides.map(differ));
            } else if next == Next::Unknown {
                leading = (this, outlook.next);
            }
            is_doubtful |= outlook.is_doubtful;
            stand_ins.push(outlook.stand_in);
        }
        if let Some(sides) = clash {
            self.report(state, sides)?;
        }
        Ok(!is_doubtful && clash.is_none())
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
    #[inline(always)]
    fn state(&mut self, nodes: &[NodeId], arrival: Arrival) -> Result<StateId, Exhausted> {
        // Most states are one of the role's own exchanges, with nothing to merge or skip.
        if !matches!(nodes, &[node] if self.graph[node].involves(self.role)) {
            return self.merged_state(nodes, arrival);
        }
        if let Some(known) = self.known.get(nodes) {
            return Ok(known);
        }
        let state = self.add_state(nodes, arrival)?;
        self.known.add(nodes, state);
        Ok(state)
    }

    fn merged_state(&mut self, nodes: &[NodeId], arrival: Arrival) -> Result<StateId, Exhausted> {
        if let Some(known) = self.known.get(sort_into(&mut self.spare.key, nodes)) {
            return Ok(known);
        }
        let mut members = take(&mut self.spare.members);
        self.closure(nodes, &mut members)?;
        let closed = sort_into(
            &mut self.spare.closed,
            if members.is_empty() { &[NodeId::END] } else { &members },
        );
        let known = if closed == self.spare.key { None } else { self.known.get(closed) };
        let state = known.map_or_else(|| self.add_state(&members, arrival), Ok)?;
        self.spare.members = members;
        let Spare { key, closed, .. } = &self.spare;
        if closed != key {
            self.budget.grow_machine(closed.len() / 4)?;
            if known.is_none() {
                self.known.add(closed, state);
            }
        }
        self.budget.grow_machine(key.len() / 4)?;
        self.known.add(key, state);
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

    /// Sets `members` to the role's first actions from `nodes`, in the order of the branches that
    /// lead to them.
    fn closure(&mut self, nodes: &[NodeId], members: &mut Vec<NodeId>) -> Result<(), Exhausted> {
        self.visit += 1;
        members.clear();
        let pending = &mut self.spare.pending;
        pending.extend(nodes.iter().rev());
        let mut steps = 0;
        while let Some(node) = pending.pop() {
            steps += 1;
            if std::mem::replace(&mut self.visits[node.index()], self.visit) == self.visit {
                continue;
            }
            if self.graph[node].involves(self.role) {
                members.push(node);
            } else {
                for edge in self.graph.edges(node).iter().rev() {
                    pending.push(self.outlooks.at(edge.next).stand_in);
                }
            }
        }
        self.budget.step(steps)
    }
}

/// Makes `set` the sorted set of `nodes`.
fn sort_into<'a>(set: &'a mut Vec<NodeId>, nodes: &[NodeId]) -> &'a [NodeId] {
    set.clear();
    set.extend_from_slice(nodes);
    if !set.is_sorted_by(|one, other| one < other) {
        set.sort_unstable();
        set.dedup();
    }
    set
}
