//! Checks that every crash branch that is needed is there, and that `crash` is not misused.

use indexmap::{IndexMap, IndexSet};
use mpst_syntax::Tree;
use mpst_syntax::ast::{Message, StatementKind};
use rustc_hash::FxBuildHasher;

use super::Context;
use crate::diagnostics::Clue;
use crate::diagnostics::prose;
use crate::diagnostics::{Cause, ROLE, Route};
use crate::graph::{Edge, Flaw, Graph, NodeId, Position, RoleId};
use crate::limits::Limit;
use crate::resolve::Program;
use crate::resolve::body::StepKind;
use crate::{CRASH, Code, Diagnostic, FileId, Location};

/// Whether a file uses none of `reliable`, `safe` and `crash`. Local protocols in which every role
/// is reliable do not count, for that is how the projections of such a file are printed.
pub(crate) fn is_classic(tree: &Tree) -> bool {
    let is_crash =
        |message: &Message| message.label.is_some_and(|label| &tree[label.span] == CRASH);
    let has_reliable_role = tree.protocols().any(|protocol| {
        let reliable = protocol.roles.iter().filter(|role| role.reliable.is_some()).count();
        reliable > 0 && (protocol.local.is_none() || reliable < protocol.roles.len())
    });
    let mut statements = tree.protocols().flat_map(|protocol| tree.statements(protocol.body));
    !has_reliable_role
        && !statements.any(|statement| match &statement.kind {
            StatementKind::Transfer(transfer) => is_crash(&transfer.message),
            StatementKind::Call(call) => call.arguments.iter().any(is_crash),
            _ => false,
        })
}

/// Whether a label looks as if it was meant to be `crash`.
pub(crate) fn is_misspelt_crash(label: &str) -> bool {
    label != CRASH && [CRASH, "crashed"].iter().any(|word| label.eq_ignore_ascii_case(word))
}

/// Reports misplaced and missing crash branches, and returns the nodes that lack one.
pub(crate) fn check(context: &mut Context<'_>, graph: &Graph) -> Result<Vec<NodeId>, Limit> {
    let alive = Alive::new(context, graph)?;
    let mut unhandled = Vec::new();
    for node in graph.exchanges().filter(|&node| graph[node].flaw != Flaw::Shape) {
        for sender in graph.senders(node) {
            context.meter.spend(Limit::ProjectionSteps, graph.edges(node).len())?;
            let edges =
                Vec::from_iter(graph.edges(node).iter().filter(|edge| edge.sender == sender));
            let origin = graph.wait_for(context.program, node, sender);
            let (can_send, wait) = (alive.at(node, sender), Wait { origin, sender, edges: &edges });
            if can_send && edges.iter().all(|edge| edge.message.is_crash()) {
                report_lone_crash(context, graph, &wait)?;
            } else if !graph.is_reliable[sender as usize]
                && !graph.is_watched(node, sender)
                && edges.iter().any(|edge| alive.at(node, edge.receiver))
            {
                report_missing_branch(context, graph, &wait, can_send)?;
                unhandled.push(node);
            }
        }
    }
    unhandled.dedup();
    Ok(unhandled)
}

/// The edges of one sender at one node.
struct Wait<'a> {
    /// The statement at which a fault is shown.
    origin: Position,
    sender: RoleId,
    edges: &'a [&'a Edge],
}

/// For each role that has a crash branch, the nodes that some path reaches without taking one.
struct Alive(Vec<Option<Vec<bool>>>);

impl Alive {
    fn new(context: &Context<'_>, graph: &Graph) -> Result<Self, Limit> {
        let has_flaw = graph.nodes.iter().any(|node| node.flaw == Flaw::Shape);
        let mut may_be_gone = vec![has_flaw; graph.roles().len()];
        for edge in graph.exchanges().filter(|_| !has_flaw).flat_map(|node| graph.crash_edges(node))
        {
            may_be_gone[edge.sender as usize] = true;
        }
        let reached = |role: RoleId| {
            context.meter.spend(Limit::ProjectionSteps, graph.size())?;
            Ok(graph.reached_alive(role))
        };
        let roles = graph.roles().zip(may_be_gone);
        let roles = roles.map(|(role, may_be_gone)| may_be_gone.then(|| reached(role)).transpose());
        roles.collect::<Result<_, _>>().map(Self)
    }

    fn at(&self, node: NodeId, role: RoleId) -> bool {
        self.0[role as usize].as_ref().is_none_or(|reached| reached[node.index()])
    }
}

fn report_missing_branch(
    context: &mut Context<'_>,
    graph: &Graph,
    wait: &Wait<'_>,
    can_send: bool,
) -> Result<(), Limit> {
    let (program, origin) = (context.program, wait.origin);
    if !context.reporter.is_new(Code::MissingCrashBranch, graph.cause(program, origin)) {
        return Ok(());
    }
    let sender = graph.name_at(program, origin, wait.sender);
    let receivers = IndexSet::<_>::from_iter(wait.edges.iter().map(|edge| edge.receiver));
    let receiver =
        prose::list(receivers.iter().map(|&it| graph.name_at(program, origin, it)), "or");
    let declaration = graph.declaration(program, wait.sender);
    let declared = graph.declared_as(program, wait.sender);
    let labels = IndexSet::<_>::from_iter(wait.edges.iter().map(|edge| edge.message.label));
    let labels = labels.iter().map(|&label| context.names.label(label));
    let awaited = prose::list(labels, "or");
    let waiting = prose::list(receivers.iter().map(|_| ROLE), "or");
    let named = receivers.iter().copied().take(waiting.matches(ROLE).count());
    let template = format!("{waiting} would wait for ever if `{ROLE}` crashed here");
    let title = graph.title(program, origin, &template, named.chain([wait.sender]));
    let mut fault =
        Diagnostic::titled(Code::MissingCrashBranch, graph.locate(program, origin).span, title)
            .label(format!("{receiver} waits for {awaited}, with no crash branch"))
            .clue(Clue::At(graph.cause(program, origin)))
            .related(declaration, format!("`{declared}` is not `reliable`, so it may crash"))
            .help(format!(
                "give this a crash branch that also tells the roles that would wait, or declare \
                 `reliable role {declared}`"
            ));
    if !can_send {
        fault = fault.note(format!(
            "`{sender}` has already crashed on every path that leads here, so this is never sent"
        ));
    }
    context.reporter.add(graph.instance(origin).route, fault)?;
    wait.edges.iter().try_for_each(|edge| report_misspelling(context, graph, edge))
}

fn report_misspelling(context: &mut Context<'_>, graph: &Graph, edge: &Edge) -> Result<(), Limit> {
    let label = context.names.text(edge.message.label);
    if !is_misspelt_crash(label) {
        return Ok(());
    }
    let at = graph.locate(context.program, edge.origin);
    let first_word = context.program.tree(at.file).tokens_in(at.span).first();
    let span = first_word.map_or(at.span, |token| token.span);
    let cause = Cause { location: Location { span, ..at }, part: 0 };
    if context.reporter.is_new(Code::MisspeltCrash, cause) {
        let message = format!("`{label}` is an ordinary message, not a crash branch");
        let fault = Diagnostic::new(Code::MisspeltCrash, span, message)
            .label("a role that has crashed cannot send this")
            .suggest(Some(CRASH));
        context.reporter.add(graph.instance(edge.origin).route, fault)?;
    }
    Ok(())
}

fn report_lone_crash(
    context: &mut Context<'_>,
    graph: &Graph,
    wait: &Wait<'_>,
) -> Result<(), Limit> {
    let (program, origin) = (context.program, wait.origin);
    if !context.reporter.is_new(Code::LoneCrash, graph.cause(program, origin)) {
        return Ok(());
    }
    let sender = graph.name_at(program, origin, wait.sender);
    let roles = [wait.edges[0].receiver, wait.sender];
    let title =
        graph.title(program, origin, "`{}` waits for a crash of `{}` that may never come", roles);
    let fault = Diagnostic::titled(Code::LoneCrash, graph.locate(program, origin).span, title)
        .label(format!("`{sender}` can still be alive here"))
        .note(format!("`crash` may stand alone only below a crash branch of `{sender}`"))
        .help(format!(
            "make it one branch of a `choice at {sender}`, beside what `{sender}` sends when alive"
        ));
    context.reporter.add(graph.instance(origin).route, fault)
}

/// Warns of crash branches that no entry of the file can take.
pub(crate) fn report_needless_branches<'a>(
    context: &mut Context<'_>,
    graphs: impl Iterator<Item = &'a Graph>,
) -> Result<(), Limit> {
    let program = context.program;
    let mut branches = IndexMap::<Cause, Option<_>, FxBuildHasher>::default();
    for graph in graphs {
        let choices = graph.exchanges().filter(|&node| graph.edges(node).len() > 1);
        let choices = choices.filter(|&node| graph[node].flaw == Flaw::None);
        for edge in choices.flat_map(|node| graph.crash_edges(node)) {
            let cause = graph.cause(program, edge.origin);
            if is_needless(program, graph, edge) {
                branches.entry(cause).or_insert(Some((graph, edge)));
            } else {
                branches.insert(cause, None);
            }
        }
    }
    for (graph, edge) in branches.into_values().flatten() {
        context.reporter.add(Route::DIRECT, needless(program, graph, edge))?;
    }
    Ok(())
}

fn is_needless(program: &Program, graph: &Graph, edge: &Edge) -> bool {
    let instance = graph.instance(edge.origin);
    if !graph.is_reliable[edge.sender as usize] || instance.route.file != FileId::ROOT {
        return false;
    }
    let StepKind::Send { sender, .. } = graph.step(program, edge.origin).kind else { return false };
    // Other files can call into a module, and pass a role that does crash.
    let is_declared = program[instance.binding.protocol].roles[sender as usize].is_reliable;
    is_declared || program.tree(FileId::ROOT).module().is_none()
}

fn needless(program: &Program, graph: &Graph, edge: &Edge) -> Diagnostic {
    let sender = graph.name_at(program, edge.origin, edge.sender);
    let message = format!("`{sender}` is reliable, so this crash branch is never taken");
    Diagnostic::new(Code::NeedlessCrashBranch, graph.locate(program, edge.origin).span, message)
        .label("never happens")
        .related(graph.declaration(program, edge.sender), "declared `reliable` here")
        .help("remove the branch, or remove `reliable` if the role can crash after all")
}
