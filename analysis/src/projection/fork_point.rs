//! Traces two nodes of one state back to the choice where their paths parted.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::{Machine, Move, StateId};
use crate::graph::{Edge, Graph, NodeId, RoleId};
use crate::limits::{Limit, Meter};
use crate::resolve::interner::Symbol;

/// How a state was first reached.
#[derive(Clone, Copy)]
pub(super) enum Arrival {
    Start(NodeId),
    After(StateId, (RoleId, Symbol)),
}

/// How a node was reached on the way into a state.
#[derive(Clone, Copy)]
struct Link {
    /// The node before it, and the edge from there. At depth 0 that is in the previous state.
    from: Option<Move>,
    depth: u32,
}

type Forest = FxHashMap<NodeId, Link>;

/// Hash maps make a step here dearer than one of the subset construction.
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
                let links = moves.map(|(node, _)| forest[&node]);
                let parent =
                    |link: Link| link.from.expect("a start has one root, so the paths meet");
                if let (0, 0, Arrival::After(previous, _)) =
                    (links[0].depth, links[1].depth, arrival)
                {
                    (state, moves) = (previous, links.map(parent));
                    break;
                }
                let deeper = usize::from(links[1].depth > links[0].depth);
                moves[deeper] = parent(links[deeper]);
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
    let mut queue = VecDeque::new();
    match arrival {
        Arrival::Start(node) => queue.push_back((node, Link { from: None, depth: 0 })),
        Arrival::After(state, key) => {
            for &node in machine.members(state) {
                meter.spend(Limit::ProjectionSteps, graph.edges(node).len())?;
                let edge = graph.edges_of(node, role).find(|edge| edge.key(role) == key);
                queue.extend(
                    edge.map(|&edge| (edge.next, Link { from: Some((node, edge)), depth: 0 })),
                );
            }
        }
    }
    let mut forest = Forest::default();
    while let Some((node, link)) = queue.pop_front() {
        meter.spend(Limit::ProjectionSteps, STEP_COST)?;
        let Entry::Vacant(free) = forest.entry(node) else { continue };
        free.insert(link);
        let below =
            |&edge: &Edge| (edge.next, Link { from: Some((node, edge)), depth: link.depth + 1 });
        queue.extend(graph.edges_without(node, role).map(below));
    }
    Ok(forest)
}
