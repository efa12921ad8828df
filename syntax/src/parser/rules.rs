//! Reads a rule, or the head of an `if`.

use super::boundaries::{statement_length, swallowed_message};
use super::grammar::{Grammar, RuleParts, parse_prefix};
use super::input::span_of;
use super::statements::{BlockKind, Head};
use super::{Parser, SyntaxErrorKind};
use crate::Span;
use crate::ast::{Damage, Form, Test};

/// What the block that is being read means for a rule in it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    /// A protocol's body or a `rec`, or a `foreach` directly in one.
    Scope,
    /// Any other block of a global protocol.
    Branch,
    /// Any block of a local protocol.
    Local,
    /// A block that is only a guess, because of an error that has its own report.
    Unknown,
}

impl Place {
    /// The place of the block that `head` opens here.
    pub(super) fn inside(self, head: &Head) -> Self {
        match (self, head.kind, &head.form) {
            (Self::Local, ..) | (_, _, Form::Foreach(_)) => self,
            (_, BlockKind::Protocol | BlockKind::Rec, _) => Self::Scope,
            (_, BlockKind::Choice, _) if head.is_broken && head.name.is_none() => Self::Unknown,
            _ => Self::Branch,
        }
    }
}

impl<'a> Parser<'a> {
    /// Reads a rule. An error in it does no damage, since the statements do not depend on it.
    pub(super) fn rule(&mut self, grammar: &Grammar<'a>, place: Place) -> (Span, RuleParts) {
        let start = self.rest;
        let mut parsed = self.parse_or_recover(&grammar.rule, None, statement_length);
        if let Some(length) = swallowed_message(parsed.tokens) {
            self.rest = start;
            parsed = parse_prefix(&grammar.rule, self.take(length));
        }
        let (tokens, mut parts) = (parsed.tokens, parsed.output.unwrap_or_default());
        self.is_in_garbage = false;

        self.check_place(tokens[0].span, place);
        let errors = self.errors.len();
        let end = parts.other.last().or(parts.subject.last()).map_or(0, |last| last.span.end);
        self.read_indices(&tokens[..tokens.partition_point(|it| it.span.end <= end)], Damage::None);
        let is_whole = parsed.error.is_none_or(|error| error.is_only_semicolon);
        if !is_whole || place != Place::Scope || self.errors.len() > errors {
            parts.kind = None;
        }
        if let Some(error) = parsed.error {
            self.report(tokens, error);
        }
        (span_of(tokens), parts)
    }

    fn check_place(&mut self, word: Span, place: Place) {
        match place {
            Place::Scope | Place::Unknown => {}
            Place::Branch => self.error_with_help(
                SyntaxErrorKind::Malformed,
                word,
                "a rule cannot stand in a branch, since it speaks of whole runs, whichever \
                 branches they take",
                "put it directly in the protocol's body or in a `rec`, or in a `foreach` there",
            ),
            Place::Local => self.error_with_help(
                SyntaxErrorKind::Unsupported,
                word,
                "rules in a local protocol are not checked",
                "put the rule in the global protocol; a local protocol that conforms to it keeps \
                 its rules",
            ),
        }
    }

    /// Reads `if` and its first test.
    pub(super) fn if_head(&mut self, grammar: &Grammar<'a>) -> Head {
        let word = self.rest[0].span;
        let test = self.test(grammar);
        Head {
            kind: BlockKind::Dialect,
            span: word.cover(test.span),
            name: None,
            is_broken: test.terms.is_empty(),
            form: Form::If(vec![test]),
        }
    }

    /// Takes `if`, or a word that stands for it, and reads the test after it.
    pub(super) fn test(&mut self, grammar: &Grammar<'a>) -> Test {
        let parsed =
            self.parse_or_recover(&grammar.test, Some(BlockKind::Dialect), statement_length);
        self.is_in_garbage = false;
        let errors = self.errors.len();
        match parsed.error {
            Some(error) => self.report(parsed.tokens, error),
            None => self.read_indices(parsed.tokens, Damage::Body),
        }
        let terms = parsed.output.filter(|_| parsed.error.is_none() && self.errors.len() == errors);
        if terms.is_none() {
            self.mark_damage(Damage::Body);
        }
        let span = match &parsed.tokens[1..] {
            [] => Span::at(self.previous.span.end),
            tokens => span_of(tokens),
        };
        Test { span, terms: terms.unwrap_or_default() }
    }
}
