//! Flattens nested blocks into steps, and matches each `continue` with its `rec`.

use mpst_syntax::Span;
use mpst_syntax::ast::{self, BlockId, Form, Statement, StatementKind};
use rustc_hash::{FxHashMap, FxHashSet};

use super::body::{Arm, Blocks, Body, Choice, Retry, Step, StepId, StepKind};
use super::guards::guard_of;
use super::interner::Symbol;
use super::resolver::Resolver;
use crate::limits::Limit;
use crate::{Code, Diagnostic};

enum Task {
    /// Resolves a block whose steps start at `first`.
    Block {
        block: BlockId,
        first: StepId,
        /// The innermost `retry` whose attempt it is in.
        retry: Option<StepId>,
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
    blocks: Blocks,
    tasks: Vec<Task>,
    /// The loops around the current block, innermost last.
    loops: FxHashMap<&'a str, Vec<StepId>>,
    loop_labels: FxHashMap<StepId, Span>,
    /// The `rec` and `retry` statements that a `continue` leads to.
    repeated: FxHashSet<StepId>,
    /// The innermost `retry` whose attempt the current block is in.
    retry: Option<StepId>,
    /// The step of each `rec`, by its block.
    loop_blocks: FxHashMap<BlockId, StepId>,
}

/// How many steps a statement becomes.
fn width(statement: &Statement) -> usize {
    match &statement.kind {
        StatementKind::Transfer(transfer) => transfer.receivers.len().max(1),
        _ => 1,
    }
}

impl<'a> Resolver<'a> {
    pub(super) fn body(&mut self) -> Result<Body, Limit> {
        let mut layout = Layout::default();
        let end = Step { kind: StepKind::Return, span: Span::default(), next: StepId::RETURN };
        layout.steps.push(end);
        self.schedule(&mut layout, self.protocol.body, StepId::RETURN);
        while let Some(task) = layout.tasks.pop() {
            match task {
                Task::Block { block, first, retry } => {
                    layout.retry = retry;
                    self.block(&mut layout, block, first)?;
                }
                Task::OpenLoop { label, step } => {
                    self.record_loop(label, Some(label));
                    layout.loops.entry(&self.tree[label]).or_default().push(step);
                    layout.loop_labels.insert(step, label);
                }
                Task::CloseLoop { label, step } => self.close_loop(&mut layout, label, step)?,
            }
        }
        self.report_idle_retries(&layout)?;
        Ok(Body {
            steps: layout.steps,
            blocks: layout.blocks,
            loop_labels: layout.loop_labels,
            passed: std::mem::take(&mut self.passed),
            rules: self.rules(&layout.loop_blocks)?,
            ..Body::default()
        })
    }

    /// Adds the steps of `block`, with their kinds still to be filled in. Returns the first, unless
    /// the block is empty.
    fn schedule(&self, layout: &mut Layout<'a>, block: BlockId, after: StepId) -> Option<StepId> {
        let (steps, statements) = (&mut layout.steps, &self.tree[block].statements);
        let first = steps.len();
        for statement in statements {
            let span = match &statement.kind {
                StatementKind::Choice(choice) => choice.head,
                StatementKind::Rec(rec) => rec.head,
                _ => statement.span,
            };
            let nexts = (steps.len() + 1..).take(width(statement)).map(|next| StepId(next as u32));
            steps.extend(nexts.map(|next| Step { kind: StepKind::Lost, span, next }));
        }
        layout.blocks.push(first as u32..steps.len() as u32);
        steps[first..].last_mut()?.next = after;
        layout.tasks.push(Task::Block { block, first: StepId(first as u32), retry: layout.retry });
        Some(StepId(first as u32))
    }

    fn block(
        &mut self,
        layout: &mut Layout<'a>,
        block: BlockId,
        first: StepId,
    ) -> Result<(), Limit> {
        let mut following = first;
        for statement in &self.tree[block].statements {
            let at = following;
            following.0 += width(statement) as u32;
            let next = layout.steps[at.index()].next;
            layout.steps[at.index()].kind = match &statement.kind {
                StatementKind::Transfer(transfer) => {
                    self.transfer(transfer, &mut layout.steps[at.index()..following.index()])?;
                    continue;
                }
                StatementKind::Choice(choice) => self.choice(layout, choice, at)?,
                StatementKind::Rec(rec) => self.rec(layout, rec, at, next),
                StatementKind::Continue(label) => self.repeat(layout, *label)?,
                StatementKind::Call(call) => self.call(call, statement.span)?,
            };
        }
        Ok(())
    }

    fn choice(
        &mut self,
        layout: &mut Layout<'a>,
        choice: &ast::Choice,
        at: StepId,
    ) -> Result<StepKind, Limit> {
        let (next, outer_retry) = (layout.steps[at.index()].next, layout.retry);
        let chooser = choice.chooser.map_or(Ok(None), |name| self.role(name))?;
        self.head(choice)?;
        let (is_retry, mut arms) = (matches!(choice.form, Form::Retry(_)), Vec::new());
        for &block in &choice.branches {
            layout.retry = if is_retry && arms.is_empty() { Some(at) } else { outer_retry };
            let start = match guard_of(choice, block) {
                Some(guard) => Some(self.schedule_guarded(layout, guard, next)?),
                None => self.schedule(layout, block, next),
            };
            arms.push(Arm { start, block: self.tree[block].span });
        }
        layout.retry = outer_retry;
        if is_retry {
            return Ok(StepKind::Retry(Box::new(Retry { attempts: 1, arms })));
        }
        if let Form::If(tests) = &choice.form {
            let resolved = self.if_statement(tests, arms)?.map(Box::new);
            return Ok(resolved.map_or(StepKind::Unknown(Symbol::EMPTY), StepKind::If));
        }
        Ok(match arms.as_slice() {
            [only] if matches!(choice.form, Form::Choice) => {
                StepKind::Enter(only.start.unwrap_or(next))
            }
            _ => {
                let is_select = matches!(choice.form, Form::Select(_));
                StepKind::Choice(Box::new(Choice { chooser, arms, is_select }))
            }
        })
    }

    /// Adds the steps of a branch that has a guard, which is the first of them.
    fn schedule_guarded(
        &mut self,
        layout: &mut Layout<'a>,
        guard: &ast::Guard,
        after: StepId,
    ) -> Result<StepId, Limit> {
        let first = StepId(layout.steps.len() as u32);
        layout.steps.push(Step { kind: self.guard(guard)?, span: guard.span, next: after });
        layout.steps[first.index()].next =
            self.schedule(layout, guard.block, after).unwrap_or(after);
        layout.blocks.last_mut().iter_mut().for_each(|block| block.start = first.0);
        Ok(first)
    }

    /// Reports each `retry` that has no `continue;`, and so never gets to a second attempt.
    fn report_idle_retries(&mut self, layout: &Layout<'a>) -> Result<(), Limit> {
        for (id, step) in (0..).map(StepId).zip(&layout.steps) {
            let StepKind::Retry(retry) = &step.kind else { continue };
            let fault = match retry.arms.get(1) {
                _ if layout.repeated.contains(&id) => continue,
                Some(otherwise) => Diagnostic::new(
                    Code::UnreachableCode,
                    otherwise.block,
                    "this `else` can never run",
                )
                .label("never reached")
                .related(self.locate(step.span), "no attempt of this ever fails"),
                None => Diagnostic::new(
                    Code::UnusedRecursion,
                    step.span,
                    "this `retry` never tries again",
                )
                .label("runs once"),
            };
            self.faults.push(fault.help("add `continue;` where an attempt has failed"))?;
        }
        Ok(())
    }

    /// Resolves what stands before the blocks of another dialect's statement.
    fn head(&mut self, statement: &ast::Choice) -> Result<(), Limit> {
        match &statement.form {
            Form::Parallel => self.warn_of_order(statement),
            // Scribble-Go writes `foreach W[I:1,K]`.
            Form::Foreach(_) => {
                let indices = &self.protocol.indices;
                let from_here = &indices[indices.partition_point(|it| it.span < statement.head)..];
                let mut in_head =
                    from_here.iter().take_while(|it| statement.head.contains(it.span));
                in_head.try_for_each(|index| self.role(index.role).map(drop))
            }
            Form::ReadOnly(Some(head)) => match &**head {
                StatementKind::Transfer(transfer) => {
                    let mut roles = transfer.sender.iter().chain(&transfer.receivers);
                    roles.try_for_each(|&name| self.role(name).map(drop))?;
                    self.message(&transfer.message).map(drop)
                }
                StatementKind::Call(call) => self.call(call, statement.head).map(drop),
                _ => Ok(()),
            },
            _ => Ok(()),
        }
    }

    fn rec(&self, layout: &mut Layout<'a>, rec: &ast::Rec, step: StepId, next: StepId) -> StepKind {
        layout.tasks.extend(rec.label.map(|label| Task::CloseLoop { label, step }));
        let start = self.schedule(layout, rec.body, next);
        layout.loop_blocks.insert(rec.body, step);
        layout.tasks.extend(rec.label.map(|label| Task::OpenLoop { label, step }));
        StepKind::Enter(start.unwrap_or(next))
    }

    fn close_loop(
        &mut self,
        layout: &mut Layout<'a>,
        label: Span,
        step: StepId,
    ) -> Result<(), Limit> {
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
            self.faults.push(fault)?;
        }
        Ok(())
    }

    fn repeat(&mut self, layout: &mut Layout<'a>, label: Option<Span>) -> Result<StepKind, Limit> {
        let Some(label) = label else {
            layout.repeated.extend(layout.retry);
            return Ok(layout
                .retry
                .map_or(StepKind::Lost, |retry| StepKind::Again { retry, attempt: 0 }));
        };
        let name = &self.tree[label];
        let innermost = |name| layout.loops.get(name).and_then(|open| open.last().copied());
        let target = innermost(name);
        self.record_loop(label, target.map(|step| layout.loop_labels[&step]));
        if let Some(step) = target {
            layout.repeated.insert(step);
            return Ok(StepKind::Continue(step));
        }
        let only = layout.loops.keys().next().copied().filter(|_| layout.loops.len() == 1);
        let nearest = self.nearest(name, layout.loops.keys().copied()).or(only);
        // One typo should not also cause `unused-recursion`.
        layout.repeated.extend(nearest.and_then(innermost));
        let fault =
            Diagnostic::new(Code::UnknownRecursion, label, format!("unknown loop `{name}`"))
                .label(format!("this is not inside a `rec {name}`"))
                .help(format!("put `rec {name} {{ … }}` around the part that repeats"));
        self.faults.push(fault.suggest(nearest))?;
        Ok(StepKind::Lost)
    }
}
