//! Finds rows: sequences of messages with no choice between them. In a protocol with many roles,
//! each role has no part in most of a row, and can skip that in one step.

use super::{Flaw, Graph, NodeId, RoleId};

#[derive(Clone)]
pub(super) struct Rows {
    /// For each node, the last node of its row. That is the first one that does not simply lead to
    /// the node with the next id.
    ends: Vec<NodeId>,
    /// For each role, the single messages that it has a part in, in order.
    own: Vec<Vec<NodeId>>,
}

impl Rows {
    fn of(graph: &Graph) -> Self {
        let mut ends = Vec::from_iter(std::iter::once(NodeId::END).chain(graph.exchanges()));
        let mut own = vec![Vec::new(); graph.roles().len()];
        for node in graph.exchanges().rev().filter(|&node| graph[node].flaw == Flaw::None) {
            if let [only] = graph.edges(node)
                && only.next.0 == node.0 + 1
            {
                ends[node.index()] = ends[only.next.index()];
                [only.sender, only.receiver].iter().for_each(|&it| own[it as usize].push(node));
            }
        }
        own.iter_mut().for_each(|nodes| nodes.reverse());
        Self { ends, own }
    }
}

impl Graph {
    /// The node that `role` reaches from `node` by skipping the messages of the row that do not
    /// involve it.
    pub(crate) fn past_others(&self, node: NodeId, role: RoleId) -> NodeId {
        if !matches!(self.edges(node), [only] if !only.involves(role)) {
            return node;
        }
        let rows = self.rows.get_or_init(|| Rows::of(self));
        let (end, own) = (rows.ends[node.index()], &rows.own[role as usize]);
        own.get(own.partition_point(|&earlier| earlier < node)).map_or(end, |&next| next.min(end))
    }
}
