//! Reads one statement, or the head of one with blocks.

use super::Parser;
use super::grammar::{Fault, Grammar};
use super::layout::statement_length;
use super::lexeme::{Lexeme, Symbol, span_of, symbol_at};
use super::piece::{Ending, Piece};
use super::shapes::Shape;
use crate::Span;
use crate::ast::{Damage, Statement, StatementKind};

/// What owns a block.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Owner {
    Protocol,
    Choice,
    Rec,
}

/// What comes before a block.
#[derive(Clone, Copy)]
pub(super) struct Head {
    pub(super) owner: Owner,
    pub(super) span: Span,
    /// The chooser, or the loop's label.
    pub(super) name: Option<Span>,
    /// Whether it has had an error, which then stands for a missing `{` too.
    pub(super) is_broken: bool,
}

pub(super) enum Step {
    Statement(Statement),
    Head(Head),
    Skipped,
}

impl Owner {
    /// The words for a missing `{`.
    pub(super) fn opening(self) -> &'static str {
        match self {
            Self::Protocol => "`{` to open the body of the protocol",
            Self::Choice => "`{` to open the branch",
            Self::Rec => "`{` to open the `rec` block",
        }
    }

    /// The message for a missing `}`.
    pub(super) fn closing(self) -> &'static str {
        match self {
            Self::Protocol => "expected `}` to close the protocol",
            Self::Choice => "expected `}` to close the branch",
            Self::Rec => "expected `}` to close the `rec` block",
        }
    }
}

impl<'a> Parser<'a> {
    #[inline(always)]
    pub(super) fn step(&mut self, grammar: &Grammar<'a>, is_local: bool) -> Step {
        match self.peek() {
            Symbol::Choice => return self.head(grammar, Owner::Choice),
            Symbol::Rec => return self.head(grammar, Owner::Rec),
            _ => {}
        }
        let shape = Shape::of(self.rest, Symbol::Semicolon, is_local);
        if let Some(shape) = shape
            && let Some(kind) = self.statements.recall(shape)
        {
            let span = span_of(self.take(shape.lexemes.len()));
            self.is_in_garbage = false;
            return Step::Statement(Statement { span, kind });
        }
        self.statement(grammar, is_local, shape)
    }

    /// Reads a statement without blocks, whose `shape` is not known yet.
    #[inline(never)]
    fn statement(
        &mut self,
        grammar: &Grammar<'a>,
        is_local: bool,
        shape: Option<Shape<'a>>,
    ) -> Step {
        let rule = match self.peek() {
            Symbol::Continue => &grammar.repeat,
            Symbol::Do => &grammar.call,
            _ if is_local => &grammar.local_transfer,
            _ => &grammar.global_transfer,
        };
        let start = self.rest;
        let piece = self.piece(rule, Ending::Semicolon, statement_length);
        let span = piece.span();
        if let Some(fault) = piece.fault {
            if self.explain(start, piece.lexemes, fault) {
                return Step::Skipped;
            }
            if is_garbage(&piece, self.is_in_garbage) {
                return self.garbage(piece, fault);
            }
            self.report(piece.lexemes, fault);
            let ends_line = |next: &Lexeme| next.starts_line || next.symbol == Symbol::CloseBrace;
            if !(fault.is_only_semicolon && self.rest.first().is_none_or(ends_line)) {
                self.raise(Damage::Body);
            }
        } else if let Some((shape, kind)) = shape.zip(piece.output.as_ref()) {
            self.statements.learn(shape, kind);
        }
        self.is_in_garbage = false;
        match piece.output {
            Some(_) if piece.fault.is_some() && self.peek() == Symbol::OpenBrace => stray(span),
            Some(kind) => Step::Statement(Statement { span, kind }),
            None => Step::Skipped,
        }
    }

    fn head(&mut self, grammar: &Grammar<'a>, owner: Owner) -> Step {
        let start = self.rest;
        let piece = self.piece(&grammar.head, Ending::Brace(owner.opening()), statement_length);
        if let Some(fault) = piece.fault {
            if self.explain(start, piece.lexemes, fault) {
                return Step::Skipped;
            }
            self.report(piece.lexemes, fault);
            self.raise(Damage::Body);
        }
        self.is_in_garbage = false;
        let is_broken = piece.fault.is_some();
        Step::Head(Head { owner, span: piece.span(), name: piece.output.flatten(), is_broken })
    }

    /// Reports a cause that says more than `fault` does, if there is one, and skips the statement.
    fn explain(&mut self, start: &[Lexeme], lexemes: &[Lexeme], fault: Fault) -> bool {
        use Symbol::{Choice, Continue, Do, From, OpenParen, Rec, Semicolon, To};
        let first = lexemes[0].span;
        let symbols = [0, 1, 2].map(|index| symbol_at(lexemes, index));
        if fault.is_only_semicolon {
            return false;
        } else if let Some((extension, span)) = self.extension(lexemes, fault.at) {
            self.unsupported(extension, span);
            self.skip_extension(extension, start);
        } else if matches!(symbols, [Choice | Rec | Continue | Do, OpenParen | From | To, _])
            && has_direction(lexemes)
        {
            let word = &self.text[first.range()];
            self.malformed(first, format!("`{word}` is a keyword, so it cannot label a message"));
        } else if matches!(symbols, [From | To, Symbol::Name, To | Semicolon]) {
            self.unexpected(lexemes[0], "a message, such as `hello()`");
        } else {
            return false;
        }
        self.raise(Damage::Body);
        true
    }

    /// A run of garbage gets one error. A lone word is kept, as it may be a half-typed message.
    fn garbage(&mut self, piece: Piece<'a, StatementKind>, fault: Fault) -> Step {
        let is_first = self.meet_garbage();
        let (span, has_block) = (piece.span(), self.peek() == Symbol::OpenBrace);
        let is_whole =
            matches!(symbol_at(piece.lexemes, fault.at), Symbol::End | Symbol::Semicolon);
        match piece.output {
            Some(kind) if is_first && is_whole && !has_block => {
                self.report(piece.lexemes, fault);
                return Step::Statement(Statement { span, kind });
            }
            _ if is_first => self.unexpected(piece.lexemes[0], STATEMENT),
            _ => {}
        }
        if has_block { stray(span) } else { Step::Skipped }
    }
}

/// The words for a missing statement.
pub(super) const STATEMENT: &str = "a message, `choice`, `rec`, `continue` or `do`";

/// A block with no proper head is kept as a choice with no chooser, for the statements in it.
pub(super) fn stray(span: Span) -> Step {
    Step::Head(Head { owner: Owner::Choice, span, name: None, is_broken: true })
}

fn has_direction(lexemes: &[Lexeme]) -> bool {
    lexemes.iter().any(|lexeme| matches!(lexeme.symbol, Symbol::From | Symbol::To))
}

/// Whether nothing in a broken piece shows that it was meant as a statement.
fn is_garbage(piece: &Piece<'_, StatementKind>, follows_garbage: bool) -> bool {
    match &piece.output {
        Some(StatementKind::Transfer(transfer)) => {
            let message = &transfer.message;
            let looks_meant =
                !follows_garbage && message.label.is_some() && message.payloads.is_some();
            !looks_meant && !has_direction(piece.lexemes)
        }
        Some(_) => false,
        None => true,
    }
}
