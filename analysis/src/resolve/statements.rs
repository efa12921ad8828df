//! Flattens nested blocks into steps, and matches each `continue` with its `rec`.

use mpst_syntax::Span;
use mpst_syntax::ast::{self, BlockId, Statement, StatementKind};
use rustc_hash::{FxHashMap, FxHashSet};

use super::body::{Arm, Body, Choice, Step, StepId, StepKind};
use super::resolver::Resolver;
use crate::{Code, Diagnostic};

enum Task {
    /// Resolves a block whose steps start at `first`, and after which comes `next`.
    Block {
        block: BlockId,
        first: StepId,
        next: StepId,
    },
    OpenLoop {
        label: Span,
        step: StepId,
    },
    CloseLoop {
        label: Span,
        step: StepId,
    },
}

#[derive(Default)]
struct Layout<'a> {
    steps: Vec<Step>,
    blocks: Vec<std::ops::Range<u32>>,
    tasks: Vec<Task>,
    /// The loops around the current block, innermost last.
    loops: FxHashMap<&'a str, Vec<StepId>>,
    repeated: FxHashSet<StepId>,
}

/// How many steps a statement becomes.
fn width(statement: &Statement) -> usize {
    match &statement.kind {
        StatementKind::Transfer(transfer) => transfer.receivers.len().max(1),
        _ => 1,
    }
}

fn placeholder() -> Step {
    Step { kind: StepKind::Return, span: Span::default(), next: StepId::RETURN }
}

impl<'a> Resolver<'a> {
    pub(super) fn body(&mut self) -> Body {
        let mut layout = Layout { steps: vec![placeholder()], ..Layout::default() };
        self.schedule(&mut layout, self.protocol.body, StepId::RETURN);
        while let Some(task) = layout.tasks.pop() {
            match task {
                Task::Block { block, first, next } => self.block(&mut layout, block, first, next),
                Task::OpenLoop { label, step } => {
                    layout.loops.entry(&self.tree[label]).or_default().push(step);
                }
                Task::CloseLoop { label, step } => self.close_loop(&mut layout, label, step),
            }
        }
        Body { steps: layout.steps, blocks: layout.blocks }
    }

    /// Reserves the steps of `block`, and returns the first unless it is empty.
    fn schedule(&self, layout: &mut Layout<'a>, block: BlockId, next: StepId) -> Option<StepId> {
        let first = layout.steps.len();
        let end = first + self.tree[block].statements.iter().map(width).sum::<usize>();
        layout.steps.resize_with(end, placeholder);
        layout.blocks.push(first as u32..end as u32);
        layout.tasks.push(Task::Block { block, first: StepId(first as u32), next });
        (first < end).then_some(StepId(first as u32))
    }

    fn block(&mut self, layout: &mut Layout<'a>, block: BlockId, first: StepId, after: StepId) {
        let statements = &self.tree[block].statements;
        let mut at = first;
        for (index, statement) in statements.iter().enumerate() {
            if self.faults.allowance.is_passed() {
                return;
            }
            let following = StepId(at.0 + width(statement) as u32);
            let next = if index + 1 == statements.len() { after } else { following };
            let (kind, span) = match &statement.kind {
                StatementKind::Transfer(transfer) => {
                    let mut kinds = self.transfer(transfer);
                    let last = kinds.pop().unwrap_or(StepKind::Lost);
                    for kind in kinds {
                        let next = StepId(at.0 + 1);
                        layout.steps[at.index()] = Step { kind, span: statement.span, next };
                        at = next;
                    }
                    (last, statement.span)
                }
                StatementKind::Choice(choice) => (self.choice(layout, choice, next), choice.head),
                StatementKind::Rec(rec) => (self.rec(layout, rec, at, next), rec.head),
                StatementKind::Continue(label) => (self.repeat(layout, *label), statement.span),
                StatementKind::Call(call) => (self.call(call, statement.span), statement.span),
            };
            layout.steps[at.index()] = Step { kind, span, next };
            at = following;
        }
    }

    fn choice(&mut self, layout: &mut Layout<'a>, choice: &ast::Choice, next: StepId) -> StepKind {
        let chooser = choice.chooser.and_then(|name| self.role(name));
        let arm = |&block| Arm {
            start: self.schedule(layout, block, next),
            block: self.tree[block].span,
        };
        let arms: Vec<Arm> = choice.branches.iter().map(arm).collect();
        match arms.as_slice() {
            [only] => StepKind::Enter(only.start.unwrap_or(next)),
            _ => StepKind::Choice(Box::new(Choice { chooser, arms })),
        }
    }

    fn rec(&self, layout: &mut Layout<'a>, rec: &ast::Rec, step: StepId, next: StepId) -> StepKind {
        layout.tasks.extend(rec.label.map(|label| Task::CloseLoop { label, step }));
        let start = self.schedule(layout, rec.body, next);
        layout.tasks.extend(rec.label.map(|label| Task::OpenLoop { label, step }));
        StepKind::Enter(start.unwrap_or(next))
    }

    fn close_loop(&mut self, layout: &mut Layout<'a>, label: Span, step: StepId) {
        let name = &self.tree[label];
        if let Some(open) = layout.loops.get_mut(name) {
            open.pop();
            if open.is_empty() {
                layout.loops.remove(name);
            }
        }
        if !layout.repeated.contains(&step) {
            let message = format!("loop `{name}` is never repeated");
            let fault =
                Diagnostic::new(Code::UnusedRecursion, label, message).label("runs once").help(
                    format!("add `continue {name};` where it should go round, or remove the `rec`"),
                );
            self.faults.push(fault);
        }
    }

    fn repeat(&mut self, layout: &mut Layout<'a>, label: Option<Span>) -> StepKind {
        let Some(label) = label else { return StepKind::Lost };
        let name = &self.tree[label];
        let innermost = |name| layout.loops.get(name).and_then(|open| open.last().copied());
        if let Some(step) = innermost(name) {
            layout.repeated.insert(step);
            return StepKind::Continue(step);
        }
        let only = layout.loops.keys().next().copied().filter(|_| layout.loops.len() == 1);
        let nearest = self.suggester.nearest(name, layout.loops.keys().copied()).or(only);
        // One slip should not also draw `unused-recursion`.
        layout.repeated.extend(nearest.and_then(innermost));
        let fault =
            Diagnostic::new(Code::UnknownRecursion, label, format!("unknown loop `{name}`"))
                .label(format!("this is not inside a `rec {name}`"))
                .help(format!("put `rec {name} {{ … }}` around the part that repeats"));
        self.faults.push(fault.suggest(nearest));
        StepKind::Lost
    }
}
