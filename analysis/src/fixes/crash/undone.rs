//! What a crash branch that stops leaves for its author to think about.

use indexmap::IndexSet;

use super::handlers::{Branch, Handlers, Target};
use super::protocol_info::{ProtocolInfo, WORDS_FOR_GIVING_UP};
use crate::digraph::BreadthFirstSearch;
use crate::graph::NodeId;
use crate::resolve::interner::Symbol;

/// How many exchanges after a crash are looked at. Only the first few messages are ever named.
const LOOKAHEAD: usize = 100;

/// The doubts about one crash branch.
pub(in crate::fixes) struct Undone {
    /// The messages of the protocol that are sent all the same: by roles that have not been told,
    /// or to finish a failure branch.
    pub(in crate::fixes) still_sent: Vec<Branch>,
    /// The label of a likely failure branch, with what that sends and the crash branch does not.
    pub(in crate::fixes) skipped: Option<(Symbol, Vec<Symbol>)>,
}

impl Undone {
    /// For the branch `crash` that `handlers` give to `site`.
    pub(in crate::fixes) fn at(
        info: &ProtocolInfo<'_>,
        handlers: &Handlers,
        site: NodeId,
        crash: &Branch,
    ) -> Self {
        let mut still_sent = messages_after(handlers, crash);
        let skipped =
            skipped(info, site, |label| still_sent.iter().any(|it| it.message.label == label));
        still_sent.retain(|it| {
            !WORDS_FOR_GIVING_UP.contains(&info.analysis.names.text(it.message.label))
        });
        Self { still_sent, skipped }
    }
}

/// The likely failure labels whose branches `handlers` skip, and that the user has not named.
pub(super) fn labels_to_name(info: &ProtocolInfo<'_>, handlers: &Handlers) -> IndexSet<String> {
    let undone =
        handlers.sites.iter().map(|(site, crash)| Undone::at(info, handlers, *site, crash));
    let labels = undone.filter_map(|it| Some(info.analysis.names.text(it.skipped?.0).to_owned()));
    labels.filter(|label| !info.analysis.options.failure_labels.contains(label)).collect()
}

/// The author's messages that follow `crash`, if nobody else crashes.
fn messages_after(handlers: &Handlers, crash: &Branch) -> Vec<Branch> {
    let (mut search, mut found) = (BreadthFirstSearch::new([crash.next]), Vec::new());
    for _ in 0..LOOKAHEAD {
        let Some(target) = search.visit() else { break };
        let Target::New(index) = target else { continue };
        let branches = &handlers.exchanges[index as usize].branches;
        for branch in branches.iter().filter(|it| !it.message.is_crash() || branches.len() == 1) {
            search.follow((), branch.next);
            let is_authors = !matches!(branch.message.label, Symbol::CRASH | Symbol::ADDED);
            found.extend(is_authors.then_some(*branch));
        }
    }
    found
}

/// The first failure branch that starts at `site` or that it is in, with the messages between
/// survivors that are left of it and that are not `is_sent` after the crash.
fn skipped(
    info: &ProtocolInfo<'_>,
    site: NodeId,
    is_sent: impl Fn(Symbol) -> bool,
) -> Option<(Symbol, Vec<Symbol>)> {
    let (graph, failures, crashed) =
        (info.graph, info.likely_failure_branches(), info.graph[site].sender);
    // If `site` is in a failure branch, that is what all its own branches go on with.
    let mut edges = Vec::from_iter(graph.messages(site));
    edges.sort_by_key(|edge| failures.label_at(edge.next) != Some(edge.message.label));
    edges.into_iter().find_map(|first| {
        let label = failures.label_at(first.next)?;
        let (mut search, mut labels) = (BreadthFirstSearch::new([first.next]), IndexSet::new());
        for _ in 0..LOOKAHEAD {
            let Some(node) = search.visit() else { break };
            for edge in graph.messages(node).filter(|_| failures.label_at(node).is_some()) {
                search.follow((), edge.next);
                let is_skipped = !edge.involves(crashed) && !is_sent(edge.message.label);
                labels.extend(is_skipped.then_some(edge.message.label));
            }
        }
        (!labels.is_empty()).then(|| (label, Vec::from_iter(labels)))
    })
}
