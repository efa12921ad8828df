//! The statements of other dialects. Each is recognised by words that no plain statement has.

use chumsky::prelude::*;
use smallvec::SmallVec;

use super::combinators::{
    TokenParser, ahead, indices, list, name, path, required, semicolon, token,
};
use super::statements::{
    HeadParts, callee_and_arguments, end_of_transfer, global_ends, local_transfer, message, role,
    transfer,
};
use crate::Span;
use crate::ast::{Call, Connection, Form, Message, StatementKind, Transfer};
use crate::parser::input::SyntaxKind::{
    self, And, Arrow, Bracketed, By, CallPart, Calls, CloseParen, Colon, Comma, Connect, Connects,
    Disconnect, From, Initiates, InterruptPart, Interruptible, Interval, OpenParen, Par, Resetting,
    Returning, Role, To, Using, Within, Wrap,
};

/// `A -> B, C: m(T);`
pub(super) fn arrow<'a>() -> impl TokenParser<'a, StatementKind> {
    name()
        .then_ignore(indices())
        .then_ignore(token(Arrow))
        .then(list(required(role(), "the name of the receiving role after `->`")))
        .then_ignore(required(token(Colon), "`:` and the message after the receiver"))
        .then(required(message(), "a message, such as `hello()`"))
        .then_ignore(end_of_transfer())
        .map(|((sender, receivers), message)| {
            let message = message.unwrap_or_else(|| no_message(Span::at(sender.end)));
            transfer(message, Some(sender), receivers)
        })
}

/// An optional `within [0;1] using x and resetting (x)`.
pub(super) fn times<'a>() -> impl TokenParser<'a, ()> {
    let clocks =
        name().separated_by(token(Comma)).delimited_by(token(OpenParen), token(CloseParen));
    let clocks = required(clocks.or(name().ignored()), "the clocks to reset, in brackets");
    ahead(|[first, second, _]| first == Within && matches!(second, Interval | Bracketed))
        .then(name().then(any()))
        .then(token(Using).then(required(name(), "a clock after `using`")).or_not())
        .then(token(And).or_not().then(token(Resetting)).then(clocks).or_not())
        .boxed()
        .or_not()
        .ignored()
}

fn no_message(span: Span) -> Message {
    Message { span, label: None, payloads: None }
}

/// The word `kind` before a role, where it cannot be the label of a message.
fn verb<'a>(kind: SyntaxKind) -> impl TokenParser<'a, Span> {
    ahead(|[_, second, _]| second.is_name() && !matches!(second, From | To))
        .ignore_then(token(kind))
}

/// `m() connect A to B;`, `connect A to B;` or `disconnect A and B;`
pub(super) fn connection<'a>() -> impl TokenParser<'a, StatementKind> {
    let ends = |joint, expected| {
        role()
            .then(required(token(joint).ignore_then(role()), expected))
            .then_ignore(end_of_transfer())
    };
    let labelled = message().then_ignore(verb(Connect));
    let open = verb(Connect).map(no_message).or(labelled);
    let open = open.then(ends(To, "`to` and the role that accepts the connection"));
    let close = verb(Disconnect).map(no_message).then(ends(And, "`and` and the other role"));
    let change = open.map(|it| (it, Connection::Open)).or(close.map(|it| (it, Connection::Close)));
    change.map(|((message, (sender, receiver)), change)| {
        let (sender, receivers) = (Some(sender), receiver.into_iter().collect());
        StatementKind::Transfer(Transfer { message, sender, receivers, connection: Some(change) })
    })
}

/// `A calls N(A)` or `A initiates P(A, new B)`
fn call_by<'a>(verb: SyntaxKind) -> impl TokenParser<'a, StatementKind> {
    role()
        .then_ignore(token(verb))
        .then(callee_and_arguments())
        .map(|(caller, call)| StatementKind::Call(Box::new(Call { caller: Some(caller), ..call })))
}

/// `A connects(role B, role C)`, which gives `A`. The new roles are found among the tokens.
fn connects<'a>() -> impl TokenParser<'a, Span> {
    let declared = required(token(Role).ignore_then(name()), "`role` and a name");
    name()
        .then_ignore(token(Connects).then(token(OpenParen)).then(list::<_, Vec<_>>(declared)))
        .then_ignore(required(token(CloseParen), "`,` or `)` after the role"))
}

/// `call m() returning T from A to B`
fn synchronous_call<'a>() -> impl TokenParser<'a, StatementKind> {
    let returning = token(Returning).then(required(path(), "a type after `returning`")).or_not();
    token(SyntaxKind::Call)
        .ignore_then(message().then_ignore(returning.clone()))
        .then(global_ends().then_ignore(returning))
        .map(|(message, (sender, receivers))| transfer(message, sender, receivers))
}

/// The statements without blocks that are only read. `read_only.rs` says which one starts here.
pub(super) fn read_only_statement<'a>() -> impl TokenParser<'a, StatementKind> {
    let earlier = message().then(token(Comma)).repeated();
    let part = token(CallPart).or(token(InterruptPart)).then(earlier).ignore_then(local_transfer());
    // `wrap A to B;`, and a connection in a local protocol, which leaves its own role out.
    let change = choice((verb(Wrap), verb(Connect), verb(Disconnect))).map(no_message);
    let change =
        change.or(message().then_ignore(token(Connect).then(token(To).or(token(From)).or_not())));
    let change = change.then(role()).then(token(To).or(token(And)).ignore_then(role()).or_not());
    let change = change
        .map(|((message, one), other)| transfer(message, Some(one), other.into_iter().collect()));
    // `stop(), pause() by A;`, or Pabble's `allreduce(T);`.
    let by = token(By).ignore_then(list(required(role(), "the role that interrupts"))).or_not();
    let interrupt = message().then_ignore(token(Comma).then(message()).repeated()).then(by);
    let interrupt = interrupt.map(|(message, by): (_, Option<SmallVec<_>>)| {
        transfer(message, None, by.unwrap_or_default())
    });
    let connects = connects().map(|role| transfer(no_message(role), Some(role), SmallVec::new()));
    let reduce = token(SyntaxKind::AllReduce).then(name().rewind()).ignore_then(message());
    let reduce = reduce.map(|message| transfer(message, None, SmallVec::new()));
    let pairs = group((
        message(),
        token(SyntaxKind::Pairwise).ignore_then(role()),
        token(To).ignore_then(role()),
    ));
    let pairs =
        pairs.map(|(message, from, to)| transfer(message, Some(from), SmallVec::from_iter([to])));
    let others = choice((
        reduce,
        pairs,
        call_by(Calls),
        call_by(Initiates),
        connects,
        synchronous_call(),
        change,
        interrupt,
    ));
    part.or(others.then_ignore(semicolon("`;` after the statement")))
}

/// The heads of `par`, and of the statements with blocks that are only read.
pub(super) fn head<'a>() -> impl TokenParser<'a, HeadParts> {
    let interruptible = token(Interruptible).then(name().then(token(Colon).or_not()).or_not());
    let statement = call_by(Initiates).or(synchronous_call());
    let form = choice((
        statement.map(|kind| Form::ReadOnly(Some(Box::new(kind)))),
        token(Par).map(|_| Form::Parallel),
        interruptible.map(|_| Form::ReadOnly(None)),
    ));
    connects().map(|role| (Some(role), Form::ReadOnly(None))).or(form.map(|form| (None, form)))
}
