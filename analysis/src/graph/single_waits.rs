//! A view of a graph in which each wait for one sender has a node, also inside a `select`.
//!
//! A crash branch is for one sender, so fixes treat a `select` like a choice whose branches open
//! with other choices, one for each sender.

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::{Edge, Flaw, Graph, Node, NodeId, Position};
use crate::resolve::Program;
use crate::resolve::body::StepKind;

pub(crate) struct SingleWaits {
    /// The graph, and after its own nodes the part of each sender in each `select`. No edge leads
    /// to a part.
    pub(crate) graph: Graph,
    parts: FxHashMap<NodeId, Vec<NodeId>>,
    selects: FxHashMap<NodeId, NodeId>,
}

impl SingleWaits {
    /// `None` if `whole` has no `select`.
    pub(crate) fn of(program: &Program, whole: &Graph) -> Option<Self> {
        let is_select =
            |&node: &NodeId| whole[node].flaw != Flaw::Shape && whole.is_select(program, node);
        let mut selects = whole.exchanges().filter(is_select).peekable();
        selects.peek()?;
        let (parts, owners) = Default::default();
        let mut this = Self { graph: whole.clone(), parts, selects: owners };
        for select in selects {
            let mut by_sender = IndexMap::<_, Vec<Edge>>::new();
            whole
                .edges(select)
                .iter()
                .for_each(|it| by_sender.entry(it.sender).or_default().push(*it));
            for (sender, edges) in by_sender {
                let origin = opened_by(program, whole, edges[0].origin);
                let like = Node { sender, origin, ..whole[select].clone() };
                let part = NodeId(this.graph.nodes.len() as u32);
                this.graph.put(part, &like, edges.into_iter());
                this.parts.entry(select).or_default().push(part);
                this.selects.insert(part, select);
            }
        }
        Some(this)
    }

    /// The parts of `node`, if it is a `select`.
    pub(crate) fn parts(&self, node: NodeId) -> Option<&[NodeId]> {
        self.parts.get(&node).map(Vec::as_slice)
    }

    /// The `select` that `node` is a part of, if it is one.
    pub(crate) fn select(&self, node: NodeId) -> Option<NodeId> {
        self.selects.get(&node).copied()
    }
}

/// The `choice` of which `message` opens a branch, or else that message.
fn opened_by(program: &Program, graph: &Graph, message: Position) -> Position {
    let body = graph.body(program, message.instance);
    let owner = body.nesting().outwards(message.step).nth(1).filter(|&owner| {
        matches!(&body[owner].kind, StepKind::Choice(choice)
            if !choice.is_select && choice.arms.iter().any(|arm| arm.start == Some(message.step)))
    });
    Position { step: owner.unwrap_or(message.step), ..message }
}
