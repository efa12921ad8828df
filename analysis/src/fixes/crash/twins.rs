//! Twins are exchanges that their receiver cannot tell apart, so it must handle a crash in the same
//! way in all of them.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::{Edge, NodeId};
use crate::projection::Entry;
use crate::resolve::interner::Symbol;

pub(in crate::fixes) struct Twins<'a> {
    entry: &'a Entry,
    /// The sets that hold each node. A node may be in several states of its receiver.
    sets_of: FxHashMap<NodeId, Vec<usize>>,
    /// Each with the crash branch of one of its nodes, if any has one.
    sets: Vec<(Vec<NodeId>, Option<&'a Edge>)>,
}

impl<'a> Twins<'a> {
    pub(in crate::fixes) fn of(entry: &'a Entry) -> Self {
        let (graph, mut sets) = (&entry.graph, Vec::new());
        let mut sets_of = FxHashMap::<NodeId, Vec<usize>>::default();
        for (role, machine) in graph.roles().zip(&entry.projection.machines) {
            for members in machine.states().map(|state| machine.members(state)) {
                let mut waits = Vec::from_iter(
                    members.iter().copied().filter(|&it| !graph.is_sender(it, role)),
                );
                waits.sort_by_key(|&node| graph[node].sender);
                let by_sender =
                    waits.chunk_by(|&one, &other| graph[one].sender == graph[other].sender);
                for nodes in by_sender.filter(|nodes| nodes.len() > 1) {
                    nodes
                        .iter()
                        .for_each(|&node| sets_of.entry(node).or_default().push(sets.len()));
                    let mut handlers = nodes.iter().flat_map(|&node| graph.crash_edges(node));
                    let ends = (graph[nodes[0]].sender, role);
                    sets.push((
                        nodes.to_vec(),
                        handlers.find(|it| (it.sender, it.receiver) == ends),
                    ));
                }
            }
        }
        Self { entry, sets_of, sets }
    }

    /// The nodes that have a twin.
    pub(in crate::fixes) fn nodes(&self) -> impl Iterator<Item = NodeId> {
        self.sets_of.keys().copied()
    }

    /// The crash branch of a twin of `node`.
    pub(super) fn handler(&self, node: NodeId) -> Option<Edge> {
        self.sets_of.get(&node)?.iter().find_map(|&set| self.sets[set].1).copied()
    }

    /// Whether the receiver at `node` may get another label there than `label`.
    pub(super) fn has_other_label(&self, node: NodeId, label: Symbol) -> bool {
        let sets = self.sets_of.get(&node).into_iter().flatten();
        // The part of a sender in a `select` is no node of the entry's graph.
        let own = Some(&node).filter(|it| it.index() < self.entry.graph.nodes.len());
        let nodes = sets.flat_map(|&set| &self.sets[set].0).chain(own);
        nodes.flat_map(|&twin| self.entry.graph.messages(twin)).any(|it| it.message.label != label)
    }

    /// `nodes`, with those of their twins that lack a crash branch, and so on.
    pub(in crate::fixes) fn group(&self, nodes: &[NodeId]) -> Vec<NodeId> {
        let (mut group, mut seen_sets) = (nodes.to_vec(), FxHashSet::default());
        let mut seen = FxHashSet::from_iter(nodes.iter().copied());
        let mut read = 0;
        while let Some(node) = group.get(read) {
            let sets = self.sets_of.get(node).into_iter().flatten();
            let twins =
                sets.filter(|&&set| seen_sets.insert(set)).flat_map(|&set| &self.sets[set].0);
            let unhandled = twins.filter(|twin| self.entry.unhandled.binary_search(twin).is_ok());
            group.extend(unhandled.filter(|&&twin| seen.insert(twin)));
            read += 1;
        }
        group
    }
}
