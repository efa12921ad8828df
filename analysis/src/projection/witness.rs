//! Finds the two runs behind a conflict, which look the same to the role until it must act.

use rustc_hash::FxHashMap;

use super::{Conflict, Difference, Move, Next, Side};
use crate::digraph::{BreadthFirstSearch, shortest_path};
use crate::graph::{Edge, Flaw, Graph, NodeId, RoleId};
use crate::limits::{Limit, Meter};

/// The steps that the searches in one graph may take, on top of a few for each node and edge.
const ONE_GRAPH: usize = 100_000;
/// How many of the exchanges before the choice are traced.
pub(super) const LEAD_IN: usize = 4;

pub(super) struct Witness {
    /// The last exchanges before the choice, latest first; more than [`LEAD_IN`] if it is cut short.
    pub(super) lead_in: Vec<Move>,
    /// Each starts with its branch of the choice.
    pub(super) runs: [Vec<Move>; 2],
}

pub(crate) struct Witnesses<'a> {
    graph: &'a Graph,
    /// Counts the steps taken in this graph alone.
    meter: Meter,
    /// For each role, a shortest run to each node at which it can be alive.
    lead_ins: FxHashMap<RoleId, BreadthFirstSearch<NodeId, Move>>,
}

impl<'a> Witnesses<'a> {
    pub(crate) fn new(graph: &'a Graph, of_the_file: &Meter) -> Self {
        let share = ONE_GRAPH.min(of_the_file.left(Limit::WitnessSteps));
        // Charge the whole share to the file now, so that many graphs cannot add up to a long wait.
        let _ = of_the_file.spend(Limit::WitnessSteps, share);
        let meter = Meter::capped(Limit::WitnessSteps, share + 4 * graph.size());
        Self { graph, meter, lead_ins: FxHashMap::default() }
    }

    /// `None` once its steps are spent, so that many errors cannot add up to a long wait.
    pub(super) fn find(&mut self, role: RoleId, conflict: &Conflict) -> Option<Witness> {
        // If a branch involves the role itself, the difference is obvious and needs no runs.
        conflict.sides.iter().all(|side| !side.branch.involves(role)).then_some(())?;
        let runs = self.paths(role, conflict)?;
        let graph = self.graph;
        if !self.lead_ins.contains_key(&role) {
            self.meter.spend(Limit::WitnessSteps, graph.size()).ok()?;
            let successors = |node| moves(graph, node, graph.edges_alive(node, role));
            self.lead_ins.insert(role, BreadthFirstSearch::complete([graph.start], successors));
        }
        let lead_in = self.lead_ins[&role].path_back(&conflict.choice).map(|(_, &taken)| taken);
        Some(Witness { lead_in: lead_in.take(LEAD_IN + 1).collect(), runs })
    }

    /// Each side of a conflict as a path from its choice, up to where the role must act on it.
    pub(crate) fn paths(&mut self, role: RoleId, conflict: &Conflict) -> Option<[Vec<Move>; 2]> {
        let (graph, sides) = (self.graph, &conflict.sides);
        let branches = sides.map(|side| vec![(conflict.choice, side.branch)]);
        let passes = |node| graph.edges_without(node, role);
        let Some(own) = sides.iter().position(|side| side.branch.involves(role)) else {
            return self.runs(role, sides, branches);
        };
        let other = sides[1 - own];
        // A sender cannot tell a late edge from the plain one, nor a receiver two late edges apart.
        if other.branch.involves(role) && other.branch.key(role) == sides[own].branch.key(role) {
            return self.runs(role, sides, branches);
        }
        if is_goal(graph, &sides[own], conflict.choice) {
            let mut paths = [Vec::new(), Vec::new()];
            if !other.branch.involves(role) {
                let rest = path(graph, other.branch.next, |it| is_goal(graph, &other, it), passes);
                paths[1 - own] = [branches[1 - own].clone(), rest?].concat();
            }
            return Some(paths);
        }
        // The role sees the same message on both sides, but at once only on one.
        let unseen =
            BreadthFirstSearch::complete([other.branch.next], |it| moves(graph, it, passes(it)));
        let mut reached = graph.exchanges().filter(|node| unseen.distance(node).is_some());
        reached.find_map(|node| {
            let key = sides[own].branch.key(role);
            let same = graph.edges_of(node, role).find(|edge| edge.key(role) == key)?;
            let mut starts = branches.clone();
            starts[1 - own].extend(unseen.path_to(&node).into_iter().chain([(node, *same)]));
            self.runs(role, sides, starts)
        })
    }

    /// Searches pairs of nodes, one for each run. A run steps alone over a message that the role
    /// has no part in, and both step together over one that it sees. The runs begin with `starts`.
    fn runs(
        &mut self,
        role: RoleId,
        sides: &[Side; 2],
        mut starts: [Vec<Move>; 2],
    ) -> Option<[Vec<Move>; 2]> {
        let graph = self.graph;
        let mut pairs =
            BreadthFirstSearch::new([[starts[0].last()?.1.next, starts[1].last()?.1.next]]);
        while let Some(nodes) = pairs.visit() {
            let arrived = [0, 1].map(|run| is_goal(graph, &sides[run], nodes[run]));
            if arrived == [true; 2] {
                let path: Vec<[Option<Move>; 2]> = pairs.path_to(&nodes);
                (0..2).for_each(|run| starts[run].extend(path.iter().filter_map(|it| it[run])));
                return Some(starts);
            }
            if nodes.iter().any(|&node| graph[node].flaw == Flaw::Shape) {
                continue;
            }
            let [one, other] = nodes.map(|node| graph.edges(node));
            self.meter.spend(Limit::WitnessSteps, 1 + one.len() + other.len()).ok()?;
            let alone = |run: usize| {
                let edges = graph.edges_without(nodes[run], role).filter(move |_| !arrived[run]);
                edges.map(move |&edge| [0, 1].map(|it| (it == run).then_some((nodes[run], edge))))
            };
            let moves = match (0..2).find(|&run| !arrived[run] && !graph.involves(nodes[run], role))
            {
                Some(run) => Vec::from_iter(alone(run)),
                None => {
                    alike(graph, role, nodes).into_iter().chain(alone(0)).chain(alone(1)).collect()
                }
            };
            for moves in moves {
                let next = [0, 1].map(|run| moves[run].map_or(nodes[run], |(_, edge)| edge.next));
                pairs.follow(moves, next);
            }
        }
        None
    }
}

fn is_goal(graph: &Graph, side: &Side, node: NodeId) -> bool {
    match side.difference {
        Difference::Payload(due) => graph.edges(node).iter().any(|edge| edge.origin == due.origin),
        Difference::Action { next: Next::Acts(acting), .. } => node == acting,
        Difference::Action { after, .. } => node == after.unwrap_or(side.branch).next,
    }
}

/// The moves from both `nodes` that `role` takes part in and cannot tell apart.
fn alike(graph: &Graph, role: RoleId, nodes: [NodeId; 2]) -> Vec<[Option<Move>; 2]> {
    let seen = |edge: &Edge| (edge.sender, edge.receiver, edge.seen_by(role));
    let others = FxHashMap::from_iter(graph.edges_of(nodes[1], role).map(|it| (seen(it), it)));
    let both =
        |edge: &Edge| Some([Some((nodes[0], *edge)), Some((nodes[1], **others.get(&seen(edge))?))]);
    graph.edges_of(nodes[0], role).filter_map(both).collect()
}

/// `edges` of `node` as a search follows them. Nothing is known past a malformed node.
fn moves<'a>(
    graph: &Graph,
    node: NodeId,
    edges: impl Iterator<Item = &'a Edge>,
) -> impl Iterator<Item = (Move, NodeId)> {
    let is_well_formed = graph[node].flaw != Flaw::Shape;
    edges.filter(move |_| is_well_formed).map(move |&edge| ((node, edge), edge.next))
}

/// A shortest path from `start` to a goal, through the edges that `edges` gives.
fn path<'a, I: Iterator<Item = &'a Edge>>(
    graph: &'a Graph,
    start: NodeId,
    is_goal: impl Fn(NodeId) -> bool,
    edges: impl Fn(NodeId) -> I,
) -> Option<Vec<Move>> {
    let found = shortest_path(start, |node| moves(graph, node, edges(node)), |&node| is_goal(node));
    found.map(|(path, _)| path)
}
