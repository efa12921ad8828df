//! Keeps rules in their scopes while the statements around them move.

use mpst_syntax::{Span, Tree};

use super::scopes::is_not_in_a_name;
use super::statements::{Block, Kind, Line, Statement, all_statements, statements};
use crate::fixes::rules::rules_in;

/// Takes the rules out of `lines`, each with the comments above it. A rule in a `foreach` comes in
/// a copy of that loop. One in a `rec` stays, since its scope moves with it.
pub(super) fn take(lines: &mut Vec<Line>) -> Vec<Line> {
    let mut rules = Vec::new();
    for mut line in std::mem::take(lines) {
        if !has_only_rules(&line) {
            if let Line::Statement(Statement { kind, written, .. }) = &mut line
                && let Kind::Group { head, blocks, .. } = kind
                && let [block] = &mut blocks[..]
                && let inner @ [_, ..] = &take(&mut block.lines)[..]
            {
                let blocks = vec![Block::of(inner.to_vec())];
                rules.push(Kind::Group { head: head.clone(), blocks, copy_of: None }.into());
                *written = None;
            }
            lines.push(line);
            continue;
        }
        let comments = lines.iter().rev().take_while(|it| matches!(it, Line::Comment(_))).count();
        let above = lines.split_off(lines.len() - comments);
        rules.extend(lines.pop_if(|it| matches!(it, Line::Blank)));
        rules.extend(above.into_iter().chain([line]));
    }
    rules
}

/// Whether `line` is a rule, or a `foreach` of nothing else.
fn has_only_rules(line: &Line) -> bool {
    match line {
        Line::Statement(Statement { kind: Kind::Group { blocks, .. }, .. }) => {
            let is_text = |it: &&Line| matches!(it, Line::Statement(_) | Line::Rule(_));
            let mut inner = blocks.iter().flat_map(|it| &it.lines).filter(is_text).peekable();
            inner.peek().is_some() && inner.all(has_only_rules)
        }
        _ => matches!(line, Line::Rule(_)),
    }
}

/// The rules whose scope is the `rec` or the protocol with this body.
pub(super) fn of(body: &Block) -> Vec<Span> {
    let own = body.lines.iter().filter_map(|line| match line {
        Line::Rule(rule) => Some(*rule),
        _ => None,
    });
    let groups = statements(&body.lines).filter(|it| matches!(it.kind, Kind::Group { .. }));
    own.chain(groups.flat_map(Statement::blocks).flat_map(of)).collect()
}

/// A rule of `body` that would say something else with `lines` in its scope, because they have a
/// label that it names. A call may have any label.
pub(super) fn changed_by(tree: &Tree, body: &Block, lines: &[Line]) -> Option<Span> {
    let may_send = |label: &str| {
        all_statements(lines).any(|statement| match &statement.kind {
            Kind::Message { text, .. } => text.split(is_not_in_a_name).any(|word| word == label),
            Kind::Call(_) | Kind::Do(_) => true,
            _ => false,
        })
    };
    of(body).into_iter().find(|&line| {
        let patterns = rules_in(tree, line).iter().flat_map(|rule| rule.patterns());
        let labels = patterns.map(|pattern| &tree[pattern.label.span]);
        labels.filter_map(|label| label.rsplit(is_not_in_a_name).next()).any(may_send)
    })
}
