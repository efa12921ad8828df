//! One local protocol as a state machine.

use std::slice;

use crate::diagnostics::Route;
use crate::graph::Context;
use crate::graph::{self, Flaw, Graph, RoleId};
use crate::limits::Limit;
use crate::resolve::ProtocolId;
use crate::{Code, Diagnostic, FileId, Location, Role, State, projection};

/// A well-formed local protocol.
pub(super) struct Part {
    pub(super) id: ProtocolId,
    /// Its peers are positions in its own header.
    pub(super) role: Role,
}

impl Part {
    /// `None` if the protocol has an error, which has then been reported.
    pub(super) fn new(context: &mut Context<'_>, id: ProtocolId) -> Result<Option<Self>, Limit> {
        let program = context.program;
        let (Some(own), Some(_)) = (program[id].own, &program[id].body) else { return Ok(None) };
        let errors_before = context.reporter.errors_met();
        let graph = graph::lower(context, id, Route::DIRECT)?;
        report_sent_crashes(context, &graph, own)?;
        if context.reporter.errors_met() != errors_before || !graph.is_well_formed(program) {
            return Ok(None);
        }
        // Every exchange concerns the role, so there is nothing to merge and nothing can conflict.
        let (machine, _) = projection::project_role(&graph, own, context.meter)?;
        let Context { names, meter, .. } = context;
        projection::pay_for_export(names, slice::from_ref(&machine), meter)?;
        Ok(Some(Self { id, role: projection::role(program, names, &graph, own, &machine) }))
    }

    /// The machine, with `peers` giving the index in a system for each position in the header.
    pub(super) fn renumbered(mut self, peers: &[usize]) -> Role {
        for state in &mut self.role.states {
            if let State::Send(action) | State::Receive(action) = state {
                action.peer = peers[action.peer];
            }
        }
        self.role
    }
}

fn report_sent_crashes(context: &mut Context<'_>, graph: &Graph, own: RoleId) -> Result<(), Limit> {
    let sends = graph.exchanges().filter(|&it| graph[it].flaw != Flaw::Shape);
    for node in sends.filter(|&node| graph[node].sender == own) {
        let Some(edge) = graph.crash_edge(node) else { continue };
        if context
            .reporter
            .is_new(Code::NonconformingLocal, graph.cause(context.program, edge.origin))
        {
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

/// A diagnostic at `place`, or at `name` if the place is in another file.
pub(super) fn diagnostic_at(
    code: Code,
    (place, name): (Location, Location),
    message: String,
    label: String,
) -> Diagnostic {
    if place.file == FileId::ROOT {
        return Diagnostic::new(code, place.span, message).label(label);
    }
    Diagnostic::new(code, name.span, message)
        .label("in a module that this calls")
        .related(place, label)
}
