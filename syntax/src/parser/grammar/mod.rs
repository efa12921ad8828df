//! The flat pieces of the language, as chumsky parsers: items, headers and statement heads.
//!
//! None of them recurses. A missing part is recorded as a [`Fault`], and leaves a hole.

mod items;
mod parts;
mod statements;

use std::cell::Cell;

use chumsky::extra::{Full, SimpleState};
use chumsky::prelude::*;

use super::lexeme::Lexeme;
use crate::Span;
use crate::ast::{Item, StatementKind};

pub(super) use items::Header;

type Lexemes<'a> = &'a [Lexeme];

/// chumsky's own errors carry nothing, which keeps backtracking cheap; the state has the words.
type Extra = Full<EmptyErr, SimpleState<State>, ()>;

pub(super) type Rule<'a, O> = Boxed<'a, 'a, Lexemes<'a>, O, Extra>;

pub(super) struct State {
    mode: Mode,
    fault: Option<Fault>,
}

/// What a rule does at a fault, other than a missing `;`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    /// It gives up, so that it cannot wander through the rest of the file.
    Strict,
    /// It leaves a hole and goes on.
    Tolerant,
}

/// The first thing that is wrong with a piece.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fault {
    /// The index of the lexeme that stands where something else is due.
    pub(super) at: usize,
    /// What is due, in words that follow "expected".
    pub(super) expected: &'static str,
    /// Whether a `;` is all that the piece lacks.
    pub(super) is_only_semicolon: bool,
}

/// What a rule made of the start of its input.
pub(super) struct Reading<O> {
    pub(super) output: Option<O>,
    /// How many lexemes it took.
    pub(super) length: usize,
    pub(super) fault: Option<Fault>,
}

pub(super) struct Grammar<'a> {
    pub(super) item: Rule<'a, Option<Item>>,
    pub(super) header: Rule<'a, Header>,
    pub(super) global_transfer: Rule<'a, StatementKind>,
    pub(super) local_transfer: Rule<'a, StatementKind>,
    /// `continue X;`
    pub(super) repeat: Rule<'a, StatementKind>,
    pub(super) call: Rule<'a, StatementKind>,
    /// `choice at A` or `rec X`, giving the name.
    pub(super) head: Rule<'a, Option<Span>>,
}

impl Grammar<'_> {
    pub(super) fn new() -> Self {
        Self {
            item: items::item().boxed(),
            header: items::header().boxed(),
            global_transfer: statements::global_transfer().boxed(),
            local_transfer: statements::local_transfer().boxed(),
            repeat: statements::repeat().boxed(),
            call: statements::call().boxed(),
            head: statements::head().boxed(),
        }
    }
}

/// Applies `rule` to the start of `input`.
pub(super) fn read<'a, O>(rule: &Rule<'a, O>, input: Lexemes<'a>, mode: Mode) -> Reading<O> {
    // chumsky returns an output only at the end of its input, and `lazy` would walk there for
    // every piece, so the output leaves by the side.
    let (output, length) = (Cell::new(None), Cell::new(0));
    let mut state = SimpleState(State { mode, fault: None });
    let prefix = rule.map_with(|piece, extra| {
        output.set(Some(piece));
        length.set(extra.slice().len());
    });
    let _ = prefix.parse_with_state(input, &mut state);
    Reading { output: output.into_inner(), length: length.get(), fault: state.0.fault }
}
