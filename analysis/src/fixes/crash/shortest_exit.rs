//! Which branch of each choice leads most quickly out of the protocol, or out of its loop.

use crate::digraph::BreadthFirstSearch;
use crate::fixes::Effort;
use crate::graph::{Edge, Graph, NodeId};

const UNREACHED: u32 = u32::MAX;

/// For each node, its branch with the shortest way to the end. Where there is no end, that with the
/// longest way back to the node. It is `crash` only if that stands alone.
pub(super) fn shortest_exits<'a>(
    graph: &'a Graph,
    effort: &Effort,
) -> Option<Vec<Option<&'a Edge>>> {
    let mut predecessors = vec![Vec::new(); graph.nodes.len()];
    for node in graph.exchanges() {
        let is_lone_crash = graph.messages(node).next().is_none();
        for edge in graph.edges(node).iter().filter(|it| is_lone_crash || it.is_read()) {
            predecessors[edge.next.index()].push(node);
        }
    }
    let to_end = distances(&predecessors, NodeId::END);
    let shortcut = |node: NodeId| {
        let is_choice = graph.messages(node).nth(1).is_some();
        let best = if is_choice && to_end[node.index()] == UNREACHED {
            effort.spend(graph.size())?;
            let back = distances(&predecessors, node);
            graph.messages(node).max_by_key(|edge| back[edge.next.index()])
        } else {
            // On a tie, avoid a passive receiver, which may be unable to pass on what it hears.
            let is_passive =
                |edge: &Edge| graph.is_passive.get(edge.receiver as usize) == Some(&true);
            graph.messages(node).min_by_key(|edge| (to_end[edge.next.index()], is_passive(edge)))
        };
        Some(best.or(graph.edges(node).first()))
    };
    std::iter::once(NodeId::END).chain(graph.exchanges()).map(shortcut).collect()
}

/// For each node, the fewest messages that lead to `goal`.
fn distances(predecessors: &[Vec<NodeId>], goal: NodeId) -> Vec<u32> {
    let earlier = |node: NodeId| predecessors[node.index()].iter().map(|&before| ((), before));
    let search = BreadthFirstSearch::complete([goal], earlier);
    let nodes = (0..predecessors.len() as u32).map(NodeId);
    nodes.map(|node| search.distance(&node).unwrap_or(UNREACHED)).collect()
}
