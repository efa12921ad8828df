//! The chumsky grammar: one-line items, protocol headers, and statements up to their `;` or `{`.
//!
//! No rule contains a block, so none recurses. Where a part is missing, a rule reports the part's
//! label, leaves `None` in its place and goes on.

mod combinators;
mod dialects;
mod error;
mod guards;
mod indices;
mod items;
mod rules;
mod statements;

use std::cell::{Cell, LazyCell};

use chumsky::extra::{Full, SimpleState};
use chumsky::prelude::*;

pub(super) use self::error::ParseError;
pub(super) use self::guards::GuardParts;
pub(super) use self::items::Header;
pub(super) use self::rules::RuleParts;
pub(super) use self::statements::HeadParts;
use super::input::CodeToken;
use crate::ast::{Item, Range, StatementKind, TestTerm};

type Tokens<'a> = &'a [CodeToken];

/// The state counts the errors that the rule has recovered from.
type Extra = Full<ParseError, SimpleState<usize>, ()>;

pub(super) type Rule<'a, O> = Boxed<'a, 'a, Tokens<'a>, O, Extra>;

/// A rule that is built on first use. Building them all would take longer than parsing a small file.
type Lazy<'a, O> = LazyCell<Rule<'a, O>>;

pub(super) struct Grammar<'a> {
    pub(super) item: Lazy<'a, Option<Item>>,
    pub(super) header: Lazy<'a, Header>,
    pub(super) global_statement: Lazy<'a, StatementKind>,
    pub(super) local_statement: Lazy<'a, StatementKind>,
    pub(super) local_message: Lazy<'a, StatementKind>,
    pub(super) arrow: Lazy<'a, StatementKind>,
    pub(super) connection: Lazy<'a, StatementKind>,
    pub(super) read_only_statement: Lazy<'a, StatementKind>,
    /// `choice at A`, `rec X` or `foreach (i:1..N)`.
    pub(super) head: Lazy<'a, HeadParts>,
    pub(super) dialect_head: Lazy<'a, HeadParts>,
    /// `retry 3` or `select at A`.
    pub(super) retry_or_select: Lazy<'a, HeadParts>,
    pub(super) guard: Lazy<'a, Option<GuardParts>>,
    pub(super) rule: Lazy<'a, RuleParts>,
    /// `if` and its test.
    pub(super) test: Lazy<'a, Vec<TestTerm>>,
}

impl Grammar<'_> {
    pub(super) fn new() -> Self {
        Self {
            item: Lazy::new(|| items::item().boxed()),
            header: Lazy::new(|| items::header().boxed()),
            global_statement: Lazy::new(|| {
                statements::statement(statements::global_transfer()).boxed()
            }),
            local_statement: Lazy::new(|| {
                statements::statement(statements::local_transfer()).boxed()
            }),
            local_message: Lazy::new(|| statements::local_transfer().boxed()),
            arrow: Lazy::new(|| dialects::arrow().boxed()),
            connection: Lazy::new(|| dialects::connection().boxed()),
            read_only_statement: Lazy::new(|| dialects::read_only_statement().boxed()),
            head: Lazy::new(|| statements::head().boxed()),
            dialect_head: Lazy::new(|| dialects::head().boxed()),
            retry_or_select: Lazy::new(|| statements::retry_or_select().boxed()),
            guard: Lazy::new(|| guards::guard().boxed()),
            rule: Lazy::new(|| rules::rule().boxed()),
            test: Lazy::new(|| rules::test().boxed()),
        }
    }
}

/// Reads the tokens between the brackets of an index.
pub(super) fn parse_index(input: Tokens<'_>) -> Parsed<'_, Option<Range>> {
    parse_prefix(&indices::range(true).boxed(), input)
}

/// What a rule made of some tokens.
pub(super) struct Parsed<'a, O> {
    pub(super) output: Option<O>,
    pub(super) tokens: Tokens<'a>,
    /// The first error. Later ones tend to follow from it.
    pub(super) error: Option<ParseError>,
}

/// Applies `rule` to the start of `input`. If it does not fit at all, it takes no tokens.
pub(super) fn parse_prefix<'a, O>(rule: &Rule<'a, O>, input: Tokens<'a>) -> Parsed<'a, O> {
    // chumsky returns an output only at the end of its input, and `lazy` would walk there for
    // every statement. So the output is saved as it is made.
    let saved = Cell::new(None);
    let saving = rule.map_with(|output, extra| saved.set(Some((output, extra.slice()))));
    let (at_end, mut errors) =
        saving.parse_with_state(input, &mut SimpleState(0)).into_output_errors();
    if at_end.is_none() {
        // The last error says only that the rule stopped before the end of the input.
        errors.pop();
    }
    let error = errors.first().map(|&first| ParseError {
        is_only_semicolon: first.is_only_semicolon && errors.len() == 1,
        ..first
    });
    let (output, tokens) = saved.into_inner().unzip();
    Parsed { output, tokens: tokens.unwrap_or_default(), error }
}
