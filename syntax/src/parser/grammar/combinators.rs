//! What the rules are built from: tokens, lookahead, recovery, lists and paths.

use chumsky::input::{InputRef, MapExtra};
use chumsky::prelude::*;
use chumsky::primitive::select;

use super::error::{Label, ParseError};
use super::{Extra, Rule, Tokens};
use crate::Span;
use crate::ast::Path;
use crate::parser::input::{CodeToken, SyntaxKind, kinds};

/// A list ends after this many errors, so that a broken one cannot run on through the whole file.
const MAX_RECOVERIES: usize = 16;

/// A short name for the bounds that every rule has.
pub(super) trait TokenParser<'a, O>: Parser<'a, Tokens<'a>, O, Extra> + Clone + 'a {}

impl<'a, O, P: Parser<'a, Tokens<'a>, O, Extra> + Clone + 'a> TokenParser<'a, O> for P {}

pub(super) type Cursor<'a, 'parse> = InputRef<'a, 'parse, Tokens<'a>, Extra>;

pub(super) fn token_if<'a>(
    test: impl Fn(SyntaxKind) -> bool + Clone + 'a,
) -> impl TokenParser<'a, Span> {
    select(move |token: CodeToken, _| test(token.kind).then_some(token.span))
}

pub(super) fn token<'a>(wanted: SyntaxKind) -> impl TokenParser<'a, Span> {
    token_if(move |kind| kind == wanted)
}

pub(super) fn name<'a>() -> impl TokenParser<'a, Span> {
    token_if(SyntaxKind::is_name)
}

/// Takes nothing, and succeeds if the next three kinds pass `test`.
pub(super) fn ahead<'a>(test: fn([SyntaxKind; 3]) -> bool) -> impl TokenParser<'a, ()> {
    custom(move |input: &mut Cursor<'a, '_>| {
        let cursor = input.cursor();
        let is_passed = test(kinds(input.slice_from(&cursor..)));
        if is_passed { Ok(()) } else { Err(ParseError::new(*cursor.inner(), "something else")) }
    })
}

/// Takes nothing, and counts an error that is being recovered from.
fn recovered<'a>() -> impl TokenParser<'a, ()> {
    custom(|input: &mut Cursor<'a, '_>| {
        input.state().0 += 1;
        Ok(())
    })
}

/// Takes nothing, and reports that `expected` is due here.
pub(super) fn missing<'a>(expected: &'static str) -> impl TokenParser<'a, ()> {
    required(ahead(|_| false), expected).ignored()
}

/// `part`, or else `None` and an error that says what was `expected`.
pub(super) fn required<'a, O: 'a>(
    part: impl TokenParser<'a, O>,
    expected: &'static str,
) -> Rule<'a, Option<O>> {
    or_missing(part.boxed(), expected)
}

/// The body of [`required`]. Boxing what goes in and what comes out keeps the types of the rules
/// small, and large types are what makes chumsky slow to compile.
fn or_missing<'a, O: 'a>(part: Rule<'a, O>, expected: &'static str) -> Rule<'a, Option<O>> {
    part.labelled(Label::Part(expected))
        .map(Some)
        .recover_with(via_parser(recovered().map(|()| None)))
        .boxed()
}

pub(super) fn semicolon<'a>(expected: &'static str) -> impl TokenParser<'a, ()> {
    let semicolon = token(SyntaxKind::Semicolon).labelled(Label::Semicolon(expected));
    semicolon.ignored().recover_with(via_parser(recovered()))
}

/// One or more of `element` between commas, without those that are missing.
pub(super) fn list<'a, T: 'a, C: FromIterator<T> + Extend<T> + 'a>(
    element: impl TokenParser<'a, Option<T>>,
) -> impl TokenParser<'a, C> {
    let comma = select(|token: CodeToken, extra: &mut MapExtra<'a, '_, Tokens<'a>, Extra>| {
        (token.kind == SyntaxKind::Comma && extra.state().0 < MAX_RECOVERIES).then_some(())
    });
    let element = element.boxed();
    let more = comma.ignore_then(element.clone()).repeated();
    element.map(C::from_iter).foldl(more, |mut list, element| {
        list.extend(element);
        list
    })
}

/// The indices after a role's name. `parser/indices.rs` reads what is inside them.
pub(super) fn indices<'a>() -> impl TokenParser<'a, ()> {
    token(SyntaxKind::Bracketed).repeated()
}

/// An optional `@"…"`.
pub(super) fn note<'a>() -> impl TokenParser<'a, ()> {
    let text = required(token(SyntaxKind::Quoted), "a note in quotes after `@`");
    token(SyntaxKind::AtSign).then(text).or_not().ignored()
}

/// `a.b.C`
pub(super) fn path<'a>() -> impl TokenParser<'a, Path> {
    let dot = token(SyntaxKind::Dot);
    let more = dot.clone().ignore_then(name());
    name()
        .map(|name| Path { span: name, name })
        .foldl(more.repeated(), |path, name| Path { span: path.span.cover(name), name })
        .then_ignore(dot.then(missing("a name after `.`")).or_not())
        .boxed()
}
