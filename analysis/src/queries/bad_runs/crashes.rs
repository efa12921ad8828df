//! The run behind a missing crash branch.

use super::BadRun;
use super::replay::Replay;
use crate::graph::{Edge, NodeId, Point};
use crate::{Diagnostic, Step};

impl Replay<'_> {
    /// The run in which the sender at `node` crashes, and finds no crash branch, if `diagnostic`
    /// is about that.
    pub(super) fn crash_at(&self, node: NodeId, diagnostic: &Diagnostic) -> Option<BadRun> {
        let mut edges = Vec::from_iter(self.graph.edges(node));
        let (graph, program) = (self.graph, &self.analysis.program);
        let cause = |sender| graph.cause(program, graph.wait_for(program, node, sender));
        let mut senders = graph.senders(node);
        senders.retain(|&mut sender| diagnostic.cause() == Some(cause(sender)));
        edges.retain(|edge| senders.contains(&edge.sender));
        edges.sort_by_key(|it| self.graph.may_leave_at(it.receiver, node));
        edges.into_iter().find_map(|&Edge { sender, receiver, .. }| {
            let is_here = |point: &Point| point.node == node;
            let (lead_in, _) = self
                .lead_in(receiver, |point| is_here(point) && !point.is_dead(sender))
                .or_else(|| self.lead_in(receiver, is_here))?;
            let mut steps = self.steps_of(&lead_in);
            let crash = Step::Crash { role: sender as usize };
            steps.extend((!steps.contains(&crash)).then_some(crash));
            let [sender, receiver] = [sender, receiver].map(|role| self.name(role));
            let conclusion = format!(
                "`{sender}` has crashed, and `{receiver}` has no crash branch here, so it waits for ever"
            );
            Some(BadRun { conclusion, ..self.run("The crash", steps)? })
        })
    }
}
