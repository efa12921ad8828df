//! A role's type: all that it must do, in order.

use super::scope::{LONGEST_UNION, Scope};
use super::text::Text;
use crate::plan::{PartId, Term};

pub(super) fn write(scope: Scope<'_>, out: &mut Text) {
    out.blank();
    out.line(&format!("// What {} must do.", scope.own().name));
    for (id, name, part) in scope.parts() {
        let ends =
            part.channels.iter().map(|&it| format!("{} <: {}", scope.end(it), scope.end_type(it)));
        let received = scope.matched(part).map(|union| format!("Received <: {union}"));
        let parameters: Vec<String> = received.into_iter().chain(ends).collect();
        // The compiler follows an alias down every path that leads to it, but stops at a trait.
        let (keyword, close) = match id {
            PartId::Role => ("type", "] ="),
            PartId::Match(_) => ("type", "] <: Process ="),
            PartId::From(_) => ("trait", "] extends Part:"),
        };
        if id != PartId::Role {
            out.blank();
        }
        out.line(&format!("{keyword} {name}"));
        if parameters.is_empty() {
            out.push(" =")
        } else {
            out.list("[", &parameters, close)
        }
        match id {
            PartId::From(_) => out.indented(|out| {
                out.line("def process(): (");
                below(scope, &part.body, out);
                out.line(")");
            }),
            _ => below(scope, &part.body, out),
        }
    }
}

fn below(scope: Scope<'_>, term: &Term, out: &mut Text) {
    out.below(|out| write_term(scope, term, out));
}

/// On the same line if `term` is one word, and else on the next.
fn after(scope: Scope<'_>, term: &Term, out: &mut Text) {
    if !matches!(term, Term::End | Term::Repeat(_)) {
        return below(scope, term, out);
    }
    out.push(" ");
    write_term(scope, term, out);
}

fn write_term(scope: Scope<'_>, term: &Term, out: &mut Text) {
    let loops = &scope.own().loops;
    match term {
        Term::End => out.push("PNil"),
        Term::Repeat(start) => out.push(&format!("Loop[{}]", loops[start])),
        Term::Call(id) => {
            let part = &scope.outline.parts[id];
            let message = matches!(id, PartId::Match(_)).then(|| "message.type".to_owned());
            let ends = part.channels.iter().map(|&channel| scope.end(channel).to_owned());
            out.push(&scope.own().parts[id]);
            out.list("[", &message.into_iter().chain(ends).collect::<Vec<_>>(), "]");
        }
        Term::Loop(start, body) => {
            out.push(&format!("Rec[{},", loops[start]));
            below(scope, body, out);
            out.line("]");
        }
        Term::Send { channel, ways } => send(scope, *channel, ways, out),
        Term::Receive { channel, messages, then, crash } => {
            let (end, union) = (scope.end(*channel), scope.union(*channel, messages));
            out.push(&format!("{}[{end}, {union},", if crash.is_some() { "InErr" } else { "In" }));
            out.indented(|out| {
                out.line(&format!("(message: {union}) =>"));
                after(scope, then, out);
                if let Some(crash) = crash {
                    out.push(",");
                    out.line("(error: Throwable) =>");
                    after(scope, crash, out);
                }
            });
            out.line("]");
        }
        Term::Match { ways, .. } => {
            out.push("Received match {");
            for (message, next) in ways {
                out.indented(|out| {
                    out.line(&format!("case {} =>", scope.names.messages[*message]));
                    after(scope, next, out);
                });
            }
            out.line("}");
        }
    }
}

fn send(scope: Scope<'_>, channel: usize, ways: &[(usize, Term)], out: &mut Text) {
    if let [(message, next)] = ways {
        out.push(&format!("Out[{}, {}] >>:", scope.end(channel), scope.names.messages[*message]));
        return after(scope, next, out);
    }
    // Parentheses keep a choice whole after `>>:`. Halving a long one spares the compiler's stack.
    let size = if ways.len() <= LONGEST_UNION { 1 } else { ways.len().div_ceil(2) };
    for (index, group) in ways.chunks(size).enumerate() {
        if index == 0 {
            out.push("( ")
        } else {
            out.line("| ")
        }
        out.indented(|out| send(scope, channel, group, out));
    }
    out.line(")");
}
