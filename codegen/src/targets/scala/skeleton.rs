//! A function that has a role's type, for the user to fill in.

use super::reserved;
use super::scope::Scope;
use super::writer::Writer;
use crate::targets::{Definition, DefinitionId, Term, lower_first};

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
        Term::Send { channel, branches } => match &branches[..] {
            [(message, next)] => send(scope, *channel, *message, next, out),
            _ => choose(scope, *channel, branches, out),
        },
        Term::Receive { channel, messages, then, crash } => {
            let end = lower_first(scope.end(*channel));
            let name = match messages[..] {
                [only] => variable(scope, only),
                _ => "message".to_owned(),
            };
            let parameter = format!("({name}: {}) =>", scope.union(*channel, messages));
            let Some(crash) = crash else {
                return block(scope, &format!("receive({end}) {{ {parameter}"), then, out);
            };
            out.push(&format!("receiveErr({end})("));
            out.indented(|out| {
                out.line(&parameter);
                below(scope, then, out);
                out.push(",");
                out.line("(error: Throwable) =>");
                below(scope, crash, out);
            });
            out.line(")");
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

fn choose(scope: Scope<'_>, channel: usize, branches: &[(usize, Term)], out: &mut Writer) {
    out.push(&format!("choose({}) match {{", branches.len()));
    for (index, (message, next)) in branches.iter().enumerate() {
        let pattern = if index + 1 < branches.len() { index.to_string() } else { "_".to_owned() };
        out.indented(|out| {
            out.line(&format!("case {pattern} =>"));
            out.below(|out| send(scope, channel, *message, next, out));
        });
    }
    out.line("}");
}

fn send(scope: Scope<'_>, channel: usize, message: usize, next: &Term, out: &mut Writer) {
    let value = |name: &String| match reserved::built_in(name) {
        Some((_, value)) => value.to_owned(),
        None => format!("{}()", scope.names.payloads[&**name]),
    };
    let payload = scope.wiring.messages.keys()[message].payload;
    let values = payload.iter().map(value).collect::<Vec<_>>().join(", ");
    let (end, class) = (lower_first(scope.end(channel)), &scope.names.messages[message]);
    out.push(&format!("send({end}, {class}({values})) >> "));
    match next {
        Term::End | Term::Repeat(_) => write_term(scope, next, out),
        _ => block(scope, "{", next, out),
    }
}

/// What a message is called once it has been received.
fn variable(scope: Scope<'_>, message: usize) -> String {
    let name = lower_first(&scope.names.messages[message]);
    if reserved::is_reserved_term(&name) { "message".to_owned() } else { name }
}
