//! Which messages can reach a role while it stands still.
//!
//! A role that stands still is *blocked*. So is one that waits for a message from a blocked role,
//! but not one that can notice a crash or time out, since that needs no message. A message is
//! *available* if it is the next from its sender, and that sender is not blocked.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use crate::digraph::BreadthFirstSearch;
use crate::graph::{Edge, Flaw, Graph, NodeId, RoleId};
use crate::limits::{Limit, Meter};
use crate::resolve::interner::Symbol;

/// The fixed cost of following an edge, in projection steps. Each blocked role adds one.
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

    /// The messages that must be sent from `start` on for the message `key` to arrive, ending with
    /// that message. `None` if it cannot arrive.
    pub(crate) fn run_to(&self, start: NodeId, key: Key) -> Result<Option<Vec<Edge>>, Limit> {
        let sender = key.0;
        // A vertex is a node, and the index of one of the sets of blocked roles that reach it.
        let mut blocked_at = FxHashMap::from_iter([(start, vec![Blocked::from([self.role])])]);
        let mut search = BreadthFirstSearch::<_, Option<Edge>>::new([(start, 0)]);
        while let Some(vertex @ (node, set)) = search.visit() {
            for &edge in self.edges(node) {
                if (edge.sender, edge.receiver) == (sender, self.role) {
                    if edge.key(self.role) == key {
                        let before = search.path_to(&vertex).into_iter().flatten();
                        return Ok(Some(before.chain([edge]).collect()));
                    }
                    continue;
                }
                let blocked = self.after(&edge, &blocked_at[&node][set])?;
                let earlier = blocked_at.entry(edge.next).or_default();
                self.meter.spend(Limit::ProjectionSteps, earlier.len())?;
                // With fewer roles blocked, an earlier visit finds all that this one would.
                let is_covered = earlier.iter().any(|it| it.is_subset(&blocked));
                if !is_covered && !blocked.contains(&sender) {
                    let happens = !edge.is_read() || !blocked.contains(&edge.sender);
                    search.follow(happens.then_some(edge), (edge.next, earlier.len()));
                    earlier.push(blocked);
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
        if blocked.contains(&edge.sender) && edge.is_read() {
            blocked.insert(edge.receiver);
        }
        Ok(blocked)
    }
}
