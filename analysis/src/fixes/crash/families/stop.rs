//! Stopping after a crash: whom to tell, and the check that no work goes ahead.

use mpst_syntax::Span;
use mpst_syntax::ast::{Form, Range, Statement, StatementKind};
use rustc_hash::FxHashSet;

use super::write::Site;
use crate::fixes::Effort;
use crate::graph::{Edge, Graph};
use crate::{Analysis, FileId};

/// `label` for each role that would wait, from the role that it would first hear from.
///
/// This goes by the text of the rest of the block, so it is a guess that must be checked.
pub(super) fn aborts(site: &Site<'_>, label: &str) -> Vec<String> {
    let tree = site.tree;
    let Some((crashed, noticer)) =
        site.message().and_then(|it| it.sender.zip(it.receivers.first().copied()))
    else {
        return Vec::new();
    };
    let is_passive = |name: &str| {
        site.protocol
            .roles
            .iter()
            .any(|it| it.passive.is_some() && tree[it.alias.unwrap_or(it.name)] == *name)
    };
    let (mut knowing, mut lines) = (FxHashSet::from_iter([&tree[noticer]]), Vec::new());
    let first_branch = site.branches().take(1).flat_map(|(block, _)| &block.statements[1..]);
    // Each statement with the range of the `foreach` that it is in, last first.
    let mut pending: Vec<(&Statement, Option<&Range>)> =
        first_branch.chain(site.rest).map(|it| (it, None)).collect();
    pending.reverse();
    while let Some((statement, around)) = pending.pop() {
        let range = match &statement.kind {
            StatementKind::Transfer(transfer) => {
                let Some(sender) = transfer.sender.filter(|&it| knowing.contains(&tree[it])) else {
                    continue;
                };
                for &receiver in &transfer.receivers {
                    let is_gone = tree[site.mention(receiver)] == tree[site.mention(crashed)];
                    if !is_gone && !is_passive(&tree[receiver]) && knowing.insert(&tree[receiver]) {
                        let [from, to] = [sender, receiver].map(|it| all_turns(site, it, around));
                        lines.push(site.style.message(label, &from, &to));
                    }
                }
                continue;
            }
            StatementKind::Choice(choice) if matches!(choice.form, Form::Foreach(_)) => {
                choice.form.ranges().first()
            }
            _ => around,
        };
        let inner = statement.blocks().iter().take(1).flat_map(|&block| &tree[block].statements);
        pending.extend(inner.rev().map(|it| (it, range)));
    }
    lines
}

/// `W[1..N]` for the `W[i]` in `foreach (i:1..N)`.
fn all_turns(site: &Site<'_>, name: Span, around: Option<&Range>) -> String {
    let (tree, index) = (site.tree, site.protocol.index_of(name));
    let widened = around.zip(index).and_then(|(range, index)| {
        let bounds = range.first.span.cover(range.last.as_ref()?.span);
        (tree[range.variable?] == tree[index.range.span])
            .then(|| format!("{}[{}]", &tree[name], &tree[bounds]))
    });
    widened.unwrap_or_else(|| tree[site.mention(name)].to_owned())
}

/// Whether, at every size, a role that knows of a crash which is noticed at `written` sends nothing
/// but `label`.
pub(super) fn stops_all_work(
    after: &Analysis,
    written: Span,
    label: &str,
    effort: &Effort,
) -> bool {
    let stops = |analysis: &Analysis| {
        analysis.entries.iter().map(|entry| &entry.graph).all(|graph| {
            let is_new = |edge: &&Edge| {
                let at = graph.locate(&analysis.program, edge.origin);
                at.file == FileId::ROOT && written.contains(at.span)
            };
            let mut crashes =
                graph.exchanges().flat_map(|node| graph.crash_edges(node)).filter(is_new);
            crashes.all(|crash| {
                effort.spend(graph.size()).is_some()
                    && sent_after(graph, crash)
                        .all(|it| analysis.names.text(it.message.label) == label)
            })
        })
    };
    let Some(id) = super::protocol_at(after, written) else { return false };
    let mut larger = after.program.plan.sizes(id).iter().skip(1);
    stops(after)
        && larger.all(|sizes| {
            let sized = after.with_sizes(sizes.clone());
            effort.spend(sized.cost).is_some() && stops(&sized)
        })
}

/// The messages that may follow `crash`, from the roles that may have heard of it.
fn sent_after<'a>(graph: &'a Graph, crash: &Edge) -> impl Iterator<Item = &'a Edge> {
    let (mut seen, mut pending) = (FxHashSet::default(), vec![crash.next]);
    let mut by_sender = vec![Vec::<&Edge>::new(); graph.roles().len()];
    while let Some(node) = pending.pop() {
        if seen.insert(node) {
            pending.extend(graph.edges(node).iter().map(|edge| edge.next));
            by_sender
                .get_mut(graph[node].sender as usize)
                .into_iter()
                .for_each(|it| it.extend(graph.messages(node)));
        }
    }
    let (mut sent, mut knowing) = (Vec::new(), vec![crash.receiver]);
    while let Some(role) = knowing.pop() {
        let own = by_sender.get_mut(role as usize).map(std::mem::take).unwrap_or_default();
        knowing.extend(own.iter().map(|edge| edge.receiver));
        sent.extend(own);
    }
    sent.into_iter()
}
