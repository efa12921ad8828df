//! Prints a tree as short lines, with `?` for a hole.

use mpst_syntax::ast::{
    BlockId, Expression, Form, Guard, GuardKind, Item, Message, Path, Pattern, Payload, Protocol,
    Range, Rule, RuleKind, StatementKind, Term, Test, TestTerm,
};
use mpst_syntax::{Span, Tree};

pub(crate) fn outline(tree: &Tree) -> String {
    let item = |item: &Item| match item {
        Item::Module(module) => format!("module {}\n", tree.dotted(module.path)),
        Item::Import(import) => {
            format!("import {}{}\n", tree.dotted(import.path), after(tree, " as ", import.alias))
        }
        Item::Declaration(it) => format!("{:?} {}\n", it.kind, &tree[it.name]),
        Item::Protocol(protocol) => {
            header(tree, protocol) + &block(tree, protocol, protocol.body, "  ")
        }
        Item::Constant(it) => format!("const {} {}\n", &tree[it.name], range(tree, &it.range)),
        _ => unreachable!("an item that the outline does not know"),
    };
    tree.items().iter().map(item).collect()
}

fn header(tree: &Tree, protocol: &Protocol) -> String {
    let mut line = String::from(if protocol.is_aux { "aux " } else { "" });
    line += if protocol.local.is_some() { "local " } else { "global " };
    line += name(tree, protocol.name);
    if let Some(local) = &protocol.local {
        line += &after(tree, " at ", local.at);
        line += &after(tree, " projects ", local.projects.map(|path| path.span));
    }
    for parameter in &protocol.parameters {
        line += &format!(" <{:?} {}>", parameter.kind, &tree[parameter.name]);
    }
    for role in &protocol.roles {
        let own = if role.is_self { " self" } else { "" };
        line += &format!(
            " ({}{own}{}{})",
            &tree[role.name],
            after(tree, " ", role.reliable),
            after(tree, " as ", role.alias)
        );
    }
    line += &format!(", damage {:?}\n", protocol.damage);
    for index in &protocol.indices {
        line += &format!("  index of {}: {}\n", &tree[index.role], range(tree, &index.range));
    }
    for word in protocol.explicit.into_iter().chain(protocol.timed) {
        line += &format!("  marked {}\n", &tree[word]);
    }
    for &refinement in &protocol.refinements {
        line += &format!("  unchecked {}\n", &tree[refinement]);
    }
    line
}

fn block(tree: &Tree, protocol: &Protocol, id: BlockId, indent: &str) -> String {
    let mut lines = String::new();
    for it in protocol.rules.iter().filter(|rule| rule.block == id) {
        lines += &format!("{indent}{}\n", rule(tree, it).trim_end());
    }
    for statement in &tree[id].statements {
        let line = match &statement.kind {
            StatementKind::Transfer(it) => {
                let (sender, receivers) = (name(tree, it.sender), names(tree, &it.receivers));
                let change = it.connection.map_or_else(String::new, |it| format!(" {it:?}"));
                format!("{sender} -> [{receivers}] {}{change}", message(tree, &it.message))
            }
            StatementKind::Choice(choice) => {
                let ranges =
                    choice.form.ranges().iter().map(|it| format!(" ({})", range(tree, it)));
                let head = match &choice.form {
                    Form::If(tests) => {
                        Vec::from_iter(tests.iter().map(|it| test(tree, it))).join(", else ")
                    }
                    Form::Foreach(_) => "foreach".to_owned(),
                    Form::Parallel => "par".to_owned(),
                    Form::Retry(None) => "retry ?".to_owned(),
                    Form::Retry(Some(it)) => format!("retry {}", expression(tree, it)),
                    Form::Select(_) => format!("select {}", name(tree, choice.chooser)),
                    _ if choice.form.is_choice() => {
                        format!("choice {}", name(tree, choice.chooser))
                    }
                    _ => "read only".to_owned(),
                };
                let guards = choice.guards.iter().map(|it| guard(tree, it));
                head + &String::from_iter(ranges.chain(guards))
            }
            StatementKind::Rec(rec) => format!("rec {}", name(tree, rec.label)),
            StatementKind::Continue(label) => format!("continue {}", name(tree, *label)),
            StatementKind::Call(call) => {
                let arguments = call.arguments.iter().map(|it| format!(" <{}>", message(tree, it)));
                let arguments: String = arguments.collect();
                format!("do {}{arguments} [{}]", path(tree, call.callee), names(tree, &call.roles))
            }
        };
        let deeper = format!("{indent}  ");
        let inner: Vec<_> =
            statement.blocks().iter().map(|&id| block(tree, protocol, id, &deeper)).collect();
        lines += &format!("{indent}{line}\n{}", inner.join(&format!("{indent}or\n")));
    }
    lines
}

fn guard(tree: &Tree, guard: &Guard) -> String {
    match &guard.kind {
        GuardKind::Timeout(time) => format!(" [timeout {time:?}]"),
        GuardKind::On(it) => {
            let ends = after(tree, " from ", it.sender) + &after(tree, " to ", it.receiver);
            format!(" [on {}{ends}]", message(tree, &it.message))
        }
        _ => unreachable!("a guard that the outline does not know"),
    }
}

fn rule(tree: &Tree, rule: &Rule) -> String {
    let kind = match &rule.kind {
        None => "?".to_owned(),
        Some(RuleKind::AtMost(None)) => "AtMost once".to_owned(),
        Some(RuleKind::AtMost(Some(bound))) => format!("AtMost {}", expression(tree, bound)),
        Some(kind) => format!("{kind:?}"),
    };
    format!("rule {} {kind} {}", patterns(tree, &rule.subject), patterns(tree, &rule.other))
}

/// In postfix order.
fn test(tree: &Tree, test: &Test) -> String {
    let term = |term: &TestTerm| match term {
        TestTerm::Pattern(it) => patterns(tree, std::slice::from_ref(it)),
        TestTerm::Count(it) => {
            let (counted, bound) = (patterns(tree, &it.patterns), expression(tree, &it.bound));
            format!("count({counted}, {:?}, {bound})", it.comparison)
        }
        operator => format!("{operator:?}"),
    };
    let terms = Vec::from_iter(test.terms.iter().map(term)).join(" ");
    format!("if {}", if terms.is_empty() { "?" } else { &terms })
}

fn patterns(tree: &Tree, patterns: &[Pattern]) -> String {
    let pattern = |it: &Pattern| {
        let parentheses = if it.has_parentheses { "()" } else { "" };
        let ends = after(tree, " from ", it.sender) + &after(tree, " to ", it.receiver);
        let late = it.late.map_or("", |_| "late ");
        format!("<{late}{}{parentheses}{ends}>", tree.dotted(it.label))
    };
    Vec::from_iter(patterns.iter().map(pattern)).join(" ")
}

/// In postfix order.
fn expression(tree: &Tree, expression: &Expression) -> String {
    let term = |term: &Term| match term {
        Term::Number(span) | Term::Name(span) => tree[*span].to_owned(),
        operator => format!("{operator:?}"),
    };
    Vec::from_iter(expression.terms.iter().map(term)).join(" ")
}

fn range(tree: &Tree, range: &Range) -> String {
    let bounds = std::iter::once(&range.first).chain(&range.last);
    let bounds = bounds.map(|it| expression(tree, it));
    Vec::from_iter(bounds).join(" to ") + &after(tree, " for ", range.variable)
}

fn message(tree: &Tree, message: &Message) -> String {
    let payload = |it: &Payload| {
        let (name, delegated) =
            (after(tree, " named ", it.name), after(tree, " at ", it.delegated));
        format!("{}{name}{delegated}", tree.dotted(it.path))
    };
    let payloads = message.payloads.as_ref().map_or_else(String::new, |payloads| {
        format!("({})", payloads.iter().map(payload).collect::<Vec<_>>().join(", "))
    });
    path(tree, message.label).to_owned() + &payloads
}

fn path(tree: &Tree, path: Option<Path>) -> &str {
    name(tree, path.map(|path| path.span))
}

fn name(tree: &Tree, span: Option<Span>) -> &str {
    span.map_or("?", |span| &tree[span])
}

fn names(tree: &Tree, spans: &[Span]) -> String {
    spans.iter().map(|&span| &tree[span]).collect::<Vec<_>>().join(" ")
}

fn after(tree: &Tree, word: &str, span: Option<Span>) -> String {
    span.map_or_else(String::new, |span| format!("{word}{}", &tree[span]))
}
