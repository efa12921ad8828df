//! Assembles a protocol's statements into blocks, with an explicit stack.
//!
//! If the protocol's braces do not balance, indentation decides where each missing or spare one
//! is. Otherwise it plays no part.

use super::Parser;
use super::boundaries::{
    is_named_by_first_word, lacks_if, starts_branch, starts_if, starts_next_block,
};
use super::grammar::{Grammar, RuleParts};
use super::input::{CodeToken, SyntaxKind, kind_at, kinds};
use super::limits::Limit;
use super::rules::Place;
use super::statements::{BlockKind, Head, STATEMENT, Step, stray_block};
use crate::ast::{Block, BlockId, Choice, Damage, Form, Rec, Rule, Statement, StatementKind, Test};
use crate::{MAX_NESTING, Span};

/// A block that is still open.
struct OpenBlock {
    head: Head,
    /// The earlier branches of the same choice.
    branches: Vec<BlockId>,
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
        let mut outer = Vec::new();
        let mut block = self.open(header, if is_local { Place::Local } else { Place::Scope });
        loop {
            self.parser.check_errors()?;
            if !self.closes(&mut block) {
                match self.step(grammar, block.place) {
                    Step::Statement(statement) => block.statements.push(statement),
                    Step::Rule(span, parts) => block.rules.push((span, parts)),
                    Step::Head(head) if outer.len() + 1 == MAX_NESTING => {
                        return Err(Limit::Nesting(head.span));
                    }
                    Step::Head(head) => {
                        let place = block.place.inside(&head);
                        let inner = self.open(head, place);
                        outer.push(std::mem::replace(&mut block, inner));
                    }
                    Step::Skipped => {}
                }
                continue;
            }
            let OpenBlock { mut head, mut branches, start, mut statements, place, rules, .. } =
                block;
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
                    let has_next = match &mut head.form {
                        Form::If(tests) => {
                            branches.len() == tests.len() && self.takes_else(grammar, tests)
                        }
                        form => self.takes_joint(form),
                    };
                    if has_next {
                        head.is_broken = matches!(&head.form, Form::If(tests)
                            if tests.get(branches.len()).is_some_and(|it| it.terms.is_empty()));
                        block = OpenBlock { branches, ..self.open(head, place) };
                        continue;
                    }
                    StatementKind::Choice(Choice {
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

    fn step(&mut self, grammar: &Grammar<'a>, place: Place) -> Step {
        let next = self.parser.rest[0];
        match (next.kind, kind_at(self.parser.rest, 1)) {
            (SyntaxKind::CloseBrace, _) => {
                self.unclosed += 1;
                self.parser.take(1);
                self.stray_error(next.span, "this `}` has no `{` to close");
                Step::Skipped
            }
            (SyntaxKind::Or, SyntaxKind::OpenBrace) => {
                self.parser.take(1);
                self.stray_error(next.span, "this `or` does not follow a branch of a `choice`");
                stray_block(next.span)
            }
            (SyntaxKind::Else, SyntaxKind::OpenBrace | SyntaxKind::If) => {
                self.parser.take(1);
                self.stray_error(next.span, "this `else` does not follow the block of an `if`");
                if starts_if(self.parser.rest) { Step::Skipped } else { stray_block(next.span) }
            }
            (SyntaxKind::OpenBrace, _) => {
                self.stray_error(next.span, format_args!("expected {STATEMENT}, found `{{`"));
                stray_block(next.span)
            }
            // With a `}` missing, the branch may have been meant to end earlier.
            _ if place == Place::Branch && self.unclosed > 0 => {
                self.parser.step(grammar, Place::Unknown)
            }
            _ => self.parser.step(grammar, place),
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
        let (branches, statements, rules) = Default::default();
        OpenBlock {
            head,
            branches,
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
        use SyntaxKind::{And, CloseParen, Handle, OpenBrace, OpenParen, With};
        let length = match (form, kinds::<5>(self.parser.rest)) {
            _ if form.is_choice() => return self.takes_or(),
            (Form::Parallel, [And, OpenBrace, ..])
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
