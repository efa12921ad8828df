//! Sorts the edges of a state's nodes into its transitions.

use std::borrow::Cow;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::{Machine, Move};
use crate::graph::{Edge, Graph, Manner, NodeId, RoleId};
use crate::resolve::interner::{Message, Symbol};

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

/// `graph` with an edge for each time-out or crash that a node has only because its wait is merged
/// with another. A role really takes that step, so the rules must count it.
pub(super) fn with_merged_notices<'a>(graph: &'a Graph, machines: &[Machine]) -> Cow<'a, Graph> {
    let mut whole = Cow::Borrowed(graph);
    for (role, machine) in graph.roles().zip(machines) {
        let merged = machine.states().map(|it| machine.members(it)).filter(|it| it.len() > 1);
        let timed = merged.filter(|nodes| nodes.iter().any(|&it| graph.timeout(it).is_some()));
        for ((_, label), moves) in timed.flat_map(|nodes| transitions(graph, role, nodes)) {
            for (node, edge) in moves.into_iter().filter(|it| it.1.key(role).1 != label) {
                let notice = Edge { message: Message::bare(label), manner: Manner::Plain, ..edge };
                let mut edges = whole.edges(node).to_vec();
                if !edges.contains(&notice) {
                    // Late edges stay last.
                    edges.insert(edges.partition_point(|it| !it.is_late()), notice);
                    whole.to_mut().put(node, &graph[node], edges.into_iter());
                }
            }
        }
    }
    whole
}
