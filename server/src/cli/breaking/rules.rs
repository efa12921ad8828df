//! The rules that a protocol has lost or changed. They are compared as text, without layout.

use std::collections::BTreeSet;
use std::fmt;

use indexmap::{IndexMap, IndexSet};
use mpst_analysis::{Analysis, FileId, Location};
use mpst_syntax::ast::{Protocol, Rule, RuleKind, StatementKind};
use mpst_syntax::{Span, TokenKind, Tree};

use super::constants::Constants;

/// A rule of the old version that the new one lacks.
pub(super) struct RuleChange {
    pub(super) old: StatedRule,
    /// The new rule that seems to have taken its place.
    pub(super) new: Option<StatedRule>,
}

pub(super) struct StatedRule {
    /// The rule without its `;`.
    text: String,
    /// What else decides its meaning: the protocol and the loops around it, and its bound's value.
    context: Vec<String>,
    /// The label of its first pattern.
    subject: String,
    pub(super) location: Location,
}

impl fmt::Display for StatedRule {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "`{}`", self.text)?;
        self.context.iter().try_for_each(|part| write!(out, " {part}"))
    }
}

impl StatedRule {
    pub(super) fn text(&self) -> &str {
        &self.text
    }

    /// `callee` is the name of the protocol that has the rule, unless that is the entry.
    fn new(analysis: &Analysis, file: FileId, callee: Option<&str>, rule: &Rule) -> Self {
        let tree = analysis.source(file).tree();
        let heads = tree.ancestors(rule.span.start).filter_map(|(block, index)| {
            match &tree[block].statements[index].kind {
                StatementKind::Rec(rec) => Some(spelt(tree, rec.head)),
                StatementKind::Choice(choice) => Some(spelt(tree, choice.head)),
                _ => None,
            }
        });
        let scopes = callee.map(str::to_owned).into_iter().chain(heads);
        let mut context = Vec::from_iter(scopes.map(|scope| format!("in `{scope}`")));
        if let Some(RuleKind::AtMost(Some(bound))) = &rule.kind {
            context.extend(bound.names().filter_map(|name| {
                let declared = analysis.source_map(file).name_at(name.start)?.declaration?;
                let tree = analysis.source(declared.file).tree();
                let item = tree.items().iter().find(|it| it.span().contains(declared.span));
                let is_constant = tree.protocol_at(declared.span.start).is_none();
                Some(format!("with `{}`", spelt(tree, item.filter(|_| is_constant)?.span())))
            }));
        }
        let subject = rule.subject.first().map(|it| tree[it.label.name].to_owned());
        let (text, location) = (spelt(tree, rule.span), Location { file, span: rule.span });
        Self { text, context, subject: subject.unwrap_or_default(), location }
    }
}

/// What has become of the rules of the entry protocol `name`, and of the protocols that it calls.
pub(super) fn changes(
    old: &Analysis,
    new: &Analysis,
    name: &str,
    constants: &Constants,
) -> Vec<RuleChange> {
    let is_in_name = |letter: char| letter.is_alphanumeric() || letter == '_';
    let respelt = |key: &str| {
        let words = key
            .split_inclusive(|it| !is_in_name(it))
            .map(|it| it.split_at(it.trim_end_matches(|it| !is_in_name(it)).len()));
        String::from_iter(words.flat_map(|(word, rest)| [constants.new_name(word), rest]))
    };
    let olds = stated(old, name).into_iter().map(|(key, rule)| (respelt(&key), rule));
    let (mut olds, mut news) = (IndexMap::<_, _>::from_iter(olds), stated(new, name));
    let kept = BTreeSet::from_iter(olds.keys().filter(|&it| news.contains_key(it)).cloned());
    olds.retain(|key, _| !kept.contains(key));
    news.retain(|key, _| !kept.contains(key));
    let mut changes = Vec::from_iter(olds.into_values().map(|old| RuleChange { old, new: None }));
    let likenesses: [fn(&StatedRule) -> &str; 2] = [|it| &it.text, |it| &it.subject];
    for likeness in likenesses {
        for change in changes.iter_mut().filter(|change| change.new.is_none()) {
            let found = news.values().position(|new| likeness(new) == likeness(&change.old));
            change.new = found.and_then(|index| news.shift_remove_index(index)).map(|it| it.1);
        }
    }
    changes
}

/// The rules of an entry protocol and of all that it calls, by their text and context.
fn stated(analysis: &Analysis, entry: &str) -> IndexMap<String, StatedRule> {
    let tree = analysis.source(FileId::ROOT).tree();
    let is_entry =
        |it: &&Protocol| it.local.is_none() && it.name.is_some_and(|it| tree[it] == *entry);
    let start =
        tree.protocols().find(is_entry).map(|it| Location { file: FileId::ROOT, span: it.span });
    let (mut reached, mut rules) = (IndexSet::<Location>::from_iter(start), IndexMap::new());
    let mut next = 0;
    while let Some(&Location { file, span }) = reached.get_index(next) {
        let tree = analysis.source(file).tree();
        let mut protocols = tree.protocols().zip(analysis.source_map(file).protocols());
        if let Some((protocol, resolved)) = protocols.find(|it| it.0.span == span) {
            reached.extend(&resolved.callees);
            let callee = protocol.name.filter(|_| next > 0).map(|name| &tree[name]);
            let own = protocol.rules.iter().map(|it| StatedRule::new(analysis, file, callee, it));
            rules.extend(own.map(|rule| (rule.to_string(), rule)));
        }
        next += 1;
    }
    rules
}

/// The text at `span` in one layout, without comments and `;`. Only words are set apart.
fn spelt(tree: &Tree, span: Span) -> String {
    let mut text = String::new();
    for token in tree.tokens_in(span).iter().filter(|it| !it.kind.is_trivia()) {
        let is_after_word =
            text.ends_with(|last: char| last.is_alphanumeric() || "_')]".contains(last));
        if token.kind == TokenKind::Name && is_after_word {
            text.push(' ');
        }
        text.extend(tree[token.span].split_whitespace().filter(|&it| it != ";"));
    }
    text
}
