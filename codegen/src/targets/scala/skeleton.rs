//! A function that has a role's type, for the user to fill in.

use super::reserved;
use super::scope::Scope;
use super::waits::{Alternative, alternatives};
use super::writer::Writer;
use crate::targets::{Definition, DefinitionId, Incoming, Outgoing, Term, lower_first};

/// How the function that handles a crash starts.
const ERROR: &str = "(error: Throwable) =>";

pub(super) fn write(scope: Scope<'_>, out: &mut Writer) {
    for (id, name, definition) in scope.definitions() {
        let arguments = arguments(scope, definition);
        let types = scope
            .matched(definition)
            .into_iter()
            .chain(definition.channels.iter().map(|&it| scope.end_type(it)));
        let parameters = arguments.iter().zip(types).map(|(name, kind)| format!("{name}: {kind}"));
        out.blank();
        out.line(&format!("def {}", lower_first(name)));
        let singletons: Vec<String> = arguments.iter().map(|name| format!("{name}.type")).collect();
        let parameters: Vec<String> = parameters.collect();
        if parameters.is_empty() {
            out.push(&format!("(): {name} ="));
        } else {
            out.list("(", &parameters, &format!("): {name}[{}] =", singletons.join(", ")));
        }
        if let DefinitionId::From(_) = id {
            out.push(" () =>");
        }
        below(scope, &definition.body, out);
    }
}

fn arguments(scope: Scope<'_>, definition: &Definition) -> Vec<String> {
    let message = matches!(definition.body, Term::Match { .. }).then(|| "message".to_owned());
    message
        .into_iter()
        .chain(definition.channels.iter().map(|&it| lower_first(scope.end(it))))
        .collect()
}

fn below(scope: Scope<'_>, term: &Term, out: &mut Writer) {
    out.below(|out| write_term(scope, term, out));
}

fn block(scope: Scope<'_>, open: &str, term: &Term, out: &mut Writer) {
    out.push(open);
    below(scope, term, out);
    out.line("}");
}

fn write_term(scope: Scope<'_>, term: &Term, out: &mut Writer) {
    let loops = &scope.own().loops;
    match term {
        Term::End => out.push("nil"),
        Term::Repeat(start) => out.push(&format!("loop({})", loops[start])),
        Term::Call(id) => {
            out.push(&lower_first(&scope.own().definitions[id]));
            out.list("(", &arguments(scope, &scope.code.definitions[id]), ")");
        }
        Term::Loop(start, body) => block(scope, &format!("rec({}) {{", loops[start]), body, out),
        Term::Send(branches) => match &branches[..] {
            [only] => send(scope, only, out),
            _ => choose(scope, branches, out),
        },
        Term::Receive { senders, may_end: false } => receive(scope, senders, out),
        Term::Receive { senders, may_end: true } => {
            out.push("mayEnd {");
            out.below(|out| receive(scope, senders, out));
            out.line("}");
        }
        Term::Match { branches, .. } => {
            out.push("message match {");
            for &(message, ref next) in branches {
                let (name, class) = (variable(scope, message), &scope.names.messages[message]);
                out.indented(|out| {
                    out.line(&format!("case {name}: {class} =>"));
                    below(scope, next, out);
                });
            }
            out.line("}");
        }
    }
}

fn receive(scope: Scope<'_>, senders: &[Incoming], out: &mut Writer) {
    let [from] = senders else { return either(scope, &alternatives(senders), out) };
    let Some(crash) = &from.crash else { return on_message(scope, "receive", from, out) };
    out.push(&format!("receiveErr({})(", lower_first(scope.end(from.channel))));
    let handlers = [(parameter(scope, from), &from.then), (ERROR.to_owned(), crash)];
    out.arguments(&handlers, |(parameter, then), out| {
        out.push(parameter);
        below(scope, then, out);
    });
    out.line(")");
}

fn either(scope: Scope<'_>, alternatives: &[Alternative<'_>], out: &mut Writer) {
    match alternatives {
        [Alternative::Message(from)] => on_message(scope, "onMessage", from, out),
        [Alternative::Crash { channel, then }] => {
            let end = lower_first(scope.end(*channel));
            block(scope, &format!("onCrash({end}) {{ {ERROR}"), then, out);
        }
        _ => {
            let (first, second) = alternatives.split_at(alternatives.len() / 2);
            out.push("receiveEither(");
            out.arguments(&[first, second], |half, out| either(scope, half, out));
            out.line(")");
        }
    }
}

fn on_message(scope: Scope<'_>, function: &str, from: &Incoming, out: &mut Writer) {
    let (end, parameter) = (lower_first(scope.end(from.channel)), parameter(scope, from));
    block(scope, &format!("{function}({end}) {{ {parameter}"), &from.then, out);
}

/// How the function that is given a message starts.
fn parameter(scope: Scope<'_>, from: &Incoming) -> String {
    let name = match from.messages[..] {
        [only] => variable(scope, only),
        _ => "message".to_owned(),
    };
    format!("({name}: {}) =>", scope.union(from.channel, &from.messages))
}

fn choose(scope: Scope<'_>, branches: &[Outgoing], out: &mut Writer) {
    out.push(&format!("choose({}) match {{", branches.len()));
    for (index, branch) in branches.iter().enumerate() {
        let pattern = if index + 1 < branches.len() { index.to_string() } else { "_".to_owned() };
        out.indented(|out| {
            out.line(&format!("case {pattern} =>"));
            out.below(|out| send(scope, branch, out));
        });
    }
    out.line("}");
}

fn send(scope: Scope<'_>, branch: &Outgoing, out: &mut Writer) {
    let &Outgoing { channel, message, ref then, .. } = branch;
    let value = |name: &String| match reserved::built_in(name) {
        Some((_, value)) => value.to_owned(),
        None => format!("{}()", scope.names.payloads[&**name]),
    };
    let payload = scope.wiring.messages.keys()[message].payload;
    let values = payload.iter().map(value).collect::<Vec<_>>().join(", ");
    let (end, class) = (lower_first(scope.end(channel)), &scope.names.messages[message]);
    out.push(&format!("send({end}, {class}({values})) >> "));
    match then {
        Term::End | Term::Repeat(_) => write_term(scope, then, out),
        _ => block(scope, "{", then, out),
    }
}

/// What a message is called once it has been received.
fn variable(scope: Scope<'_>, message: usize) -> String {
    let name = lower_first(&scope.names.messages[message]);
    if reserved::is_reserved_term(&name) { "message".to_owned() } else { name }
}
