//! Checks, on the result of a fix, that no work goes ahead after a crash branch has stopped.
//!
//! Synthesis guarantees that for the branches that it makes, but only at the size that it works at.
//! It cannot guarantee it where a branch must fall back into a `foreach` or `par`, or where the
//! same text expands to other steps at other sizes.

use super::protocol_info::WORDS_FOR_GIVING_UP;
use crate::Analysis;
use crate::digraph::BreadthFirstSearch;
use crate::fixes::Effort;
use crate::fixes::origins::Origins;
use crate::graph::{Edge, Graph, NodeId};

/// Whether a role that has heard of the crash at one of `sites` may send more than `abort`.
///
/// Unless the branches `fall_back` into the protocol, only steps that depend on the size count.
pub(super) fn work_goes_ahead(
    analysis: &Analysis,
    graph: &Graph,
    sites: &[NodeId],
    abort: &str,
    fall_back: bool,
    effort: &Effort,
) -> Option<bool> {
    let origins = Origins::of(&analysis.program, graph);
    let is_work = |edge: &Edge| {
        let label = analysis.names.text(edge.message.label);
        (fall_back || origins.depends_on_size(edge.origin, [edge.sender, edge.receiver]))
            && label != abort
            && !WORDS_FOR_GIVING_UP.contains(&label)
    };
    if !graph.exchanges().flat_map(|node| graph.messages(node)).any(is_work) {
        return Some(false);
    }
    // A vertex is a node, and a role that may have heard of a crash on the way there.
    let crashes = sites.iter().flat_map(|&site| graph.crash_edges(site));
    let mut search = BreadthFirstSearch::new(crashes.map(|crash| (crash.next, crash.receiver)));
    while let Some((node, role)) = search.visit() {
        effort.spend(graph.edges(node).len())?;
        for edge in graph.edges(node) {
            if edge.sender == role && !edge.message.is_crash() {
                if is_work(edge) {
                    return Some(true);
                }
                search.follow((), (edge.next, edge.receiver));
            }
            search.follow((), (edge.next, role));
        }
    }
    Some(false)
}
