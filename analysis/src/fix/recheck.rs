//! The promise that a fix must keep, checked on the analysis of the text that it gives.

use std::collections::BTreeMap;

use mpst_syntax::Tree;
use rustc_hash::{FxHashMap, FxHashSet};

use super::style::is_comment;
use crate::graph::{Edge, Flaw, Graph, Node, NodeId};
use crate::{Analysis, Code};

/// How many diagnostics have `code`.
pub(super) fn count(analysis: &Analysis, code: Code) -> usize {
    analysis.early_diagnostics().iter().filter(|diagnostic| diagnostic.code == code).count()
}

/// The codes of which `after` has more errors than `before`.
pub(super) fn added_errors(before: &Analysis, after: &Analysis) -> Vec<Code> {
    let mut balance = BTreeMap::<Code, isize>::new();
    for (analysis, sign) in [(before, -1), (after, 1)] {
        for error in analysis.early_diagnostics().iter().filter(|diagnostic| diagnostic.is_error())
        {
            *balance.entry(error.code).or_default() += sign;
        }
    }
    balance.into_iter().filter(|&(_, added)| added > 0).map(|(code, _)| code).collect()
}

/// Whether `after` has no new error, and still every comment.
pub(super) fn does_no_harm(before: &Analysis, after: &Analysis) -> bool {
    // Fewer errors of a kind could hide that a protocol which passed now has one.
    let stays_accepted = before.entries.iter().zip(&after.entries).all(|(old, new)| {
        new.is_accepted || !old.is_accepted || before.entries.len() != after.entries.len()
    });
    added_errors(before, after).is_empty()
        && stays_accepted
        && keeps_comments(before.tree(), after.tree())
}

pub(super) fn keeps_comments(before: &Tree, after: &Tree) -> bool {
    let mut balance = FxHashMap::<&str, isize>::default();
    for (tree, sign) in [(before, -1), (after, 1)] {
        for comment in tree.tokens().iter().filter(|token| is_comment(token)) {
            *balance.entry(&tree[comment.span]).or_default() += sign;
        }
    }
    balance.values().all(|&spare| spare >= 0)
}

/// Which runs of the old protocol the new one must have.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Runs {
    CrashFree,
    /// Those through the crash branches that were there, too.
    All,
}

/// Whether each entry has the same `runs` as before. Only crash branches may have been added.
pub(super) fn keeps_runs(before: &Analysis, after: &Analysis, runs: Runs) -> bool {
    before.entries.len() == after.entries.len()
        && before.entries.iter().zip(&after.entries).all(|(old, new)| {
            is_bisimilar(
                Side { analysis: before, graph: &old.graph },
                Side { analysis: after, graph: &new.graph },
                runs,
            )
        })
}

#[derive(Clone, Copy)]
struct Side<'a> {
    analysis: &'a Analysis,
    graph: &'a Graph,
}

impl Side<'_> {
    fn head(self, node: NodeId) -> (u32, u32, Flaw, usize) {
        let Node { sender, receiver, flaw, .. } = self.graph[node];
        (sender, receiver, flaw, self.graph.messages(node).count())
    }
}

/// Fixes keep the order of branches, so edges are compared by position.
fn is_bisimilar(old: Side<'_>, new: Side<'_>, runs: Runs) -> bool {
    let (old_names, new_names) = (&old.analysis.names, &new.analysis.names);
    // Each pair of messages is read once, however long it is and however often calls repeat it.
    let mut alike = FxHashSet::default();
    let mut is_same = |&Edge { message: one, .. }: &Edge, &Edge { message: other, .. }: &Edge| {
        !alike.insert((one, other))
            || (old_names.text(one.label) == new_names.text(other.label)
                && old_names.types(one.payload).eq(new_names.types(other.payload)))
    };
    let mut seen = FxHashSet::default();
    let mut pending = vec![(old.graph.start, new.graph.start)];
    while let Some(pair @ (one, other)) = pending.pop() {
        if !seen.insert(pair) {
            continue;
        }
        if old.head(one) != new.head(other) {
            return false;
        }
        for (one, other) in old.graph.messages(one).zip(new.graph.messages(other)) {
            if !is_same(one, other) {
                return false;
            }
            pending.push((one.next, other.next));
        }
        if let Some(kept) = old.graph.crash_edge(one).filter(|_| runs == Runs::All) {
            let Some(edge) = new.graph.crash_edge(other) else { return false };
            pending.push((kept.next, edge.next));
        }
    }
    true
}
