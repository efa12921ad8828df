//! What a file declares, for its outline and for a search by name.

use mpst_syntax::ast::{
    Choice, Declaration, DeclarationKind, Form, Item, Protocol, Rule, Statement, StatementKind,
};
use mpst_syntax::{Span, Tree};

use crate::{modifiers, own_role};

/// Deeper loops are listed side by side, because JSON readers and writers recurse.
const MAX_DEPTH: usize = 24;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Kind {
    Module,
    Type,
    Signature,
    Protocol,
    Parameter,
    Role,
    Loop,
    Constant,
    /// `foreach`, `par` and the like, under the text of the head.
    Block,
    /// A rule, under its text.
    Rule,
}

#[non_exhaustive]
pub struct Entry {
    pub name: String,
    /// The keywords that say what it is.
    pub detail: String,
    pub kind: Kind,
    pub name_span: Span,
    pub span: Span,
    /// The index of the entry that it is in, which is an earlier one.
    pub parent: Option<usize>,
}

/// In the order of the text.
pub fn outline(tree: &Tree) -> Vec<Entry> {
    let mut entries = Vec::new();
    for item in tree.items() {
        match item {
            Item::Module(it) => entries.push(Entry {
                name: tree.dotted(it.path).into_owned(),
                ..entry(tree, Kind::Module, "module", it.path.span, it.span)
            }),
            Item::Declaration(it) => entries.push(declaration(tree, it)),
            Item::Protocol(it) => add_protocol(tree, it, &mut entries),
            Item::Constant(it) => {
                let detail = format!("const {}", tree.one_line(it.range.span));
                entries.push(entry(tree, Kind::Constant, &detail, it.name, it.span));
            }
            _ => {}
        }
    }
    entries
}

/// How well `entry` matches a search, where 0 is best. Letter case does not count.
pub fn rank(entry: &Entry, query: &str) -> Option<u8> {
    if matches!(entry.kind, Kind::Block | Kind::Rule) {
        return None;
    }
    let (name, query) = (entry.name.to_lowercase(), query.trim().to_lowercase());
    let mut letters = name.chars();
    let is_scattered = query.chars().all(|wanted| letters.any(|letter| letter == wanted));
    let tests = [name == query, name.starts_with(&query), name.contains(&query), is_scattered];
    (0..).zip(tests).find_map(|(rank, passes)| passes.then_some(rank))
}

fn entry(tree: &Tree, kind: Kind, detail: &str, name_span: Span, span: Span) -> Entry {
    let (name, detail) = (tree[name_span].to_owned(), detail.to_owned());
    Entry { name, detail, kind, name_span, span: span.cover(name_span), parent: None }
}

fn declaration(tree: &Tree, declaration: &Declaration) -> Entry {
    let (kind, detail) = match declaration.kind {
        DeclarationKind::Type => (Kind::Type, "type"),
        DeclarationKind::Signature => (Kind::Signature, "sig"),
    };
    entry(tree, kind, detail, declaration.name, declaration.span)
}

fn add_protocol(tree: &Tree, protocol: &Protocol, entries: &mut Vec<Entry>) {
    let Some(name) = protocol.name else { return };
    let aux = if protocol.is_aux { "aux " } else { "" };
    let side = if protocol.local.is_some() { "local" } else { "global" };
    let at = own_role(tree, protocol).map(|role| format!(" at {role}")).unwrap_or_default();
    let parent = Some(entries.len());
    let detail = format!("{aux}{side} protocol{at}");
    entries.push(entry(tree, Kind::Protocol, &detail, name, protocol.span));
    let parameters = protocol.parameters.iter().map(|it| declaration(tree, it));
    entries.extend(parameters.map(|it| Entry { kind: Kind::Parameter, parent, ..it }));
    entries.extend(protocol.roles.iter().map(|role| {
        let rest = tree.one_line(Span::new(role.name.end, role.span.end));
        let detail = format!("{}role {rest}", modifiers(role));
        let detail = detail.trim_end();
        Entry { parent, ..entry(tree, Kind::Role, detail, role.name, role.span) }
    }));
    let blocks = tree.statements(protocol.body).filter_map(|it| of_statement(tree, it));
    let mut inside = Vec::from_iter(blocks.chain(protocol.rules.iter().map(|it| rule(tree, it))));
    inside.sort_by_key(|entry| entry.span.start);
    let mut around: Vec<usize> = Vec::new();
    for found in inside {
        while around.pop_if(|&mut it| entries[it].span.end <= found.span.start).is_some() {}
        let parent = around.last().copied().or(parent);
        if around.len() < MAX_DEPTH {
            around.push(entries.len());
        }
        entries.push(Entry { parent, ..found });
    }
}

fn rule(tree: &Tree, rule: &Rule) -> Entry {
    let name = tree.one_line(rule.span).trim_end_matches([';', ' ']).to_owned();
    Entry { name, ..entry(tree, Kind::Rule, "", rule.span, rule.span) }
}

fn of_statement(tree: &Tree, Statement { span, kind, .. }: &Statement) -> Option<Entry> {
    match kind {
        StatementKind::Rec(rec) => Some(entry(tree, Kind::Loop, "rec", rec.label?, *span)),
        StatementKind::Choice(Choice { form: Form::Nested(name), .. }) => {
            Some(entry(tree, Kind::Protocol, "nested protocol", (*name)?, *span))
        }
        StatementKind::Choice(Choice { form, head, .. }) if !form.is_choice() => {
            Some(Entry { name: tree.one_line(*head), ..entry(tree, Kind::Block, "", *head, *span) })
        }
        _ => None,
    }
}
