//! Where a rule holds: in each call of its protocol, or in each turn of its `rec`.
//!
//! The graph has no calls and no turns, so they are read off the statements that each edge passes.

use std::cell::OnceCell;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::digraph::BreadthFirstSearch;
use crate::graph::flow::{Flow, Trail};
use crate::graph::{Edge, Graph, NodeId, Position};
use crate::limits::{Limit, Meter};
use crate::resolve::body::StepId;
use crate::resolve::{Program, ProtocolId};

/// The cost of following an edge in a search, in the units of [`Limit::RuleSteps`].
pub(super) const EDGE_COST: usize = 4;

/// The trails of a graph's edges, worked out when a rule first needs them.
pub(super) struct Trails<'a> {
    flow: Flow<'a>,
    meter: &'a Meter,
    by_node: OnceCell<Result<Vec<Vec<Trail>>, Limit>>,
}

impl<'a> Trails<'a> {
    pub(super) fn new(program: &'a Program, graph: &'a Graph, meter: &'a Meter) -> Self {
        Self { flow: Flow::new(program, graph), meter, by_node: OnceCell::new() }
    }

    fn by_node(&self) -> Result<&[Vec<Trail>], Limit> {
        let nodes = [NodeId::END].into_iter().chain(self.flow.graph.exchanges());
        let all = || nodes.map(|node| self.flow.trails(node, self.meter)).collect();
        self.by_node.get_or_init(all).as_deref().map_err(|&limit| limit)
    }
}

/// The call or the turn that a path is in, as the instance in which it began.
pub(super) type Open = Option<u32>;

pub(super) struct Scope<'a> {
    pub(super) program: &'a Program,
    pub(super) graph: &'a Graph,
    pub(super) meter: &'a Meter,
    pub(super) protocol: ProtocolId,
    pub(super) rec: Option<StepId>,
    /// `None` if the scope is the whole run.
    trails: Option<&'a [Vec<Trail>]>,
    /// What is open at the first node.
    pub(super) start: Open,
    /// For each instance in which the scope opens, the edges that can be taken before it closes.
    pub(super) edges: IndexMap<u32, Vec<Edge>, FxBuildHasher>,
}

/// What one edge does to a scope.
#[derive(Clone, Copy)]
pub(super) struct Crossing {
    /// Whether what was open ends on the way from the choice to the message.
    pub(super) ends_before: bool,
    /// What is open when the message is sent.
    pub(super) during: Open,
    pub(super) ends_after: bool,
    /// What is open at the next node.
    pub(super) after: Open,
}

impl<'a> Scope<'a> {
    pub(super) fn new(
        trails: &'a Trails<'a>,
        protocol: ProtocolId,
        rec: Option<StepId>,
    ) -> Result<Self, Limit> {
        let Trails { flow: flow @ Flow { program, graph, .. }, meter, .. } = trails;
        let is_whole_run = protocol == graph.entry() && rec.is_none();
        let trails = if is_whole_run { None } else { Some(trails.by_node()?) };
        let edges = IndexMap::default();
        let mut scope =
            Self { program, graph, meter, protocol, rec, trails, start: Some(0), edges };
        if is_whole_run {
            let all = graph.exchanges().flat_map(|node| graph.edges(node));
            scope.edges.insert(0, all.flat_map(Edge::parts).collect());
            return Ok(scope);
        }
        scope.start = scope.pass(None, &Vec::from_iter(flow.steps_from(flow.start_of(0))))?.1;
        let mut search = BreadthFirstSearch::new([(graph.start, scope.start)]);
        while let Some((node, open)) = search.visit() {
            for (index, edge) in graph.edges(node).iter().enumerate() {
                let Crossing { during, after, .. } = scope.cross(open, node, index)?;
                during
                    .iter()
                    .for_each(|&it| scope.edges.entry(it).or_default().extend(edge.parts()));
                search.follow((), (edge.next, after));
            }
        }
        Ok(scope)
    }

    /// Whether a path that has left the scope, or not yet come to it, can still enter it.
    pub(super) fn can_reopen(&self) -> bool {
        self.trails.is_some()
    }

    /// Follows the edge of `node` with this index.
    pub(super) fn cross(&self, open: Open, node: NodeId, index: usize) -> Result<Crossing, Limit> {
        self.meter.spend(Limit::RuleSteps, EDGE_COST)?;
        let Some(trails) = self.trails else {
            let ends_after = self.graph.edges(node)[index].next == NodeId::END;
            return Ok(Crossing { ends_before: false, during: open, ends_after, after: open });
        };
        let trail = &trails[node.index()][index];
        let (ends_before, during) = self.pass(open, &trail.before)?;
        let (ends_after, after) = self.pass(during, &trail.after)?;
        Ok(Crossing { ends_before, during, ends_after, after })
    }

    /// Whether anything ends along `statements`, and what is open after them.
    fn pass(&self, mut open: Open, statements: &[Position]) -> Result<(bool, Open), Limit> {
        self.meter.spend(Limit::RuleSteps, statements.len())?;
        let (graph, mut has_ended) = (self.graph, false);
        for &at in statements {
            let binding = &graph.instance(at).binding;
            let is_own = binding.protocol == self.protocol;
            // A `do` that comes last returns in its caller's place, so compare where they return to.
            let returns = |instance: &mut u32| {
                at.step == StepId::RETURN
                    && binding.returns_to == graph.instances[*instance as usize].binding.returns_to
            };
            let leaves =
                |rec| !graph.body(self.program, at.instance).nesting().is_inside(at.step, rec);
            has_ended |= open
                .take_if(|it| returns(it) || (is_own && self.rec.is_some_and(leaves)))
                .is_some();
            let enters = self.rec.map_or(at.step != StepId::RETURN, |rec| at.step == rec);
            open = open.or((is_own && enters).then_some(at.instance));
        }
        Ok((has_ended, open))
    }
}
