//! A role's type: all that it must do, in order.

use super::scope::{LONGEST_UNION, Scope};
use super::waits::{Alternative, alternatives};
use super::writer::Writer;
use crate::targets::{DefinitionId, Incoming, Outgoing, Term};

pub(super) fn write(scope: Scope<'_>, out: &mut Writer) {
    out.blank();
    out.line(&format!("// What {} must do.", scope.own().name));
    for (id, name, definition) in scope.definitions() {
        let ends = definition
            .channels
            .iter()
            .map(|&it| format!("{} <: {}", scope.end(it), scope.end_type(it)));
        let received = scope.matched(definition).map(|union| format!("Received <: {union}"));
        let parameters: Vec<String> = received.into_iter().chain(ends).collect();
        // Scala's compiler expands an alias again on every path that leads to it, but does not
        // expand a trait. So a shared part is a trait.
        let (keyword, close) = match id {
            DefinitionId::Role => ("type", "] ="),
            DefinitionId::Match { .. } => ("type", "] <: Process ="),
            DefinitionId::From(_) => ("trait", "] extends Part:"),
        };
        if id != DefinitionId::Role {
            out.blank();
        }
        out.line(&format!("{keyword} {name}"));
        if parameters.is_empty() {
            out.push(" =")
        } else {
            out.list("[", &parameters, close)
        }
        match id {
            DefinitionId::From(_) => out.indented(|out| {
                out.line("def process(): (");
                below(scope, &definition.body, out);
                out.line(")");
            }),
            _ => below(scope, &definition.body, out),
        }
    }
}

fn below(scope: Scope<'_>, term: &Term, out: &mut Writer) {
    out.below(|out| write_term(scope, term, out));
}

/// On the same line if `term` is one word, and else on the next.
fn after(scope: Scope<'_>, term: &Term, out: &mut Writer) {
    if !matches!(term, Term::End | Term::Repeat(_)) {
        return below(scope, term, out);
    }
    out.push(" ");
    write_term(scope, term, out);
}

fn write_term(scope: Scope<'_>, term: &Term, out: &mut Writer) {
    let loops = &scope.own().loops;
    match term {
        Term::End => out.push("PNil"),
        Term::Repeat(start) => out.push(&format!("Loop[{}]", loops[start])),
        Term::Call(id) => {
            let definition = &scope.code.definitions[id];
            let message =
                matches!(id, DefinitionId::Match { .. }).then(|| "message.type".to_owned());
            let ends = definition.channels.iter().map(|&channel| scope.end(channel).to_owned());
            out.push(&scope.own().definitions[id]);
            out.list("[", &message.into_iter().chain(ends).collect::<Vec<_>>(), "]");
        }
        Term::Loop(start, body) => {
            out.push(&format!("Rec[{},", loops[start]));
            below(scope, body, out);
            out.line("]");
        }
        Term::Send(branches) => send(scope, branches, out),
        Term::Receive { senders, may_end: false } => receive(scope, senders, out),
        Term::Receive { senders, may_end: true } => {
            out.push("MayEnd[");
            out.below(|out| receive(scope, senders, out));
            out.line("]");
        }
        Term::Match { branches, .. } => {
            out.push("Received match {");
            for (message, next) in branches {
                out.indented(|out| {
                    out.line(&format!("case {} =>", scope.names.messages[*message]));
                    after(scope, next, out);
                });
            }
            out.line("}");
        }
    }
}

fn receive(scope: Scope<'_>, senders: &[Incoming], out: &mut Writer) {
    let [from] = senders else { return either(scope, &alternatives(senders), out) };
    on_message(scope, if from.crash.is_some() { "InErr" } else { "In" }, from, out);
    if let Some(crash) = &from.crash {
        out.push(",");
        on_crash(scope, crash, out);
    }
    out.line("]");
}

fn either(scope: Scope<'_>, alternatives: &[Alternative<'_>], out: &mut Writer) {
    match alternatives {
        [Alternative::Message(from)] => on_message(scope, "OnMessage", from, out),
        [Alternative::Crash { channel, then }] => {
            out.push(&format!("OnCrash[{},", scope.end(*channel)));
            on_crash(scope, then, out);
        }
        _ => {
            let (first, second) = alternatives.split_at(alternatives.len() / 2);
            out.push("InEither[");
            out.arguments(&[first, second], |half, out| either(scope, half, out));
        }
    }
    out.line("]");
}

/// Opens the type `kind`, and leaves its bracket for the caller to close.
fn on_message(scope: Scope<'_>, kind: &str, from: &Incoming, out: &mut Writer) {
    let (end, union) = (scope.end(from.channel), scope.union(from.channel, &from.messages));
    out.push(&format!("{kind}[{end}, {union},"));
    out.indented(|out| {
        out.line(&format!("(message: {union}) =>"));
        after(scope, &from.then, out);
    });
}

fn on_crash(scope: Scope<'_>, then: &Term, out: &mut Writer) {
    out.indented(|out| {
        out.line("(error: Throwable) =>");
        after(scope, then, out);
    });
}

fn send(scope: Scope<'_>, branches: &[Outgoing], out: &mut Writer) {
    if let [Outgoing { channel, message, then, .. }] = branches {
        out.push(&format!("Out[{}, {}] >>:", scope.end(*channel), scope.names.messages[*message]));
        return after(scope, then, out);
    }
    // Parentheses keep a choice whole after `>>:`. A long choice is split into halves, so
    // that the compiler does not overflow its stack.
    let size = if branches.len() <= LONGEST_UNION { 1 } else { branches.len().div_ceil(2) };
    for (index, group) in branches.chunks(size).enumerate() {
        if index == 0 {
            out.push("( ")
        } else {
            out.line("| ")
        }
        out.indented(|out| send(scope, group, out));
    }
    out.line(")");
}
