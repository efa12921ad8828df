//! The comment in a crash branch that carries on.

use crate::diagnostics::prose;
use crate::fixes::crash::ProtocolInfo;
use crate::graph::NodeId;

/// How many exchanges are searched for the first that goes ahead.
const LOOKAHEAD: usize = 100;

/// Names the message that did not come, and the first that is sent all the same.
pub(super) fn todo(info: &ProtocolInfo<'_>, site: NodeId) -> String {
    let (graph, names) = (info.graph, &info.analysis.names);
    let name = |role| graph.name_at(&info.analysis.program, graph[site].origin, role);
    let labels =
        |node| prose::list(graph.messages(node).map(|it| names.label(it.message.label)), "or");
    let (crashed, waiting) = (graph[site].sender, info.nearest(site).receiver);
    let later = std::iter::successors(Some(site), |&node| {
        Some(info.nearest(node).next).filter(|&next| !graph.edges(next).is_empty())
    });
    let mut later = later.skip(1).take(LOOKAHEAD);
    let work =
        later.find(|&node| graph[node].sender == waiting && info.nearest(node).receiver != crashed);
    let (missing, crashed) = (labels(site), name(crashed));
    match work {
        Some(work) => format!(
            "// TODO: {} sends {} without {missing} from {crashed}. Is that right?",
            name(waiting),
            labels(work)
        ),
        None => format!(
            "// TODO: {} goes on without {missing} from {crashed}. Is that right?",
            name(waiting)
        ),
    }
}
