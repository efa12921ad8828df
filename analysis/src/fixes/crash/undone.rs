//! What a crash branch that stops leaves for its author to think about.

use indexmap::IndexSet;

use super::handlers::{Branch, Handlers, Target};
use super::protocol_info::{ProtocolInfo, WORDS_FOR_GIVING_UP};
use crate::Analysis;
use crate::digraph::BreadthFirstSearch;
use crate::graph::NodeId;
use crate::resolve::interner::{Message, Symbol};

/// How many exchanges after a crash are looked at. Only the first few messages are ever named.
const LOOKAHEAD: usize = 100;

/// The doubts about one crash branch.
pub(in crate::fixes) struct Undone {
    /// What is sent all the same: by roles that have not been told, or to finish a failure branch.
    /// Each entry is a message, or the alternatives of a choice.
    pub(in crate::fixes) still_sent: Vec<Vec<Branch>>,
    /// The label of a likely failure branch, with what that sends and the crash branch does not.
    pub(in crate::fixes) skipped: Option<(Symbol, Vec<Symbol>)>,
}

impl Undone {
    /// For the branch `crash` that `handlers` give to `site`. Only the messages of `original` count,
    /// since those that a fix has added do no work.
    pub(in crate::fixes) fn at(
        info: &ProtocolInfo<'_>,
        original: &Analysis,
        handlers: &Handlers,
        (site, crash): &(NodeId, Branch),
    ) -> Self {
        let text = |label| info.analysis.names.text(label);
        let is_authors = |label| original.names.find(text(label)).is_some();
        let mut still_sent = messages_after(handlers, crash);
        let is_sent = |label| still_sent.iter().flatten().any(|it| it.message.label == label);
        // The branch may fall through to an `if` that gives up, which `handlers` do not show.
        let may_follow = |label| info.graph.has_if() && WORDS_FOR_GIVING_UP.contains(&text(label));
        let skipped = skipped(info, *site, |it| is_authors(it) && !is_sent(it) && !may_follow(it));
        let is_work = |&Branch { message: Message { label, .. }, receiver, .. }: &Branch| {
            is_authors(label)
                && !WORDS_FOR_GIVING_UP.contains(&text(label))
                && info.are_related(receiver, crash.receiver)
        };
        still_sent.iter_mut().for_each(|alternatives| alternatives.retain(is_work));
        still_sent.retain(|alternatives| !alternatives.is_empty());
        Self { still_sent, skipped }
    }
}

/// The likely failure labels whose branches `handlers` skip, and that the user has not named.
pub(super) fn labels_to_name(
    info: &ProtocolInfo<'_>,
    original: &Analysis,
    handlers: &Handlers,
) -> IndexSet<String> {
    let undone = handlers.sites.iter().map(|site| Undone::at(info, original, handlers, site));
    let labels = undone.filter_map(|it| Some(info.analysis.names.text(it.skipped?.0).to_owned()));
    labels.filter(|label| !original.options.failure_labels.contains(label)).collect()
}

/// For each exchange that follows `crash` if nobody else crashes, its messages of the protocol.
fn messages_after(handlers: &Handlers, crash: &Branch) -> Vec<Vec<Branch>> {
    let (mut search, mut found) = (BreadthFirstSearch::new([crash.next]), Vec::new());
    for _ in 0..LOOKAHEAD {
        let Some(target) = search.visit() else { break };
        let Target::New(index) = target else { continue };
        let mut branches = handlers.exchanges[index as usize].branches.clone();
        if branches.len() > 1 {
            branches.retain(|branch| !branch.message.is_crash() && !branch.is_late());
        }
        branches.iter().for_each(|branch| _ = search.follow((), branch.next));
        branches.retain(|branch| !matches!(branch.message.label, Symbol::CRASH | Symbol::ADDED));
        found.push(branches);
    }
    found
}

/// The first failure branch that starts at `site` or that it is in, with the messages between
/// survivors that are left of it and for whose labels `is_missed` holds.
fn skipped(
    info: &ProtocolInfo<'_>,
    site: NodeId,
    is_missed: impl Fn(Symbol) -> bool,
) -> Option<(Symbol, Vec<Symbol>)> {
    let (graph, failures, crashed) =
        (info.graph, info.likely_failure_branches(), info.graph[site].sender);
    // Before an `if`, the turns after a failure are nodes of their own. No crash branch skips them.
    let place = |node: NodeId| info.origins.place(graph[node].origin);
    let is_later_turn = |node| {
        let (here, own) = (place(node), place(site));
        graph.has_if()
            && info.is_repeated(site)
            && here.instance == own.instance
            && here.start <= own.start
    };
    let is_in_branch = |node| failures.label_at(node).is_some() && !is_later_turn(node);
    // Branches that open a failure come first. The others only go on with one around `site`.
    let mut edges = Vec::from_iter(graph.messages(site));
    edges.sort_by_key(|edge| failures.label_at(edge.next) != Some(edge.message.label));
    edges.into_iter().find_map(|first| {
        let label = failures.label_at(first.next)?;
        let (mut search, mut labels) = (BreadthFirstSearch::new([first.next]), IndexSet::new());
        for _ in 0..LOOKAHEAD {
            let Some(node) = search.visit() else { break };
            for edge in graph.messages(node).filter(|_| is_in_branch(node)) {
                search.follow((), edge.next);
                let is_skipped = !edge.involves(crashed) && is_missed(edge.message.label);
                labels.extend(is_skipped.then_some(edge.message.label));
            }
        }
        (!labels.is_empty()).then(|| (label, Vec::from_iter(labels)))
    })
}
