//! Tries handlers on a copy of the graph, which is far cheaper than writing and reading them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::handlers::{Branch, Handlers, Target};
use super::survey::Survey;
use crate::budget::Budget;
use crate::fix::Effort;
use crate::graph::{Edge, Graph, NodeId};
use crate::names::{Message, Symbol};
use crate::project::project_role;

/// Whether `handlers` leave no role in the dark about a choice that it could follow before.
pub(super) fn merges(survey: &Survey<'_>, handlers: &Handlers, effort: &Effort) -> bool {
    let graph = with_handlers(survey, handlers);
    let conflicts = survey.entry.projection.conflicts.iter();
    let known: FxHashSet<_> = conflicts.map(|(role, conflict)| (*role, conflict.choice)).collect();
    graph.roles().all(|role| {
        let mut budget = Budget::with_steps(effort.left());
        let steps = budget.steps_left();
        let projected = project_role(&graph, role, &mut budget);
        effort.spend(steps - budget.steps_left());
        projected
            .is_ok_and(|(_, found)| found.iter().all(|new| known.contains(&(role, new.choice))))
    })
}

fn with_handlers(survey: &Survey<'_>, handlers: &Handlers) -> Graph {
    let old = survey.graph;
    let node = |target| match target {
        Target::End => NodeId::END,
        Target::New(index) => NodeId(old.nodes.len() as u32 + index),
        Target::Original(node) => node,
    };
    let mut graph = old.clone();
    for (index, exchange) in (0..).zip(&handlers.exchanges) {
        let edge =
            |&Branch { message, origin, next }: &Branch| Edge { message, origin, next: node(next) };
        graph.put(
            node(Target::New(index)),
            &old[exchange.model],
            exchange.branches.iter().map(edge),
        );
    }
    // A site's crash branch also appears in each choice that opens with it.
    let by_first_message: FxHashMap<_, _> =
        handlers.sites.iter().map(|&(site, start)| (old.edges(site)[0].origin, start)).collect();
    for &site in &survey.entry.unhandled {
        let edges = old.edges(site).iter().copied();
        let crash = edges.clone().find_map(|edge| {
            let next = node(*by_first_message.get(&edge.origin)?);
            Some(Edge { message: Message::bare(Symbol::CRASH), next, ..edge })
        });
        if crash.is_some() {
            graph.put(site, &old[site], edges.chain(crash));
        }
    }
    graph
}
