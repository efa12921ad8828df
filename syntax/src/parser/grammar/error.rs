//! The error that chumsky builds: where a rule got stuck, and the label of what it expected.

use chumsky::DefaultExpected;
use chumsky::error::{Error, LabelError};
use chumsky::span::SimpleSpan;
use chumsky::util::MaybeRef;

use super::Tokens;
use crate::parser::input::CodeToken;

#[derive(Clone, Copy)]
pub(in crate::parser) struct ParseError {
    /// The index of the token that stands where something else is due.
    pub(in crate::parser) at: usize,
    /// What is due, in words that follow "expected".
    pub(in crate::parser) expected: &'static str,
    /// Whether a `;` is all that is missing.
    pub(in crate::parser) is_only_semicolon: bool,
}

impl ParseError {
    pub(in crate::parser) fn new(at: usize, expected: &'static str) -> Self {
        Self { at, expected, is_only_semicolon: false }
    }
}

/// What a rule passes to `labelled`.
#[derive(Clone, Copy)]
pub(super) enum Label {
    Part(&'static str),
    /// The `;` at the end, which an editor can insert.
    Semicolon(&'static str),
}

impl<'a> Error<'a, Tokens<'a>> for ParseError {
    /// Optional parts are tried first, so the last to fail at a token is the one that is due.
    fn merge(self, later: Self) -> Self {
        later
    }
}

type Found<'a> = Option<MaybeRef<'a, CodeToken>>;

impl<'a> LabelError<'a, Tokens<'a>, DefaultExpected<'a, CodeToken>> for ParseError {
    fn expected_found<E>(_: E, _: Found<'a>, span: SimpleSpan) -> Self {
        Self::new(span.start, "something else")
    }
}

impl<'a> LabelError<'a, Tokens<'a>, Label> for ParseError {
    fn expected_found<E>(_: E, _: Found<'a>, span: SimpleSpan) -> Self {
        Self::new(span.start, "something else")
    }

    fn label_with(&mut self, label: Label) {
        (self.expected, self.is_only_semicolon) = match label {
            Label::Part(words) => (words, false),
            Label::Semicolon(words) => (words, true),
        };
    }
}
