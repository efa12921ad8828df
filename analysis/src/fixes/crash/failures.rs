//! The branches in which a protocol deals with a failure, such as a payment that is declined.

use crate::digraph::BreadthFirstSearch;
use crate::graph::{Edge, Graph, NodeId};
use crate::resolve::interner::Symbol;

/// How words for failure start, the clearest first.
const FAILURE_STEMS: [&str; 14] = [
    "fail", "err", "abort", "cancel", "declin", "deni", "deny", "reject", "refus", "timeout",
    "invalid", "unavail", "expire", "nack",
];
/// Words for failure that are too short to be looked for as stems.
const FAILURE_WORDS: [&str; 3] = ["no", "not", "ko"];
/// How words start that end a conversation, which is the next best thing to treat a crash like.
const ENDING_STEMS: [&str; 6] = ["quit", "stop", "close", "done", "end", "bye"];

/// The words of `shipFailed` or `ship_failed`, in lower case.
fn words(label: &str) -> Vec<String> {
    let letters = Vec::from_iter(label.chars());
    let words = letters.chunk_by(|one, next| {
        one.is_alphabetic() && next.is_alphabetic() && !(one.is_lowercase() && next.is_uppercase())
    });
    words.map(|word| String::from_iter(word).to_lowercase()).collect()
}

/// How likely `label` is to be the branch that a crash should be treated like. Lower is likelier.
pub(super) fn rank(label: &str) -> usize {
    let words = words(label);
    let starts = |stem: &&str| words.iter().any(|word| word.starts_with(stem));
    let is_word = |short: &&str| words.iter().any(|word| word == short);
    let fits = FAILURE_STEMS.iter().map(starts).chain(FAILURE_WORDS.iter().map(is_word));
    fits.chain(ENDING_STEMS.iter().map(starts)).position(|fits| fits).unwrap_or(usize::MAX)
}

/// Whether `label` sounds like a failure. That is a guess, so it leads only to a question.
pub(super) fn is_likely(label: &str) -> bool {
    rank(label) < FAILURE_STEMS.len() + FAILURE_WORDS.len()
}

/// Whether two branches share their code, or can begin with the same message.
fn start_alike(graph: &Graph, one: NodeId, other: NodeId) -> bool {
    let first =
        |node| graph.edges(node).iter().map(|it| (it.sender, it.receiver, it.message.label));
    one == other || first(one).any(|message| first(other).any(|it| it == message))
}

/// The nodes that are reached only after some choice has taken a failure branch.
pub(super) struct FailureBranches {
    /// For each such node, the label of the nearest failure branch that leads to it.
    labels: Vec<Option<Symbol>>,
}

impl FailureBranches {
    pub(super) fn of(graph: &Graph, is_failure: impl Fn(Symbol) -> bool) -> Self {
        // For each choice between success and failure, the first edge of a failure.
        let fails = |edge: &Edge| is_failure(edge.message.label);
        let failure_at = |node| {
            graph.messages(node).find(|it| fails(it)).filter(|_| !graph.messages(node).all(fails))
        };
        let failures =
            Vec::from_iter(std::iter::once(NodeId::END).chain(graph.exchanges()).map(failure_at));
        // A crash at such a choice may have been given a copy of the failure branch. Any other
        // crash branch is the author's own way out, such as asking a second bank.
        let opened_by = |node: NodeId, edge: &Edge| {
            let failure = failures[node.index()]?;
            match edge.message.is_crash() {
                true => {
                    start_alike(graph, edge.next, failure.next).then_some(failure.message.label)
                }
                false => fails(edge).then_some(edge.message.label),
            }
        };
        let is_ordinary = graph.reached(|node| {
            let is_plain = failures[node.index()].is_none();
            let edges = graph.edges(node).iter();
            edges.filter(move |edge| is_plain || !(edge.message.is_crash() || fails(edge)))
        });
        let (mut labels, mut starts) = (vec![None; graph.nodes.len()], Vec::new());
        let enter = |labels: &mut Vec<Option<Symbol>>, node: NodeId, label: Option<Symbol>| {
            let is_new =
                label.is_some() && !is_ordinary[node.index()] && labels[node.index()].is_none();
            is_new.then(|| labels[node.index()] = label).map(|()| node)
        };
        for node in graph.exchanges() {
            let edges = graph.edges(node).iter();
            starts.extend(
                edges.filter_map(|edge| enter(&mut labels, edge.next, opened_by(node, edge))),
            );
        }
        BreadthFirstSearch::complete(starts, |node| {
            let (label, edges) = (labels[node.index()], graph.edges(node).iter());
            Vec::from_iter(
                edges.filter_map(|edge| Some(((), enter(&mut labels, edge.next, label)?))),
            )
        });
        Self { labels }
    }

    /// The label of the failure branch that `node` is in, if it is in one.
    pub(super) fn label_at(&self, node: NodeId) -> Option<Symbol> {
        self.labels[node.index()].filter(|_| node != NodeId::END)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_failure_is_told_by_a_whole_word_or_its_start() {
        for label in ["shipFailed", "ship_failed", "declined", "no", "notFound", "NACK", "error2"] {
            assert!(is_likely(label), "{label}");
        }
        for label in ["notify", "node", "transferred", "identify", "done", "ok", ""] {
            assert!(!is_likely(label), "{label}");
        }
    }
}
