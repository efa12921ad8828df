//! Checks that a fix breaks no rule that held, and leaves each rule in its scope.

use std::collections::BTreeMap;

use mpst_syntax::ast::{Protocol, Rule, StatementKind};
use mpst_syntax::{Span, Tree};

use super::origins::head;
use crate::diagnostics::prose;
use crate::{Analysis, Code, Location};

/// How many bytes of a rule are quoted.
const QUOTED: usize = 120;

/// The rules that start in `span`, which lies in one protocol.
pub(super) fn rules_in(tree: &Tree, span: Span) -> &[Rule] {
    let rules = tree.protocol_at(span.start).map_or(&[][..], |protocol| &protocol.rules);
    let first_from = |offset| rules.partition_point(|rule| rule.span.start < offset);
    &rules[first_from(span.start)..first_from(span.end)]
}

/// The rule at `span` on one line, without its `;`.
pub(super) fn quoted(tree: &Tree, span: Span) -> String {
    prose::clipped([tree.one_line(span).trim_end_matches([';', ' '])], QUOTED)
}

/// A rule that `after` breaks and `before` does not.
///
/// Rules are known by their text, since a fix moves them. A rule that was broken for one caller
/// must still hold for the others, so each entry is compared too.
pub(super) fn newly_broken(before: &Analysis, after: &Analysis) -> Option<Location> {
    let mut old = Vec::from_iter(broken(before).map(|it| identity(before, it)));
    let is_new = |&it: &_| {
        let identity = identity(after, it);
        old.iter().position(|old| *old == identity).map(|known| old.swap_remove(known)).is_none()
    };
    broken(after).find(is_new).map(|(_, rule)| rule)
}

/// A broken rule, with the name of an entry that breaks it, or with none for the file as a whole.
type Breach<'a> = (Option<&'a str>, Location);

fn broken(analysis: &Analysis) -> impl Iterator<Item = Breach<'_>> {
    // Only the diagnostics know of the larger sizes.
    let errors = analysis.early_diagnostics().iter().filter(|it| it.code == Code::BrokenRule);
    let by_entry = analysis.entries.iter().flat_map(|entry| {
        let name = analysis.program.name(entry.graph.entry());
        entry.verdicts.broken.iter().map(move |(cause, _)| (Some(name), cause.location))
    });
    errors.map(|error| (None, error.origin())).chain(by_entry)
}

fn identity<'a>(
    analysis: &'a Analysis,
    (entry, rule): Breach<'a>,
) -> (Option<&'a str>, &'a str, Vec<&'a str>) {
    let source = analysis.source(rule.file);
    (entry, source.name(), words(source.tree(), rule.span).collect())
}

/// A rule that `after` has lost, repeated or put in another scope, [quoted].
pub(super) fn displaced(before: &Tree, after: &Tree) -> Option<String> {
    let mut balance = BTreeMap::new();
    for (tree, sign) in [(before, -1), (after, 1)] {
        for protocol in tree.protocols() {
            for rule in &protocol.rules {
                let key = (Vec::from_iter(words(tree, rule.span)), scope(tree, protocol, rule));
                balance.entry(key).or_insert((0, tree, rule.span)).0 += sign;
            }
        }
    }
    balance.into_values().find(|&(spare, ..)| spare != 0).map(|(_, tree, span)| quoted(tree, span))
}

/// The heads of the blocks around `rule`, outwards as far as its `rec` or else its protocol.
fn scope<'a>(tree: &'a Tree, protocol: &Protocol, rule: &Rule) -> Vec<&'a str> {
    let around = tree.ancestors(rule.span.start).map(|(block, at)| &tree[block].statements[at]);
    let around = Vec::from_iter(around.filter(|statement| statement.span.contains(rule.span)));
    let mut heads = Vec::new();
    for statement in around.into_iter().rev() {
        let first = statement.blocks().first().map_or(statement.span, |&it| tree[it].span);
        heads.extend(head(tree, statement.span, first).split_whitespace());
        if matches!(statement.kind, StatementKind::Rec(_)) {
            return heads;
        }
    }
    heads.extend(protocol.name.map(|name| &tree[name]));
    heads
}

fn words(tree: &Tree, span: Span) -> impl Iterator<Item = &str> {
    tree.tokens_in(span).iter().filter(|it| !it.kind.is_trivia()).map(|it| &tree[it.span])
}
