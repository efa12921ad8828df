//! Reads one instance of a protocol into a draft.

use mpst_syntax::ast::{self, BlockId, StatementKind, Transfer};
use mpst_syntax::{Span, TokenKind, Tree};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Task;
use super::statements::{Block, Call, Kind, Line, Statement};
use crate::fixes::style::{Manner, is_comment, notes};
use crate::graph::{Position, RoleId};
use crate::resolve::body::{Body, StepId, StepKind};

/// Deeper protocols are not rewritten, which keeps the recursion over a draft within any stack.
const MAX_DEPTH: usize = 64;

/// What the loader marks in the draft.
pub(super) struct Marks<'a> {
    pub(super) crash_branches: FxHashMap<Position, Vec<Line>>,
    /// The first messages of the branches that a crash branch is modelled on.
    pub(super) models: FxHashSet<Position>,
    pub(super) unhandled: FxHashSet<Position>,
    /// The calls whose callee is rewritten, with its instance.
    pub(super) redirected: FxHashMap<Position, u32>,
    /// The loops that become protocols.
    pub(super) lifted: &'a FxHashSet<Position>,
}

struct Loader<'a> {
    task: &'a Task<'a>,
    tree: &'a Tree,
    marks: &'a Marks<'a>,
    instance: u32,
    body: &'a Body,
    /// The first step of the statement at each offset.
    steps: FxHashMap<u32, StepId>,
    roles: FxHashMap<&'a str, RoleId>,
}

pub(super) fn load(task: &Task<'_>, marks: &Marks<'_>, instance: u32) -> Option<Block> {
    let (program, graph, tree) = (&task.info.analysis.program, task.info.graph, task.style.tree);
    let binding = &graph.instances[instance as usize].binding;
    let (protocol, body) = (program.syntax(binding.protocol), graph.body(program, instance));
    task.effort.spend(protocol.span.range().len())?;
    let steps = body.ids().skip(1).rev().map(|id| (body[id].span.start, id)).collect();
    let mut roles = FxHashMap::default();
    for (role, &bound) in protocol.roles.iter().zip(&binding.roles) {
        roles.extend([role.name].into_iter().chain(role.alias).map(|name| (&tree[name], bound)));
    }
    let loader = Loader { task, tree, marks, instance, body, steps, roles };
    loader.block(protocol.body, protocol.span.start, tree[protocol.body].span.start, 0)
}

/// `m from A to B, C;` as one statement for each receiver. Only the last keeps the note.
pub(in crate::fixes) fn split_transfer(
    tree: &Tree,
    transfer: &Transfer,
    statement: Span,
) -> Vec<String> {
    let (message, sender) =
        (&tree[transfer.message.span], transfer.sender.map_or("", |name| &tree[name]));
    let manner = Manner::of(tree, transfer, statement);
    let line = |&receiver: &Span| manner.spell(message, sender, &tree[receiver]);
    let mut lines: Vec<String> = transfer.receivers.iter().map(line).collect();
    if let Some(last) = lines.last_mut() {
        *last += &note(tree, statement);
    }
    lines
}

/// A statement up to its `;` or `}`. The rest is part of its suffix.
pub(super) fn without_note(tree: &Tree, statement: Span) -> Span {
    let mut tokens = tree.tokens_in(statement).iter();
    let last =
        tokens.rfind(|token| matches!(token.kind, TokenKind::Semicolon | TokenKind::CloseBrace));
    Span::new(statement.start, last.map_or(statement.end, |token| token.span.end))
}

fn note(tree: &Tree, statement: Span) -> String {
    let last = tree.tokens_in(statement).iter().rfind(|token| !token.kind.is_trivia());
    let text = last.filter(|token| token.kind == TokenKind::String);
    text.map_or_else(String::new, |text| format!(" @{}", &tree[text.span]))
}

impl Loader<'_> {
    /// `owner` is where the block's statement starts, and `from` where the text before its `{` does.
    fn block(&self, id: BlockId, owner: u32, from: u32, depth: usize) -> Option<Block> {
        let (block, style) = (&self.tree[id], &self.task.style);
        if depth > MAX_DEPTH {
            return None;
        }
        let opener = Span::new(from, block.span.start + 1);
        let remark = style.remark_after(opener.end).filter(|remark| !remark.is_empty());
        let mut lines = Vec::new();
        let mut read = remark.unwrap_or(opener).end;
        for statement in &block.statements {
            let (span, note) = (style.own_text(statement.span), style.leading_note(statement.span));
            self.gap(Span::new(read, note.unwrap_or(span).start), &mut lines);
            note.inspect(|note| self.gap(Span::new(note.end, span.start), &mut lines));
            let (remark, first) =
                (style.remark_after(span.end).unwrap_or(Span::at(span.end)), lines.len());
            self.statement(&statement.kind, span, remark, depth, &mut lines)?;
            if let Some(Line::Statement(first)) =
                lines[first..].iter_mut().find(|line| matches!(line, Line::Statement(_)))
            {
                first.leading_note = note;
            }
            read = remark.end;
        }
        self.gap(Span::new(read, block.span.end), &mut lines);
        let inset = block.statements.first().and_then(|first| {
            style.indent_before(first.span.start)?.strip_prefix(style.indent_before(owner)?)
        });
        Some(Block { opener: Some(opener), remark, inset: inset.map(str::to_owned), lines })
    }

    fn gap(&self, gap: Span, lines: &mut Vec<Line>) {
        let mut notes = notes(self.tree, gap).peekable();
        let mut read = gap.start;
        for token in self.tree.tokens_in(gap) {
            if token.span.start < read {
                continue;
            } else if let Some(note) = notes.next_if(|note| note.start == token.span.start) {
                lines.push(Line::Comment(note));
                read = note.end;
            } else if is_comment(token) {
                lines.push(Line::Comment(token.span));
            } else if self.tree[token.span].matches(self.task.style.newline).nth(1).is_some() {
                lines.push(Line::Blank);
            }
        }
    }

    fn role(&self, name: Span) -> Option<RoleId> {
        self.roles.get(&self.tree[name]).copied()
    }

    fn statement(
        &self,
        kind: &StatementKind,
        span: Span,
        remark: Span,
        depth: usize,
        lines: &mut Vec<Line>,
    ) -> Option<()> {
        let at = Position { instance: self.instance, step: *self.steps.get(&span.start)? };
        let kind = match kind {
            StatementKind::Transfer(transfer) => {
                return self.transfer(transfer, span, remark, at, lines);
            }
            StatementKind::Choice(choice) => {
                let mut from = span.start;
                let arm = |&id: &BlockId| {
                    let from = std::mem::replace(&mut from, self.tree[id].span.end);
                    self.block(id, span.start, from, depth + 1)
                };
                let arms = choice.branches.iter().map(arm).collect::<Option<_>>()?;
                Kind::Choice { chooser: self.role(choice.chooser?)?, arms }
            }
            StatementKind::Rec(rec) => {
                let body = self.block(rec.body, span.start, span.start, depth + 1)?;
                Kind::Rec { label: self.tree[rec.label?].to_owned(), id: Some(at), body }
            }
            StatementKind::Continue(label) => {
                let StepKind::Continue(step) = self.body[at.step].kind else { return None };
                Kind::Continue {
                    label: self.tree[(*label)?].to_owned(),
                    id: Some(Position { step, ..at }),
                }
            }
            StatementKind::Call(call) => Kind::Call(self.call(call, at)?),
        };
        lines.push(self.finish(kind, at, Some(span), self.suffix(span, remark)));
        Some(())
    }

    fn suffix(&self, statement: Span, remark: Span) -> String {
        let after = Span::new(without_note(self.tree, statement).end, statement.end);
        if self.tree.tokens_in(after).iter().any(is_comment) {
            [&self.tree[after], &self.tree[remark]].concat()
        } else {
            note(self.tree, statement) + &self.tree[remark]
        }
    }

    fn call(&self, call: &ast::Call, at: Position) -> Option<Call> {
        let StepKind::Call(resolved) = &self.body[at.step].kind else { return None };
        let arguments: Vec<&str> =
            call.arguments.iter().map(|argument| &self.tree[argument.span]).collect();
        let (program, graph) = (&self.task.info.analysis.program, self.task.info.graph);
        let (bound, passed) = (&graph.instance(at).binding.roles, self.body.passed.roles(resolved));
        let parameters = program[resolved.callee].roles.iter().map(|role| role.name.to_string());
        Some(Call {
            text: super::print::with_arguments(&self.tree.dotted(call.callee?), &arguments),
            roles: passed.iter().map(|&(slot, _)| bound[slot as usize]).collect(),
            parameters: parameters.filter(|_| !call.named.is_empty()).collect(),
            returns: program[resolved.callee].returns,
            instance: self.marks.redirected.get(&at).copied(),
            unit: None,
        })
    }

    fn transfer(
        &self,
        transfer: &Transfer,
        span: Span,
        remark: Span,
        at: Position,
        lines: &mut Vec<Line>,
    ) -> Option<()> {
        let sender = self.role(transfer.sender?)?;
        let receivers = transfer.receivers.iter().map(|&name| self.role(name));
        let receivers: Vec<RoleId> = receivers.collect::<Option<_>>()?;
        let positions =
            (at.step.0..).take(receivers.len()).map(|step| Position { step: StepId(step), ..at });
        let message = |receivers: &[RoleId], is_unhandled| Kind::Message {
            text: self.tree[transfer.message.span].to_owned(),
            roles: [sender].iter().chain(receivers).copied().collect(),
            manner: Manner::of(self.tree, transfer, span),
            is_unhandled,
        };
        let mut suffix = self.suffix(span, remark);
        if receivers.len() == 1
            || !positions.clone().any(|at| {
                self.marks.crash_branches.contains_key(&at) || self.marks.models.contains(&at)
            })
        {
            let is_unhandled = positions.clone().any(|at| self.marks.unhandled.contains(&at));
            lines.push(self.finish(message(&receivers, is_unhandled), at, Some(span), suffix));
            return Some(());
        }
        // Each receiver needs a choice of its own.
        self.task
            .effort
            .spend(receivers.len().saturating_mul(transfer.message.span.range().len()))?;
        let comments =
            self.tree.tokens_in(without_note(self.tree, span)).iter().filter(|it| is_comment(it));
        let outside = comments.filter(|comment| !transfer.message.span.contains(comment.span));
        lines.extend(outside.map(|comment| Line::Comment(comment.span)));
        for (at, receiver) in positions.zip(receivers.chunks(1)) {
            let kind = message(receiver, self.marks.unhandled.contains(&at));
            lines.push(self.finish(kind, at, None, std::mem::take(&mut suffix)));
        }
        Some(())
    }

    fn finish(&self, kind: Kind, at: Position, written: Option<Span>, suffix: String) -> Line {
        let crash_branch = self.marks.crash_branches.get(&at).cloned();
        let is_model = self.marks.models.contains(&at);
        let mut statement = Statement { written, suffix, crash_branch, is_model, ..kind.into() };
        take_over_crash_branch(&mut statement);
        statement.is_pending = statement.crash_branch.is_some()
            || statement.has_pending_inside()
            || match &statement.kind {
                Kind::Call(call) => call.instance.is_some(),
                Kind::Rec { id, .. } | Kind::Continue { id, .. } => {
                    id.is_some_and(|id| self.marks.lifted.contains(&id))
                }
                _ => false,
            };
        Line::Statement(statement)
    }
}

/// A choice with one branch gets the crash branch of the message that it starts with.
fn take_over_crash_branch(statement: &mut Statement) {
    if let Kind::Choice { chooser, arms } = &mut statement.kind
        && let [arm] = &mut arms[..]
        && let Some(Line::Statement(first)) =
            arm.lines.iter_mut().find(|line| matches!(line, Line::Statement(_)))
        && matches!(&first.kind, Kind::Message { roles, .. } if roles[0] == *chooser)
    {
        statement.crash_branch = first.crash_branch.take();
        first.is_pending = false;
    }
}
