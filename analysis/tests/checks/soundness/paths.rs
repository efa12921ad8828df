//! Whether a run follows a path of the global protocol.
//!
//! What each role has done must be the start of its view of one common path, on which only roles
//! that have crashed take a crash branch. Once the run is over, it must be the whole view of each
//! surviving role. So no role, passive or not, is left waiting for what the path sends it.

use std::collections::BTreeMap;

use mpst_analysis::State;

use super::run::Run;
use crate::reference::graph::{Edge, Graph, NodeId, RoleId};

/// A path that `run` follows, if there is one.
pub(crate) fn path_of(run: &Run<'_>, graph: &Graph) -> Option<Vec<PathStep>> {
    // A path that explains every noticed crash is preferred.
    [false, true].into_iter().find_map(|excuses_passive| {
        let (is_open, path) = Default::default();
        let mut search = Search { run, graph, excuses_passive, is_open, path };
        search.succeeds_from(graph.start, vec![0; graph.roles.len()]).then_some(search.path)
    })
}

pub(crate) struct PathStep {
    pub(crate) node: NodeId,
    /// An index into the node's edges.
    pub(crate) edge: usize,
    /// When the message was sent or the crash was noticed, if the run got that far.
    pub(crate) time: Option<usize>,
}

/// How many events of each role the path has explained.
type Progress = Vec<usize>;

struct Search<'a> {
    run: &'a Run<'a>,
    graph: &'a Graph,
    excuses_passive: bool,
    /// For each point that was reached, whether it is on the current path.
    is_open: BTreeMap<(NodeId, Progress), bool>,
    path: Vec<PathStep>,
}

impl Search<'_> {
    fn succeeds_from(&mut self, node: NodeId, progress: Progress) -> bool {
        let is_explained = progress.iter().enumerate().all(|(role, &it)| self.explains(role, it));
        let edges = &self.graph.nodes[node];
        if is_explained && (!self.run.is_over || edges.is_empty()) {
            return true;
        }
        let point = (node, progress);
        if let Some(&is_open) = self.is_open.get(&point) {
            // The path can go round for ever among roles that have crashed.
            return is_open && is_explained;
        }
        self.is_open.insert(point.clone(), true);
        let succeeds = edges.iter().enumerate().any(|(index, edge)| {
            let Some(next) = self.after(edge, &point.1) else { return false };
            let actor = if edge.is_crash() { edge.receiver } else { edge.sender };
            let time = self.run.players[actor].times.get(point.1[actor]).copied();
            self.path.push(PathStep { node, edge: index, time });
            let succeeds = self.succeeds_from(edge.next, next);
            if !succeeds {
                self.path.pop();
            }
            succeeds
        });
        self.is_open.insert(point, false);
        succeeds
    }

    /// A passive role that is not needed may notice a crash, if it then does nothing more.
    fn explains(&self, role: RoleId, count: usize) -> bool {
        let player = &self.run.players[role];
        let may_give_up = self.graph.roles[role].is_passive && matches!(player.state, State::End);
        match player.events[count..] {
            [] => true,
            [last] => self.excuses_passive && may_give_up && last.branch.is_crash(),
            _ => false,
        }
    }

    /// `None` if the run did not take this edge, and never will.
    fn after(&self, edge: &Edge, progress: &Progress) -> Option<Progress> {
        let mut progress = progress.clone();
        let sides = [(edge.sender, edge.receiver, true), (edge.receiver, edge.sender, false)];
        for (role, peer, is_send) in sides {
            let player = &self.run.players[role];
            let fits = match player.events.get(progress[role]) {
                next if edge.is_crash_of(role) => next.is_none() && player.has_crashed,
                None => player.has_crashed || !self.run.is_over,
                Some(event) => {
                    progress[role] += 1;
                    (event.is_send, event.branch.peer) == (is_send, peer)
                        && (&event.branch.label, &event.branch.payload)
                            == (&edge.label, &edge.payload)
                }
            };
            fits.then_some(())?;
        }
        Some(progress)
    }
}
