//! Takes one entry protocol through the graph and projection.

use super::{Projection, project};
use crate::diagnostics::Route;
use crate::graph::{self, Context, Graph, NodeId, connections, crashes};
use crate::limits::Limit;
use crate::resolve::ProtocolId;

/// A global protocol without `aux`.
pub(crate) struct Entry {
    pub(crate) graph: Graph,
    pub(crate) projection: Projection,
    /// The nodes that lack a crash branch, in order.
    pub(crate) unhandled: Vec<NodeId>,
    /// Whether neither it nor anything that it calls has an error.
    pub(crate) is_accepted: bool,
}

pub(crate) fn check_entry(
    context: &mut Context<'_>,
    id: ProtocolId,
    route: Route,
) -> Result<Entry, Limit> {
    let errors_before = context.reporter.errors_met();
    let mut graph = graph::lower(context, id, route)?;
    connections::check(context, &mut graph)?;
    let unhandled = crashes::check(context, &graph)?;
    let projection = project(context, &graph)?;
    let is_accepted =
        context.reporter.errors_met() == errors_before && graph.is_well_formed(context.program);
    Ok(Entry { graph, projection, unhandled, is_accepted })
}
