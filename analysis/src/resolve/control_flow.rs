//! Control flow across calls: recursion that is not last, and statements that never run.

use mpst_syntax::Span;
use mpst_syntax::ast::{Form, Statement, StatementKind};

use super::body::{Body, Step, StepId, StepKind};
use super::interner::Symbol;
use super::{Definition, Program};
use crate::diagnostics::Sink;
use crate::digraph::components;
use crate::limits::Limit;
use crate::{Code, Diagnostic, Location};

pub(super) fn check(program: &mut Program, sink: &mut Sink) -> Result<(), Limit> {
    cut_non_tail_recursion(&mut program.definitions, sink)?;
    let reached = reachable_steps(&program.definitions);
    for (index, reached) in reached.iter().enumerate() {
        let outcome = unreachable_code(program, index, reached).try_for_each(|it| sink.push(it));
        let definition = &mut program.definitions[index];
        definition.flow_faults.extend(sink.take());
        definition.returns = reached.first() != Some(&false);
        outcome?;
    }
    Ok(())
}

/// Reports recursive calls that have something after them. Such a call needs a stack, so it has no
/// finite graph, and is replaced with an unknown step.
fn cut_non_tail_recursion(definitions: &mut [Definition], sink: &mut Sink) -> Result<(), Limit> {
    let component = components(definitions.len(), |caller| {
        definitions[caller].body.iter().flat_map(Body::calls).map(|call| call.callee.index())
    });
    for (caller, definition) in definitions.iter_mut().enumerate() {
        let Some(body) = &mut definition.body else { continue };
        for index in 0..body.steps.len() {
            if let Step { kind: StepKind::Call(call), span, next } = &body.steps[index]
                && *next != StepId::RETURN
                && component[call.callee.index()] == component[caller]
            {
                let after = Location { file: definition.file, span: body[*next].span };
                sink.push(non_tail_recursion(*span, after))?;
                definition.flow_faults.extend(sink.take());
                body.steps[index].kind = StepKind::Unknown(Symbol::EMPTY);
            }
        }
    }
    Ok(())
}

fn non_tail_recursion(call: Span, after: Location) -> Diagnostic {
    let message = "a recursive `do` must be the last thing that its protocol does";
    Diagnostic::new(Code::NonTailRecursion, call, message)
        .label("this call leads back to the protocol that it is in")
        .related(after, "this would have to run after it")
        .note("each role would have to count the calls that are still open")
        .help("move what follows before the call, or into the branch that ends the recursion")
}

/// For each protocol, the steps that can run once it is entered.
fn reachable_steps(definitions: &[Definition]) -> Vec<Vec<bool>> {
    let bodies = || definitions.iter().map(|definition| definition.body.as_ref());
    let mut reached: Vec<Vec<bool>> =
        bodies().map(|body| vec![false; body.map_or(0, |body| body.steps.len())]).collect();
    // The steps that run once each protocol is known to return.
    let mut waiting = vec![Vec::new(); definitions.len()];
    let mut pending: Vec<(usize, StepId)> =
        bodies().enumerate().filter_map(|(index, body)| Some((index, body?.start()))).collect();
    while let Some((protocol, step)) = pending.pop() {
        let Some(body) = &definitions[protocol].body else { continue };
        if std::mem::replace(&mut reached[protocol][step.index()], true) {
            continue;
        }
        let next = (protocol, body[step].next);
        match &body[step].kind {
            StepKind::Return => pending.append(&mut waiting[protocol]),
            StepKind::Send { .. }
            | StepKind::Timeout(_)
            | StepKind::Unknown(_)
            | StepKind::Lost => pending.push(next),
            StepKind::Choice(choice) => {
                pending
                    .extend(choice.arms.iter().map(|arm| (protocol, arm.start.unwrap_or(next.1))));
                // It is skipped once all its senders have crashed.
                pending.extend(choice.is_select.then_some(next));
            }
            StepKind::If(statement) => {
                let sides = 0..=statement.tests.len();
                pending.extend(sides.map(|side| (protocol, statement.start_of(side, next.1))));
            }
            StepKind::Call(call) if reached[call.callee.index()][StepId::RETURN.index()] => {
                pending.push(next);
            }
            StepKind::Call(call) => waiting[call.callee.index()].push(next),
            _ => pending.extend(body.jump(step).map(|target| (protocol, target))),
        }
    }
    reached
}

fn unreachable_code(
    program: &Program,
    index: usize,
    reached: &[bool],
) -> impl Iterator<Item = Diagnostic> {
    let definition = &program.definitions[index];
    let tree = program.tree(definition.file);
    let blocks =
        definition.body.iter().flat_map(|body| body.blocks.iter().map(move |it| (body, it)));
    blocks.filter_map(move |(body, block)| {
        let first = block.clone().find(|&step| !reached[step as usize])?;
        let cause = &body[StepId(first.checked_sub(1).filter(|before| block.contains(before))?)];
        let span = body[StepId(first)].span;
        let why = match &cause.kind {
            StepKind::Continue(_) => "this jumps back to the start of the loop".to_owned(),
            StepKind::Again { .. } => "this goes on to the next attempt".to_owned(),
            StepKind::Call(call) => format!("`{}` never ends", program.name(call.callee)),
            _ => "no path comes out of this".to_owned(),
        };
        let fault = Diagnostic::new(Code::UnreachableCode, span, "this statement can never run")
            .label("never reached")
            .related(Location { file: definition.file, span: cause.span }, why)
            .help("move it earlier, give the loop a way out, or remove it");
        let mut around = tree.ancestors(span.start).map(|(block, at)| &tree[block].statements[at]);
        let is_par = |it: &Statement| {
            matches!(&it.kind, StatementKind::Choice(it) if matches!(it.form, Form::Parallel))
        };
        Some(match definition.is_expanded {
            true if span <= cause.span => fault.note("the next iteration of the `foreach` never runs"),
            true if around.any(is_par) => fault.note("the blocks of a `par` are checked in the order written, so each must end"),
            _ => fault,
        })
    })
}
