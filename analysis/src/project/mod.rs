//! Projection: one state machine for each role of a graph.

mod explain;
mod grouping;
mod outlook;
mod sets;
mod spell;
mod split;
mod subsets;
mod witness;

use std::ops::Range;

use crate::budget::{Budget, Exhausted};
use crate::context::Context;
use crate::graph::{Edge, Graph, NodeId, RoleId};
pub(crate) use outlook::{Next, Outlooks};
pub(crate) use spell::{branch, pay_for_spelling, role, system};

pub(crate) type StateId = u32;

/// An edge with the node that it leaves.
type Move = (NodeId, Edge);

/// A role's state machine in compact form. State 0 starts.
#[derive(Default)]
pub(crate) struct Machine {
    states: Vec<MachineState>,
    /// The nodes of all states, one state after the other.
    members: Vec<NodeId>,
    transitions: Vec<Transition>,
}

struct MachineState {
    /// The nodes where the role could act next; none at the end.
    members: Range<u32>,
    transitions: Range<u32>,
}

#[derive(Clone, Copy)]
pub(crate) struct Transition {
    /// The first of the edges that it merges.
    pub(crate) edge: Edge,
    pub(crate) next: StateId,
}

impl Machine {
    pub(crate) fn states(&self) -> Range<StateId> {
        0..self.states.len() as StateId
    }

    pub(crate) fn members(&self, state: StateId) -> &[NodeId] {
        let Range { start, end } = self.states[state as usize].members;
        &self.members[start as usize..end as usize]
    }

    pub(crate) fn transitions(&self, state: StateId) -> &[Transition] {
        let Range { start, end } = self.states[state as usize].transitions;
        &self.transitions[start as usize..end as usize]
    }
}

/// Two futures that a role cannot tell apart, and in which it must act differently.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Conflict {
    /// The choice that the role does not see.
    pub(crate) choice: NodeId,
    pub(crate) sides: [Side; 2],
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Side {
    /// The branch of the choice.
    pub(crate) branch: Edge,
    pub(crate) difference: Difference,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Difference {
    /// What the role does next, after the last action that is alike on both sides, if any.
    Action { after: Option<Edge>, next: Next },
    /// A message whose label is the same on both sides, but not its payload.
    Payload(Edge),
}

impl Conflict {
    fn at_once(choice: NodeId, sides: [(&Edge, Next); 2]) -> Self {
        let side =
            |(&branch, next)| Side { branch, difference: Difference::Action { after: None, next } };
        Self { choice, sides: sides.map(side) }
    }
}

pub(crate) struct Projection {
    /// One for each role. They mean nothing after an error.
    pub(crate) machines: Vec<Machine>,
    pub(crate) conflicts: Vec<(RoleId, Conflict)>,
}

/// Projects every role and reports `unmergeable`.
pub(crate) fn project(context: &mut Context<'_>, graph: &Graph) -> Result<Projection, Exhausted> {
    // Each role walks the whole graph. Paying for all walks first refuses a hopeless file at once.
    context.budget.step(graph.size().saturating_mul(graph.roles().len()))?;
    let mut machines = Vec::with_capacity(graph.roles().len());
    let mut conflicts: Vec<(RoleId, Conflict)> = Vec::new();
    let outcome = graph.roles().try_for_each(|role| {
        let (machine, found) = subsets::build(graph, role, &mut context.budget)?;
        machines.push(machine);
        context.budget.grow_machine(found.len())?;
        conflicts.extend(found.into_iter().map(|conflict| (role, conflict)));
        Ok(())
    });
    let reported = explain::report(context, graph, &mut conflicts);
    outcome.and(reported).map(|()| Projection { machines, conflicts })
}

/// The machine of one role, and the choices that leave it in the dark.
pub(crate) fn project_role(
    graph: &Graph,
    role: RoleId,
    budget: &mut Budget,
) -> Result<(Machine, Vec<Conflict>), Exhausted> {
    budget.step(graph.size())?;
    subsets::build(graph, role, budget)
}
