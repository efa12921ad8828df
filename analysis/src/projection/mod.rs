//! Projection: one state machine for each role of a graph.
//!
//! Take `C` in this protocol:
//!
//! ```text
//! choice at A { yes() from A to B; ship() from B to C; done() from C to A; }
//!          or { no() from A to B; skip() from B to C; done() from C to A; }
//! ```
//!
//! `first_action` finds what `C` does first in each branch. Both are waits for `B`, so they agree.
//! Had one been a send or the end, that would be a [`Conflict`] at the choice. `subsets` then makes
//! one state of the two waits, with a transition for `ship` and one for `skip`, and goes on below
//! each. Had both labels been `ship`, the two `done` would have had to merge as well. If such a
//! merge fails, `fork_point` traces its two paths back to the choice that `C` did not see,
//! `witness` finds a run along each, and `explain` puts that into words.
//!
//! A state may also wait for several senders. `races` then makes sure that a message which is meant
//! for later cannot arrive first, and be taken for the answer.

mod along_path;
mod availability;
mod entry;
mod explain;
mod export;
mod first_action;
mod fork_point;
mod local_type;
pub(crate) mod print;
mod races;
mod subsets;
pub(crate) mod subtyping;
mod system;
mod ties;
mod transitions;
mod upgrade;
mod witness;

use std::ops::Range;

use smallvec::SmallVec;

pub(crate) use crate::graph::Move;
use crate::graph::{Context, Edge, Graph, NodeId, RoleId};
use crate::limits::{Limit, Meter};
pub(crate) use along_path::project_along;
pub(crate) use availability::Availability;
pub(crate) use entry::{Entry, check_entry};
pub(crate) use export::pay_for_export;
pub(crate) use first_action::{FirstActions, Next};
pub(crate) use local_type::{LocalState, LocalTransition, LocalType, Session, StateKind};
pub use system::{Action, Branch, Request, Role, State, System};
pub use upgrade::{Misfit, Passage, RoleChange, Upgrade};
pub(crate) use witness::Witnesses;

pub(crate) type StateId = u32;

/// Most states stand for one node, and a file can have millions.
type Nodes = SmallVec<[NodeId; 2]>;

/// A role's state machine. State 0 starts.
#[derive(Default)]
pub(crate) struct Machine {
    states: Vec<MachineState>,
}

struct MachineState {
    /// The nodes where the role could act next; none at the end.
    members: Nodes,
    /// Whether the role waits here, though the protocol may have nothing more for it.
    may_end: bool,
    transitions: SmallVec<[Transition; 1]>,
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
        &self.states[state as usize].members
    }

    pub(crate) fn may_end(&self, state: StateId) -> bool {
        self.states[state as usize].may_end
    }

    pub(crate) fn transitions(&self, state: StateId) -> &[Transition] {
        &self.states[state as usize].transitions
    }
}

/// Two futures that a role cannot tell apart, and in which it must act differently.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Conflict {
    /// The choice that the role does not see.
    pub(crate) choice: NodeId,
    pub(crate) sides: [Side; 2],
    pub(crate) kind: ConflictKind,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum ConflictKind {
    /// What the role does next differs.
    Differs,
    /// The role waits for two senders. Where `due` is to be read, it could read `rival` in its place.
    Race { due: Edge, rival: Edge },
    /// A passive role would react to a crash even in a run that does not need it. The conflict's
    /// choice is the one with the crash branch, and that branch is the first side.
    ActsUnneeded,
    /// The same for a time-out, whose late edge is the branch of both sides.
    TimesOutUnneeded,
    /// One wait covers both nodes. The first has a time-out, and the second has none or another.
    Timeouts([NodeId; 2]),
    /// These are one step of the role, but do not answer the same request.
    Requests([Edge; 2]),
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
        Self { choice, sides: sides.map(side), kind: ConflictKind::Differs }
    }
}

pub(crate) struct Projection {
    /// One for each role. They mean nothing after an error.
    pub(crate) machines: Vec<Machine>,
    pub(crate) conflicts: Vec<(RoleId, Conflict)>,
}

/// Projects every role and reports `unmergeable`.
fn project(context: &mut Context<'_>, graph: &Graph) -> Result<Projection, Limit> {
    // Each role walks the whole graph. Paying for all walks first refuses a hopeless file at once.
    context
        .meter
        .spend(Limit::ProjectionSteps, graph.size().saturating_mul(graph.roles().len()))?;
    let mut machines = Vec::with_capacity(graph.roles().len());
    let mut conflicts: Vec<(RoleId, Conflict)> = Vec::new();
    let outcome = graph.roles().try_for_each(|role| {
        let (machine, found) = subsets::build(graph, role, context.meter)?;
        machines.push(machine);
        context.meter.spend(Limit::MachineSize, found.len())?;
        conflicts.extend(found.into_iter().map(|conflict| (role, conflict)));
        Ok(())
    });
    let reported = explain::report(context, graph, &mut conflicts);
    outcome.and(reported).map(|()| Projection { machines, conflicts })
}

/// The machine of one role, and the choices that it would need to see but cannot.
pub(crate) fn project_role(
    graph: &Graph,
    role: RoleId,
    meter: &Meter,
) -> Result<(Machine, Vec<Conflict>), Limit> {
    meter.spend(Limit::ProjectionSteps, graph.size())?;
    subsets::build(graph, role, meter)
}
