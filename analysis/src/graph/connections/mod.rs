//! Checks `connect` and `disconnect` on every path, and finds where a role has no connection.
//!
//! No connection bears on another, so each is followed through the protocol by itself.

mod flow;
mod open;
mod report;

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{Context, Edge, Graph, NodeId, Position, RoleId};
use crate::limits::Limit;
use flow::{Action, Flow, Pair, Verb, pair};
pub(crate) use open::OpenConnections;

/// What projection needs to know about the connections of a graph.
pub(super) struct Connections {
    /// For each role and each slot, whether the role has a connection there on some path. At a
    /// `disconnect`, that one no longer counts.
    is_connected: Vec<Vec<bool>>,
    /// The messages after which one of their roles has none, before anything else is sent.
    farewells: FxHashSet<(RoleId, Position)>,
}

/// What has become of one connection on the way to a statement.
#[derive(Clone, Copy)]
struct State {
    is_open: bool,
    /// For each end of the pair.
    has_crashed: [bool; 2],
}

/// A statement as one path comes to it.
#[derive(Clone, Copy)]
struct Visit {
    at: Position,
    state: State,
    /// The index of the visit before it.
    before: Option<usize>,
    /// The latest `connect` or `disconnect` of the pair on that path.
    changed_at: Option<Position>,
}

impl State {
    /// One of eight.
    fn bit(self) -> u8 {
        let [one, other] = self.has_crashed.map(u8::from);
        1 << (u8::from(self.is_open) + 2 * one + 4 * other)
    }

    /// A crashed role sends nothing, and nobody can know whether its connections still stand. So
    /// after a crash, only a live role's message over a closed connection is a fault.
    fn allows(self, action: Action, ends: Pair) -> bool {
        let is_broken = self.has_crashed.contains(&true);
        match action.verb {
            Verb::Uses => self.is_open || self.has_crashed[usize::from(action.roles[0] != ends[0])],
            Verb::Opens => !self.is_open || is_broken,
            Verb::Closes => self.is_open || is_broken,
            Verb::Crashes => true,
        }
    }
}

/// Reports `wrong-connection`, and tells `graph` where its roles have no connection.
pub(crate) fn check(context: &mut Context<'_>, graph: &mut Graph) -> Result<(), Limit> {
    let flow = Flow::new(context.program, graph);
    let is_explicit = flow.is_explicit();
    let matters = |it: &Action| is_explicit || matches!(it.verb, Verb::Opens | Verb::Closes);
    let pairs = BTreeSet::from_iter(flow.actions().filter(matters).map(|it| pair(it.roles)));
    if pairs.is_empty() {
        return Ok(());
    }
    let (roles, slots) = (graph.roles().len(), graph.node_of_slot.len());
    context.meter.spend(Limit::ProjectionSteps, slots.saturating_mul(roles + pairs.len()))?;
    let mut untouched = vec![roles - 1; roles];
    for &role in pairs.iter().filter(|[one, other]| one != other).flatten() {
        untouched[role as usize] -= 1;
    }
    let mut is_connected =
        Vec::from_iter(untouched.iter().map(|&count| vec![!is_explicit && count > 0; slots]));
    for ends in pairs {
        follow(context, &flow, ends, &mut is_connected)?;
    }
    let mut farewells = FxHashSet::default();
    for edge in graph.exchanges().flat_map(|node| graph.edges(node)) {
        for at in flow.silence_after(edge.origin) {
            context.meter.spend(Limit::ProjectionSteps, 1)?;
            let is_free = |&role: &RoleId| {
                is_connected.get(role as usize).is_some_and(|it| !it[graph.slot(at)])
            };
            let roles = [edge.sender, edge.receiver].into_iter();
            farewells.extend(roles.filter(is_free).map(|role| (role, edge.origin)));
        }
    }
    graph.connections = Some(Arc::new(Connections { is_connected, farewells }));
    Ok(())
}

/// Follows one connection breadth first, so that each fault is told with a shortest path.
fn follow(
    context: &mut Context<'_>,
    flow: &Flow<'_>,
    ends: Pair,
    is_connected: &mut [Vec<bool>],
) -> Result<(), Limit> {
    let graph = flow.graph;
    let is_open = !flow.is_explicit() && ends[0] != ends[1];
    let state = State { is_open, has_crashed: [false; 2] };
    let mut visits = vec![Visit { at: flow.start_of(0), state, before: None, changed_at: None }];
    let mut seen = vec![0; graph.node_of_slot.len()];
    seen[graph.slot(visits[0].at)] = state.bit();
    for index in 0.. {
        let Some(&Visit { at, mut state, mut changed_at, .. }) = visits.get(index) else { break };
        let mut counts_as_open = state.is_open;
        match flow.action(at) {
            Some(Action { verb: Verb::Crashes, roles: [crashed, _], .. }) => {
                (0..2).for_each(|end| state.has_crashed[end] |= ends[end] == crashed);
            }
            Some(action) if pair(action.roles) == ends => {
                let is_allowed = state.allows(action, ends);
                if !is_allowed {
                    report::report(context, flow, action, &visits[..=index])?;
                }
                // One missing `connect` is one error, however many messages follow.
                if action.verb != Verb::Uses || !is_allowed {
                    (state.is_open, changed_at) = (action.verb != Verb::Closes, Some(at));
                }
                counts_as_open &= state.is_open;
            }
            _ => {}
        }
        ends.iter().for_each(|&role| is_connected[role as usize][graph.slot(at)] |= counts_as_open);
        for next in flow.successors(at) {
            let states = &mut seen[graph.slot(next)];
            if *states & state.bit() == 0 {
                *states |= state.bit();
                visits.push(Visit { at: next, state, before: Some(index), changed_at });
            }
        }
    }
    Ok(())
}

impl Graph {
    /// Whether it is `explicit`, or opens or closes a connection.
    pub(crate) fn has_connections(&self) -> bool {
        self.connections.is_some()
    }

    /// Whether a wait of `role` could be excused anywhere.
    pub(crate) fn may_leave(&self, role: RoleId) -> bool {
        self.is_passive[role as usize] || self.has_connections()
    }

    /// Whether `role` need not be told of the choice at `node`, if it then only waits.
    pub(crate) fn may_leave_at(&self, role: RoleId, node: NodeId) -> bool {
        let is_free =
            |it: &Connections| !it.is_connected[role as usize][self.slot(self[node].origin)];
        self.is_passive[role as usize] || self.connections.as_deref().is_some_and(is_free)
    }

    /// Whether `role` may be left waiting after `edge`, which it has a part in.
    pub(crate) fn may_leave_after(&self, role: RoleId, edge: &Edge) -> bool {
        let is_free = |it: &Connections| it.farewells.contains(&(role, edge.origin));
        self.is_passive[role as usize] || self.connections.as_deref().is_some_and(is_free)
    }
}
