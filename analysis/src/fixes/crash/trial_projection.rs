//! Projects a copy of the graph with the handlers in it. That is far cheaper than writing them into
//! the text and analysing that.

use rustc_hash::{FxHashMap, FxHashSet};

use super::handlers::{Branch, Handlers, Target};
use super::obstacle::{Ambiguity, Obstacle};
use super::protocol_info::ProtocolInfo;
use crate::fixes::Effort;
use crate::graph::{Edge, Graph, NodeId, RoleId};
use crate::limits::{Limit, Meter};
use crate::projection::{Conflict, ConflictKind, Difference, Next, project_role};

/// Checks that with `handlers`, every role can still follow each choice that it could follow
/// before.
pub(super) fn check(
    info: &ProtocolInfo<'_>,
    handlers: &Handlers,
    effort: &Effort,
) -> Result<(), Obstacle> {
    let graph = with_handlers(info, handlers);
    let conflicts = info.entry.projection.conflicts.iter();
    let known: FxHashSet<_> = conflicts.map(|(role, conflict)| (*role, conflict.choice)).collect();
    graph.roles().try_for_each(|role| {
        let meter = Meter::capped(Limit::ProjectionSteps, effort.left());
        let steps = meter.left(Limit::ProjectionSteps);
        let projected = project_role(&graph, role, &meter);
        effort.spend(steps - meter.left(Limit::ProjectionSteps));
        let (_, found) = projected.map_err(|_| Obstacle::OutOfEffort)?;
        let new = found.iter().find(|new| !known.contains(&(role, new.choice)));
        new.map_or(Ok(()), |conflict| Err(explain(info, handlers, &graph, role, conflict)))
    })
}

fn explain(
    info: &ProtocolInfo<'_>,
    handlers: &Handlers,
    graph: &Graph,
    role: RoleId,
    conflict: &Conflict,
) -> Obstacle {
    let actions = Vec::from_iter(conflict.sides.iter().filter_map(|side| match side.difference {
        Difference::Action { next: Next::Acts(node), .. } => Some(node),
        _ => None,
    }));
    let exchange =
        |node: NodeId| handlers.exchanges.get(node.index().checked_sub(info.graph.nodes.len())?);
    let site_of = |&node: &NodeId| Some(exchange(node)?.site);
    let own_site =
        handlers.sites.iter().map(|it| it.0).find(|&site| info.whole(site) == conflict.choice);
    let sites = actions.iter().chain([&conflict.choice]).filter_map(site_of).chain(own_site);
    // A shared tail records only the first site that leads to it. That may be the role's own crash,
    // so fall back on the other sites.
    let all_sites = handlers.sites.iter().map(|it| it.0);
    let site = sites.chain(all_sites).find(|&site| graph[site].sender != role);
    let (Some(site), Some(&action)) = (site, actions.first()) else {
        return match conflict.kind {
            ConflictKind::Timeouts(_) | ConflictKind::TimesOutUnneeded => Obstacle::Timeout,
            ConflictKind::Race { .. } if info.has_select() => Obstacle::Select,
            _ => Obstacle::Unwritable,
        };
    };
    let name = |role| graph.role_name(&info.analysis.program, role).to_owned();
    let label = |node| info.analysis.names.label(info.nearest(node).message.label).to_owned();
    let Some(edge) = graph.edges_of(action, role).next() else { return Obstacle::Unwritable };
    let would_wait = edge.receiver == role;
    Obstacle::Ambiguous(Box::new(Ambiguity {
        crashed: name(graph[site].sender),
        label: label(site),
        in_doubt: label(exchange(action).map_or(action, |copy| copy.model)),
        role: name(role),
        peer: name(edge.key(role).0),
        would_wait,
    }))
}

fn with_handlers(info: &ProtocolInfo<'_>, handlers: &Handlers) -> Graph {
    let old = info.graph;
    let node = |target| match target {
        Target::End => NodeId::END,
        Target::New(index) => NodeId(old.nodes.len() as u32 + index),
        Target::Original(node) => node,
    };
    let edge = |&Branch { sender, receiver, message, manner, origin, next }: &Branch| Edge {
        sender,
        receiver,
        message,
        manner,
        origin,
        next: node(next),
    };
    let mut graph = old.clone();
    for (index, exchange) in (0..).zip(&handlers.exchanges) {
        let like = old[exchange.model].with_sender(exchange.sender);
        graph.put(node(Target::New(index)), &like, exchange.branches.iter().map(edge));
    }
    // A site's crash branch also appears in each choice that opens with it.
    let by_first_message: FxHashMap<_, _> =
        handlers.sites.iter().map(|(site, crash)| (old.edges(*site)[0].origin, crash)).collect();
    for &site in &info.entry.unhandled {
        let edges = old.edges(site).iter().copied();
        let crashes = edges.clone().filter_map(|it| Some(edge(by_first_message.get(&it.origin)?)));
        let mut senders = FxHashSet::default();
        let crashes = Vec::from_iter(crashes.filter(|crash| senders.insert(crash.sender)));
        if !crashes.is_empty() {
            graph.put(site, &old[site], edges.chain(crashes));
        }
    }
    graph
}
