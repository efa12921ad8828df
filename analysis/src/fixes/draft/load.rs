//! Reads one instance of a protocol into a draft.

use mpst_syntax::ast::{self, BlockId, Form, GuardKind, StatementKind, Transfer};
use mpst_syntax::{Span, TokenKind, Tree};
use rustc_hash::{FxHashMap, FxHashSet};

use super::statements::{Block, Call, Guard, Kind, Line, Statement, Suffix};
use super::{Task, scopes};
use crate::Location;
use crate::fixes::origins::{Ends, Mention, Place, family_name, head, index_in};
use crate::fixes::rules::rules_in;
use crate::fixes::style::{Notation, comments_in, is_comment, notes};
use crate::graph::RoleId;
use crate::resolve::body::{self, StepKind};

/// Deeper protocols are not rewritten, which keeps the recursion over a draft within any stack.
const MAX_DEPTH: usize = 64;

/// What the loader marks in the draft.
#[derive(Default)]
pub(super) struct Marks {
    pub(super) crash_branches: FxHashMap<Place, Vec<Line>>,
    /// The first messages of the branches that a crash branch is modelled on.
    pub(super) models: FxHashSet<Place>,
    pub(super) unhandled: FxHashSet<Place>,
    /// The calls whose callee is rewritten, with its instance.
    pub(super) redirected: FxHashMap<Place, u32>,
    /// The loops that become protocols.
    pub(super) lifted: FxHashSet<Place>,
}

struct Loader<'a> {
    task: &'a Task<'a>,
    tree: &'a Tree,
    marks: &'a Marks,
    instance: u32,
    /// The call at each offset, as it was resolved.
    calls: FxHashMap<u32, &'a body::Call>,
    /// Each name of a role, or of a family with its first member.
    roles: FxHashMap<&'a str, RoleId>,
    /// The `rec` blocks and attempts around the current statement, outermost first. An attempt has an
    /// empty label.
    loops: Vec<(&'a str, Place)>,
}

pub(super) fn load(task: &Task<'_>, marks: &Marks, instance: u32) -> Option<Block> {
    let (program, tree) = (&task.analysis.program, task.style.tree);
    let protocol = program.syntax(task.graph.instances[instance as usize].binding.protocol);
    task.effort.spend(protocol.span.range().len())?;
    let mut loader = Loader::new(task, marks, instance);
    for step in task.graph.body(program, instance).steps.iter().rev() {
        if let StepKind::Call(call) = &step.kind {
            loader.calls.insert(step.span.start, call);
        }
    }
    loader.block(protocol.body, protocol.span.start, tree[protocol.body].span.start, 0)
}

/// The text of one message with its note and comments, and its lines.
pub(super) fn one_statement(
    task: &Task<'_>,
    marks: &Marks,
    instance: u32,
    statement: &ast::Statement,
) -> Option<(Span, Vec<Line>)> {
    let start = task.style.leading_note(statement.span).unwrap_or(statement.span).start;
    let mut lines = Vec::new();
    let end = Loader::new(task, marks, instance).with_comments(statement, start, 0, &mut lines)?;
    Some((Span::new(start, end), lines))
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

impl<'a> Loader<'a> {
    fn new(task: &'a Task<'a>, marks: &'a Marks, instance: u32) -> Self {
        let (tree, binding) = (task.style.tree, &task.graph.instances[instance as usize].binding);
        let mut roles = FxHashMap::default();
        let program = &task.analysis.program;
        for (role, &bound) in program[binding.protocol].roles.iter().zip(&binding.roles).rev() {
            roles.extend([&tree[role.name_span], family_name(role)].map(|name| (name, bound)));
        }
        Self { task, tree, marks, instance, calls: FxHashMap::default(), roles, loops: Vec::new() }
    }

    /// `owner` is where the block's statement starts, and `from` where the text before its `{` does.
    fn block(&mut self, id: BlockId, owner: u32, from: u32, depth: usize) -> Option<Block> {
        let (block, style) = (&self.tree[id], &self.task.style);
        if depth > MAX_DEPTH {
            return None;
        }
        let opener = Span::new(from, block.span.start + 1);
        let remark = style.comment_after(opener.end).filter(|remark| !remark.is_empty());
        let mut lines = Vec::new();
        let mut read = remark.unwrap_or(opener).end;
        for statement in &block.statements {
            read = self.with_comments(statement, read, depth, &mut lines)?;
        }
        self.gap(Span::new(read, block.span.end), &mut lines);
        let inset = block.statements.first().and_then(|first| {
            style.indent_before(first.span.start)?.strip_prefix(style.indent_before(owner)?)
        });
        Some(Block {
            guard: None,
            opener: Some(opener),
            remark,
            inset: inset.map(str::to_owned),
            lines,
        })
    }

    fn guard(&self, guard: &ast::Guard) -> Option<Guard> {
        match &guard.kind {
            GuardKind::Timeout(_) => Some(Guard::Timeout(self.tree.one_line(guard.span))),
            GuardKind::On(request) => Some(Guard::On {
                request: self.tree.one_line(request.message.span),
                asker: self.role(request.sender?)?,
            }),
            _ => None,
        }
    }

    /// Loads `statement` with the comments from `read` on, and returns how far it has read.
    fn with_comments(
        &mut self,
        statement: &ast::Statement,
        read: u32,
        depth: usize,
        lines: &mut Vec<Line>,
    ) -> Option<u32> {
        let style = &self.task.style;
        let (span, note) = (style.own_text(statement.span), style.leading_note(statement.span));
        self.gap(Span::new(read, note.unwrap_or(span).start), lines);
        note.inspect(|note| self.gap(Span::new(note.end, span.start), lines));
        let (remark, first) =
            (style.comment_after(span.end).unwrap_or(Span::at(span.end)), lines.len());
        self.statement(&statement.kind, span, remark, depth, lines)?;
        if let Some(Line::Statement(first)) =
            lines[first..].iter_mut().find(|line| matches!(line, Line::Statement(_)))
        {
            first.leading_note = note;
        }
        Some(remark.end)
    }

    fn gap(&self, gap: Span, lines: &mut Vec<Line>) {
        let mut notes = notes(self.tree, gap).peekable();
        let mut rules = rules_in(self.tree, gap).iter().map(|rule| rule.span).peekable();
        let mut read = gap.start;
        for token in self.tree.tokens_in(gap) {
            if token.span.start < read {
                continue;
            } else if let Some(rule) = rules.next_if(|rule| rule.start == token.span.start) {
                read = self.task.style.comment_after(rule.end).unwrap_or(rule).end;
                lines.push(Line::Rule(Span::new(rule.start, read)));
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

    fn role(&self, name: Span) -> Option<Mention> {
        let index = index_in(self.tree, name).to_owned();
        Some(Mention { role: *self.roles.get(&self.tree[name])?, index })
    }

    fn statement(
        &mut self,
        kind: &StatementKind,
        span: Span,
        remark: Span,
        depth: usize,
        lines: &mut Vec<Line>,
    ) -> Option<()> {
        let at = Place { instance: self.instance, start: span.start, receiver: 0 };
        let kind = match kind {
            StatementKind::Transfer(transfer) => {
                return self.transfer(transfer, span, remark, at, lines);
            }
            StatementKind::Choice(choice) => {
                let mut from = span.start;
                let mut guards = choice.guards.iter().peekable();
                let outer_loops = self.loops.len();
                self.loops.extend(matches!(choice.form, Form::Retry(_)).then_some(("", at)));
                let arm = |&id: &BlockId| {
                    let from = std::mem::replace(&mut from, self.tree[id].span.end);
                    let mut block = self.block(id, span.start, from, depth + 1)?;
                    // The `else` of a `retry` is no part of an attempt.
                    self.loops.truncate(outer_loops);
                    if let Some(guard) = guards.next_if(|guard| guard.block == id) {
                        block.guard = Some(Box::new(self.guard(guard)?));
                    }
                    Some(block)
                };
                let arms = choice.branches.iter().map(arm).collect::<Option<_>>()?;
                let head = head(self.tree, span, self.tree[choice.branches[0]].span).to_owned();
                match choice.form {
                    Form::Foreach(_) | Form::Parallel => {
                        Kind::Group { head, blocks: arms, copy_of: None }
                    }
                    Form::If(ref tests) => {
                        let has_else = choice.branches.len() > tests.len();
                        Kind::If { survivors: Vec::new(), arms, has_else }
                    }
                    Form::Retry(_) => Kind::Retry { id: at, arms },
                    _ => {
                        let head = (!choice.form.ranges().is_empty()).then_some(head);
                        let is_select = matches!(choice.form, Form::Select(_));
                        Kind::Choice { chooser: self.role(choice.chooser?)?, is_select, head, arms }
                    }
                }
            }
            StatementKind::Rec(rec) => {
                let label = &self.tree[rec.label?];
                self.loops.push((label, at));
                let body = self.block(rec.body, span.start, span.start, depth + 1)?;
                self.loops.pop();
                Kind::Rec { label: label.to_owned(), id: Some(at), body }
            }
            StatementKind::Continue(label) => {
                let label = label.map_or("", |label| &self.tree[label]);
                let &(_, target) = self.loops.iter().rfind(|(open, _)| *open == label)?;
                Kind::Continue { label: label.to_owned(), id: Some(target) }
            }
            StatementKind::Call(call) => Kind::Call(self.call(call, at)?),
        };
        lines.push(self.finish(kind, at, Some(span), self.suffix(span, remark)));
        Some(())
    }

    fn suffix(&self, statement: Span, remark: Span) -> Suffix {
        let after = Span::new(without_note(self.tree, statement).end, statement.end);
        let has_comment = self.tree.tokens_in(after).iter().any(is_comment);
        let note =
            if has_comment { self.tree[after].to_owned() } else { note(self.tree, statement) };
        Suffix { note, remark }
    }

    fn call(&self, call: &ast::Call, at: Place) -> Option<Call> {
        let resolved = self.calls.get(&at.start)?;
        let arguments: Vec<&str> =
            call.arguments.iter().map(|argument| &self.tree[argument.span]).collect();
        let (program, graph) = (&self.task.analysis.program, self.task.graph);
        let bound = &graph.instances[self.instance as usize].binding.roles;
        // A family is passed and declared member by member, and is one argument in the text.
        let mut passed = graph.body(program, self.instance).passed.roles(resolved).to_vec();
        passed.dedup_by_key(|&mut (_, span)| span);
        let declared = program[resolved.callee].roles.chunk_by(|a, b| a.name_span == b.name_span);
        let parameters = declared.map(|members| family_name(&members[0]).to_owned());
        let argument = |(slot, span)| Mention {
            role: bound[slot as usize],
            index: index_in(self.tree, span).to_owned(),
        };
        Some(Call {
            text: super::print::with_arguments(&self.tree.dotted(call.callee?), &arguments),
            roles: passed.into_iter().map(argument).collect(),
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
        at: Place,
        lines: &mut Vec<Line>,
    ) -> Option<()> {
        let names = std::iter::once(transfer.sender?).chain(transfer.receivers.iter().copied());
        let roles: Vec<Mention> = names.map(|name| self.role(name)).collect::<Option<_>>()?;
        let places = || (0..transfer.receivers.len()).map(|receiver| Place { receiver, ..at });
        let message = |text: Span, roles, is_unhandled| Kind::Message {
            text: self.tree[text].to_owned(),
            roles,
            notation: Notation::of(self.tree, transfer, span),
            is_unhandled,
        };
        let ends = |receiver: usize| {
            let pair = [roles[0].role, roles.get(receiver + 1)?.role];
            Ends::of(self.tree, Location { file: self.task.file, span }, transfer, receiver, pair)
        };
        let gets_branch = |at| self.marks.crash_branches.contains_key(&at);
        let is_split = match transfer.receivers.len() {
            1 => gets_branch(at) && !ends(0)?.ranges.is_empty(),
            _ => places().any(|at| gets_branch(at) || self.marks.models.contains(&at)),
        };
        let mut suffix = self.suffix(span, remark);
        if !is_split {
            let is_unhandled = places().any(|at| self.marks.unhandled.contains(&at));
            lines.push(self.finish(
                message(transfer.message.span, roles, is_unhandled),
                at,
                Some(span),
                suffix,
            ));
            return Some(());
        }
        // Each receiver needs a choice of its own, and each range a `foreach` around that.
        self.task.effort.spend(roles.len().saturating_mul(transfer.message.span.range().len()))?;
        let comments = comments_in(self.tree, self.tree.tokens_in(without_note(self.tree, span)));
        let outside = comments.into_iter().filter(|&it| !transfer.message.span.contains(it));
        lines.extend(outside.map(Line::Comment));
        // A statement that is not split keeps the spaces that align its `from` with other lines.
        let (first, mut text) = (lines.len(), transfer.message.span);
        while roles.len() == 2 && self.tree.text()[text.range().end..].starts_with("  ") {
            text.end += 1;
        }
        for at in places() {
            let Ends { written, single, mut ranges } = ends(at.receiver)?;
            let stays_a_range = !gets_branch(at) && ranges.iter().all(|it| it.block != span);
            if stays_a_range {
                ranges.clear();
            } else if ranges.len() > 1 && single[0].role == single[1].role {
                // Within one family, no member sends to itself. A `foreach` cannot express that.
                return None;
            }
            let roles = if stays_a_range { written } else { single };
            let kind = message(text, roles.into(), self.marks.unhandled.contains(&at));
            let line = self.finish(kind, at, None, std::mem::take(&mut suffix));
            scopes::enter(lines, &ranges).push(line);
        }
        mark_groups(&mut lines[first..]);
        Some(())
    }

    fn finish(&self, kind: Kind, at: Place, written: Option<Span>, suffix: Suffix) -> Line {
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

/// Marks the loops that were made for ranges as pending, if a message in them is.
fn mark_groups(lines: &mut [Line]) {
    for line in lines {
        if let Line::Statement(statement) = line {
            statement.blocks_mut().iter_mut().for_each(|block| mark_groups(&mut block.lines));
            statement.is_pending |= statement.has_pending_inside();
        }
    }
}

/// A choice with one branch gets the crash branch of the message that it starts with.
fn take_over_crash_branch(statement: &mut Statement) {
    if let Kind::Choice { chooser, arms, .. } = &mut statement.kind
        && let [arm] = &mut arms[..]
        && let Some(Line::Statement(first)) =
            arm.lines.iter_mut().find(|line| matches!(line, Line::Statement(_)))
        && first.crash_branch.is_some()
        && matches!(&first.kind, Kind::Message { roles, .. } if roles[0] == *chooser)
    {
        statement.crash_branch = first.crash_branch.take();
        first.is_pending = false;
    }
}
