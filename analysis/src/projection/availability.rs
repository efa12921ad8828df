//! Which messages can reach a role while it stands still.
//!
//! A role that stands still is *blocked*. So is one that waits for a message from a blocked role,
//! but not one that waits for a crash, since a role can die while it waits. A message is
//! *available* if it is the next from its sender, and that sender is not blocked.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::graph::{Edge, Flaw, Graph, NodeId, RoleId};
use crate::limits::{Limit, Meter};
use crate::resolve::interner::Symbol;

/// What following an edge costs beside the size of its set, in projection steps.
const EDGE_COST: usize = 4;

/// A sender and a label.
type Key = (RoleId, Symbol);
type Blocked = BTreeSet<RoleId>;

pub(crate) struct Availability<'a> {
    pub(crate) graph: &'a Graph,
    /// The role that stands still.
    pub(crate) role: RoleId,
    pub(crate) meter: &'a Meter,
}

/// A point of the exact search, and the point and edge before it if that edge can be taken early.
struct Visit {
    node: NodeId,
    blocked: Blocked,
    before: Option<(usize, Option<Edge>)>,
}

impl Availability<'_> {
    /// Every message of `senders` that is available from `start`, and perhaps more.
    ///
    /// Where paths meet, this keeps only the roles that are blocked on all of them. So it stays
    /// cheap where the sets of blocked roles multiply, and nearly always settles the matter.
    pub(super) fn at_most(
        &self,
        start: NodeId,
        senders: &FxHashSet<RoleId>,
    ) -> Result<IndexSet<Key, FxBuildHasher>, Limit> {
        let mut found = IndexSet::default();
        let mut blocked_at = FxHashMap::from_iter([(start, Blocked::from([self.role]))]);
        let mut pending = vec![start];
        while let Some(node) = pending.pop() {
            let blocked = blocked_at[&node].clone();
            if blocked.iter().filter(|role| senders.contains(role)).count() == senders.len() {
                continue;
            }
            for edge in self.edges(node) {
                if edge.receiver == self.role && !blocked.contains(&edge.sender) {
                    found.insert(edge.key(self.role));
                }
                let after = self.after(edge, &blocked)?;
                let known = blocked_at.get(&edge.next);
                if known.is_none_or(|known| !known.is_subset(&after)) {
                    blocked_at
                        .insert(edge.next, known.map_or_else(|| after.clone(), |it| it & &after));
                    pending.push(edge.next);
                }
            }
        }
        Ok(found)
    }

    /// What must happen from `start` on for the message `key` to arrive, itself last, if it can.
    pub(crate) fn run_to(&self, start: NodeId, key: Key) -> Result<Option<Vec<Edge>>, Limit> {
        let sender = key.0;
        let mut visits = vec![Visit { node: start, blocked: [self.role].into(), before: None }];
        let mut visits_at = FxHashMap::from_iter([(start, vec![0])]);
        for at in 0.. {
            let Some(&Visit { node, .. }) = visits.get(at) else { break };
            for &edge in self.edges(node) {
                if (edge.sender, edge.receiver) == (sender, self.role) {
                    if edge.key(self.role) == key {
                        return Ok(Some(run(&visits, at, edge)));
                    }
                    continue;
                }
                let blocked = self.after(&edge, &visits[at].blocked)?;
                let earlier = visits_at.entry(edge.next).or_default();
                self.meter.spend(Limit::ProjectionSteps, earlier.len())?;
                // With fewer roles blocked, an earlier visit finds all that this one would.
                let is_covered = earlier.iter().any(|&it| visits[it].blocked.is_subset(&blocked));
                if !is_covered && !blocked.contains(&sender) {
                    let happens = edge.message.is_crash() || !blocked.contains(&edge.sender);
                    let before = Some((at, happens.then_some(edge)));
                    earlier.push(visits.len());
                    visits.push(Visit { node: edge.next, blocked, before });
                }
            }
        }
        Ok(None)
    }

    /// After its own crash the role reads nothing, and past an error nothing is known.
    fn edges(&self, node: NodeId) -> impl Iterator<Item = &Edge> {
        let is_sound = self.graph[node].flaw == Flaw::None;
        self.graph.edges_alive(node, self.role).filter(move |_| is_sound)
    }

    fn after(&self, edge: &Edge, blocked: &Blocked) -> Result<Blocked, Limit> {
        self.meter.spend(Limit::ProjectionSteps, EDGE_COST + blocked.len())?;
        let mut blocked = blocked.clone();
        if blocked.contains(&edge.sender) && !edge.message.is_crash() {
            blocked.insert(edge.receiver);
        }
        Ok(blocked)
    }
}

fn run(visits: &[Visit], at: usize, last: Edge) -> Vec<Edge> {
    let links = std::iter::successors(visits[at].before, |&(before, _)| visits[before].before);
    let mut run = Vec::from_iter(std::iter::once(last).chain(links.filter_map(|(_, edge)| edge)));
    run.reverse();
    run
}
