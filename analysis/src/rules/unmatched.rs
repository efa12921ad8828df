//! Notes which patterns match nothing in one graph, and which sides of an `if` it never takes.

use indexmap::IndexSet;
use mpst_syntax::Span;
use rustc_hash::FxHashSet;

use super::Coverage;
use super::search::Search;
use crate::graph::{Context, Edge, Filter, Graph, Position};
use crate::limits::Limit;
use crate::resolve::body::{StepId, StepKind};
use crate::resolve::conditions::Pattern;
use crate::{Code, Diagnostic, FileId, Location};

pub(super) fn note_rule(context: &Context<'_>, search: &Search<'_>, coverage: &mut Coverage) {
    let scope = search.scope;
    let place = if scope.rec.is_some() { "in this loop" } else { "in this protocol" };
    for (instance, watch) in &search.watches {
        let patterns = watch.rule.sides.iter().flatten().zip(watch.sides.iter().flatten());
        for (pattern, filter) in patterns {
            let is_used = scope.edges[instance].iter().any(|edge| filter.matches_edge(edge));
            let fault = || unknown(context, scope.graph, *instance, pattern, place);
            coverage.note(scope.protocol, pattern.span, (!is_used).then(fault).flatten());
        }
    }
}

pub(super) fn note_tests(
    context: &Context<'_>,
    graph: &Graph,
    coverage: &mut Coverage,
) -> Result<(), Limit> {
    let Some(decisions) = &graph.decisions else { return Ok(()) };
    let reached = FxHashSet::from_iter(decisions.reached());
    for at in IndexSet::<_>::from_iter(decisions.sides.iter().map(|&(at, _)| at)) {
        let (instance, step) = (graph.instance(at), graph.step(context.program, at));
        let (protocol, StepKind::If(statement)) = (instance.binding.protocol, &step.kind) else {
            continue;
        };
        for pattern in statement.patterns() {
            let is_used = decisions.matched.contains(&(protocol, pattern.span));
            context.meter.spend(Limit::RuleSteps, if is_used { 1 } else { graph.size() })?;
            let fault = || unknown(context, graph, at.instance, pattern, "on the way to this `if`");
            coverage.note(protocol, pattern.span, (!is_used).then(fault).flatten());
        }
        // Other files may call a module in ways that do take the side.
        if instance.route.file != FileId::ROOT {
            continue;
        }
        for side in 0..=statement.tests.len() {
            let mut is_used = decisions.sides.contains(&(at, side));
            let span = match statement.arms.get(side) {
                Some(arm) => arm.block,
                // An `else` that is left out is at fault only if nothing else leads on from here.
                None => {
                    let next = Some(Position::new(at.instance, step.next));
                    let next =
                        next.filter(|it| it.step != StepId::RETURN).or(instance.binding.returns_to);
                    is_used |= next.is_none_or(|next| reached.contains(&next));
                    step.span
                }
            };
            let test = statement.tests.get(side).map(|test| test.span);
            let fault = (!is_used).then(|| unreachable(span, step.span, test));
            coverage.note(protocol, span, fault);
        }
    }
    Ok(())
}

/// The error of a pattern that matches nothing `place`.
fn unknown(
    context: &Context<'_>,
    graph: &Graph,
    instance: u32,
    pattern: &Pattern,
    place: &str,
) -> Option<Diagnostic> {
    let (program, instance) = (context.program, &graph.instances[instance as usize]);
    let filter = Filter::new(pattern, &instance.binding);
    let text = program.text(Location { file: instance.route.file, span: pattern.span });
    let text = Vec::from_iter(text.split_whitespace()).join(" ");
    let mut fault =
        Diagnostic::new(Code::UnknownLabel, pattern.span, format!("no `{text}` occurs {place}"))
            .label("this never happens here, so asking about it would mean nothing")
            .help(format!("name a message that is sent {place}"));
    let edges = graph.exchanges().flat_map(|node| graph.edges(node)).flat_map(Edge::parts);
    let namesakes = edges.filter(|edge| edge.message.label == filter.label);
    if let Some(edge @ Edge { sender, receiver, origin, .. }) =
        namesakes.min_by_key(|edge| !filter.matches_edge(edge))
    {
        let [sender, receiver] =
            [sender, receiver].map(|role| graph.name_at(program, origin, role));
        let what = match filter.matches_edge(&edge) {
            false if filter.is_late && !edge.is_late() => "this one has no time-out".to_owned(),
            true => format!("this one is not {place}"),
            false => format!("this one is from `{sender}` to `{receiver}`"),
        };
        fault = fault.related(graph.locate(program, origin), what);
    }
    instance.route.show(fault)
}

/// The error of the side at `span`, of the `if` with this `head`. The last side has no `test`.
fn unreachable(span: Span, head: Span, test: Option<Span>) -> Diagnostic {
    let fault = |message| Diagnostic::new(Code::UnreachableCode, span, message);
    let at = |span| Location { file: FileId::ROOT, span };
    let fault = match test {
        _ if span == head => fault("what follows this `if` can never run")
            .label("a test always holds, and no path comes out of its block"),
        Some(test) => fault("this block can never run")
            .label("never reached")
            .related(at(test), "this never holds here"),
        None => fault("this `else` can never run")
            .label("never reached")
            .related(at(head), "a test before it always holds"),
    };
    fault
        .note("an `if` sees only this call of its protocol, and `continue` forgets the turn that it ends")
        .help("change the test, or remove it")
}
