//! The comments that leave a question to the author.

use indexmap::{IndexMap, IndexSet};
use mpst_syntax::Tree;

use super::Absence;
use super::statements::Line;
use crate::diagnostics::prose;
use crate::fixes::crash::{ProtocolInfo, Undone};
use crate::fixes::origins::Scope;
use crate::fixes::style::is_comment;
use crate::graph::NodeId;

/// How many exchanges are searched for the first that goes ahead.
const LOOKAHEAD: usize = 100;
/// How many of the roles that still send something are named, and how many messages of each.
const NAMED: usize = 3;
const START: &str = "// TODO:";

/// For an empty branch.
pub(super) fn finish_by_hand(sender: &str, absence: Absence) -> Line {
    todo(&match absence {
        Absence::Crash => format!("say what the others do when {sender} has crashed."),
        Absence::Timeout => {
            format!("what follows goes ahead though {sender} is late. Is that right?")
        }
    })
}

/// For a branch that carries on: names the message that did not come, and the first that is sent
/// all the same.
pub(super) fn carries_on(info: &ProtocolInfo<'_>, site: NodeId, names: &[String; 2]) -> Line {
    let (graph, [crashed, waiting]) = (info.graph, names);
    let outermost_loop = |node: NodeId| {
        let scopes = info.origins.scopes(graph[node].origin);
        scopes.into_iter().find(Scope::is_loop).map(|scope| scope.statement)
    };
    let start = |node: NodeId| info.origins.place(graph[node].origin).start;
    let is_work = |&node: &NodeId| {
        let is_in_same_loop =
            outermost_loop(node).is_some_and(|it| Some(it) == outermost_loop(site));
        // A loop that follows serves the other members too, though it may start with the crashed one.
        let is_for_others = info.nearest(node).receiver != graph[site].sender
            || (info.is_repeated(node) && !is_in_same_loop);
        let is_next_iteration = is_in_same_loop && start(node) <= start(site);
        graph[node].sender == info.nearest(site).receiver && is_for_others && !is_next_iteration
    };
    let later = std::iter::successors(Some(site), |&node| {
        Some(info.nearest(node).next).filter(|&next| !graph.edges(next).is_empty())
    });
    let action = match later.skip(1).take(LOOKAHEAD).find(is_work) {
        Some(work) => format!("sends {}", labels_at(info, work)),
        None => "goes on".to_owned(),
    };
    todo(&format!(
        "{waiting} {action} without {} from {crashed}. Is that right?",
        labels_at(info, site)
    ))
}

/// For a branch that stops: names what a failure branch sends and it does not, and what is sent
/// although the message of `site` did not come.
pub(super) fn stops(
    info: &ProtocolInfo<'_>,
    site: NodeId,
    crashed: &str,
    undone: &Undone,
) -> Vec<Line> {
    let label = |label| info.analysis.names.label(label);
    let skipped = undone.skipped.as_ref().map(|(failure, skipped)| {
        let skipped = prose::list(skipped.iter().map(|&it| label(it)), "and");
        let failure = label(*failure);
        todo(&format!(
            "stopping here skips {skipped}, which the `{failure}` branch sends. Is that right?"
        ))
    });
    let mut by_sender = IndexMap::<&str, IndexSet<String>>::new();
    for alternatives in &undone.still_sent {
        let origin = alternatives[0].origin;
        let Some(ends) = info.origins.ends(origin, origin.instance) else { continue };
        let sender =
            info.origins.family_name(info.graph[site].origin.instance, ends.written[0].role);
        let labels =
            IndexSet::<&str>::from_iter(alternatives.iter().map(|it| label(it.message.label)));
        by_sender.entry(sender).or_default().insert(prose::list(labels, "or"));
    }
    let sends = by_sender.iter().map(|(sender, sent)| {
        format!("{sender} still sends {}", prose::join(sent.iter().cloned(), "and", NAMED))
    });
    let still_sent = (!by_sender.is_empty()).then(|| {
        let (sends, missing) = (prose::join(sends, "and", NAMED), labels_at(info, site));
        todo(&format!("with no {missing} from {crashed}, {sends}. Is that right?"))
    });
    skipped.into_iter().chain(still_sent).collect()
}

/// How many comments of `tree` start as these do.
pub(in crate::fixes) fn count_todos(tree: &Tree) -> usize {
    let comments = tree.tokens().iter().filter(|token| is_comment(token));
    comments.filter(|comment| tree[comment.span].starts_with(START)).count()
}

/// The labels that can be sent at `node`.
fn labels_at(info: &ProtocolInfo<'_>, node: NodeId) -> String {
    let labels = info.graph.messages(node).map(|it| info.analysis.names.label(it.message.label));
    prose::list(IndexSet::<&str>::from_iter(labels), "or")
}

/// The comment must stay on one line, though `words` may quote a member whose index is on another.
fn todo(words: &str) -> Line {
    Line::Note(format!("{START} {}", Vec::from_iter(words.split_whitespace()).join(" ")))
}
