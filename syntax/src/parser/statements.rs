//! Reads one statement, or the head of one with blocks.

use super::Parser;
use super::boundaries::{
    starts_foreach, starts_if, starts_keyword_message, starts_retry_or_select, starts_rule,
    statement_length,
};
use super::grammar::{Grammar, HeadParts, ParseError, Parsed, Rule, RuleParts};
use super::input::{CodeToken, SyntaxKind, has_any, kind_at, kinds, span_of};
use super::read_only::{Extension, after_message, opens_block, starts_guard};
use super::rules::Place;
use crate::Span;
use crate::ast::{Damage, Form, Statement, StatementKind};

/// What a block is the body of.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum BlockKind {
    Protocol,
    Choice,
    Rec,
    /// Any other statement with blocks.
    Dialect,
}

/// What comes before a block: `choice at A`, `rec X` or a protocol's header.
pub(super) struct Head {
    pub(super) kind: BlockKind,
    pub(super) span: Span,
    /// The chooser, or the loop's label.
    pub(super) name: Option<Span>,
    pub(super) form: Form,
    /// Whether it has had an error. If so, a missing `{` is not reported as well.
    pub(super) is_broken: bool,
}

/// What the next tokens of a block turn out to be.
pub(super) enum Step {
    Statement(Statement),
    Head(Head),
    Rule(Span, RuleParts),
    Skipped,
}

impl BlockKind {
    /// The words for a missing `{`.
    pub(super) fn opening(self) -> &'static str {
        match self {
            Self::Protocol => "`{` to open the body of the protocol",
            Self::Choice => "`{` to open the branch",
            Self::Rec => "`{` to open the `rec` block",
            Self::Dialect => "`{` to open the block",
        }
    }

    /// The message for a missing `}`.
    pub(super) fn closing(self) -> &'static str {
        match self {
            Self::Protocol => "expected `}` to close the protocol",
            Self::Choice => "expected `}` to close the branch",
            Self::Rec => "expected `}` to close the `rec` block",
            Self::Dialect => "expected `}` to close the block",
        }
    }
}

impl<'a> Parser<'a> {
    pub(super) fn step(&mut self, grammar: &Grammar<'a>, place: Place) -> Step {
        let is_local = place == Place::Local;
        if starts_rule(self.rest) {
            let (span, parts) = self.rule(grammar, place);
            return Step::Rule(span, parts);
        }
        if starts_if(self.rest) && !(is_local && starts_guard(self.rest)) {
            if is_local {
                self.unsupported(Extension::LocalIf, self.rest[0].span);
            }
            return Step::Head(self.if_head(grammar));
        }
        if starts_retry_or_select(self.rest) {
            let kind = if self.peek() == SyntaxKind::Select {
                BlockKind::Choice
            } else {
                BlockKind::Dialect
            };
            return self.head(&grammar.retry_or_select, kind);
        }
        if let Some((extension, word)) = Extension::of_statement(self.rest, is_local) {
            self.unsupported(extension, self.rest[word].span);
            return self.read_only(grammar);
        }
        match kinds(self.rest) {
            // A `<…>` argument can make a keyword a label, and the printed projection must still
            // parse.
            _ if is_local && starts_keyword_message(self.rest) => {
                self.statement(&grammar.local_message)
            }
            [SyntaxKind::Choice, _] => self.head(&grammar.head, BlockKind::Choice),
            [SyntaxKind::Rec, _] => self.head(&grammar.head, BlockKind::Rec),
            [SyntaxKind::Par, SyntaxKind::OpenBrace] => {
                self.head(&grammar.dialect_head, BlockKind::Dialect)
            }
            _ if starts_foreach(self.rest) => self.head(&grammar.head, BlockKind::Dialect),
            // A note may also stand before its statement.
            [SyntaxKind::AtSign, SyntaxKind::Quoted] => {
                self.take(2);
                Step::Skipped
            }
            _ if is_local => self.statement(&grammar.local_statement),
            [SyntaxKind::Do | SyntaxKind::Continue, _] => self.statement(&grammar.global_statement),
            _ if starts_arrow(self.rest) => self.statement(&grammar.arrow),
            _ if starts_connection(self.rest) => self.statement(&grammar.connection),
            _ => self.statement(&grammar.global_statement),
        }
    }

    fn read_only(&mut self, grammar: &Grammar<'a>) -> Step {
        if kinds(self.rest) == [SyntaxKind::Nested, SyntaxKind::Protocol] {
            let (header, head) = self.header(grammar);
            Step::Head(Head { kind: BlockKind::Dialect, form: Form::Nested(header.name), ..head })
        } else if starts_guard(self.rest) {
            // Skip only the `if` guard. What follows it is an ordinary statement.
            let guard = self.take(3);
            self.read_indices(guard, Damage::Body);
            Step::Skipped
        } else if opens_block(self.rest) {
            self.head(&grammar.dialect_head, BlockKind::Dialect)
        } else {
            self.statement(&grammar.read_only_statement)
        }
    }

    fn statement(&mut self, rule: &Rule<'a, StatementKind>) -> Step {
        let parsed = self.parse_or_recover(rule, None, statement_length);
        let span = span_of(parsed.tokens);
        if let Some(error) = parsed.error {
            if self.report_known_cause(parsed.tokens, error) {
                return Step::Skipped;
            }
            if is_garbage(&parsed, self.is_in_garbage) {
                return self.garbage(parsed, error);
            }
            self.report(parsed.tokens, error);
            let ends_line =
                |next: &CodeToken| next.starts_line || next.kind == SyntaxKind::CloseBrace;
            if !(error.is_only_semicolon && self.rest.first().is_none_or(ends_line)) {
                self.mark_damage(Damage::Body);
            }
        }
        if parsed.error.is_none_or(|error| error.is_only_semicolon) {
            self.read_indices(parsed.tokens, Damage::Body);
        }
        self.is_in_garbage = false;
        match parsed.output {
            Some(_) if parsed.error.is_some() && self.peek() == SyntaxKind::OpenBrace => {
                stray_block(span)
            }
            Some(kind) => Step::Statement(Statement { span, kind }),
            None => Step::Skipped,
        }
    }

    fn head(&mut self, rule: &Rule<'a, HeadParts>, kind: BlockKind) -> Step {
        let parsed = self.parse_or_recover(rule, Some(kind), statement_length);
        if let Some(error) = parsed.error {
            if self.report_known_cause(parsed.tokens, error) {
                return Step::Skipped;
            }
            self.report(parsed.tokens, error);
            self.mark_damage(Damage::Body);
        }
        self.is_in_garbage = false;
        let (is_broken, first_index) = (parsed.error.is_some(), self.indices.len());
        if !is_broken {
            self.read_indices(parsed.tokens, Damage::Body);
        }
        let (name, mut form) = parsed.output.unwrap_or((None, Form::Choice));
        if let Form::Foreach(ranges) = &mut form {
            // Scribble-Go writes `foreach W[I:1,K]`.
            ranges.extend(self.indices[first_index..].iter().map(|index| index.range.clone()));
        }
        Step::Head(Head { kind, span: span_of(parsed.tokens), name, form, is_broken })
    }

    /// Reports a cause that says more than `error` does, if there is one, and skips the statement.
    fn report_known_cause(&mut self, tokens: &[CodeToken], error: ParseError) -> bool {
        use SyntaxKind::{Choice, Continue, Do, From, OpenParen, Rec, Semicolon, To};
        let first = tokens[0].span;
        if error.is_only_semicolon {
            return false;
        } else if matches!(kinds(tokens), [Choice | Rec | Continue | Do, OpenParen | From | To, _])
            && has_direction(tokens)
        {
            let word = &self.text[first.range()];
            self.malformed(first, format!("`{word}` is a keyword, so it cannot label a message"));
        } else if matches!(kinds(tokens), [From | To, role, To | Semicolon] if role.is_plain_name())
        {
            self.unexpected(tokens[0], "a message, such as `hello()`");
        } else {
            return false;
        }
        self.mark_damage(Damage::Body);
        true
    }

    /// A run of garbage gets one error. A lone word is kept, as it may be a half-typed message.
    fn garbage(&mut self, parsed: Parsed<'a, StatementKind>, error: ParseError) -> Step {
        let is_first = self.count_garbage();
        let (span, has_block) = (span_of(parsed.tokens), self.peek() == SyntaxKind::OpenBrace);
        let is_whole =
            matches!(kind_at(parsed.tokens, error.at), SyntaxKind::End | SyntaxKind::Semicolon);
        match parsed.output {
            Some(kind) if is_first && is_whole && !has_block => {
                self.report(parsed.tokens, error);
                return Step::Statement(Statement { span, kind });
            }
            _ if is_first => self.unexpected(parsed.tokens[0], STATEMENT),
            _ => {}
        }
        if has_block { stray_block(span) } else { Step::Skipped }
    }
}

/// The words for a missing statement.
pub(super) const STATEMENT: &str = "a message, `choice`, `rec`, `continue` or `do`";

/// A block with no proper head is kept as a choice with no chooser, for the statements in it.
pub(super) fn stray_block(span: Span) -> Step {
    Step::Head(Head {
        kind: BlockKind::Choice,
        span,
        name: None,
        form: Form::Choice,
        is_broken: true,
    })
}

fn starts_arrow(rest: &[CodeToken]) -> bool {
    use SyntaxKind::{Arrow, Bracketed};
    let [first, second, third] = kinds(rest);
    first.is_name() && matches!([second, third], [Arrow, _] | [Bracketed, Arrow])
}

/// `connect A`, `disconnect A` or `m() connect A`
fn starts_connection(rest: &[CodeToken]) -> bool {
    use SyntaxKind::{Connect, Disconnect, From, To};
    let has_role_after = |at: usize| {
        let role = kind_at(rest, at + 1);
        role.is_name() && !matches!(role, From | To)
    };
    let has_message = kind_at(rest, 0).is_name() || kind_at(rest, 0) == SyntaxKind::OpenParen;
    (matches!(kind_at(rest, 0), Connect | Disconnect) && has_role_after(0))
        || after_message(rest)
            .is_some_and(|(at, word)| has_message && word == Connect && has_role_after(at))
}

fn has_direction(tokens: &[CodeToken]) -> bool {
    has_any(
        tokens,
        &[
            SyntaxKind::From,
            SyntaxKind::To,
            SyntaxKind::Arrow,
            SyntaxKind::Connect,
            SyntaxKind::Disconnect,
        ],
    )
}

/// Whether nothing in the broken text shows that it was meant as a statement.
fn is_garbage(parsed: &Parsed<'_, StatementKind>, follows_garbage: bool) -> bool {
    match &parsed.output {
        Some(StatementKind::Transfer(transfer)) => {
            let message = &transfer.message;
            let looks_meant =
                !follows_garbage && message.label.is_some() && message.payloads.is_some();
            !looks_meant && !has_direction(parsed.tokens)
        }
        Some(_) => false,
        None => true,
    }
}
