//! Whether a run follows a path of the global protocol.
//!
//! What each role has done must be the start of its view of one common path, on which only roles
//! that have crashed take a crash branch. Once the run is over, it must be the whole view of each
//! surviving role. So no role, passive or not, is left waiting for what the path sends it.
//!
//! A late edge is a send to its sender and a time-out to its receiver. So a run in which a late
//! message is taken for a later one has no path, and nor has one whose time-out was for nothing.

use std::collections::BTreeMap;

use mpst_analysis::State;

use super::run::{Event, Run};
use crate::reference::graph::{Edge, Graph, Manner, NodeId, RoleId};

/// How many paths that are not wanted a search passes before it stops trying all of them.
const MOST_UNWANTED: usize = 1000;

/// A path that `run` follows, if there is one.
pub(crate) fn path_of(run: &Run<'_>, graph: &Graph) -> Option<Vec<PathStep>> {
    search(run, graph, &|_| true, false)
}

/// Whether `run` can go on to follow a path that is wanted, perhaps after more crashes. Its sends do
/// not say who wins a `select`, or what comes late, so it may fit several.
pub(crate) fn may_follow(run: &Run<'_>, graph: &Graph, is_wanted: IsWanted<'_>) -> bool {
    search(run, graph, is_wanted, !run.is_over).is_some()
}

type IsWanted<'a> = &'a dyn Fn(&[PathStep]) -> bool;

fn search(
    run: &Run<'_>,
    graph: &Graph,
    is_wanted: IsWanted<'_>,
    allows_more_crashes: bool,
) -> Option<Vec<PathStep>> {
    // A path that explains every noticed crash is preferred.
    [false, true].into_iter().find_map(|excuses_passive| {
        let (is_open, path, unwanted) = Default::default();
        let mut search = Search {
            run,
            graph,
            is_wanted,
            allows_more_crashes,
            excuses_passive,
            is_open,
            path,
            unwanted,
        };
        search.succeeds_from(graph.start, vec![0; graph.roles.len()]).then_some(search.path)
    })
}

pub(crate) struct PathStep {
    pub(crate) node: NodeId,
    /// An index into the node's edges.
    pub(crate) edge: usize,
    /// When its sender and its receiver took their parts in it, if the run got that far.
    pub(crate) times: [Option<usize>; 2],
}

/// How many events of each role the path has explained.
type Progress = Vec<usize>;

struct Search<'a> {
    run: &'a Run<'a>,
    graph: &'a Graph,
    is_wanted: IsWanted<'a>,
    allows_more_crashes: bool,
    excuses_passive: bool,
    /// For each point that was reached, whether it is on the current path.
    is_open: BTreeMap<(NodeId, Progress), bool>,
    path: Vec<PathStep>,
    unwanted: usize,
}

impl Search<'_> {
    fn succeeds_from(&mut self, node: NodeId, progress: Progress) -> bool {
        let is_explained = progress.iter().enumerate().all(|(role, &it)| self.explains(role, it));
        let edges = &self.graph.nodes[node];
        if is_explained && (!self.run.is_over || edges.is_empty()) {
            return self.accepts_path();
        }
        let point = (node, progress);
        if let Some(&is_open) = self.is_open.get(&point) {
            // The path can go round for ever among roles that have crashed.
            return is_open && is_explained && self.accepts_path();
        }
        self.is_open.insert(point.clone(), true);
        let unwanted = self.unwanted;
        let succeeds = edges.iter().enumerate().any(|(index, edge)| {
            let Some(next) = self.after(edges, edge, &point.1) else { return false };
            let times = [edge.sender, edge.receiver]
                .map(|role| self.run.players[role].times.get(point.1[role]).copied());
            self.path.push(PathStep { node, edge: index, times });
            let succeeds = self.succeeds_from(edge.next, next);
            if !succeeds {
                self.path.pop();
            }
            succeeds
        });
        if (unwanted + 1..MOST_UNWANTED).contains(&self.unwanted) {
            // Another way to this point may give a path that is wanted.
            self.is_open.remove(&point);
        } else {
            self.is_open.insert(point, false);
        }
        succeeds
    }

    fn accepts_path(&mut self) -> bool {
        let is_wanted = (self.is_wanted)(&self.path);
        self.unwanted += usize::from(!is_wanted);
        is_wanted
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

    /// `None` if the run did not take this edge of `node`, and never will.
    fn after(&self, node: &[Edge], edge: &Edge, progress: &Progress) -> Option<Progress> {
        let mut progress = progress.clone();
        let sides = [(edge.sender, edge.receiver, true), (edge.receiver, edge.sender, false)];
        for (role, peer, is_send) in sides {
            let player = &self.run.players[role];
            let fits = match player.events.get(progress[role]) {
                next if edge.is_crash_of(role) => {
                    let may_crash = self.allows_more_crashes && !self.graph.roles[role].is_reliable;
                    next.is_none() && (player.has_crashed || may_crash)
                }
                None => player.has_crashed || !self.run.is_over,
                Some(event) => {
                    progress[role] += 1;
                    (event.is_send, event.branch.peer) == (is_send, peer)
                        && is_part_of(event, edge, node)
                }
            };
            fits.then_some(())?;
        }
        Some(progress)
    }
}

/// Whether `event`, which is between the right roles, is what `edge` of `node` asks for.
fn is_part_of(event: &Event<'_>, edge: &Edge, node: &[Edge]) -> bool {
    let branch = event.branch;
    let is_the_message = (&branch.label, &branch.payload) == (&edge.label, &edge.payload);
    let request = branch.request().map(|it| &it.label);
    // A role cannot tell slow from dead, so where a node has only one of the two, either takes it.
    match &edge.manner {
        Manner::Late(_) if event.is_send => is_the_message,
        Manner::Late(time) if branch.is_timeout() => branch.timeout_after() == *time,
        Manner::Late(_) => branch.is_crash() && !node.iter().any(Edge::is_crash),
        _ if branch.is_timeout() => node.iter().all(Edge::is_crash),
        Manner::Plain => is_the_message && request.is_none(),
        Manner::Answer(label) => is_the_message && request == Some(label),
    }
}
