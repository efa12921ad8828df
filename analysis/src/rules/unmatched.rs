//! Notes which patterns match nothing in one graph, and which sides of an `if` it never takes.

use indexmap::IndexSet;
use mpst_syntax::Span;
use rustc_hash::FxHashSet;

use super::Coverage;
use super::scope::Scope;
use super::search::Search;
use crate::graph::{Context, Edge, Filter, Graph, Instance, Position};
use crate::limits::Limit;
use crate::resolve::body::{StepId, StepKind};
use crate::resolve::conditions::{Pattern, Rule};
use crate::resolve::suggest::nearest;
use crate::{Code, Diagnostic, FileId, Location};

pub(super) fn note_rule(
    context: &Context<'_>,
    search: &Search<'_>,
    rule: &Rule,
    coverage: &mut Coverage,
) -> Result<(), Limit> {
    let Scope { graph, protocol, rec, ref edges, .. } = *search.scope;
    let place = if rec.is_some() { "in this loop" } else { "in this protocol" };
    let mut note = |instance, pattern: &Pattern, is_used: bool| {
        let fault = if is_used { None } else { unknown(context, graph, instance, pattern, place)? };
        coverage.note(protocol, pattern.span, fault);
        Ok(())
    };
    for (instance, watch) in &search.watches {
        for (pattern, filter) in rule.sides.iter().flatten().zip(watch.sides.iter().flatten()) {
            note(*instance, pattern, edges[instance].iter().any(|edge| filter.matches_edge(edge)))?;
        }
    }
    // A scope without any message has no watch.
    let is_own = |it: &Instance| it.binding.protocol == protocol && it.route.file == FileId::ROOT;
    match graph.instances.iter().position(is_own).filter(|_| search.watches.is_empty()) {
        Some(own) => rule.sides.iter().flatten().try_for_each(|it| note(own as u32, it, false)),
        None => Ok(()),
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
            let place = "on the way to this `if`";
            let fault =
                if is_used { None } else { unknown(context, graph, at.instance, pattern, place)? };
            coverage.note(protocol, pattern.span, fault);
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
                    let next = Position::new(at.instance, step.next);
                    is_used |= next.step == StepId::RETURN || reached.contains(&next);
                    step.span
                }
            };
            let test = statement.tests.get(side).map(|test| test.span);
            let fault = (!is_used).then(|| unreachable(span, step.span, test));
            coverage.note(protocol, span, fault);
        }
    }
    // An `if` may also be all that keeps a call from returning.
    for &(call, callee) in
        graph.calls.iter().filter(|it| graph.instance(it.0).route.file == FileId::ROOT)
    {
        let (program, called) =
            (context.program, graph.instances[callee as usize].binding.protocol);
        let next = Position::new(call.instance, graph.step(program, call).next);
        if next.step != StepId::RETURN && program[called].returns {
            let span = graph.step(program, next).span;
            let fault = (!reached.contains(&next)).then(|| {
                Diagnostic::new(Code::UnreachableCode, span, "this statement can never run")
                    .label("never reached")
                    .related(graph.locate(program, call), "an `if` keeps this from ever returning")
                    .help("change the test, or remove the statement")
            });
            coverage.note(graph.instance(call).binding.protocol, span, fault);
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
) -> Result<Option<Diagnostic>, Limit> {
    context.meter.spend(Limit::RuleSteps, graph.size())?;
    let (program, instance) = (context.program, &graph.instances[instance as usize]);
    let filter = Filter::new(pattern, &instance.binding);
    let text = program.tree(instance.route.file).one_line(pattern.span);
    let mut fault =
        Diagnostic::new(Code::UnknownLabel, pattern.span, format!("no `{text}` occurs {place}"))
            .label("this never happens here, so asking about it would mean nothing")
            .help(format!("name a message that is sent {place}"));
    let edges = graph.exchanges().flat_map(|node| graph.edges(node)).flat_map(Edge::parts);
    let namesakes = edges.clone().filter(|edge| edge.message.label == filter.label);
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
    } else {
        let labels = IndexSet::<_>::from_iter(edges.map(|it| context.names.text(it.message.label)));
        let meant = nearest(context.names.text(filter.label), labels, context.meter);
        fault = fault.suggest(meant);
        // A suggestion takes the place of the text at the error.
        fault.span = if meant.is_some() { pattern.label_span } else { pattern.span };
    }
    Ok(instance.route.show(fault))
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
