//! The comments that leave a question to the author.

use super::statements::Line;
use crate::diagnostics::prose;
use crate::fixes::crash::ProtocolInfo;
use crate::graph::NodeId;

/// How many exchanges are searched for the first that goes ahead.
const LOOKAHEAD: usize = 100;

/// For an empty crash branch.
pub(super) fn finish_by_hand(crashed: &str) -> Line {
    todo(&format!("say what the others do when {crashed} has crashed."))
}

/// For a branch that carries on: names the message that did not come, and the first that is sent
/// all the same. In a loop over a family, the latter would be in another iteration, so it is not
/// named.
pub(super) fn carries_on(info: &ProtocolInfo<'_>, site: NodeId, names: &[String; 2]) -> Line {
    let (graph, [crashed, waiting]) = (info.graph, names);
    let labels = |node| {
        let labels = graph.messages(node).map(|it| info.analysis.names.label(it.message.label));
        let mut labels = Vec::from_iter(labels);
        labels.dedup();
        prose::list(labels, "or")
    };
    let later = std::iter::successors(Some(site), |&node| {
        Some(info.nearest(node).next).filter(|&next| !graph.edges(next).is_empty())
    });
    let work = later.skip(1).take(LOOKAHEAD).find(|&node| {
        graph[node].sender == info.nearest(site).receiver
            && info.nearest(node).receiver != graph[site].sender
    });
    let action = match work.filter(|_| !info.is_repeated(site)) {
        Some(work) => format!("sends {}", labels(work)),
        None => "goes on".to_owned(),
    };
    todo(&format!("{waiting} {action} without {} from {crashed}. Is that right?", labels(site)))
}

/// The comment must stay on one line, though `words` may quote a member whose index is on another.
fn todo(words: &str) -> Line {
    Line::Note(format!("// TODO: {}", Vec::from_iter(words.split_whitespace()).join(" ")))
}
