//! A machine for a role that has no projection, so that a protocol with errors can still be run.
//!
//! The role is taken to know which way the run has gone so far, even at choices that it cannot see.
//! Where its next step depends on a choice that has not been made, it is *undecided*.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::FxHashMap;

use super::{FirstActions, LocalState, LocalTransition, LocalType, StateKind, project_role};
use crate::graph::{Edge, Graph, Move, NodeId, RoleId};
use crate::limits::{Limit, Meter};
use crate::resolve::Program;

/// The machine of `role` in the runs that begin with `path`, and its undecided state, if it has
/// one. That state has no transitions.
pub(crate) fn project_along(
    program: &Program,
    graph: &Graph,
    role: RoleId,
    path: &[Move],
    meter: &Meter,
) -> Result<(LocalType, Option<usize>), Limit> {
    let graph = &starting_with(graph, role, path);
    let (machine, _) = project_role(graph, role, meter)?;
    let is_start_known = !FirstActions::new(graph, role).at(graph.start).is_doubtful;
    // Projection leaves out the transitions whose targets do not merge. `None` stands for those.
    let (mut reached, mut states) = (IndexSet::from([is_start_known.then_some(0)]), Vec::new());
    while let Some(&state) = reached.get_index(states.len()) {
        let (members, known) =
            state.map_or((&[][..], &[][..]), |it| (machine.members(it), machine.transitions(it)));
        let known = FxHashMap::from_iter(known.iter().map(|it| (it.edge.key(role), it.next)));
        let edges = members.iter().flat_map(|&node| graph.edges_of(node, role));
        let edges = IndexMap::<_, _>::from_iter(edges.map(|edge| (edge.key(role), edge)));
        let transition = |(key, edge): (&_, &&Edge)| {
            let (next, _) = reached.insert_full(known.get(key).copied());
            LocalTransition::new(program, graph, role, edge, next)
        };
        states.push(LocalState {
            kind: StateKind::of(graph, role, members),
            may_end: state.is_some_and(|it| machine.may_end(it)),
            transitions: edges.iter().map(transition).collect(),
        });
    }
    Ok((LocalType::with_states(program, graph, role, states), reached.get_index_of(&None)))
}

/// `graph` with a copy of `path` in front. A choice on it keeps its other branches only if `role`
/// sees them all, and never one that looks to `role` like the branch taken.
fn starting_with(graph: &Graph, role: RoleId, path: &[Move]) -> Graph {
    let mut copy = graph.clone();
    copy.start = path.last().map_or(graph.start, |(_, edge)| edge.next);
    for &(node, taken) in path.iter().rev() {
        let (next, id) = (copy.start, NodeId(copy.nodes.len() as u32));
        let kept = graph.edges(node).iter().filter_map(|&edge| match edge == taken {
            true if edge.sender == role => Some(Edge { next, ..*graph.in_time(node, &edge) }),
            true => Some(Edge { next, ..edge }),
            false if edge.key(role) == taken.key(role) => None,
            false => graph.always_involves(node, role).then_some(edge),
        });
        copy.put(id, &graph[node], kept);
        copy.start = id;
    }
    copy
}
