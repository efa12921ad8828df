//! What the rules share: tokens, holes, lists, paths and messages.

use chumsky::input::InputRef;
use chumsky::prelude::*;
use chumsky::primitive::select;

use smallvec::{Array, SmallVec};

use super::{Extra, Fault, Lexemes, Mode};
use crate::Span;
use crate::ast::{Message, Path, Payload};
use crate::parser::lexeme::{Lexeme, Symbol, span_of, symbol_at};

pub(super) trait Part<'a, O>: Parser<'a, Lexemes<'a>, O, Extra> + Clone + 'a {}

impl<'a, O, P: Parser<'a, Lexemes<'a>, O, Extra> + Clone + 'a> Part<'a, O> for P {}

type Cursor<'a, 'parse> = InputRef<'a, 'parse, Lexemes<'a>, Extra>;

pub(super) fn token_if<'a>(test: impl Fn(Symbol) -> bool + Clone + 'a) -> impl Part<'a, Span> {
    select(move |lexeme: Lexeme, _| test(lexeme.symbol).then_some(lexeme.span))
}

pub(super) fn token<'a>(wanted: Symbol) -> impl Part<'a, Span> {
    token_if(move |symbol| symbol == wanted)
}

pub(super) fn name<'a>() -> impl Part<'a, Span> {
    token_if(Symbol::is_name)
}

/// Takes nothing, and succeeds if the next three symbols pass `test`.
pub(super) fn ahead<'a>(test: impl Fn([Symbol; 3]) -> bool + Clone + 'a) -> impl Part<'a, ()> {
    custom(move |input: &mut Cursor<'a, '_>| {
        let cursor = input.cursor();
        let rest = input.slice_from(&cursor..);
        let symbols = [symbol_at(rest, 0), symbol_at(rest, 1), symbol_at(rest, 2)];
        if test(symbols) { Ok(()) } else { Err(EmptyErr::default()) }
    })
}

fn record<'a>(expected: &'static str, is_semicolon: bool) -> impl Part<'a, ()> {
    custom(move |input: &mut Cursor<'a, '_>| {
        let at = *input.cursor().inner();
        let state = &mut input.state().0;
        match &mut state.fault {
            Some(first) => first.is_only_semicolon = false,
            none => *none = Some(Fault { at, expected, is_only_semicolon: is_semicolon }),
        }
        if is_semicolon || state.mode == Mode::Tolerant { Ok(()) } else { Err(EmptyErr::default()) }
    })
}

/// Takes nothing, and records that `expected` is due here.
pub(super) fn fault<'a>(expected: &'static str) -> impl Part<'a, ()> {
    record(expected, false)
}

/// `part`, or else a fault and a hole.
pub(super) fn required<'a, O: 'a>(
    part: impl Part<'a, O>,
    expected: &'static str,
) -> impl Part<'a, Option<O>> {
    part.map(Some).recover_with(via_parser(fault(expected).map(|()| None)))
}

pub(super) fn semicolon<'a>(expected: &'static str) -> impl Part<'a, ()> {
    token(Symbol::Semicolon).ignored().recover_with(via_parser(record(expected, true)))
}

/// One or more of `element` between commas, without the holes.
pub(super) fn list<'a, C: List + 'a>(
    element: impl Part<'a, Option<C::Element>>,
) -> impl Part<'a, C> {
    let with = |mut list: C, element| {
        if let Some(element) = element {
            list.add(element);
        }
        list
    };
    let more = token(Symbol::Comma).ignore_then(element.clone()).repeated();
    element.map(move |first| with(C::default(), first)).foldl(more, with)
}

/// `Extend` would do, but takes a `SmallVec` several times as long for one element.
pub(super) trait List: Default {
    type Element;

    fn add(&mut self, element: Self::Element);
}

impl<T> List for Vec<T> {
    type Element = T;

    fn add(&mut self, element: T) {
        self.push(element);
    }
}

impl<A: Array> List for SmallVec<A> {
    type Element = A::Item;

    fn add(&mut self, element: A::Item) {
        self.push(element);
    }
}

/// An optional `@"…"`.
pub(super) fn note<'a>() -> impl Part<'a, ()> {
    let text = required(token(Symbol::Quoted), "a note in double quotes after `@`");
    token(Symbol::AtSign).then(text).or_not().ignored()
}

pub(super) fn path<'a>() -> impl Part<'a, Path> {
    let more = token(Symbol::Dot).ignore_then(required(name(), "a name after `.`")).repeated();
    name().map(|name| Path { span: name, name }).foldl(more, |path, name| {
        name.map_or(path, |name| Path { span: path.span.cover(name), name })
    })
}

/// A name that is a whole element of a list, as most are. Trying this first is much quicker.
pub(super) fn lone_name<'a>(close: Symbol) -> impl Part<'a, Path> {
    ahead(move |[_, second, _]| second == Symbol::Comma || second == close)
        .ignore_then(name())
        .map(|name| Path { span: name, name })
}

fn payload<'a>() -> impl Part<'a, Option<Payload>> {
    // In `m( from A`, it is the `)` that is missing.
    let is_not_the_sender = ahead(|[first, second, _]| {
        !(matches!(first, Symbol::From | Symbol::To) && second.is_name())
    });
    let named = name().then_ignore(token(Symbol::Colon)).then(required(path(), "a type after `:`"));
    let typed = choice((
        named.map(|(name, path)| (Some(name), path)),
        path().map(|path| (None, Some(path))),
    ));
    let delegated = token(Symbol::AtSign).ignore_then(required(name(), "a role after `@`"));
    is_not_the_sender
        .ignore_then(typed)
        .then(delegated.or_not().map(Option::flatten))
        .then_ignore(token(Symbol::Braced).or_not())
        .map_with(|((name, path), delegated), extra| {
            Some(Payload { span: span_of(extra.slice()), name, path: path?, delegated })
        })
}

fn payloads<'a>() -> impl Part<'a, Box<[Payload]>> {
    let none = token(Symbol::CloseParen).map(|_| Box::default());
    let other = required(payload(), "a payload type or `)`").map(Option::flatten).boxed();
    let plain = lone_name(Symbol::CloseParen)
        .map(|path| Some(Payload { span: path.span, name: None, path, delegated: None }));
    let some = list(plain.or(other))
        .then_ignore(required(token(Symbol::CloseParen), "`,` or `)` after the payload"))
        .map(Vec::into_boxed_slice);
    token(Symbol::OpenParen).ignore_then(none.or(some))
}

pub(super) fn message<'a>() -> impl Part<'a, Message> {
    ahead(|[first, ..]| first.is_name() || first == Symbol::OpenParen)
        .ignore_then(path().or_not())
        .then(payloads().or_not())
        .map_with(|(label, payloads), extra| Message {
            span: span_of(extra.slice()),
            label,
            payloads,
        })
}
