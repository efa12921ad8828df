//! Writes machines out with their names. Each transition gets its own copy of them.

use super::{Machine, StateId, Transition};
use crate::graph::{Edge, Graph, RoleId};
use crate::limits::{Limit, Meter};
use crate::resolve::Program;
use crate::resolve::interner::{Message, Names};
use crate::{Action, Branch, Role, State, System};

/// About how many bytes a transition and a payload type take, beside their names.
const TRANSITION_SIZE: usize = 160;
const TYPE_SIZE: usize = 56;

/// Takes from `meter` what writing out `machines` would cost.
pub(crate) fn pay_for_export(
    names: &Names,
    machines: &[Machine],
    meter: &Meter,
) -> Result<(), Limit> {
    let states = machines.iter().flat_map(|machine| &machine.states);
    states.flat_map(|state| &state.transitions).try_for_each(|transition| {
        let Message { label, payload } = transition.edge.message;
        let types: usize = names.types(payload).map(|name| TYPE_SIZE + name.len()).sum();
        meter.spend(Limit::ExportSize, TRANSITION_SIZE + names.text(label).len() + types)
    })
}

/// The machines with their names spelled out.
pub(crate) fn system(
    program: &Program,
    names: &Names,
    graph: &Graph,
    machines: &[Machine],
) -> System {
    let roles = graph.roles().zip(machines).map(|(id, it)| role(program, names, graph, id, it));
    System::new(program.name(graph.entry()), roles.collect())
}

pub(crate) fn role(
    program: &Program,
    names: &Names,
    graph: &Graph,
    role: RoleId,
    machine: &Machine,
) -> Role {
    let branch = |way: &Transition| branch(program, names, graph, &way.edge, way.next as usize);
    let state = |state: StateId| {
        let Some(&node) = machine.members(state).first() else {
            return State::End;
        };
        let branches = machine.transitions(state).iter().map(branch).collect();
        if graph[node].sender == role {
            State::Send(Action { peer: graph.receiver(node) as usize, branches })
        } else {
            State::Receive(Action { peer: graph[node].sender as usize, branches })
        }
    };
    Role {
        name: graph.role_name(program, role).to_owned(),
        reliable: graph.is_reliable[role as usize],
        states: machine.states().map(state).collect(),
    }
}

/// An edge with its names spelled out.
pub(crate) fn branch(
    program: &Program,
    names: &Names,
    graph: &Graph,
    edge: &Edge,
    next: usize,
) -> Branch {
    Branch {
        label: names.text(edge.message.label).to_owned(),
        payload: names.types(edge.message.payload).map(str::to_owned).collect(),
        next,
        location: graph.locate(program, edge.origin),
    }
}
