//! One local protocol as a state machine.

use std::slice;

use crate::diagnostics::Route;
use crate::graph::{self, Context, Flaw, Graph, RoleId};
use crate::limits::Limit;
use crate::projection::{self, LocalType};
use crate::resolve::ProtocolId;
use crate::{Code, Diagnostic};

/// A well-formed local protocol.
pub(super) struct LocalProtocol {
    pub(super) id: ProtocolId,
    pub(super) route: Route,
    /// Its peers are positions in its own header.
    pub(super) local: LocalType,
}

impl LocalProtocol {
    /// `None` if the protocol has an error, which has then been reported.
    pub(super) fn new(
        context: &mut Context<'_>,
        id: ProtocolId,
        route: Route,
    ) -> Result<Option<Self>, Limit> {
        let program = context.program;
        let (Some(own), Some(_)) = (program[id].own, &program[id].body) else { return Ok(None) };
        let errors_before = context.reporter.errors_met();
        let graph = graph::lower(context, id, route)?;
        report_sent_crashes(context, &graph, own)?;
        graph::check_requests(context, &graph)?;
        if context.reporter.errors_met() != errors_before || !graph.is_well_formed(program) {
            return Ok(None);
        }
        // Every exchange concerns the role, so there is nothing to merge. Whether two senders
        // race depends on the other roles, and is left to subtyping or to the search of the runs.
        let (machine, _) = projection::project_role(&graph, own, context.meter)?;
        projection::pay_for_export(&context.names, slice::from_ref(&machine), context.meter)?;
        let mut local = LocalType::new(program, &graph, own, &machine);
        local.set_passive(local.is_passive);
        Ok(Some(Self { id, route, local }))
    }
}

fn report_sent_crashes(context: &mut Context<'_>, graph: &Graph, own: RoleId) -> Result<(), Limit> {
    let sends = graph.exchanges().filter(|&it| graph[it].flaw != Flaw::Shape);
    for node in sends.filter(|&node| graph[node].sender == own) {
        let Some(edge) = graph.crash_edge(node) else { continue };
        let cause = graph.cause(context.program, edge.origin);
        if context.reporter.is_new(Code::NonconformingLocal, cause) {
            let span = graph.locate(context.program, edge.origin).span;
            let role = graph.name_at(context.program, edge.origin, own);
            let message = format!("`{role}` cannot send `crash`");
            let fault = Diagnostic::new(Code::NonconformingLocal, span, message)
                .label("a role that has crashed sends nothing")
                .help("remove this; the role that waits notices the crash, with `crash from`");
            context.reporter.add(graph.instance(edge.origin).route, fault)?;
        }
    }
    Ok(())
}
