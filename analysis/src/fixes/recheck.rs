//! Compares the analyses before and after a fix, to check that the fix does no harm.

use std::collections::BTreeMap;
use std::sync::Arc;

use mpst_syntax::ast::StatementKind;
use mpst_syntax::{TokenKind, Tree, lines};
use rustc_hash::{FxHashMap, FxHashSet};

use super::rules;
use super::style::comments_in;
use crate::graph::{Edge, Flaw, Graph, Manner, NodeId};
use crate::resolve::ProtocolId;
use crate::resolve::interner::Message;
use crate::{Analysis, Code, Severity, Source};

/// How many diagnostics have `code`.
pub(super) fn count(analysis: &Analysis, code: Code) -> usize {
    analysis.early_diagnostics().iter().filter(|diagnostic| diagnostic.code == code).count()
}

pub(super) fn errors(analysis: &Analysis) -> usize {
    let diagnostics = analysis.early_diagnostics().iter();
    diagnostics.filter(|diagnostic| diagnostic.code.severity() == Severity::Error).count()
}

/// The codes of which `after` has more errors or warnings than `before`.
pub(super) fn added_faults(before: &Analysis, after: &Analysis) -> Vec<Code> {
    let mut counts = BTreeMap::<Code, [usize; 2]>::from([(Code::BrokenRule, [0, 0])]);
    for (side, analysis) in [before, after].into_iter().enumerate() {
        for diagnostic in analysis.early_diagnostics() {
            counts.entry(diagnostic.code).or_default()[side] += 1;
        }
    }
    // A warning about a statement is not new just because that was moved or repeated.
    let is_added = |&(code, [old, new]): &(Code, [usize; 2])| match code {
        Code::UndirectedChoice
        | Code::UnknownType
        | Code::MisspeltSignature
        | Code::UncheckedTime
        | Code::UncheckedOrder
        | Code::UncheckedRefinement
        | Code::UncheckedDelegation => old == 0,
        // To mend one rule does not make up for breaking another.
        Code::BrokenRule => rules::newly_broken(before, after).is_some(),
        _ => new > old,
    };
    counts.into_iter().filter(is_added).map(|(code, _)| code).collect()
}

/// The codes of which `after` has more errors than `before`.
pub(super) fn added_errors(before: &Analysis, after: &Analysis) -> Vec<Code> {
    let mut added = added_faults(before, after);
    added.retain(|code| code.severity() == Severity::Error);
    added
}

/// Whether `after` has no new error or warning.
pub(super) fn is_no_worse(before: &Analysis, after: &Analysis) -> bool {
    // Fewer errors of a kind could hide that a protocol which passed now has one.
    let stays_accepted = before.entries.iter().zip(&after.entries).all(|(old, new)| {
        new.is_accepted || !old.is_accepted || before.entries.len() != after.entries.len()
    });
    stays_accepted && added_faults(before, after).is_empty()
}

/// Whether `after` is no worse, and still has every comment, note, time and rule.
pub(super) fn does_no_harm(before: &Analysis, after: &Analysis) -> bool {
    let keeps = |(file, new): (_, &Arc<Source>)| {
        let (old, new) = (before.source(file).tree(), new.tree());
        keeps_comments(old, new)
            && rules::displaced(old, new).is_none()
            && notes_and_times(old).is_subset(&notes_and_times(new))
    };
    is_no_worse(before, after) && before.changed_in(after).all(keeps)
}

/// How many message statements an entry and the protocols that it calls are written with.
pub(super) fn messages(analysis: &Analysis, index: usize) -> usize {
    let (program, Some(entry)) = (&analysis.program, analysis.entries.get(index)) else { return 0 };
    let called = FxHashSet::from_iter(entry.graph.instances.iter().map(|it| it.binding.protocol));
    let statements =
        |id: ProtocolId| program.tree(program[id].file).statements(program.syntax(id).body);
    let statements = called.into_iter().flat_map(statements);
    statements.filter(|statement| matches!(statement.kind, StatementKind::Transfer(_))).count()
}

/// The text of each note, and each interval after `within`.
fn notes_and_times(tree: &Tree) -> FxHashSet<&str> {
    let words = || {
        tree.tokens().iter().filter(|it| !it.kind.is_trivia()).map(|it| (it.kind, &tree[it.span]))
    };
    let is_kept = |&((_, before), (kind, _)): &((_, &str), _)| {
        matches!((before, kind), ("@", TokenKind::String) | ("within", TokenKind::Refinement))
    };
    words().zip(words().skip(1)).filter(is_kept).map(|(_, (_, text))| text).collect()
}

pub(super) fn keeps_comments(before: &Tree, after: &Tree) -> bool {
    let mut balance = FxHashMap::<Vec<&str>, isize>::default();
    for (tree, sign) in [(before, -1), (after, 1)] {
        for comment in comments_in(tree, tree.tokens()) {
            // The lines of a block comment move with the code around it.
            let unindented = lines::split(&tree[comment]).map(str::trim_start);
            *balance.entry(unindented.collect()).or_default() += sign;
        }
    }
    balance.values().all(|&spare| spare >= 0)
}

/// Which runs of the old protocol the new one must have.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Runs {
    CrashFree,
    /// The runs through the crash branches that it had, as well.
    All,
}

/// Whether each entry has the same `runs` as before. Only crash branches may have been added.
pub(super) fn keeps_runs(before: &Analysis, after: &Analysis, runs: Runs) -> bool {
    changed_nodes(before, after, runs).is_some()
}

/// What a fix has done to a node of the graph after it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Change {
    None,
    GotCrashBranch,
    /// It is part of a new crash branch.
    New,
}

/// If `after` [keeps the runs](keeps_runs), then for each of its entries the change of each node.
pub(super) fn changed_nodes(
    before: &Analysis,
    after: &Analysis,
    runs: Runs,
) -> Option<Vec<Vec<Change>>> {
    let changed = before.entries.iter().zip(&after.entries).map(|(old, new)| {
        let old = Side { analysis: before, graph: &old.graph };
        let starts = vec![(old.graph.start, new.graph.start)];
        let pairs = bisimulation(old, Side { analysis: after, graph: &new.graph }, starts, runs)?;
        let mut changes = vec![Change::New; new.graph.nodes.len()];
        for (one, other) in pairs {
            let is_mended =
                old.graph.crash_edges(one).count() < new.graph.crash_edges(other).count();
            let change = &mut changes[other.index()];
            if *change != Change::GotCrashBranch {
                *change = if is_mended { Change::GotCrashBranch } else { Change::None };
            }
        }
        Some(changes)
    });
    (before.entries.len() == after.entries.len()).then(|| changed.collect())?
}

/// Whether each crash branch that `after` has gained goes on just as the branch of `label` does.
/// That they share their text does not show it, since a later `if` may tell them apart.
pub(super) fn crashes_go_on_like(before: &Analysis, after: &Analysis, label: &str) -> bool {
    let Some(changed) = changed_nodes(before, after, Runs::All) else { return false };
    after.entries.iter().zip(changed).all(|(entry, changes)| {
        let side @ Side { graph, .. } = Side { analysis: after, graph: &entry.graph };
        let mended = graph.exchanges().filter(|it| changes[it.index()] == Change::GotCrashBranch);
        let starts = mended.filter_map(|node| {
            let model =
                graph.messages(node).find(|it| after.names.text(it.message.label) == label)?;
            Some((
                model.next,
                graph.crash_edges(node).filter(|it| it.sender == model.sender).last()?.next,
            ))
        });
        bisimulation(side, side, starts.collect(), Runs::CrashFree).is_some()
    })
}

#[derive(Clone, Copy)]
struct Side<'a> {
    analysis: &'a Analysis,
    graph: &'a Graph,
}

impl<'a> Side<'a> {
    fn head(self, node: NodeId) -> (Flaw, usize) {
        (self.graph[node].flaw, self.crash_free(node).count())
    }

    /// A message that comes too late is part of a run in which nobody crashes.
    fn crash_free(self, node: NodeId) -> impl Iterator<Item = &'a Edge> {
        self.graph.edges(node).iter().filter(|edge| !edge.message.is_crash())
    }
}

/// The pairs of nodes that correspond, if the graphs have the same `runs` from each pair in
/// `pending`. Fixes keep the order of branches, so edges are compared by position.
fn bisimulation(
    old: Side<'_>,
    new: Side<'_>,
    mut pending: Vec<(NodeId, NodeId)>,
    runs: Runs,
) -> Option<FxHashSet<(NodeId, NodeId)>> {
    let (old_names, new_names) = (&old.analysis.names, &new.analysis.names);
    // Each pair of messages is compared once, since calls can repeat a long one many times.
    let mut alike = FxHashSet::default();
    let mut is_same = |one: Message, other: Message| {
        !alike.insert((one, other))
            || (old_names.text(one.label) == new_names.text(other.label)
                && old_names.types(one.payload).eq(new_names.types(other.payload)))
    };
    let mut seen = FxHashSet::default();
    while let Some(pair @ (one, other)) = pending.pop() {
        if !seen.insert(pair) {
            continue;
        }
        if old.head(one) != new.head(other) {
            return None;
        }
        let ends = |edge: &Edge| (edge.sender, edge.receiver);
        for (one, other) in old.crash_free(one).zip(new.crash_free(other)) {
            let has_same_manner = match (one.manner, other.manner) {
                (Manner::Requested(one), Manner::Requested(other)) => {
                    is_same(one.message, other.message)
                }
                (one, other) => one == other,
            };
            if ends(one) != ends(other) || !has_same_manner || !is_same(one.message, other.message)
            {
                return None;
            }
            pending.push((one.next, other.next));
        }
        for kept in old.graph.crash_edges(one).filter(|_| runs == Runs::All) {
            let edge = new.graph.crash_edges(other).find(|edge| ends(edge) == ends(kept));
            pending.push((kept.next, edge?.next));
        }
    }
    Some(seen)
}
