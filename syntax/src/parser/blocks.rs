//! Assembles a protocol's statements into blocks, with an explicit stack.
//!
//! If the protocol's braces do not balance, indentation decides where each missing or spare one
//! is. Otherwise it plays no part.

use super::Parser;
use super::boundaries::{
    is_named_by_first_word, lacks_if, starts_branch, starts_if, starts_next_block, statement_length,
};
use super::grammar::{Grammar, RuleParts};
use super::input::{CodeToken, SyntaxKind, kind_at, kinds, span_of};
use super::limits::Limit;
use super::rules::Place;
use super::statements::{BlockKind, Head, STATEMENT, Step, stray_block};
use crate::ast::{
    Block, BlockId, Choice, Damage, Form, Guard, GuardKind, Rec, Rule, Statement, StatementKind,
    Test,
};
use crate::{MAX_NESTING, Span};

/// A block that is still open.
struct OpenBlock {
    head: Head,
    /// The earlier branches of the same choice.
    branches: Vec<BlockId>,
    /// Their guards, and its own, which waits for the block to get its id.
    guards: Vec<Guard>,
    guard: Option<(Span, GuardKind)>,
    /// Whether it is in an attempt of a `retry`, where `continue;` needs no label.
    is_in_attempt: bool,
    start: u32,
    /// The indentation of the line that opens the block.
    indent: u16,
    /// Whether its first line is indented further than that, once it has one.
    is_indented: Option<bool>,
    /// Whether it has no braces at all, and so ends at once.
    is_absent: bool,
    statements: Vec<Statement>,
    place: Place,
    /// Its rules, which wait for the block to get its id.
    rules: Vec<(Span, RuleParts)>,
}

pub(super) struct Body<'p, 'a> {
    parser: &'p mut Parser<'a>,
    /// How many `}` are missing; negative if there are too many.
    unclosed: isize,
    /// Whether a `}` that is missing at the very end is explained by an earlier error.
    is_end_reported: bool,
}

impl<'p, 'a> Body<'p, 'a> {
    pub(super) fn new(parser: &'p mut Parser<'a>, unclosed: isize) -> Self {
        let is_end_reported =
            parser.rest.last().is_some_and(|last| last.kind == SyntaxKind::Unclosed);
        Self { parser, unclosed, is_end_reported }
    }

    /// Reads the body that follows the protocol's `header`.
    pub(super) fn read(
        mut self,
        grammar: &Grammar<'a>,
        header: Head,
        is_local: bool,
    ) -> Result<BlockId, Limit> {
        let mut outer = Vec::<OpenBlock>::new();
        let mut block = self.open(header, if is_local { Place::Local } else { Place::Scope });
        loop {
            self.parser.check_errors()?;
            if !self.closes(&mut block) {
                match self.step(grammar, &block) {
                    Step::Statement(statement) => block.statements.push(statement),
                    Step::Rule(span, parts) => block.rules.push((span, parts)),
                    Step::Head(head) if outer.len() + 1 == MAX_NESTING => {
                        return Err(Limit::Nesting(head.span));
                    }
                    Step::Head(head) => {
                        let place = block.place.inside(&head);
                        // A head that makes no sense may have been meant as a `retry`.
                        let is_in_attempt = block.is_in_attempt
                            || head.is_broken
                            || matches!(head.form, Form::Retry(_));
                        let inner = OpenBlock { is_in_attempt, ..self.open(head, place) };
                        outer.push(std::mem::replace(&mut block, inner));
                    }
                    Step::Skipped => {}
                }
                continue;
            }
            let OpenBlock {
                mut head,
                mut branches,
                mut guards,
                guard,
                is_in_attempt,
                start,
                mut statements,
                place,
                rules,
                ..
            } = block;
            // Spare room in each of a million blocks would more than double the tree.
            statements.shrink_to_fit();
            let span = Span::new(start, self.parser.previous.span.end);
            let id = BlockId(self.parser.blocks.len() as u32);
            self.parser.blocks.push(Block { span, statements });
            for (span, RuleParts { kind, subject, other }) in rules {
                self.parser.rules.push(Rule { span, block: id, kind, subject, other });
            }
            let kind = match head.kind {
                BlockKind::Protocol => return Ok(id),
                BlockKind::Rec => {
                    StatementKind::Rec(Rec { head: head.span, label: head.name, body: id })
                }
                BlockKind::Choice | BlockKind::Dialect => {
                    branches.push(id);
                    guards.extend(guard.map(|(span, kind)| Guard { span, block: id, kind }));
                    let has_next = match &mut head.form {
                        Form::If(tests) => {
                            branches.len() == tests.len() && self.takes_else(grammar, tests)
                        }
                        Form::Retry(_) if branches.len() > 1 => false,
                        form => self.takes_joint(form),
                    };
                    if has_next {
                        let was_broken = head.is_broken;
                        head.is_broken = matches!(&head.form, Form::If(tests)
                            if tests.get(branches.len()).is_some_and(|it| it.terms.is_empty()));
                        let guard = self.takes_guard(
                            grammar,
                            &mut head,
                            guards.last(),
                            was_broken,
                            is_local,
                        );
                        // The `else` of a `retry` is in no attempt of its own.
                        let is_in_attempt = match head.form {
                            Form::Retry(_) => outer.last().is_some_and(|it| it.is_in_attempt),
                            _ => is_in_attempt,
                        };
                        block = OpenBlock {
                            branches,
                            guards,
                            guard,
                            is_in_attempt,
                            ..self.open(head, place)
                        };
                        continue;
                    }
                    StatementKind::Choice(Choice {
                        guards,
                        head: head.span,
                        chooser: head.name,
                        branches,
                        form: head.form,
                    })
                }
            };
            block = outer.pop().expect("the protocol's own block is around every other");
            block.statements.push(Statement { span: head.span.cover(span), kind });
        }
    }

    fn step(&mut self, grammar: &Grammar<'a>, block: &OpenBlock) -> Step {
        let next = self.parser.rest[0];
        match (next.kind, kind_at(self.parser.rest, 1)) {
            (SyntaxKind::CloseBrace, _) => {
                self.unclosed += 1;
                self.parser.take(1);
                self.stray_error(next.span, "this `}` has no `{` to close");
                Step::Skipped
            }
            (SyntaxKind::Continue, SyntaxKind::Semicolon) if block.is_in_attempt => {
                self.parser.is_in_garbage = false;
                let span = span_of(self.parser.take(2));
                Step::Statement(Statement { span, kind: StatementKind::Continue(None) })
            }
            (SyntaxKind::Or, _) if starts_next_block(self.parser.rest) => {
                self.parser.take(statement_length(self.parser.rest));
                self.stray_error(next.span, "this `or` does not follow a branch of a `choice`");
                stray_block(next.span)
            }
            (SyntaxKind::Else, SyntaxKind::OpenBrace | SyntaxKind::If) => {
                self.parser.take(1);
                self.stray_error(
                    next.span,
                    "this `else` does not follow the block of an `if` or a `retry`",
                );
                if starts_if(self.parser.rest) { Step::Skipped } else { stray_block(next.span) }
            }
            (SyntaxKind::OpenBrace, _) => {
                self.stray_error(next.span, format_args!("expected {STATEMENT}, found `{{`"));
                stray_block(next.span)
            }
            // With a `}` missing, the branch may have been meant to end earlier.
            _ if block.place == Place::Branch && self.unclosed > 0 => {
                self.parser.step(grammar, Place::Unknown)
            }
            _ => self.parser.step(grammar, block.place),
        }
    }

    /// Reports a brace that is out of place, unless it is part of a run of garbage.
    fn stray_error(&mut self, span: Span, message: impl ToString) {
        if self.parser.count_garbage() {
            self.parser.malformed(span, message.to_string());
        }
    }

    /// Opens a block, and takes its `{` or reports it missing.
    fn open(&mut self, head: Head, place: Place) -> OpenBlock {
        let before = self.parser.previous;
        let (mut start, mut indent, mut is_absent) = (before.span.end, before.indent, false);
        if self.parser.peek() == SyntaxKind::OpenBrace {
            let brace = self.parser.take(1)[0];
            start = brace.span.start;
            indent = if head.kind == BlockKind::Protocol { 0 } else { brace.indent };
        } else {
            self.parser.mark_damage(Damage::Body);
            if !head.is_broken {
                self.parser.malformed(before.span, format!("expected {}", head.kind.opening()));
            }
            if self.unclosed < 0 {
                self.unclosed += 1;
            } else if head.kind == BlockKind::Protocol {
                self.is_end_reported = true;
            } else {
                is_absent = true;
            }
        }
        let (branches, guards, guard, statements, rules) = Default::default();
        OpenBlock {
            head,
            branches,
            guards,
            guard,
            is_in_attempt: false,
            start,
            indent,
            is_indented: None,
            is_absent,
            statements,
            place,
            rules,
        }
    }

    /// Whether the block ends here. If so, its `}` is taken or reported missing.
    fn closes(&mut self, block: &mut OpenBlock) -> bool {
        if block.is_absent {
            return true;
        }
        let Some(&next) = self.parser.rest.first() else {
            self.parser.mark_damage(Damage::Body);
            if !std::mem::replace(&mut self.is_end_reported, true) {
                self.parser.malformed(self.parser.previous.span, block.head.kind.closing());
            }
            return true;
        };
        if self.unclosed > 0 && self.is_past(block, next) {
            self.unclosed -= 1;
            self.stray_error(self.parser.previous.span, block.head.kind.closing());
            return true;
        }
        let closes = next.kind == SyntaxKind::CloseBrace && !self.is_spare(block, next);
        self.parser.take(usize::from(closes));
        closes
    }

    /// Whether `next` evidently stands outside the block.
    fn is_past(&self, block: &mut OpenBlock, next: CodeToken) -> bool {
        match next.kind {
            _ if block.head.kind == BlockKind::Protocol => false,
            _ if starts_next_block(self.parser.rest) => true,
            _ if !next.starts_line => false,
            SyntaxKind::CloseBrace => next.indent < block.indent,
            _ => {
                let is_indented = *block.is_indented.get_or_insert(next.indent > block.indent);
                next.indent < block.indent || (is_indented && next.indent == block.indent)
            }
        }
    }

    /// Whether `brace` is one of the surplus `}` of a protocol that has too many.
    fn is_spare(&self, block: &OpenBlock, brace: CodeToken) -> bool {
        let is_too_deep = brace.starts_line && brace.indent > block.indent;
        self.unclosed < 0 && (is_too_deep || block.head.kind == BlockKind::Protocol)
    }

    /// Whether another block of the statement follows. If so, the words before it are taken.
    fn takes_joint(&mut self, form: &Form) -> bool {
        use SyntaxKind::{And, CloseParen, Else, Handle, OpenBrace, OpenParen, With};
        let length = match (form, kinds::<5>(self.parser.rest)) {
            _ if form.is_choice() => return self.takes_or(),
            (Form::Parallel, [And, OpenBrace, ..])
            | (Form::Retry(_), [Else, OpenBrace, ..])
            | (Form::ReadOnly(_), [With | Handle, OpenBrace, ..]) => 1,
            (Form::ReadOnly(_), [Handle, OpenParen, _, CloseParen, OpenBrace]) => 4,
            _ => return false,
        };
        self.parser.take(length);
        true
    }

    /// Whether another block of an `if` follows. If so, its `else` is taken, and its test is added.
    fn takes_else(&mut self, grammar: &Grammar<'a>, tests: &mut Vec<Test>) -> bool {
        let rest = self.parser.rest;
        let Some(&word) = rest.first().filter(|_| !is_named_by_first_word(rest)) else {
            return false;
        };
        match &self.parser.text[word.span.range()] {
            "else" if lacks_if(&rest[1..]) => {
                self.parser.mark_damage(Damage::Body);
                self.parser.unexpected(rest[1], "`if` or `{` after `else`");
            }
            "else" => {
                self.parser.take(1);
                if !starts_if(self.parser.rest) {
                    return true;
                }
            }
            "elif" | "elsif" | "elseif" => {
                self.parser.mark_damage(Damage::Body);
                self.parser.unexpected(word, "`else if`");
            }
            _ => return false,
        }
        tests.push(self.parser.test(grammar));
        true
    }

    /// Reads what stands between `or` and its block. `last` is the latest guard of the same choice.
    fn takes_guard(
        &mut self,
        grammar: &Grammar<'a>,
        head: &mut Head,
        last: Option<&Guard>,
        was_broken: bool,
        is_local: bool,
    ) -> Option<(Span, GuardKind)> {
        use SyntaxKind::{Arrow, On, OpenBrace, Timeout};
        if let Some(last) = last.filter(|it| {
            matches!(it.kind, GuardKind::Timeout(_))
                && it.block.0 as usize + 1 == self.parser.blocks.len()
        }) {
            self.parser.mark_damage(Damage::Body);
            self.parser.malformed(last.span, "`or timeout` must be the last branch of its choice");
        }
        match kinds::<4>(self.parser.rest) {
            [Timeout | On, ..]
                if head.form.is_choice() && !is_named_by_first_word(self.parser.rest) =>
            {
                let guard = self.parser.guard(grammar, is_local);
                head.is_broken = guard.is_none();
                return guard;
            }
            // This is the rest of scribble-gt's `mixed { … } or A -> B { … }`, which has its error.
            [_, Arrow, _, OpenBrace] if was_broken => _ = self.parser.take(3),
            _ => {}
        }
        None
    }

    /// Whether another branch follows. If so, its `or` is taken or reported missing.
    fn takes_or(&mut self) -> bool {
        let rest = self.parser.rest;
        if self.parser.peek() == SyntaxKind::OpenBrace {
            self.stray_error(rest[0].span, "expected `or` before the next branch");
            return true;
        }
        let is_branch = starts_branch(rest);
        self.parser.take(usize::from(is_branch));
        is_branch
    }
}
