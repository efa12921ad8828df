//! The paths of a graph that a run can really take.
//!
//! A reliable role never crashes, and the dead send nothing: once a path has taken a role's crash
//! branch, it takes none of that role's messages.

use std::cell::OnceCell;
use std::hash::Hash;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::{Edge, Flaw, Graph, Move, NodeId, RoleId};
use crate::digraph::{BreadthFirstSearch, is_on_cycle};
use crate::limits::{Limit, Meter};

/// The cost of a step of a search here, which uses hash maps, in the units of the meter.
const STEP_COST: usize = 4;

/// How far a run has got.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Point {
    pub(crate) node: NodeId,
    /// In order, the roles that have crashed and still have a message ahead. The others are
    /// forgotten, or a family of N members would give each node 2^N points.
    dead: SmallVec<[RoleId; 2]>,
}

impl Point {
    /// Whether `role`, which has a message here or further on, has crashed.
    pub(crate) fn is_dead(&self, role: RoleId) -> bool {
        self.dead.contains(&role)
    }
}

pub(crate) struct RealPaths<'a> {
    graph: &'a Graph,
    /// The nodes that lack a crash branch, in order. A run that finds their sender dead is stuck.
    unhandled: &'a [NodeId],
    meter: &'a Meter,
    limit: Limit,
    predecessors: OnceCell<Vec<SmallVec<[NodeId; 2]>>>,
    /// For each role, what [`Self::sends_ahead`] gives.
    sends_ahead: Vec<OnceCell<Vec<bool>>>,
}

impl<'a> RealPaths<'a> {
    /// Its searches spend `limit` on `meter`.
    pub(crate) fn new(
        graph: &'a Graph,
        unhandled: &'a [NodeId],
        meter: &'a Meter,
        limit: Limit,
    ) -> Self {
        let sends_ahead = graph.roles().map(|_| OnceCell::new()).collect();
        Self { graph, unhandled, meter, limit, predecessors: OnceCell::new(), sends_ahead }
    }

    pub(crate) fn start(&self) -> Point {
        Point { node: self.graph.start, dead: SmallVec::new() }
    }

    /// The edges that a run can take from `point`, each with where it leads.
    pub(crate) fn moves(&self, point: &Point) -> impl Iterator<Item = (Move, Point)> {
        let edges = self.graph.edges(point.node).iter();
        edges.filter_map(|edge| Some(((point.node, *edge), self.after(point, edge)?)))
    }

    /// Where `edge` leads from `point`, if a run can take it there.
    ///
    /// A dead sender that needs no crash branch, because nobody is left to wait for it, is passed
    /// over along any of its edges.
    pub(crate) fn after(&self, point: &Point, edge: &Edge) -> Option<Point> {
        let (graph, node) = (self.graph, point.node);
        let is_possible = match edge.message.is_crash() {
            _ if graph[node].flaw == Flaw::Shape => false,
            true => !graph.is_reliable[edge.sender as usize],
            false => !point.is_dead(edge.sender) || self.may_be_silent(node, edge),
        };
        is_possible.then_some(())?;
        Some(self.moved(point, edge, edge.message.is_crash()))
    }

    /// Where `edge` leads from `point`, with its sender among the dead if it `has_crashed`.
    pub(crate) fn moved(&self, point: &Point, edge: &Edge, has_crashed: bool) -> Point {
        let mut dead = point.dead.clone();
        if let (true, Err(place)) = (has_crashed, dead.binary_search(&edge.sender)) {
            dead.insert(place, edge.sender);
        }
        dead.retain(|&mut role| self.sends_ahead(role)[edge.next.index()]);
        Point { node: edge.next, dead }
    }

    /// Whether a path goes on along the message `edge` of `node` even if its sender is dead: nobody
    /// is left to wait for it, or its receiver times out.
    pub(crate) fn may_be_silent(&self, node: NodeId, edge: &Edge) -> bool {
        edge.is_late()
            || (!self.graph.is_watched(node, edge.sender)
                && self.unhandled.binary_search(&node).is_err())
    }

    /// Whether the sender at `node` has no crash branch, and needs none.
    pub(crate) fn is_unwatched(&self, node: NodeId) -> bool {
        self.graph.edges(node).first().is_some_and(|edge| self.may_be_silent(node, edge))
    }

    /// Where `path` leads from `point`, if a run can take it there.
    pub(crate) fn follow(&self, point: &Point, path: &[Move]) -> Option<Point> {
        path.iter().try_fold(point.clone(), |point, (_, edge)| self.after(&point, edge))
    }

    /// A shortest path from `start` to a goal, and the point that it ends at.
    ///
    /// The search carries a state of the caller's. `advance` gives the state after an edge, or
    /// `None` if that edge is not to be taken.
    pub(crate) fn search<S: Clone + Eq + Hash>(
        &self,
        start: (Point, S),
        advance: impl Fn(&S, &Edge) -> Option<S>,
        mut is_goal: impl FnMut(&Point, &S) -> bool,
    ) -> Result<Option<(Vec<Move>, Point)>, Limit> {
        let mut search = BreadthFirstSearch::new([start]);
        while let Some(vertex) = search.visit() {
            let (point, state) = &vertex;
            if is_goal(point, state) {
                return Ok(Some((search.path_to(&vertex), vertex.0)));
            }
            self.pay_for(point)?;
            for (taken, next) in self.moves(point) {
                if let Some(state) = advance(state, &taken.1) {
                    search.follow(taken, (next, state));
                }
            }
        }
        Ok(None)
    }

    /// The same without a state, through the edges that are `allowed`.
    pub(crate) fn shortest(
        &self,
        start: &Point,
        allowed: impl Fn(&Edge) -> bool,
        mut is_goal: impl FnMut(&Point) -> bool,
    ) -> Result<Option<(Vec<Move>, Point)>, Limit> {
        let advance = |(): &(), edge: &Edge| allowed(edge).then_some(());
        self.search((start.clone(), ()), advance, |point, ()| is_goal(point))
    }

    /// A shortest path from `start` into a loop, and one turn of that loop, through the edges that
    /// are `allowed`.
    pub(crate) fn endless(
        &self,
        start: &Point,
        allowed: impl Fn(&Edge) -> bool,
    ) -> Result<Option<[Vec<Move>; 2]>, Limit> {
        let mut successors = IndexMap::<Point, Vec<usize>, FxBuildHasher>::default();
        successors.insert(start.clone(), Vec::new());
        let mut done = 0;
        while let Some((point, _)) = successors.get_index(done) {
            let point = point.clone();
            self.pay_for(&point)?;
            for (_, next) in self.moves(&point).filter(|(taken, _)| allowed(&taken.1)) {
                let entry = successors.entry(next);
                let index = entry.index();
                entry.or_default();
                successors[done].push(index);
            }
            done += 1;
        }
        let is_on_cycle = is_on_cycle(done, |index| successors[index].iter().copied());
        let is_in_loop = |it: &Point| successors.get_index_of(it).is_some_and(|it| is_on_cycle[it]);
        let Some((way_in, first)) = self.shortest(start, &allowed, is_in_loop)? else {
            return Ok(None);
        };
        let has_moved = |_: &bool, edge: &Edge| allowed(edge).then_some(true);
        let is_back = |point: &Point, &has_moved: &bool| has_moved && *point == first;
        let turn = self.search((first.clone(), false), has_moved, is_back)?;
        Ok(turn.map(|(turn, _)| [way_in, turn]))
    }

    pub(crate) fn pay_for(&self, point: &Point) -> Result<(), Limit> {
        let edges = self.graph.edges(point.node).len();
        self.meter.spend(self.limit, (1 + edges) * (STEP_COST + point.dead.len()))
    }

    /// For each node, whether it leads to one at which `role` is the sender.
    pub(crate) fn sends_ahead(&self, role: RoleId) -> &[bool] {
        let graph = self.graph;
        self.sends_ahead[role as usize].get_or_init(|| {
            let sends = |&node: &NodeId| graph.edges(node).iter().any(|edge| edge.sender == role);
            let mut pending = Vec::from_iter(graph.exchanges().filter(sends));
            let mut is_before = vec![false; graph.nodes.len()];
            while let Some(node) = pending.pop() {
                if !std::mem::replace(&mut is_before[node.index()], true) {
                    pending.extend(&self.predecessors()[node.index()]);
                }
            }
            is_before
        })
    }

    fn predecessors(&self) -> &[SmallVec<[NodeId; 2]>] {
        self.predecessors.get_or_init(|| {
            let mut predecessors = vec![SmallVec::new(); self.graph.nodes.len()];
            for node in self.graph.exchanges() {
                self.graph
                    .edges(node)
                    .iter()
                    .for_each(|it| predecessors[it.next.index()].push(node));
            }
            predecessors
        })
    }
}
