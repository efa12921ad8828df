//! Sorts the edges of a state's nodes into its transitions.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::Move;
use crate::graph::{Graph, NodeId, RoleId};
use crate::resolve::interner::Symbol;

/// The moves of `role` from `members`, by peer and label. The first of each is the one that the
/// transition is named after.
pub(super) fn transitions(
    graph: &Graph,
    role: RoleId,
    members: &[NodeId],
) -> IndexMap<(RoleId, Symbol), Vec<Move>, FxBuildHasher> {
    let mut by_key = IndexMap::<_, Vec<Move>, _>::default();
    for &node in members {
        for &edge in graph.edges_of(node, role) {
            by_key.entry(edge.key(role)).or_default().push((node, edge));
        }
    }
    // The role cannot tell a slow sender from a dead one. So it may time out where the sender is
    // known to have crashed, and notice a crash where the protocol has only a time-out.
    for &node in members.iter().filter(|&&node| !graph.is_sender(node, role)) {
        let sender = graph[node].sender;
        let (label, edges) = match (graph.timeout(node), graph.crash_edge(node)) {
            (None, Some(_)) if graph.messages(node).next().is_none() => {
                (Symbol::TIMEOUT, graph.edges(node))
            }
            (Some(_), None) => (Symbol::CRASH, &graph.edges(node)[graph.messages(node).count()..]),
            _ => continue,
        };
        by_key
            .get_mut(&(sender, label))
            .into_iter()
            .for_each(|it| it.extend(edges.iter().map(|&edge| (node, edge))));
    }
    // Messages come first, then `crash`, and the time-out last, as a choice has to be written.
    by_key.sort_by_key(|&(_, label), moves| {
        (label == Symbol::TIMEOUT, label == Symbol::CRASH, moves[0].1.request().is_some())
    });
    by_key
}
