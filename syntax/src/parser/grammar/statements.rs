//! Statements, up to their `;` or their first `{`.

use chumsky::prelude::*;
use smallvec::SmallVec;

use super::parts::{
    Part, ahead, fault, list, lone_name, message, name, note, path, required, semicolon, token,
};
use crate::Span;
use crate::ast::{Call, Message, StatementKind, Transfer};
use crate::parser::lexeme::Symbol::{
    At, Bracketed, Choice, CloseAngle, CloseParen, Continue, Do, Dot, From, OpenAngle, OpenParen,
    Rec, To,
};

/// A name that is not the label of the next message.
fn role<'a>() -> impl Part<'a, Span> {
    ahead(|[_, second, _]| !matches!(second, OpenParen | Dot | From)).ignore_then(name())
}

fn receivers<'a>() -> impl Part<'a, SmallVec<[Span; 2]>> {
    token(To).ignore_then(list(required(role(), "the name of the receiving role")))
}

fn end_of_transfer<'a>() -> impl Part<'a, ()> {
    semicolon("`;` after the message").then_ignore(note())
}

pub(super) fn global_transfer<'a>() -> impl Part<'a, StatementKind> {
    // A role may be called `to`, but in `from to B` the sender is missing.
    let sender = ahead(|[first, second, third]| first != To || (second == To && third.is_name()))
        .ignore_then(role());
    let stray_name = ahead(|[first, ..]| first != To).then(name());
    let without_from = fault("`from` and the sending role after the message")
        .then(stray_name.repeated().at_most(2))
        .map(|_| None);
    let sender = token(From)
        .ignore_then(required(sender, "the name of the sending role after `from`"))
        .recover_with(via_parser(without_from));
    message()
        .then(sender)
        .then(required(receivers(), "`to` and the receiving role after the sender"))
        .then_ignore(end_of_transfer())
        .map(|((message, sender), receivers)| {
            let receivers = receivers.unwrap_or_default();
            StatementKind::Transfer(Transfer { message, sender, receivers })
        })
}

pub(super) fn local_transfer<'a>() -> impl Part<'a, StatementKind> {
    let both_ends = ahead(|[first, second, _]| first == To && second.is_name())
        .then(fault("`;` (a local protocol writes `from` or `to`, never both)"));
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

pub(super) fn repeat<'a>() -> impl Part<'a, StatementKind> {
    token(Continue)
        .ignore_then(required(name(), "the name of a `rec` block after `continue`"))
        .then_ignore(token(Bracketed).or_not())
        .then_ignore(semicolon("`;` after the `continue` statement"))
        .map(StatementKind::Continue)
}

pub(super) fn call<'a>() -> impl Part<'a, StatementKind> {
    let plain = lone_name(CloseAngle)
        .map(|path| Some(Message { span: path.span, label: Some(path), payloads: None }));
    let other = required(message(), "a message or a type as an argument").boxed();
    let arguments = token(OpenAngle)
        .ignore_then(list(plain.or(other)))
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

pub(super) fn head<'a>() -> impl Part<'a, Option<Span>> {
    let chooser = token(At).ignore_then(required(role(), "the role that chooses after `at`"));
    let choice = token(Choice)
        .ignore_then(required(chooser, "`at` and the role that chooses after `choice`"))
        .map(Option::flatten);
    let rec = token(Rec)
        .ignore_then(required(name(), "a name for the loop after `rec`"))
        .then_ignore(token(Bracketed).or_not());
    choice.or(rec)
}
