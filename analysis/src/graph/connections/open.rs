//! The connections that are open at one point, for a fix that writes new statements there.

use rustc_hash::FxHashSet;

use crate::digraph::shortest_path;
use crate::graph::flow::{Flow, Pair, Verb, pair};
use crate::graph::{Graph, Position, RoleId};
use crate::resolve::Program;

#[derive(Clone, Default)]
pub(crate) struct OpenConnections {
    start_closed: bool,
    /// The connections that have changed from their initial state.
    changed: FxHashSet<Pair>,
}

impl OpenConnections {
    /// The connections that are open after following a shortest path to the statement at `goal`.
    pub(crate) fn before(program: &Program, graph: &Graph, goal: Position) -> Self {
        if !graph.has_connections() {
            return Self::default();
        }
        let flow = Flow::new(program, graph);
        let successors = |at| flow.successors(at).into_iter().map(move |next| (at, next));
        let path = shortest_path(flow.start_of(0), successors, |&at| at == goal);
        let mut open = Self { start_closed: flow.is_explicit(), ..Self::default() };
        path.into_iter().flat_map(|(path, _)| path).for_each(|at| open.pass(&flow, at));
        open
    }

    /// The same, once the statement at `goal` has run.
    pub(crate) fn after(program: &Program, graph: &Graph, goal: Position) -> Self {
        let mut open = Self::before(program, graph, goal);
        if graph.has_connections() {
            open.pass(&Flow::new(program, graph), goal);
        }
        open
    }

    fn pass(&mut self, flow: &Flow<'_>, at: Position) {
        if let Some(action) =
            flow.action(at).filter(|it| matches!(it.verb, Verb::Opens | Verb::Closes))
        {
            self.set(action.roles, action.verb == Verb::Opens);
        }
    }

    pub(crate) fn contains(&self, roles: [RoleId; 2]) -> bool {
        self.changed.contains(&pair(roles)) == self.start_closed
    }

    /// Opens or closes a connection, and says whether that changed it.
    pub(crate) fn set(&mut self, roles: [RoleId; 2], is_open: bool) -> bool {
        match is_open == self.start_closed {
            true => self.changed.insert(pair(roles)),
            false => self.changed.remove(&pair(roles)),
        }
    }

    /// The roles of each `disconnect` between the message at `at` and the next.
    pub(crate) fn closed_after(program: &Program, graph: &Graph, at: Position) -> Vec<[RoleId; 2]> {
        if !graph.has_connections() {
            return Vec::new();
        }
        let flow = Flow::new(program, graph);
        let actions = flow.steps_before_next_message(at).filter_map(|at| flow.action(at));
        actions.filter(|it| it.verb == Verb::Closes).map(|it| it.roles).collect()
    }
}
