//! What every attempt on one entry protocol needs to know about its graph.

use std::cell::RefCell;
use std::collections::VecDeque;

use mpst_syntax::Span;
use mpst_syntax::ast::StatementKind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::method::{Knowledge, Strategy};
use crate::analysis::Entry;
use crate::crashes::is_misspelt_crash;
use crate::fix::Effort;
use crate::graph::{Edge, Graph, NodeId, Position, RoleId};
use crate::resolve::body::{StepId, StepKind};
use crate::{Analysis, FileId};

/// A node that a new branch can go on to without copying it.
pub(in crate::fix) struct Exit {
    pub(in crate::fix) node: NodeId,
    /// The loop to `continue`; without one, the branch falls through.
    pub(in crate::fix) label: Option<Span>,
}

pub(in crate::fix) struct Survey<'a> {
    pub(in crate::fix) analysis: &'a Analysis,
    pub(in crate::fix) entry: &'a Entry,
    pub(in crate::fix) graph: &'a Graph,
    /// The number of the entry in its file.
    pub(super) index: usize,
    /// For each node, the fewest messages that lead to the end.
    distance: Vec<u32>,
    /// For each role that has a crash branch, the nodes where it can be alive.
    alive: Vec<(RoleId, Vec<bool>)>,
    /// For each first message, the unhandled node with the fewest branches that offers it.
    innermost: FxHashMap<Position, NodeId>,
    /// For each instance that was asked about, its `rec` steps by their heads.
    loops: RefCell<FxHashMap<u32, FxHashMap<Span, StepId>>>,
}

impl<'a> Survey<'a> {
    pub(in crate::fix) fn new(
        analysis: &'a Analysis,
        index: usize,
        effort: &Effort,
    ) -> Option<Self> {
        let entry = analysis.entries.get(index)?;
        let graph = &entry.graph;
        let handled = graph.exchanges().filter(|&node| graph.crash_edge(node).is_some());
        let mut roles: Vec<RoleId> = handled.map(|node| graph[node].sender).collect();
        roles.sort_unstable();
        roles.dedup();
        roles.retain(|role| graph.roles().contains(role));
        effort.spend(graph.size() * (2 + roles.len()))?;
        let alive = roles.into_iter().map(|role| (role, graph.reached_alive(role))).collect();
        let mut widest_first = entry.unhandled.clone();
        widest_first.sort_by_key(|&node| std::cmp::Reverse(graph.edges(node).len()));
        let offers = |&node| graph.edges(node).iter().map(move |edge| (edge.origin, node));
        let innermost = widest_first.iter().flat_map(offers).collect();
        let (distance, loops) = (distances(graph), RefCell::default());
        Some(Self { analysis, entry, graph, index, distance, alive, innermost, loops })
    }

    pub(super) fn strategies(&self) -> impl Iterator<Item = Strategy> + use<> {
        Strategy::all(!self.alive.is_empty())
    }

    /// The branch with the shortest way to the end. It is `crash` only if that stands alone.
    pub(super) fn nearest(&self, node: NodeId) -> &'a Edge {
        let best = self.graph.messages(node).min_by_key(|edge| self.distance[edge.next.index()]);
        best.unwrap_or(&self.graph.edges(node)[0])
    }

    /// The crashes that have happened on every path to `node`.
    pub(super) fn knowledge_at(&self, node: NodeId) -> Knowledge {
        let mut knowledge = Knowledge::default();
        for (role, _) in self.alive.iter().filter(|(_, alive)| !alive[node.index()]) {
            knowledge.crash(*role);
        }
        knowledge
    }

    /// What follows the statement at `site`, and the loops around it from the inside out.
    pub(in crate::fix) fn exits(&self, site: NodeId, effort: &Effort) -> Option<Vec<Exit>> {
        let (program, origin) = (&self.analysis.program, self.graph[site].origin);
        let (body, tree) = (self.graph.body(program, origin.instance), self.analysis.tree());
        let mut loops = self.loops.borrow_mut();
        let loops = loops.entry(origin.instance).or_insert_with(|| {
            let entered = body.ids().filter(|&id| matches!(body[id].kind, StepKind::Enter(_)));
            entered.map(|id| (body[id].span, id)).collect()
        });
        let mut ways = Vec::new();
        for (block, index) in tree.ancestors(body[origin.step].span.start) {
            effort.spend(1)?;
            if let StatementKind::Rec(rec) = &tree[block].statements[index].kind {
                ways.extend(loops.get(&rec.head).map(|&id| (id, rec.label)));
            }
        }
        ways.push((body[origin.step].next, None));
        let exit = |(step, label)| {
            Some(Exit { node: self.graph.node_at(Position { step, ..origin })?, label })
        };
        Some(ways.into_iter().rev().filter_map(exit).collect())
    }

    /// The sites to edit so that `nodes` get a crash branch. A choice that opens with another
    /// unhandled exchange takes over that one's crash branch, and must not get a second.
    pub(super) fn sites_for(&self, nodes: impl IntoIterator<Item = NodeId>) -> Vec<NodeId> {
        let owner = |node: NodeId| {
            let owners = self.graph.edges(node).iter().map(|edge| self.innermost[&edge.origin]);
            owners.min_by_key(|&owner| self.graph.edges(owner).len()).unwrap_or(node)
        };
        let is_own = |&site: &NodeId| {
            self.graph.instance(self.graph[site].origin).route.file == FileId::ROOT
        };
        let mut sites: Vec<NodeId> = nodes.into_iter().map(owner).filter(is_own).collect();
        sites.sort_unstable();
        sites.dedup();
        sites
    }

    /// All sites, but for those where a misspelt `crash` shows that a branch was meant to be there.
    pub(super) fn all_sites(&self) -> Vec<NodeId> {
        self.sites_for(
            self.entry.unhandled.iter().copied().filter(|&node| !self.has_misspelling(node)),
        )
    }

    /// The same nodes, grouped by their diagnostic in the order of the text.
    pub(super) fn faults(&self) -> Vec<Vec<NodeId>> {
        let place = |&node: &NodeId| {
            let at = self.graph.locate(&self.analysis.program, self.graph[node].origin);
            (at.span, self.graph[node].origin.step)
        };
        let mut sites = self.all_sites();
        sites.sort_by_key(place);
        sites.chunk_by(|one, other| place(one) == place(other)).map(<[_]>::to_vec).collect()
    }

    pub(super) fn has_misspelling(&self, node: NodeId) -> bool {
        let edges = self.graph.edges(node);
        let is_misspelt =
            |edge: &Edge| is_misspelt_crash(self.analysis.names.text(edge.message.label));
        edges.len() > 1 && edges.iter().any(is_misspelt)
    }

    /// The crash branch of a node that the receiver cannot tell from `site`.
    pub(super) fn handler_of_twin(&self, site: NodeId) -> Option<&'a Edge> {
        let machine = &self.entry.projection.machines[self.graph[site].receiver as usize];
        let states = machine.states().map(|state| machine.members(state));
        let mut twins = states.filter(|members| members.contains(&site)).flatten();
        twins.find_map(|&twin| self.graph.crash_edge(twin))
    }

    /// `nodes`, with every unhandled node that their receiver cannot tell from one of them.
    pub(super) fn with_merged(&self, nodes: &[NodeId]) -> Vec<NodeId> {
        let unhandled: FxHashSet<NodeId> = self.entry.unhandled.iter().copied().collect();
        let mut group: FxHashSet<NodeId> = nodes.iter().copied().collect();
        let receivers: FxHashSet<RoleId> =
            nodes.iter().map(|&node| self.graph[node].receiver).collect();
        for machine in receivers.iter().map(|&role| &self.entry.projection.machines[role as usize])
        {
            for members in machine.states().map(|state| machine.members(state)) {
                if members.iter().any(|member| group.contains(member)) {
                    group.extend(members.iter().filter(|member| unhandled.contains(member)));
                }
            }
        }
        group.into_iter().collect()
    }
}

fn distances(graph: &Graph) -> Vec<u32> {
    let mut predecessors = vec![Vec::new(); graph.nodes.len()];
    for node in graph.exchanges() {
        let is_lone_crash = graph.edges(node).len() == 1;
        for edge in
            graph.edges(node).iter().filter(|edge| is_lone_crash || !edge.message.is_crash())
        {
            predecessors[edge.next.index()].push(node);
        }
    }
    let mut distance = vec![u32::MAX; graph.nodes.len()];
    let mut queue = VecDeque::from([(NodeId::END, 0)]);
    while let Some((node, steps)) = queue.pop_front() {
        if distance[node.index()] == u32::MAX {
            distance[node.index()] = steps;
            queue.extend(predecessors[node.index()].iter().map(|&before| (before, steps + 1)));
        }
    }
    distance
}
