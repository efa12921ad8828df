//! Statements, up to their `;` or their first `{`.

use chumsky::prelude::*;
use smallvec::SmallVec;

use super::combinators::{
    TokenParser, ahead, list, missing, name, note, path, required, semicolon, token,
};
use crate::Span;
use crate::ast::{Call, Message, Payload, StatementKind, Transfer};
use crate::parser::input::SyntaxKind::{
    At, AtSign, Braced, Bracketed, Choice, CloseAngle, CloseParen, Colon, Continue, Do, Dot, From,
    OpenAngle, OpenParen, Rec, To,
};
use crate::parser::input::span_of;

/// A statement without blocks. Global and local protocols differ only in `transfer`.
pub(super) fn statement<'a>(
    transfer: impl TokenParser<'a, StatementKind>,
) -> impl TokenParser<'a, StatementKind> {
    choice((continue_statement().boxed(), call().boxed(), transfer))
}

/// A name that is not the label of the next message.
fn role<'a>() -> impl TokenParser<'a, Span> {
    ahead(|[_, second, _]| !matches!(second, OpenParen | Dot | From)).ignore_then(name())
}

fn receivers<'a>() -> impl TokenParser<'a, SmallVec<[Span; 2]>> {
    token(To).ignore_then(list(required(role(), "the name of the receiving role")))
}

fn end_of_transfer<'a>() -> impl TokenParser<'a, ()> {
    semicolon("`;` after the message").then_ignore(note())
}

pub(super) fn global_transfer<'a>() -> impl TokenParser<'a, StatementKind> {
    // A role may be called `to`, but in `from to B` the sender is missing.
    let sender = ahead(|[first, second, third]| first != To || (second == To && third.is_name()))
        .ignore_then(role());
    let stray_name = ahead(|[first, ..]| first != To).then(name());
    let without_from = missing("`from` and the sending role after the message")
        .then(stray_name.repeated().at_most(2))
        .map(|_| None);
    let sender = token(From)
        .ignore_then(required(sender, "the name of the sending role after `from`"))
        .or(without_from);
    message()
        .then(sender)
        .then(required(receivers(), "`to` and the receiving role after the sender"))
        .then_ignore(end_of_transfer())
        .map(|((message, sender), receivers)| {
            let receivers = receivers.unwrap_or_default();
            StatementKind::Transfer(Transfer { message, sender, receivers })
        })
}

pub(super) fn local_transfer<'a>() -> impl TokenParser<'a, StatementKind> {
    let both_ends = ahead(|[first, second, _]| first == To && second.is_name())
        .then(missing("`;` (a local protocol writes `from` or `to`, never both)"));
    let receive = token(From)
        .ignore_then(required(role(), "the name of the sending role after `from`"))
        .then_ignore(both_ends.or_not())
        .map(|sender| (sender, SmallVec::new()));
    let send = receivers().map(|receivers| (None, receivers));
    message()
        .then(required(receive.or(send), "`from` or `to` after the message"))
        .then_ignore(end_of_transfer())
        .map(|(message, peers)| {
            let (sender, receivers) = peers.unwrap_or_default();
            StatementKind::Transfer(Transfer { message, sender, receivers })
        })
}

fn continue_statement<'a>() -> impl TokenParser<'a, StatementKind> {
    token(Continue)
        .ignore_then(required(name(), "the name of a `rec` block after `continue`"))
        .then_ignore(token(Bracketed).or_not())
        .then_ignore(semicolon("`;` after the `continue` statement"))
        .map(StatementKind::Continue)
}

fn call<'a>() -> impl TokenParser<'a, StatementKind> {
    let arguments = token(OpenAngle)
        .ignore_then(list(required(message(), "a message or a type as an argument")))
        .then_ignore(required(token(CloseAngle), "`,` or `>` after the argument"));
    let roles = token(OpenParen)
        .ignore_then(list(required(role(), "the name of a role")))
        .then_ignore(required(token(CloseParen), "`,` or `)` after the role"));
    token(Do)
        .ignore_then(required(path(), "the name of a protocol after `do`"))
        .then(arguments.or_not())
        .then(required(roles, "`(` and the roles that take part in the call"))
        .then_ignore(semicolon("`;` after the call"))
        .then_ignore(note())
        .map(|((callee, arguments), roles)| {
            let mut arguments: Vec<_> = arguments.unwrap_or_default();
            // Spare room would be a quarter of the memory for a file full of calls.
            arguments.shrink_to_fit();
            let roles = roles.unwrap_or_default();
            StatementKind::Call(Box::new(Call { callee, arguments, roles }))
        })
}

pub(super) fn head<'a>() -> impl TokenParser<'a, Option<Span>> {
    let chooser = token(At).ignore_then(required(role(), "the role that chooses after `at`"));
    let choice = token(Choice)
        .ignore_then(required(chooser, "`at` and the role that chooses after `choice`"))
        .map(Option::flatten);
    let rec = token(Rec)
        .ignore_then(required(name(), "a name for the loop after `rec`"))
        .then_ignore(token(Bracketed).or_not());
    choice.or(rec)
}

fn payload<'a>() -> impl TokenParser<'a, Option<Payload>> {
    // In `m( from A`, it is the `)` that is missing.
    let is_not_the_sender =
        ahead(|[first, second, _]| !(matches!(first, From | To) && second.is_name()));
    let named = name().then_ignore(token(Colon)).then(required(path(), "a type after `:`"));
    let typed = choice((
        named.map(|(name, path)| (Some(name), path)),
        path().map(|path| (None, Some(path))),
    ));
    let delegated = token(AtSign).ignore_then(required(name(), "a role after `@`"));
    is_not_the_sender
        .ignore_then(typed)
        .then(delegated.or_not().map(Option::flatten))
        .then_ignore(token(Braced).or_not())
        .map_with(|((name, path), delegated), extra| {
            Some(Payload { span: span_of(extra.slice()), name, path: path?, delegated })
        })
}

fn payloads<'a>() -> impl TokenParser<'a, Box<[Payload]>> {
    let none = token(CloseParen).map(|_| Box::default());
    let some = list(required(payload(), "a payload type or `)`").map(Option::flatten))
        .then_ignore(required(token(CloseParen), "`,` or `)` after the payload"))
        .map(Vec::into_boxed_slice);
    token(OpenParen).ignore_then(none.or(some))
}

fn message<'a>() -> impl TokenParser<'a, Message> {
    ahead(|[first, ..]| first.is_name() || first == OpenParen)
        .ignore_then(path().or_not())
        .then(payloads().or_not())
        .map_with(|(label, payloads), extra| Message {
            span: span_of(extra.slice()),
            label,
            payloads,
        })
        .boxed()
}
