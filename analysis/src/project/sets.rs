//! Finds the state for a set of nodes.

use std::ops::Range;

use hashbrown::HashTable;

use super::StateId;
use crate::graph::NodeId;
use crate::short_hash::{hash, widen};

const UNSET: StateId = StateId::MAX;

/// A map from sorted sets. They lie in one list, since a merge can make millions.
pub(super) struct Sets {
    /// The states for sets of one node, by node.
    single: Vec<StateId>,
    larger: HashTable<Entry>,
    nodes: Vec<NodeId>,
}

struct Entry {
    /// Kept so that neither a search nor growing the table reads the nodes of other sets.
    hash: u32,
    nodes: Range<u32>,
    state: StateId,
}

impl Sets {
    pub(super) fn new(node_count: usize) -> Self {
        Self { single: vec![UNSET; node_count], larger: HashTable::new(), nodes: Vec::new() }
    }

    #[inline]
    pub(super) fn get(&self, set: &[NodeId]) -> Option<StateId> {
        if let [node] = set {
            return Some(self.single[node.index()]).filter(|&state| state != UNSET);
        }
        let hash = hash(set);
        let is_same = |entry: &Entry| {
            entry.hash == hash
                && self.nodes[entry.nodes.start as usize..entry.nodes.end as usize] == *set
        };
        self.larger.find(widen(hash), is_same).map(|entry| entry.state)
    }

    /// Adds a set that has no state yet.
    #[inline]
    pub(super) fn add(&mut self, set: &[NodeId], state: StateId) {
        if let [node] = set {
            self.single[node.index()] = state;
            return;
        }
        let first = self.nodes.len() as u32;
        self.nodes.extend_from_slice(set);
        let entry = Entry { hash: hash(set), nodes: first..self.nodes.len() as u32, state };
        self.larger.insert_unique(widen(entry.hash), entry, |entry| widen(entry.hash));
    }
}
