//! The words for `wrong-connection`.

use super::{Paths, Visit};
use crate::diagnostics::{ROLE, prose};
use crate::graph::flow::{Action, Flow, Verb};
use crate::graph::{Context, Position};
use crate::limits::Limit;
use crate::{Code, Diagnostic, Location};

/// How many statements of the path are shown.
const SHOWN_STEPS: usize = 8;
/// How far back the path is searched for them, so that many faults cannot add up to a long wait.
const SEARCHED: usize = 200;

/// Reports that `action` is not allowed at `visit`. The connection was last opened or closed at
/// `changed_at`.
pub(super) fn report(
    context: &mut Context<'_>,
    flow: &Flow<'_>,
    action: Action,
    visit @ (at, _): Visit,
    changed_at: Option<Position>,
    paths: &Paths,
) -> Result<(), Limit> {
    let &Flow { program, graph, .. } = flow;
    if !context.reporter.is_new(Code::WrongConnection, graph.cause(program, at)) {
        return Ok(());
    }
    let name = |role| prose::clipped([graph.name_at(program, at, role)], prose::QUOTED);
    let label_of = |it: Action| prose::clipped([context.names.label(it.label)], prose::QUOTED);
    let [one, other] = action.roles.map(name);
    let (template, label, help) = match action.verb {
        Verb::Opens => (
            "`{}` connects to `{}`, but they are connected already".to_owned(),
            "this opens an open connection",
            match changed_at {
                None => "mark the protocol `explicit`, so that connections start closed".to_owned(),
                Some(_) => format!(
                    "close it first, with `disconnect {one} and {other};`, or send a plain message"
                ),
            },
        ),
        Verb::Closes => (
            "`{}` disconnects from `{}`, but they are not connected".to_owned(),
            "this closes a closed connection",
            "move this to the paths on which the connection is open, or remove it".to_owned(),
        ),
        Verb::Uses | Verb::Crashes => (
            format!(
                "`{ROLE}` sends `{}` to `{ROLE}`, but they are not connected",
                label_of(action)
            ),
            "this uses a closed connection",
            format!("open it first, with `connect {one} to {other};`"),
        ),
    };
    let (place, what) = cause(flow, visit, changed_at);
    let title = graph.title(program, at, &template, action.roles);
    let mut fault =
        Diagnostic::titled(Code::WrongConnection, graph.locate(program, at).span, title)
            .label(label)
            .related(place, what)
            .help(help);
    let statement = |earlier: Action| {
        let ([one, other], label) = (earlier.roles.map(name), label_of(earlier));
        match earlier.verb {
            Verb::Opens if label == "connect" => format!("`connect {one} to {other}`"),
            Verb::Opens => format!("`{label} connect {one} to {other}`"),
            Verb::Closes => format!("`disconnect {one} and {other}`"),
            Verb::Uses | Verb::Crashes => format!("`{label} from {one} to {other}`"),
        }
    };
    let actions =
        paths.path_back(&visit).take(SEARCHED).filter_map(|(&(at, _), _)| flow.action(at));
    let path = prose::last_steps(actions.map(statement), SHOWN_STEPS, ", ");
    fault.notes.extend((!path.is_empty()).then(|| format!("this happens after {path}")));
    context.reporter.add(graph.instance(at).route, fault)
}

/// The place that explains why the connection is open or closed at this visit, with a label for it.
fn cause(
    flow: &Flow<'_>,
    (here, state): Visit,
    changed_at: Option<Position>,
) -> (Location, &'static str) {
    let (&Flow { program, graph, .. }, is_open) = (flow, state.is_open);
    let header = program.name_location(graph.entry());
    match (changed_at, program.syntax(graph.entry()).explicit) {
        (Some(at), _) if at == here => {
            (graph.locate(program, at), "the same statement has run before")
        }
        (Some(at), _) if is_open => (graph.locate(program, at), "it is open from here on"),
        (Some(at), _) => (graph.locate(program, at), "it is closed here"),
        (None, Some(span)) => (Location { span, ..header }, "all connections start closed"),
        (None, None) if is_open => (header, "not `explicit`, so all connections start open"),
        (None, None) => (header, "no role has a connection to itself"),
    }
}
