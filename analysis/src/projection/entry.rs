//! Takes one entry protocol through the graph, projection and its rules.

use std::sync::OnceLock;

use indexmap::IndexMap;

use super::transitions::with_merged_notices;
use super::{Machine, Projection, project};
use crate::diagnostics::Route;
use crate::graph::{
    self, Context, Edge, Graph, NodeId, Position, RoleId, SingleWaits, connections, crashes,
    dead_waits,
};
use crate::limits::Limit;
use crate::resolve::{Program, ProtocolId};
use crate::rules::{self, Verdicts};

/// A global protocol without `aux`.
pub(crate) struct Entry {
    pub(crate) graph: Graph,
    pub(crate) projection: Projection,
    /// The nodes that lack a crash branch, in order.
    pub(crate) unhandled: Vec<NodeId>,
    pub(crate) verdicts: Verdicts,
    /// Whether its machines can be trusted: it has no error but for broken rules.
    pub(crate) is_sound: bool,
    /// Whether neither it nor anything that it calls has an error.
    pub(crate) is_accepted: bool,
    single_waits: OnceLock<Option<Box<SingleWaits>>>,
}

impl Entry {
    /// `None` if it has no `select`.
    pub(crate) fn single_waits(&self, program: &Program) -> Option<&SingleWaits> {
        let build = || SingleWaits::of(program, &self.graph).map(Box::new);
        self.single_waits.get_or_init(build).as_deref()
    }

    /// Its graph, with a node for the part of each sender in each `select`.
    pub(crate) fn graph_of_waits(&self, program: &Program) -> &Graph {
        self.single_waits(program).map_or(&self.graph, |it| &it.graph)
    }
}

pub(crate) fn check_entry(
    context: &mut Context<'_>,
    id: ProtocolId,
    route: Route,
) -> Result<Entry, Limit> {
    let errors_before = context.reporter.errors_met();
    let mut graph = graph::lower(context, id, route)?;
    connections::check(context, &mut graph)?;
    graph::join(context, &mut graph)?;
    graph::check_requests(context, &graph)?;
    let errors_so_far = context.reporter.errors_met();
    let unhandled = crashes::check(context, &graph)?;
    let crash_errors = context.reporter.errors_met() - errors_so_far;
    let projection = project(context, &graph)?;
    let is_sound =
        context.reporter.errors_met() == errors_before && graph.is_well_formed(context.program);
    // A missing crash branch leaves the machines whole. Were a warning held back for it, the fix
    // that writes the branch would seem to cause that warning.
    let has_other_errors = context.reporter.errors_met() - errors_before > crash_errors;
    let is_whole = graph.is_well_formed(context.program) && !has_other_errors;
    if graph.has_connections() && is_whole {
        let steps_of =
            |role| statements_of_steps(&graph, role, &projection.machines[role as usize]);
        connections::check_disconnects(context, &graph, steps_of)?;
    }
    if is_whole {
        dead_waits::check(context, &graph)?;
    }
    let notices = if is_sound { idle_notices(&graph, &projection.machines) } else { Vec::new() };
    let as_run = with_merged_notices(&graph, if is_whole { &projection.machines } else { &[] });
    let verdicts = rules::check(context, &as_run, &unhandled, &notices, is_sound)?;
    let is_accepted = is_sound && verdicts.broken.is_empty() && !verdicts.is_undecided;
    Ok(Entry {
        graph,
        projection,
        unhandled,
        verdicts,
        is_sound,
        is_accepted,
        single_waits: OnceLock::new(),
    })
}

/// The crash branches of the waits that may end.
fn idle_notices(graph: &Graph, machines: &[Machine]) -> Vec<Edge> {
    let mut notices = Vec::new();
    for (role, machine) in graph.roles().zip(machines) {
        let waits = machine.states().filter(|&state| machine.may_end(state));
        let edges = waits.flat_map(|it| machine.members(it)).flat_map(|&it| graph.edges(it));
        notices.extend(edges.filter(|it| it.message.is_crash() && it.receiver == role));
    }
    notices
}

/// For each transition of a role's machine, the statements that it merges.
fn statements_of_steps(graph: &Graph, role: RoleId, machine: &Machine) -> Vec<Vec<Position>> {
    let mut steps = IndexMap::<_, Vec<Position>>::new();
    for state in machine.states() {
        for edge in machine.members(state).iter().flat_map(|&node| graph.edges_of(node, role)) {
            steps.entry((state, edge.key(role))).or_default().push(edge.origin);
        }
    }
    steps.into_values().collect()
}
