//! Joins the copies of a statement that have different pasts and the same future.
//!
//! After one `no`, `if count(yes) == N` will fail whatever the other votes are. Joining such nodes
//! leaves two for each vote, where there was one for each count.

use rustc_hash::FxHashMap;

use super::flow::Flow;
use super::{Context, Edge, Graph, Node, NodeId, Position};
use crate::digraph::DepthFirstSearch;
use crate::limits::Limit;

pub(crate) fn join(context: &Context<'_>, graph: &mut Graph) -> Result<(), Limit> {
    // Two copies may differ in their open connections, which the graph keeps for each position.
    if !graph.has_if() || graph.has_connections() || graph.has_flaw() {
        return Ok(());
    }
    let kept = representatives(context, graph)?;
    let (mut ids, mut count) = (vec![NodeId::END; kept.len()], 0);
    for (index, _) in kept.iter().enumerate().filter(|(index, it)| it.index() == *index) {
        (ids[index], count) = (NodeId(count), count + 1);
    }
    let id = |node: NodeId| ids[kept[node.index()].index()];
    let (mut nodes, mut edges) = (vec![graph[NodeId::END].clone()], Vec::new());
    for node in graph.exchanges().filter(|&node| kept[node.index()] == node) {
        let first = edges.len() as u32;
        edges.extend(graph.edges(node).iter().map(|&edge| Edge { next: id(edge.next), ..edge }));
        nodes.push(Node { edges: first..edges.len() as u32, ..graph[node].clone() });
    }
    graph.node_of_slot.iter_mut().flatten().for_each(|node| *node = id(*node));
    (graph.start, graph.nodes, graph.edges) = (id(graph.start), nodes, edges);
    Ok(())
}

/// For each node, the one that stands for it. Nodes are alike if each of their edges passes the
/// same statements and leads to the same node, so they are compared from the end backwards.
fn representatives(context: &Context<'_>, graph: &Graph) -> Result<Vec<NodeId>, Limit> {
    // The search starts from vertex 0, which here is the end, so give that an edge to the start.
    let successors = |index: usize| {
        let nexts = graph.edges(NodeId(index as u32)).iter().map(|edge| edge.next);
        nexts.chain((index == 0).then_some(graph.start)).map(NodeId::index)
    };
    let search = DepthFirstSearch::new(graph.nodes.len(), successors);
    let flow = Flow::new(context.program, graph);
    let mut kept = Vec::from_iter([NodeId::END].into_iter().chain(graph.exchanges()));
    let mut by_future = FxHashMap::default();
    for node in search.postorder().iter().filter(|&&it| it != 0).map(|&it| NodeId(it as u32)) {
        let mut statements = vec![graph[node].origin.without_past()];
        for trail in flow.trails(node, context.meter)? {
            let passed = trail.before.into_iter().chain(trail.after);
            statements.extend(passed.map(Position::without_past));
        }
        let nexts = Vec::from_iter(graph.edges(node).iter().map(|edge| kept[edge.next.index()]));
        kept[node.index()] = *by_future.entry((statements, nexts)).or_insert(node);
    }
    Ok(kept)
}
