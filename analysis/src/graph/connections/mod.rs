//! Checks `connect` and `disconnect` on every path, and finds where a role has no connection.
//!
//! Connections do not affect each other, so each is followed through the protocol separately.

mod open;
mod report;
mod unseen;

use std::collections::BTreeSet;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::flow::{Action, Flow, Pair, Verb, pair};
use super::{Context, Edge, Graph, NodeId, Position, RoleId};
use crate::digraph::BreadthFirstSearch;
use crate::limits::Limit;
pub(crate) use open::OpenConnections;
pub(crate) use unseen::check_disconnects;

/// What projection needs to know about the connections of a graph.
pub(super) struct Connections {
    /// For each role and each statement, whether the role has a connection there on some path. At a
    /// `disconnect`, the connection that it closes does not count.
    is_connected: Vec<Vec<bool>>,
    /// The messages after which a role closes its last connection before anything else is sent.
    last_messages: FxHashSet<(RoleId, Position)>,
}

/// The state of one connection on the way to a statement.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct State {
    is_open: bool,
    /// For each end of the pair.
    has_crashed: [bool; 2],
}

/// A statement, and the state of the connection as one path comes to it.
type Visit = (Position, State);

/// The shortest path to each visit. An edge holds the latest statement on the path that opened or
/// closed the connection.
type Paths = BreadthFirstSearch<Visit, Option<Position>>;

/// What one statement does to a connection.
struct Effect {
    after: State,
    /// Whether the statement opens or closes the connection.
    opens_or_closes: bool,
    /// The statement's action, if the connection does not allow it.
    forbidden: Option<Action>,
}

impl State {
    /// A different bit for each of the eight states.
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

    fn apply(self, action: Option<Action>, ends: Pair) -> Effect {
        let (mut after, mut opens_or_closes, mut forbidden) = (self, false, None);
        match action {
            Some(Action { verb: Verb::Crashes, roles: [crashed, _], .. }) => {
                (0..2).for_each(|end| after.has_crashed[end] |= ends[end] == crashed);
            }
            Some(action) if pair(action.roles) == ends => {
                forbidden = (!self.allows(action, ends)).then_some(action);
                // One missing `connect` is one error, however many messages follow.
                if action.verb != Verb::Uses || forbidden.is_some() {
                    (after.is_open, opens_or_closes) = (action.verb != Verb::Closes, true);
                }
            }
            _ => {}
        }
        Effect { after, opens_or_closes, forbidden }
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
        let state = State { is_open: !is_explicit && ends[0] != ends[1], has_crashed: [false; 2] };
        let start = (flow.start_of(0), state);
        if !follow(&flow, ends, start, &mut is_connected) {
            report_faults(context, &flow, ends, start)?;
        }
    }
    let mut last_messages = FxHashSet::default();
    for edge in graph.exchanges().flat_map(|node| graph.edges(node)) {
        for at in flow.steps_before_next_message(edge.origin) {
            context.meter.spend(Limit::ProjectionSteps, 1)?;
            let is_free = |&role: &RoleId| {
                is_connected.get(role as usize).is_some_and(|it| !it[graph.slot(at)])
            };
            let roles = [edge.sender, edge.receiver].into_iter();
            last_messages.extend(roles.filter(is_free).map(|role| (role, edge.origin)));
        }
    }
    graph.connections = Some(Arc::new(Connections { is_connected, last_messages }));
    Ok(())
}

/// Marks where one connection can be open, and says whether every use of it is allowed. This runs
/// for every pair of roles, so it keeps no paths.
fn follow(flow: &Flow<'_>, ends: Pair, start: Visit, is_connected: &mut [Vec<bool>]) -> bool {
    let mut seen = vec![0; flow.graph.node_of_slot.len()];
    let (mut pending, mut is_sound) = (vec![start], true);
    while let Some((at, state)) = pending.pop() {
        let slot = flow.graph.slot(at);
        if seen[slot] & state.bit() != 0 {
            continue;
        }
        seen[slot] |= state.bit();
        let Effect { after, forbidden, .. } = state.apply(flow.action(at), ends);
        is_sound &= forbidden.is_none();
        for role in ends {
            is_connected[role as usize][slot] |= state.is_open && after.is_open;
        }
        pending.extend(flow.successors(at).into_iter().map(|next| (next, after)));
    }
    is_sound
}

/// Reports each wrong use of one connection, with a shortest path to it.
fn report_faults(
    context: &mut Context<'_>,
    flow: &Flow<'_>,
    ends: Pair,
    start: Visit,
) -> Result<(), Limit> {
    let mut paths = Paths::new([start]);
    while let Some(visit @ (at, state)) = paths.visit() {
        let changed_at = paths.path_back(&visit).next().and_then(|(_, &changed_at)| changed_at);
        let Effect { after, opens_or_closes, forbidden } = state.apply(flow.action(at), ends);
        if let Some(action) = forbidden {
            report::report(context, flow, action, visit, changed_at, &paths)?;
        }
        for next in flow.successors(at) {
            paths.follow(if opens_or_closes { Some(at) } else { changed_at }, (next, after));
        }
    }
    Ok(())
}

impl Graph {
    /// Whether it is `explicit`, or opens or closes a connection.
    pub(crate) fn has_connections(&self) -> bool {
        self.connections.is_some()
    }

    /// Whether there can be any place where `role` may be left waiting for ever.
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
        let is_free = |it: &Connections| it.last_messages.contains(&(role, edge.origin));
        self.is_passive[role as usize] || self.connections.as_deref().is_some_and(is_free)
    }
}
