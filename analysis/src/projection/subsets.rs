//! The subset construction. A state of a role is the set of nodes where it could act next.

use rustc_hash::{FxHashMap, FxHashSet};

use super::first_action::{FirstAction, FirstActions, Next};
use super::fork_point::{Arrival, ForkPoints};
use super::races;
use super::transitions::transitions;
use super::{
    Conflict, ConflictKind, Difference, Machine, MachineState, Move, Nodes, Side, StateId,
    Transition,
};
use crate::graph::{Flaw, Graph, Manner, NodeId, RoleId};
use crate::limits::{Limit, Meter};

/// Builds the machine of one role. The caller has charged the meter for one walk of the graph.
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
        fork_points: ForkPoints::default(),
        known: FxHashMap::default(),
        restarts: vec![graph.start],
    };
    let mut restarted = FxHashSet::default();
    let mut expanded = 0;
    while let Some(node) = builder.restarts.pop() {
        if restarted.insert(node) {
            builder.restart(node)?;
        }
        while builder.machine.states().contains(&expanded) {
            builder.expand(expanded)?;
            expanded += 1;
        }
    }
    for state in builder.machine.states() {
        if builder.check_timeouts(state)? {
            builder.check_for_a_race(state)?;
        }
        builder.check_crashes_if_it_may_end(state);
    }
    Ok((builder.machine, builder.first_actions.conflicts))
}

struct Builder<'a> {
    graph: &'a Graph,
    role: RoleId,
    meter: &'a Meter,
    first_actions: FirstActions<'a>,
    machine: Machine,
    fork_points: ForkPoints,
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

    /// Adds a transition for each peer and label, in the order in which they first appear.
    fn expand(&mut self, state: StateId) -> Result<(), Limit> {
        let (graph, role) = (self.graph, self.role);
        // The edges of one node all differ, so there is nothing to merge.
        if let &[node] = self.machine.members(state)
            && graph.edges(node).iter().all(|edge| edge.manner == Manner::Plain)
        {
            let mut edges = graph.edges_of(node, role);
            return edges.try_for_each(|&edge| self.add_transition(state, &[(node, edge)]));
        }
        let by_key = transitions(graph, role, self.machine.members(state));
        by_key.values().try_for_each(|alike| self.add_transition(state, alike))
    }

    fn add_transition(&mut self, state: StateId, alike: &[Move]) -> Result<(), Limit> {
        self.meter.spend(Limit::ProjectionSteps, alike.len())?;
        self.meter.spend(Limit::MachineSize, 1)?;
        let edge = alike[0].1;
        match self.merge(state, alike)? {
            Some(nodes) => {
                let next = self.state(&nodes, Arrival::After(state, edge.key(self.role)))?;
                self.machine.states[state as usize].transitions.push(Transition { edge, next });
            }
            None => self.restarts.extend(alike.iter().map(|(_, edge)| edge.next)),
        }
        Ok(())
    }

    /// Where the edges that share one peer and label lead. `None` if an error is in the way.
    fn merge(&mut self, state: StateId, alike: &[Move]) -> Result<Option<Nodes>, Limit> {
        let (mut nodes, mut is_doubtful, mut clash) = (Nodes::new(), false, None);
        let mut leading = (alike[0], FirstAction::new(Next::Unknown, NodeId::END));
        let may_be_left = alike.iter().all(|(_, edge)| self.graph.may_leave_after(self.role, edge));
        let (role, mut answers) = (self.role, alike.iter().filter(|(_, edge)| edge.is_read()));
        if let Some(&other) = answers.find(|(_, edge)| edge.request() != alike[0].1.request()) {
            let side = |way: Move| (way, Difference::Payload(way.1));
            self.report(
                state,
                [alike[0], other].map(side),
                ConflictKind::Requests([alike[0].1, other.1]),
            )?;
        }
        for &this @ (_, edge) in alike {
            let action = self.first_actions.at(edge.next);
            let (first, known) = leading;
            if edge.seen_by(role).payload != first.1.seen_by(role).payload {
                clash.get_or_insert([first, this].map(|way| (way, Difference::Payload(way.1))));
            } else if let Some(nexts) = self.first_actions.difference([known, action], may_be_left)
            {
                let differ = |(way, next): (Move, Next)| {
                    (way, Difference::Action { after: Some(way.1), next })
                };
                clash.get_or_insert([(first, nexts[0]), (this, nexts[1])].map(differ));
            } else if !matches!(known.next, Next::Acts(_)) && action.next != Next::Unknown {
                // A passive role's wait agrees with the end, but a later branch may agree with only
                // one of them. So compare the later branches with the wait.
                leading = (this, action);
            }
            is_doubtful |= action.is_doubtful;
            nodes.push(action.representative);
        }
        if let Some(sides) = clash {
            self.report(state, sides, ConflictKind::Differs)?;
        }
        Ok((!is_doubtful && clash.is_none()).then_some(nodes))
    }

    /// A role can time out only if it may at every node of its wait, and if something is due there.
    /// Returns `false` after a conflict.
    fn check_timeouts(&mut self, state: StateId) -> Result<bool, Limit> {
        let (graph, role, members) = (self.graph, self.role, self.machine.members(state));
        let timeout =
            |&node: &NodeId| Some((node, *graph.timeout(node).filter(|it| it.receiver == role)?));
        let Some(timed @ (choice, late)) = members.iter().find_map(timeout) else {
            return Ok(true);
        };
        let agrees = |node: NodeId| {
            graph.senders(node)[..] == [late.sender]
                && graph.timeout(node).map_or_else(
                    || graph.messages(node).next().is_none(),
                    |it| it.manner == late.manner,
                )
        };
        let side = |way: Move| (way, Difference::Action { after: None, next: Next::Acts(way.0) });
        let other = members.iter().find(|&&node| !agrees(node));
        if let Some(other) =
            other.and_then(|&node| Some((node, *graph.edges_of(node, role).next()?)))
        {
            self.report(
                state,
                [timed, other].map(side),
                ConflictKind::Timeouts([choice, other.0]),
            )?;
        } else if self.machine.may_end(state) {
            let sides = [Side { branch: late, difference: side(timed).1 }; 2];
            self.first_actions.conflicts.push(Conflict {
                choice,
                sides,
                kind: ConflictKind::TimesOutUnneeded,
            });
        } else {
            return Ok(true);
        }
        Ok(false)
    }

    fn check_for_a_race(&mut self, state: StateId) -> Result<(), Limit> {
        let members = self.machine.members(state);
        let Some(moves) = races::find(self.graph, self.role, members, self.meter)? else {
            return Ok(());
        };
        let side = |way: Move| (way, Difference::Action { after: None, next: Next::Acts(way.0) });
        self.report(
            state,
            moves.map(side),
            ConflictKind::Race { due: moves[0].1, rival: moves[1].1 },
        )
    }

    /// A role that may be left waiting must not react to a crash there, because it would notice the
    /// crash even in a run that does not need it.
    fn check_crashes_if_it_may_end(&mut self, state: StateId) {
        let (graph, machine) = (self.graph, &self.machine);
        let transitions = machine.transitions(state).iter().filter(|_| machine.may_end(state));
        for &Transition { edge: branch, next } in
            transitions.filter(|it| it.edge.message.is_crash())
        {
            let has_it =
                |&&node: &&NodeId| graph.crash_edges(node).any(|it| it.origin == branch.origin);
            let choice = machine.members(state).iter().find(has_it);
            let (Some(&choice), Some(&action)) = (choice, machine.members(next).first()) else {
                continue;
            };
            let side =
                |after, next| Side { branch, difference: Difference::Action { after, next } };
            let sides = [side(Some(branch), Next::Acts(action)), side(None, Next::Ends)];
            let kind = ConflictKind::ActsUnneeded;
            self.first_actions.conflicts.push(Conflict { choice, sides, kind });
        }
    }

    fn report(
        &mut self,
        state: StateId,
        sides: [(Move, Difference); 2],
        kind: ConflictKind,
    ) -> Result<(), Limit> {
        let Self { graph, role, machine, meter, .. } = self;
        let moves = sides.map(|(way, _)| way);
        let (choice, branches) =
            self.fork_points.find(graph, *role, machine, meter, state, moves)?;
        // Which branches a malformed choice has is a guess, and it has an error of its own.
        if self.graph[choice].flaw == Flaw::Shape {
            return Ok(());
        }
        let sides = [0, 1].map(|side| Side { branch: branches[side], difference: sides[side].1 });
        self.first_actions.conflicts.push(Conflict { choice, sides, kind });
        Ok(())
    }

    /// The state in which the protocol is at one of `nodes`, whose first actions agree.
    fn state(&mut self, nodes: &[NodeId], arrival: Arrival) -> Result<StateId, Limit> {
        let key = sorted(nodes);
        if let Some(&known) = self.known.get(&key) {
            return Ok(known);
        }
        if let &[node] = nodes
            && self.graph.always_involves(node, self.role)
        {
            let state = self.add_state(key.clone(), false, arrival)?;
            self.known.insert(key, state);
            return Ok(state);
        }
        let members = self.closure(nodes)?;
        // Keep `END` in the key, so that a wait that may end is a different state from one that may
        // not.
        let may_end =
            members.is_empty() || nodes.iter().any(|&it| self.first_actions.at(it).may_never_act);
        let mut closed = sorted(&members);
        closed.insert_many(0, may_end.then_some(NodeId::END));
        let known = self.known.get(&closed).copied();
        let state = known.map_or_else(|| self.add_state(members, may_end, arrival), Ok)?;
        for set in [key, closed] {
            let size = set.len() / 4;
            if self.known.insert(set, state).is_none() {
                self.meter.spend(Limit::MachineSize, size)?;
            }
        }
        Ok(state)
    }

    fn add_state(
        &mut self,
        members: Nodes,
        may_end: bool,
        arrival: Arrival,
    ) -> Result<StateId, Limit> {
        if self.machine.states.len() >= self.graph.nodes.len() + Limit::MergedStates.amount() {
            return Err(Limit::MergedStates);
        }
        self.meter.spend(Limit::MachineSize, 1 + members.len() / 4)?;
        let may_end = may_end && !members.is_empty();
        self.machine.states.push(MachineState {
            members,
            may_end,
            transitions: Default::default(),
        });
        self.fork_points.arrivals.push(arrival);
        Ok(self.machine.states.len() as StateId - 1)
    }

    /// The role's first actions from `nodes`, in the order of the branches that lead to them.
    fn closure(&mut self, nodes: &[NodeId]) -> Result<Nodes, Limit> {
        let (mut members, mut seen) = (Nodes::new(), FxHashSet::default());
        let mut pending = Vec::from_iter(nodes.iter().rev().copied());
        while let Some(node) = pending.pop() {
            self.meter.spend(Limit::ProjectionSteps, 1)?;
            if !seen.insert(node) {
                continue;
            }
            if self.graph.always_involves(node, self.role) {
                members.push(node);
                continue;
            }
            members.extend(self.graph.involves(node, self.role).then_some(node));
            if self.graph.is_rival(node, self.role) {
                self.meter.spend(Limit::ProjectionSteps, self.graph.edges(node).len())?;
                let (agreeing, doubtful) = self.first_actions.after_losing(node);
                pending.extend(agreeing.into_iter().rev());
                self.restarts.extend(doubtful);
                continue;
            }
            let below = self.graph.edges_without(node, self.role).rev();
            pending.extend(below.map(|edge| self.first_actions.at(edge.next).representative));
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
