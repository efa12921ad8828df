//! What may stand between `or` and its block.

use chumsky::prelude::*;

use super::combinators::{TokenParser, name, required, token};
use super::statements::{message, role};
use crate::Span;
use crate::ast::Request;
use crate::parser::input::SyntaxKind::{Dot, From, On, Timeout, To};

pub(in crate::parser) enum GuardParts {
    /// The text of the time, which is read later.
    Timeout(Option<Span>),
    On(Request),
}

/// `timeout 5s` or `on cancel() from Client`
pub(super) fn guard<'a>() -> impl TokenParser<'a, Option<GuardParts>> {
    // `1.5s` and `5 s` are no times, but taking them whole gives one error that says so.
    let time = name().foldl(name().or(token(Dot)).repeated().at_most(2), Span::cover);
    let timeout = token(Timeout).ignore_then(time.or_not()).map(GuardParts::Timeout);
    let end = |word| token(word).ignore_then(required(role(), "the name of a role"));
    let ends = end(From).map(|it| (it, None)).or(end(To).map(|it| (None, it)));
    let on = token(On)
        .ignore_then(required(message(), "a request, such as `cancel()`, after `on`"))
        .then(required(ends, "`from` and the role that asks"))
        .map(|(message, ends)| {
            let (sender, receiver) = ends?;
            Some(GuardParts::On(Request { message: message?, sender, receiver }))
        });
    timeout.map(Some).or(on)
}
