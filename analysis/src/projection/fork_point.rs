//! Traces two nodes of one state back to the choice where their paths parted.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::transitions::transitions;
use super::{Machine, Move, StateId};
use crate::digraph::BreadthFirstSearch;
use crate::graph::{Edge, Graph, NodeId, RoleId};
use crate::limits::{Limit, Meter};
use crate::resolve::interner::Symbol;

/// How a state was first reached.
#[derive(Clone, Copy)]
pub(super) enum Arrival {
    Start(NodeId),
    After(StateId, (RoleId, Symbol)),
}

/// The shortest paths into one state. The vertex `None` stands for the state before it.
type Forest = BreadthFirstSearch<Option<NodeId>, Move>;

/// A step here uses hash maps, so it costs this many steps of the subset construction.
const STEP_COST: usize = 8;

#[derive(Default)]
pub(super) struct ForkPoints {
    pub(super) arrivals: Vec<Arrival>,
    /// Built on the first error that needs one, and kept for the next.
    forests: FxHashMap<StateId, Forest>,
}

impl ForkPoints {
    /// The choice, and its branch towards each of `moves`, which are two ways out of `state`.
    pub(super) fn find(
        &mut self,
        graph: &Graph,
        role: RoleId,
        machine: &Machine,
        meter: &Meter,
        mut state: StateId,
        mut moves: [Move; 2],
    ) -> Result<(NodeId, [Edge; 2]), Limit> {
        loop {
            let arrival = self.arrivals[state as usize];
            let forest = match self.forests.entry(state) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(free) => free.insert(forest(graph, role, machine, meter, arrival)?),
            };
            // Climb from the deeper node, until both moves leave one node or this state.
            loop {
                meter.spend(Limit::ProjectionSteps, STEP_COST)?;
                if moves[0].0 == moves[1].0 {
                    return Ok((moves[0].0, moves.map(|(_, edge)| edge)));
                }
                let depths = moves.map(|(node, _)| forest.distance(&Some(node)));
                let parent = |(node, _): Move| {
                    let last = forest.path_back(&Some(node)).next();
                    *last.expect("a start has one root, so the paths meet").1
                };
                if let ([Some(1), Some(1)], Arrival::After(previous, _)) = (depths, arrival) {
                    (state, moves) = (previous, moves.map(parent));
                    break;
                }
                let deeper = usize::from(depths[1] > depths[0]);
                moves[deeper] = parent(moves[deeper]);
            }
        }
    }
}

/// The shortest paths, through nodes without the role, into the state reached by `arrival`.
fn forest(
    graph: &Graph,
    role: RoleId,
    machine: &Machine,
    meter: &Meter,
    arrival: Arrival,
) -> Result<Forest, Limit> {
    let mut entering = Vec::new();
    if let Arrival::After(state, key) = arrival {
        for &node in machine.members(state) {
            meter.spend(Limit::ProjectionSteps, graph.edges(node).len())?;
        }
        entering.extend(
            transitions(graph, role, machine.members(state))
                .swap_remove(&key)
                .into_iter()
                .flatten(),
        );
    }
    let start = if let Arrival::Start(node) = arrival { Some(node) } else { None };
    let mut forest = Forest::new([start]);
    while let Some(vertex) = forest.visit() {
        let below = |node| graph.edges_without(node, role).map(move |&edge| (node, edge));
        for taken @ (_, edge) in entering.drain(..).chain(vertex.into_iter().flat_map(below)) {
            meter.spend(Limit::ProjectionSteps, STEP_COST)?;
            forest.follow(taken, Some(edge.next));
        }
    }
    Ok(forest)
}
