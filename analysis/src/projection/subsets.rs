//! The subset construction. A state of a role is the set of nodes where it could act next.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::divergence::{Arrival, Divergences};
use super::first_action::{FirstActions, Next};
use super::{Conflict, Difference, Machine, MachineState, Move, Nodes, Side, StateId, Transition};
use crate::graph::{Graph, NodeId, RoleId};
use crate::limits::{Limit, Meter};

/// The caller pays for one walk of the graph.
pub(super) fn build(
    graph: &Graph,
    role: RoleId,
    meter: &Meter,
) -> Result<(Machine, Vec<Conflict>), Limit> {
    let mut builder = Builder {
        graph,
        role,
        meter,
        first_actions: FirstActions::new(graph, role),
        machine: Machine::default(),
        divergences: Divergences::default(),
        known: FxHashMap::default(),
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
    Ok((builder.machine, builder.first_actions.conflicts))
}

struct Builder<'a> {
    graph: &'a Graph,
    role: RoleId,
    meter: &'a Meter,
    first_actions: FirstActions<'a>,
    machine: Machine,
    divergences: Divergences,
    /// The state for each sorted set of nodes.
    known: FxHashMap<Nodes, StateId>,
    /// The start, and then nodes below an error, from which the search for more errors goes on.
    restarts: Vec<NodeId>,
}

impl Builder<'_> {
    fn restart(&mut self, node: NodeId) -> Result<(), Limit> {
        let first = self.first_actions.at(node);
        if first.is_doubtful {
            self.restarts.extend(self.graph.edges_alive(node, self.role).map(|edge| edge.next));
        } else {
            self.state(&[first.representative], Arrival::Start(node))?;
        }
        Ok(())
    }

    /// Adds a transition for each label, in the order in which they first appear, with `crash` last.
    fn expand(&mut self, state: StateId) -> Result<(), Limit> {
        let mut by_label = IndexMap::<_, Vec<Move>, FxBuildHasher>::default();
        for &node in self.machine.members(state) {
            for &edge in self.graph.edges_alive(node, self.role) {
                by_label.entry(edge.message.label).or_default().push((node, edge));
            }
        }
        let mut groups = Vec::from_iter(by_label.into_values());
        if self.machine.members(state).len() > 1 {
            groups.sort_by_key(|alike| alike[0].1.message.is_crash());
        }
        for alike in groups {
            self.meter.spend(Limit::ProjectionSteps, alike.len())?;
            self.meter.spend(Limit::MachineSize, 1)?;
            let edge = alike[0].1;
            match self.merge(state, &alike)? {
                Some(nodes) => {
                    let next = self.state(&nodes, Arrival::After(state, edge.message.label))?;
                    self.machine.states[state as usize].transitions.push(Transition { edge, next });
                }
                None => self.restarts.extend(alike.iter().map(|(_, edge)| edge.next)),
            }
        }
        Ok(())
    }

    /// Where the edges that share one label lead. `None` if an error is in the way.
    fn merge(&mut self, state: StateId, alike: &[Move]) -> Result<Option<Vec<NodeId>>, Limit> {
        let (mut nodes, mut is_doubtful, mut clash) = (Vec::new(), false, None);
        let mut leading = (alike[0], Next::Unknown);
        for &this @ (_, edge) in alike {
            let action = self.first_actions.at(edge.next);
            let (first, next) = leading;
            if edge.message != first.1.message {
                clash.get_or_insert([first, this].map(|(at, by)| (at, Difference::Payload(by))));
            } else if !self.first_actions.agree(next, action.next) {
                let differ = |((at, by), next)| (at, Difference::Action { after: Some(by), next });
                clash.get_or_insert([(first, next), (this, action.next)].map(differ));
            } else if next == Next::Unknown {
                leading = (this, action.next);
            }
            is_doubtful |= action.is_doubtful;
            nodes.push(action.representative);
        }
        if let Some(sides) = clash {
            self.report(state, sides)?;
        }
        Ok((!is_doubtful && clash.is_none()).then_some(nodes))
    }

    fn report(&mut self, state: StateId, sides: [(NodeId, Difference); 2]) -> Result<(), Limit> {
        let nodes = sides.map(|(node, _)| node);
        let (choice, branches) = self.divergences.find(
            self.graph,
            self.role,
            &self.machine,
            self.meter,
            state,
            nodes,
        )?;
        let sides = [0, 1].map(|side| Side { branch: branches[side], difference: sides[side].1 });
        self.first_actions.conflicts.push(Conflict { choice, sides });
        Ok(())
    }

    /// The state in which the protocol is at one of `nodes`, whose first actions agree.
    fn state(&mut self, nodes: &[NodeId], arrival: Arrival) -> Result<StateId, Limit> {
        let key = sorted(nodes);
        if let Some(&known) = self.known.get(&key) {
            return Ok(known);
        }
        let members = self.closure(nodes)?;
        let closed = sorted(if members.is_empty() { &[NodeId::END] } else { &members });
        let known = self.known.get(&closed).copied();
        let state = known.map_or_else(|| self.add_state(members, arrival), Ok)?;
        for set in [key, closed] {
            let size = set.len() / 4;
            if self.known.insert(set, state).is_none() {
                self.meter.spend(Limit::MachineSize, size)?;
            }
        }
        Ok(state)
    }

    fn add_state(&mut self, members: Nodes, arrival: Arrival) -> Result<StateId, Limit> {
        if self.machine.states.len() >= self.graph.nodes.len() + Limit::MergedStates.amount() {
            return Err(Limit::MergedStates);
        }
        self.meter.spend(Limit::MachineSize, 1 + members.len() / 4)?;
        self.machine.states.push(MachineState { members, transitions: Default::default() });
        self.divergences.arrivals.push(arrival);
        Ok(self.machine.states.len() as StateId - 1)
    }

    /// The role's first actions from `nodes`, in the order of the branches that lead to them.
    fn closure(&mut self, nodes: &[NodeId]) -> Result<Nodes, Limit> {
        if let &[node] = nodes
            && self.graph.involves(node, self.role)
        {
            return Ok(Nodes::from_slice(nodes));
        }
        let (mut members, mut seen) = (Nodes::new(), FxHashSet::default());
        let mut pending = Vec::from_iter(nodes.iter().rev().copied());
        while let Some(node) = pending.pop() {
            self.meter.spend(Limit::ProjectionSteps, 1)?;
            if !seen.insert(node) {
                continue;
            } else if self.graph.involves(node, self.role) {
                members.push(node);
            } else {
                let below = self.graph.edges(node).iter().rev();
                pending.extend(below.map(|edge| self.first_actions.at(edge.next).representative));
            }
        }
        Ok(members)
    }
}

fn sorted(nodes: &[NodeId]) -> Nodes {
    let mut set = Nodes::from_slice(nodes);
    set.sort_unstable();
    set.dedup();
    set
}
