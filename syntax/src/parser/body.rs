//! Assembles a protocol's statements into blocks, with an explicit stack.
//!
//! Indentation is consulted only when the protocol's braces do not balance, and only as often as
//! they are out.

use smallvec::SmallVec;

use super::Parser;
use super::grammar::Grammar;
use super::layout::starts_branch;
use super::lexeme::{Lexeme, Symbol, symbol_at};
use super::limits::Limit;
use super::pile::Start;
use super::statement::{Head, Owner, STATEMENT, Step, stray};
use crate::ast::{Block, BlockId, Choice, Damage, Rec, Statement, StatementKind};
use crate::{MAX_NESTING, Span};

/// A block that is still open.
struct Frame {
    head: Head,
    /// Of the earlier branches of the same choice.
    branches: Start,
    start: u32,
    /// The indentation of the line that opens the block.
    indent: u16,
    /// Whether its first line is indented further than that, once it has one.
    is_indented: Option<bool>,
    /// Whether it has no braces at all, and so ends at once.
    is_absent: bool,
    statements: Start,
}

pub(super) struct Body<'p, 'a> {
    parser: &'p mut Parser<'a>,
    /// How many `}` are missing; negative if there are too many.
    unclosed: isize,
    /// Whether a `}` that is missing at the very end is explained by an earlier error.
    is_end_excused: bool,
}

impl<'p, 'a> Body<'p, 'a> {
    pub(super) fn new(parser: &'p mut Parser<'a>, unclosed: isize) -> Self {
        let is_end_excused = parser.rest.last().is_some_and(|last| last.symbol == Symbol::Unclosed);
        Self { parser, unclosed, is_end_excused }
    }

    /// Reads the body that follows the protocol's `header`.
    pub(super) fn read(
        mut self,
        grammar: &Grammar<'a>,
        header: Head,
        is_local: bool,
    ) -> Result<BlockId, Limit> {
        let mut outer = SmallVec::<[Frame; 4]>::new();
        let mut frame = self.open(header);
        loop {
            self.parser.check_errors()?;
            if !self.closes(&mut frame) {
                match self.step(grammar, is_local) {
                    Step::Statement(statement) => self.parser.open_statements.push(statement),
                    Step::Head(head) if outer.len() + 1 == MAX_NESTING => {
                        return Err(Limit::Nesting(head.span));
                    }
                    Step::Head(head) => {
                        let inner = self.open(head);
                        outer.push(std::mem::replace(&mut frame, inner));
                    }
                    Step::Skipped => {}
                }
                continue;
            }
            let Frame { head, branches, start, statements, .. } = frame;
            let statements = self.parser.open_statements.close(statements);
            let span = Span::new(start, self.parser.previous.span.end);
            let block = BlockId(self.parser.blocks.len() as u32);
            self.parser.blocks.push(Block { span, statements });
            let kind = match head.owner {
                Owner::Protocol => return Ok(block),
                Owner::Rec => {
                    StatementKind::Rec(Rec { head: head.span, label: head.name, body: block })
                }
                Owner::Choice => {
                    self.parser.open_branches.push(block);
                    if self.takes_or() {
                        frame = Frame { branches, ..self.open(Head { is_broken: false, ..head }) };
                        continue;
                    }
                    let branches = self.parser.open_branches.close(branches);
                    StatementKind::Choice(Choice { head: head.span, chooser: head.name, branches })
                }
            };
            frame = outer.pop().expect("the protocol's own block is around every other");
            self.parser.open_statements.push(Statement { span: head.span.cover(span), kind });
        }
    }

    fn step(&mut self, grammar: &Grammar<'a>, is_local: bool) -> Step {
        let next = self.parser.rest[0];
        match (next.symbol, symbol_at(self.parser.rest, 1)) {
            (Symbol::CloseBrace, _) => {
                self.unclosed += 1;
                self.parser.take(1);
                self.stray_error(next.span, "this `}` has no `{` to close");
                Step::Skipped
            }
            (Symbol::Or, Symbol::OpenBrace) => {
                self.parser.take(1);
                self.stray_error(next.span, "this `or` does not follow a branch of a `choice`");
                stray(next.span)
            }
            (Symbol::OpenBrace, _) => {
                self.stray_error(next.span, format_args!("expected {STATEMENT}, found `{{`"));
                stray(next.span)
            }
            _ => self.parser.step(grammar, is_local),
        }
    }

    /// Reports a brace that is out of place, unless it is part of a run of garbage.
    fn stray_error(&mut self, span: Span, message: impl ToString) {
        if self.parser.meet_garbage() {
            self.parser.malformed(span, message.to_string());
        }
    }

    /// Takes a `{`, or does without.
    #[inline(always)]
    fn open(&mut self, head: Head) -> Frame {
        let before = self.parser.previous;
        let (mut start, mut indent, mut is_absent) = (before.span.end, before.indent, false);
        if self.parser.peek() == Symbol::OpenBrace {
            let brace = self.parser.take(1)[0];
            start = brace.span.start;
            indent = if head.owner == Owner::Protocol { 0 } else { brace.indent };
        } else {
            self.parser.raise(Damage::Body);
            if !head.is_broken {
                self.parser.malformed(before.span, format!("expected {}", head.owner.opening()));
            }
            if self.unclosed < 0 {
                self.unclosed += 1;
            } else if head.owner == Owner::Protocol {
                self.is_end_excused = true;
            } else {
                is_absent = true;
            }
        }
        let branches = self.parser.open_branches.open();
        let statements = self.parser.open_statements.open();
        Frame { head, branches, start, indent, is_indented: None, is_absent, statements }
    }

    /// Whether the block ends here. If so, its `}` is taken or reported missing.
    fn closes(&mut self, frame: &mut Frame) -> bool {
        if frame.is_absent {
            return true;
        }
        let Some(&next) = self.parser.rest.first() else {
            self.parser.raise(Damage::Body);
            if !std::mem::replace(&mut self.is_end_excused, true) {
                self.parser.malformed(self.parser.previous.span, frame.head.owner.closing());
            }
            return true;
        };
        if self.unclosed > 0 && self.is_past(frame, next) {
            self.unclosed -= 1;
            self.stray_error(self.parser.previous.span, frame.head.owner.closing());
            return true;
        }
        let closes = next.symbol == Symbol::CloseBrace && !self.is_spare(frame, next);
        self.parser.take(usize::from(closes));
        closes
    }

    /// Whether `next` evidently stands outside the block.
    fn is_past(&self, frame: &mut Frame, next: Lexeme) -> bool {
        let is_branch =
            next.symbol == Symbol::Or && symbol_at(self.parser.rest, 1) == Symbol::OpenBrace;
        match next.symbol {
            _ if frame.head.owner == Owner::Protocol => false,
            _ if is_branch => true,
            _ if !next.starts_line => false,
            Symbol::CloseBrace => next.indent < frame.indent,
            _ => {
                let is_indented = *frame.is_indented.get_or_insert(next.indent > frame.indent);
                next.indent < frame.indent || (is_indented && next.indent == frame.indent)
            }
        }
    }

    /// Whether `brace` is one of the `}` too many.
    fn is_spare(&self, frame: &Frame, brace: Lexeme) -> bool {
        let is_too_deep = brace.starts_line && brace.indent > frame.indent;
        self.unclosed < 0 && (is_too_deep || frame.head.owner == Owner::Protocol)
    }

    /// Whether another branch follows. If so, its `or` is taken or reported missing.
    fn takes_or(&mut self) -> bool {
        let rest = self.parser.rest;
        if self.parser.peek() == Symbol::OpenBrace {
            self.stray_error(rest[0].span, "expected `or` before the next branch");
            return true;
        }
        let is_branch = starts_branch(rest);
        self.parser.take(usize::from(is_branch));
        is_branch
    }
}
