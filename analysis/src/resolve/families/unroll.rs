//! Writes out the loops, choices and `par` blocks of one protocol, for one size.

use std::ops::Range;

use mpst_syntax::Span;
use mpst_syntax::ast::{self, Form, StatementKind};
use rustc_hash::FxHashMap;

use super::environment::{Bindings, Environment, values};
use crate::limits::Limit;
use crate::resolve::body::{Arm, Body, Call, Choice, Request, RoleSlot, Step, StepId, StepKind};
use crate::resolve::interner::Symbol;
use crate::resolve::own_role;
use crate::resolve::resolver::Lookup;
use crate::{Code, Diagnostic};

/// A role as a statement names it, in one iteration of the loops around it.
#[derive(Clone, Copy)]
pub(super) struct Mention {
    pub(super) family: usize,
    /// The first index and how many there are, if it has any.
    pub(super) indices: Option<(i64, usize)>,
    pub(super) span: Span,
    pub(super) bindings: Bindings,
}

/// A body without loops over ranges. Until `members` has bound them, its role slots are indices
/// into `mentions`.
pub(super) struct Unrolled<'a> {
    pub(super) environment: Environment<'a>,
    pub(super) body: Body,
    pub(super) mentions: Vec<Mention>,
    /// Whether a role sends to itself or a branch is empty, as in a ring of one member. The error
    /// is reported when the graph is built.
    pub(super) is_too_small: bool,
    /// Steps with blocks inside, which are laid out after the block around them.
    pending: Vec<(StepId, Bindings)>,
    /// For each `rec` and `retry` of the template, its latest copy.
    loops: FxHashMap<StepId, StepId>,
    /// The copy of the `rec` whose block was laid out last. The rules found meanwhile hold for it.
    pub(super) scope: Option<StepId>,
}

/// The template steps that remain of a block, in one iteration.
pub(super) type Turn = (Range<u32>, Bindings);

pub(super) const BROKEN: StepKind = StepKind::Unknown(Symbol::EMPTY);

impl<'a> Unrolled<'a> {
    pub(super) fn new(environment: Environment<'a>) -> Result<Self, Limit> {
        let template = environment.template.body;
        let mut body = Body::default();
        body.passed.arguments.clone_from(&template.passed.arguments);
        let (mentions, pending, loops, scope) = Default::default();
        let mut this =
            Self { environment, body, mentions, is_too_small: false, pending, loops, scope };
        this.rules(this.environment.template.protocol.body, Bindings::default())?;
        this.push(StepId::RETURN, StepKind::Return)?;
        this.body.steps[0].next = StepId::RETURN;
        this.block(template.block_from(template.start()), Bindings::default(), StepId::RETURN)?;
        while let Some((step, bindings)) = this.pending.pop() {
            this.body.steps[step.index()].kind = this.inside(step, bindings)?;
        }
        Ok(this)
    }

    pub(super) fn template(&self) -> &'a Body {
        self.environment.template.body
    }

    pub(super) fn push(&mut self, origin: StepId, kind: StepKind) -> Result<(), Limit> {
        self.environment.meter.spend(Limit::Expansion, 1)?;
        let next = StepId(self.body.steps.len() as u32 + 1);
        self.body.steps.push(Step { kind, span: self.template()[origin].span, next });
        self.body.origins.push(origin);
        Ok(())
    }

    /// Adds the steps of a block, and returns the first, unless the block expands to nothing.
    pub(super) fn block(
        &mut self,
        steps: Range<u32>,
        bindings: Bindings,
        after: StepId,
    ) -> Lookup<StepId> {
        let (first, first_pending) = (self.body.steps.len(), self.pending.len());
        let mut turns = vec![(steps, bindings)];
        while let Some((steps, bindings)) = turns.last_mut() {
            match (steps.next(), *bindings) {
                (Some(step), bindings) => self.step(StepId(step), bindings, &mut turns)?,
                (None, _) => _ = turns.pop(),
            }
        }
        // Take the first iteration next, so that a fault is reported for the earliest one that has
        // it.
        self.pending[first_pending..].reverse();
        self.body.blocks.push(first as u32..self.body.steps.len() as u32);
        let Some(last) = self.body.steps[first..].last_mut() else { return Ok(None) };
        last.next = after;
        Ok(Some(StepId(first as u32)))
    }

    fn step(&mut self, at: StepId, bindings: Bindings, turns: &mut Vec<Turn>) -> Result<(), Limit> {
        let (template, step) = (self.template(), &self.template()[at]);
        match &step.kind {
            StepKind::Timeout(time) => return self.push(at, StepKind::Timeout(*time)),
            StepKind::On(request) => return self.request(at, request, bindings),
            // A guard with an error is no statement.
            StepKind::Unknown(label) if self.environment.template.is_guard(step.span) => {
                return self.push(at, StepKind::Unknown(*label));
            }
            _ => {}
        }
        let statement = self.environment.template.statement(step.span);
        let kind = match (&step.kind, &statement.kind) {
            // Each receiver has a step, and the first stands for all.
            (_, StatementKind::Transfer(_)) if template[StepId(at.0 - 1)].span == step.span => {
                return Ok(());
            }
            (_, StatementKind::Transfer(transfer)) => return self.transfer(at, transfer, bindings),
            (StepKind::Choice(blocks), StatementKind::Choice(head)) if !head.form.is_choice() => {
                let Some(inner) = self.turns(blocks, head, bindings)? else {
                    return self.push(at, BROKEN);
                };
                inner.iter().try_for_each(|&(_, (_, it))| self.rules(head.branches[0], it))?;
                turns.extend(inner.into_iter().rev().map(|(_, turn)| turn));
                return Ok(());
            }
            (
                StepKind::Choice(_) | StepKind::If(_) | StepKind::Retry(_) | StepKind::Enter(_),
                _,
            ) => {
                self.pending.push((StepId(self.body.steps.len() as u32), bindings));
                StepKind::Lost
            }
            (StepKind::Continue(target), _) => StepKind::Continue(self.loops[target]),
            (StepKind::Again { retry, .. }, _) => StepKind::Again {
                retry: self.loops[retry],
                attempt: self.environment.attempt(bindings),
            },
            (StepKind::Call(call), _) => self.call(call, bindings)?.map_or(BROKEN, StepKind::Call),
            (StepKind::Unknown(label), _) => StepKind::Unknown(*label),
            _ => StepKind::Lost,
        };
        self.push(at, kind)
    }

    /// The blocks of a statement, each with its span. The first block is repeated for each value of
    /// the statement's ranges.
    fn turns(
        &mut self,
        blocks: &Choice,
        head: &ast::Choice,
        outer: Bindings,
    ) -> Lookup<Vec<(Span, Turn)>> {
        let Some(first) = self.iterations(head, outer)? else { return Ok(None) };
        let template = self.template();
        let turn = |arm: &Arm, bindings| {
            (arm.block, (arm.start.map(|it| template.block_from(it)).unwrap_or_default(), bindings))
        };
        self.environment.meter.spend(Limit::Expansion, blocks.arms.len())?;
        let first = first.into_iter().map(|bindings| turn(&blocks.arms[0], bindings));
        Ok(Some(first.chain(blocks.arms[1..].iter().map(|arm| turn(arm, outer))).collect()))
    }

    /// The bindings for each iteration. Without a range there is one.
    fn iterations(&mut self, head: &ast::Choice, outer: Bindings) -> Lookup<Vec<Bindings>> {
        let mut turns = vec![outer];
        for (index, range) in head.form.ranges().iter().enumerate() {
            let Some((first, length)) = self.environment.range(range, outer)? else {
                return Ok(None);
            };
            let repetitions = self.environment.repeat(outer, length)?;
            if index == 0 {
                turns.resize(length, outer);
            } else if length != turns.len() {
                self.environment.report(uneven(range.span, length, turns.len()), outer);
                return Ok(None);
            }
            for (bindings, value) in turns.iter_mut().zip(values((first, length))) {
                *bindings = self.environment.bind(*bindings, range, value, repetitions);
            }
        }
        Ok(Some(turns))
    }

    /// Lays out the blocks of a statement, and returns what its step is.
    fn inside(&mut self, step: StepId, bindings: Bindings) -> Result<StepKind, Limit> {
        let (template, origin, next) =
            (self.template(), self.body.origin(step), self.body[step].next);
        let statement = self.environment.template.statement(template[origin].span);
        match (&template[origin].kind, &statement.kind) {
            (StepKind::Choice(blocks), StatementKind::Choice(head)) => {
                self.choice(blocks, head, bindings, next)
            }
            (
                StepKind::Retry(written),
                StatementKind::Choice(ast::Choice { form: Form::Retry(Some(number)), .. }),
            ) => {
                self.loops.insert(origin, step);
                self.retry(written, number, bindings, next)
            }
            (StepKind::If(written), _) => self.if_statement(written, bindings, next),
            (StepKind::Enter(start), kind) => {
                if let StatementKind::Rec(rec) = kind {
                    self.scope = Some(step);
                    self.rules(rec.body, bindings)?;
                }
                self.loops.insert(origin, step);
                self.body
                    .loop_labels
                    .extend(template.loop_labels.get(&origin).map(|&it| (step, it)));
                Ok(StepKind::Enter(
                    self.block(template.block_from(*start), bindings, next)?.unwrap_or(next),
                ))
            }
            _ => Ok(BROKEN),
        }
    }

    fn choice(
        &mut self,
        blocks: &Choice,
        head: &ast::Choice,
        bindings: Bindings,
        next: StepId,
    ) -> Result<StepKind, Limit> {
        let chooser =
            blocks.chooser.map_or(Ok(None), |slot| self.mention(slot, head.chooser, bindings))?;
        let Some(turns) = self.turns(blocks, head, bindings)? else { return Ok(BROKEN) };
        if turns.is_empty() && !head.form.ranges().is_empty() {
            self.environment.report(no_branch(head.head), bindings);
            return Ok(BROKEN);
        }
        let (arms, is_select) = (self.arms(turns, next)?, blocks.is_select);
        Ok(match arms.as_slice() {
            [only] if !is_select && head.guards.is_empty() => {
                StepKind::Enter(only.start.unwrap_or(next))
            }
            _ => {
                let chooser = chooser.map(|it| self.keep(it));
                StepKind::Choice(Box::new(Choice { chooser, arms, is_select }))
            }
        })
    }

    /// Lays out a block for each of `turns`. All lead to `next`.
    pub(super) fn arms(
        &mut self,
        turns: Vec<(Span, Turn)>,
        next: StepId,
    ) -> Result<Vec<Arm>, Limit> {
        let (mut arms, mut pending) = (Vec::new(), Vec::new());
        let first_pending = self.pending.len();
        for (block, (steps, bindings)) in turns {
            let is_written = !steps.is_empty();
            let start = self.block(steps, bindings, next)?;
            self.is_too_small |= is_written && start.is_none();
            arms.push(Arm { start, block });
            pending.push(self.pending.split_off(first_pending));
        }
        self.pending.extend(pending.into_iter().rev().flatten());
        Ok(arms)
    }

    /// Copies the `or on` at `at`.
    fn request(&mut self, at: StepId, written: &Request, bindings: Bindings) -> Result<(), Limit> {
        let names = self.environment.template.request_roles(self.template()[at].span);
        let mut kind = StepKind::On(Box::new(written.clone()));
        for (slot, name) in kind.roles_mut().zip(names) {
            let Some(mention) = self.mention(*slot, name, bindings)? else {
                return self.push(at, BROKEN);
            };
            *slot = self.keep(mention);
        }
        self.push(at, kind)
    }

    fn call(&mut self, call: &Call, bindings: Bindings) -> Lookup<Call> {
        let first = self.body.passed.roles.len() as u32;
        for &(slot, name) in self.template().passed.roles(call) {
            self.environment.meter.spend(Limit::Expansion, 1)?;
            let Some(mention) = self.mention(slot, Some(name), bindings)? else { return Ok(None) };
            let kept = self.keep(mention);
            self.body.passed.roles.push((kept, name));
        }
        let roles = first..self.body.passed.roles.len() as u32;
        Ok(Some(Call { callee: call.callee, roles, arguments: call.arguments.clone() }))
    }

    /// The role at `slot` of the template, as `name` indexes it.
    pub(super) fn mention(
        &mut self,
        slot: RoleSlot,
        name: Option<Span>,
        bindings: Bindings,
    ) -> Lookup<Mention> {
        let template = self.environment.template;
        // A local protocol leaves its own role out, or calls it `self`.
        let name = name.filter(|&name| template.family_named(name).is_some());
        let Some(name) = name.or(own_role(template.protocol)) else { return Ok(None) };
        let indices = match template.protocol.index_of(name) {
            Some(index) => self.environment.range(&index.range, bindings)?.map(Some),
            None => Some(None),
        };
        Ok(indices.map(|indices| self.mention_of(slot, name, indices, bindings)))
    }

    pub(super) fn mention_of(
        &self,
        slot: RoleSlot,
        name: Span,
        indices: Option<(i64, usize)>,
        bindings: Bindings,
    ) -> Mention {
        let template = self.environment.template;
        let span = template.protocol.with_index(name);
        Mention { family: template.family_at(slot as usize), indices, span, bindings }
    }

    /// The own role of a local protocol.
    pub(super) fn own(&mut self) -> Lookup<Mention> {
        let own = self.environment.template.definition.own;
        own.map_or(Ok(None), |slot| self.mention(slot, None, Bindings::default()))
    }

    pub(super) fn keep(&mut self, mention: Mention) -> RoleSlot {
        self.mentions.push(mention);
        self.mentions.len() as RoleSlot - 1
    }
}

fn uneven(range: Span, length: usize, first_length: usize) -> Diagnostic {
    let message = "ranges that step together differ in length";
    Diagnostic::new(Code::InvalidIndex, range, message)
        .label(format!("the length of this one is {length}, and that of the first {first_length}"))
        .help("give them the same length, or put one `foreach` inside the other")
}

fn no_branch(head: Span) -> Diagnostic {
    Diagnostic::new(Code::InvalidIndex, head, "this choice has no branch")
        .label("its range is empty")
        .help("add a branch with `or`, or start from a larger size")
}
