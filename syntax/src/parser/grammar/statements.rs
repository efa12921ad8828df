//! Statements, up to their `;` or their first `{`.

use chumsky::prelude::*;
use smallvec::SmallVec;

use super::combinators::{
    TokenParser, ahead, indices, list, missing, name, note, path, required, semicolon, token,
};
use super::dialects::times;
use super::indices::{expression, range};
use crate::Span;
use crate::ast::{Call, Form, Message, Payload, Range, StatementKind, Transfer};
use crate::parser::input::SyntaxKind::{
    As, At, AtSign, Braced, Bracketed, Choice, CloseAngle, CloseParen, Colon, Comma, Continue, Do,
    Dot, Foreach, From, New, OpenAngle, OpenBrace, OpenParen, Rec, Retry, Select, To,
};
use crate::parser::input::span_of;

/// A statement without blocks. Global and local protocols differ only in `transfer`.
pub(super) fn statement<'a>(
    transfer: impl TokenParser<'a, StatementKind>,
) -> impl TokenParser<'a, StatementKind> {
    choice((continue_statement().boxed(), call().boxed(), transfer))
}

/// A name that is not the label of the next message.
pub(super) fn role<'a>() -> impl TokenParser<'a, Span> {
    ahead(|[_, second, _]| !matches!(second, OpenParen | Dot | From))
        .ignore_then(name())
        .then_ignore(indices())
}

fn receivers<'a>() -> impl TokenParser<'a, SmallVec<[Span; 2]>> {
    token(To).ignore_then(list(required(role(), "the name of the receiving role")))
}

pub(super) fn end_of_transfer<'a>() -> impl TokenParser<'a, ()> {
    times().ignore_then(semicolon("`;` after the message")).then_ignore(note())
}

pub(super) fn transfer(
    message: Message,
    sender: Option<Span>,
    receivers: SmallVec<[Span; 2]>,
) -> StatementKind {
    StatementKind::Transfer(Transfer { message, sender, receivers, connection: None })
}

pub(super) fn global_transfer<'a>() -> impl TokenParser<'a, StatementKind> {
    let ends = global_ends().then_ignore(end_of_transfer());
    message().then(ends).map(|(message, (from, to))| transfer(message, from, to))
}

/// `from A to B, C`
pub(super) fn global_ends<'a>() -> impl TokenParser<'a, (Option<Span>, SmallVec<[Span; 2]>)> {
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
    let receivers = required(receivers(), "`to` and the receiving role after the sender");
    sender.then(receivers.map(Option::unwrap_or_default))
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
            transfer(message, sender, receivers)
        })
}

fn continue_statement<'a>() -> impl TokenParser<'a, StatementKind> {
    token(Continue)
        .ignore_then(required(name(), "the name of a `rec` block after `continue`"))
        .then_ignore(token(Bracketed).or_not().then(times()))
        .then_ignore(semicolon("`;` after the `continue` statement"))
        .map(StatementKind::Continue)
}

fn call<'a>() -> impl TokenParser<'a, StatementKind> {
    token(Do)
        .ignore_then(callee_and_arguments())
        .then_ignore(times().then(semicolon("`;` after the call")).then(note()))
        .map(|call| StatementKind::Call(Box::new(call)))
}

/// `P<M>(A, B as C)`
pub(super) fn callee_and_arguments<'a>() -> impl TokenParser<'a, Call> {
    let none = ahead(|[first, ..]| first == CloseAngle).map(|()| Vec::new());
    let arguments = token(OpenAngle)
        .ignore_then(none.or(list(required(message(), "a message or a type as an argument"))))
        .then_ignore(required(token(CloseAngle), "`,` or `>` after the argument"));
    let new =
        ahead(|[first, second, _]| first == New && second.is_name() && second != As).then(name());
    let parameter =
        token(As).ignore_then(required(name(), "the callee's name for the role after `as`"));
    let role = new.or_not().ignore_then(role()).then(parameter.or_not().map(Option::flatten));
    let roles = token(OpenParen)
        .ignore_then(list::<_, Vec<_>>(required(role, "the name of a role")))
        .then_ignore(required(token(CloseParen), "`,` or `)` after the role"));
    required(path(), "the name of a protocol after `do`")
        .then(arguments.or_not())
        .then(required(roles, "`(` and the roles that take part in the call"))
        .map(|((callee, arguments), passed)| {
            let mut arguments: Vec<_> = arguments.unwrap_or_default();
            // Spare room would be a quarter of the memory for a file full of calls.
            arguments.shrink_to_fit();
            let passed = passed.unwrap_or_default();
            let named = passed.iter().enumerate().filter_map(|(at, role)| Some((at, role.1?)));
            let roles = passed.iter().map(|role| role.0).collect();
            Call { callee, arguments, roles, named: named.collect(), caller: None }
        })
        .boxed()
}

/// What a head says: the chooser or the loop's label, and what the blocks mean.
pub(in crate::parser) type HeadParts = (Option<Span>, Form);

/// `(i:1..N, j:1..N)`
fn ranges<'a>() -> impl TokenParser<'a, Vec<Range>> {
    let variable = ahead(|[first, second, _]| first.is_name() && second == Colon);
    let one =
        required(variable.ignore_then(range(false)), "a variable and its range, as in `i:1..N`");
    token(OpenParen)
        .ignore_then(list(one.map(Option::flatten)))
        .then_ignore(required(token(CloseParen), "`)` after the range"))
        .boxed()
}

/// `at A`, perhaps with ranges. The two texts say what is missing without `at`, and after it.
fn at_role<'a>(
    at: &'static str,
    after: &'static str,
) -> impl TokenParser<'a, (Option<Span>, Option<Vec<Range>>)> {
    // In `choice at m(x: T) from`, the chooser is missing.
    let over = name().then_ignore(indices()).then(
        ahead(|kinds| matches!(kinds, [OpenParen, _, Colon]))
            .ignore_then(ranges().map(Some))
            .then_ignore(ahead(|[next, ..]| !matches!(next, From | To))),
    );
    let named = token(At).ignore_then(required(over.or(role().map(|name| (name, None))), after));
    required(named, at)
        .map(|parts| parts.flatten().map_or((None, None), |(name, ranges)| (Some(name), ranges)))
}

pub(super) fn retry_or_select<'a>() -> impl TokenParser<'a, HeadParts> {
    let number = ahead(|[first, ..]| first != OpenBrace).ignore_then(expression());
    let retry = token(Retry)
        .ignore_then(required(number, "the number of attempts after `retry`"))
        .map(|number| (None, Form::Retry(number.flatten())));
    let select = token(Select)
        .ignore_then(at_role(
            "`at` and the role that receives after `select`",
            "the role that receives after `at`",
        ))
        .map(|(name, ranges)| (name, Form::Select(ranges.unwrap_or_default())));
    retry.or(select)
}

pub(super) fn head<'a>() -> impl TokenParser<'a, HeadParts> {
    let choice = token(Choice)
        .ignore_then(at_role(
            "`at` and the role that chooses after `choice`",
            "the role that chooses after `at`",
        ))
        .map(|(name, ranges)| (name, ranges.map_or(Form::Choice, Form::ChoiceOver)));
    let rec = token(Rec)
        .ignore_then(required(name(), "a name for the loop after `rec`"))
        .then_ignore(token(Bracketed).or_not())
        .map(|label| (label, Form::Choice));
    // Scribble-Go's ranges are the indices of these roles.
    let members = name().then(token(Bracketed)).separated_by(token(Comma)).at_least(1);
    let foreach = token(Foreach)
        .ignore_then(required(
            ranges().or(members.map(|()| Vec::new())),
            "a range, as in `(i:1..N)`",
        ))
        .map(|ranges| (None, Form::Foreach(ranges.unwrap_or_default())));
    choice.or(rec).or(foreach)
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

pub(super) fn message<'a>() -> impl TokenParser<'a, Message> {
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
