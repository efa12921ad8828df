//! Finds each `disconnect` that one of its roles cannot know to be due.
//!
//! A `disconnect` sends nothing, so projection never sees it. A role may close a connection late,
//! once its next message has shown which branch was taken. But if two paths look alike to the role
//! from one of its steps to the next, both must close the connection, or neither.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use crate::diagnostics::prose;
use crate::digraph::BreadthFirstSearch;
use crate::graph::flow::{Action, Flow, Verb, pair};
use crate::graph::{Context, Graph, Position, RoleId};
use crate::limits::Limit;
use crate::resolve::interner::Symbol;
use crate::{Code, Diagnostic};

/// What a role does next.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum NextStep {
    Nothing,
    /// It is the sender or the receiver of this message.
    Message([RoleId; 2], Symbol),
}

/// What the paths to one next step have done with a connection.
#[derive(Default)]
struct Paths {
    /// A `disconnect` on one of them.
    closed_at: Option<Position>,
    /// Whether one of them has no `disconnect`.
    may_leave_it: bool,
}

/// Reports `unseen-disconnect`. `steps_of` gives each step of a role's machine, as the statements
/// that it stands for.
pub(crate) fn check_disconnects(
    context: &mut Context<'_>,
    graph: &Graph,
    steps_of: impl Fn(RoleId) -> Vec<Vec<Position>>,
) -> Result<(), Limit> {
    let flow = Flow::new(context.program, graph);
    let late = graph.exchanges().flat_map(|node| graph.edges(node)).filter(|it| it.is_late());
    let timeouts = FxHashMap::from_iter(late.map(|it| (it.origin, [it.sender, it.receiver])));
    let closings = flow.actions().filter(|action| action.verb == Verb::Closes);
    let ends = closings.flat_map(|Action { roles: [one, other], .. }| [[one, other], [other, one]]);
    for [role, peer] in BTreeSet::from_iter(ends) {
        let after =
            |step: Vec<Position>| step.into_iter().flat_map(|at| flow.successors(at)).collect();
        for starts in steps_of(role).into_iter().map(after).chain([vec![flow.start_of(0)]]) {
            let paths = paths_to_next_steps(context, &flow, &timeouts, starts, [role, peer])?;
            if let Some(at) = doubtful(&flow, &paths, role)
                && context.reporter.is_new(Code::UnseenDisconnect, graph.cause(flow.program, at))
            {
                context.reporter.add(graph.instance(at).route, warning(&flow, at, [role, peer]))?;
            }
        }
    }
    Ok(())
}

/// Follows the connection of `role` and `peer` from `starts` to each next step of `role`.
/// `timeouts` has the sender and the receiver of each `or timeout`.
fn paths_to_next_steps(
    context: &Context<'_>,
    flow: &Flow<'_>,
    timeouts: &FxHashMap<Position, [RoleId; 2]>,
    starts: Vec<Position>,
    [role, peer]: [RoleId; 2],
) -> Result<FxHashMap<NextStep, Paths>, Limit> {
    // A vertex is a statement, with the `disconnect` that the path to it has passed.
    let mut search = BreadthFirstSearch::new(starts.into_iter().map(|at| (at, None)));
    let mut found = FxHashMap::<NextStep, Paths>::default();
    while let Some((at, mut closed_at)) = search.visit() {
        context.meter.spend(Limit::ProjectionSteps, 1)?;
        let successors = flow.successors(at);
        let timeout = |&roles| Action { verb: Verb::Uses, roles, label: Symbol::TIMEOUT };
        let next_step = match flow.action(at).or_else(|| timeouts.get(&at).map(timeout)) {
            Some(Action { verb: Verb::Closes, roles, .. }) => {
                closed_at = closed_at.or((pair(roles) == pair([role, peer])).then_some(at));
                None
            }
            // Once either end has crashed, the connection no longer matters.
            Some(Action { verb: Verb::Crashes, roles: [crashed, _], .. })
                if crashed == role || crashed == peer =>
            {
                continue;
            }
            Some(Action { roles, label, .. }) if roles.contains(&role) => {
                Some(NextStep::Message(roles, label))
            }
            _ => successors.is_empty().then_some(NextStep::Nothing),
        };
        match next_step {
            None => {
                successors.into_iter().for_each(|next| _ = search.follow((), (next, closed_at)))
            }
            Some(step) => {
                let paths = found.entry(step).or_default();
                paths.closed_at = paths.closed_at.or(closed_at);
                paths.may_leave_it |= closed_at.is_none();
            }
        }
    }
    Ok(found)
}

/// The first `disconnect` that lies on some paths, and not on others that look the same to `role`.
fn doubtful(flow: &Flow<'_>, found: &FxHashMap<NextStep, Paths>, role: RoleId) -> Option<Position> {
    // No message tells a role that nothing more will come, so that looks like any wait.
    let is_wait = |step: &NextStep| matches!(step, NextStep::Message([_, to], _) if *to == role);
    let may_wait_with_it = found.iter().any(|(step, paths)| is_wait(step) && paths.may_leave_it);
    let doubtful = found.iter().filter(|&(step, paths)| {
        paths.may_leave_it || (*step == NextStep::Nothing && may_wait_with_it)
    });
    let closings = doubtful.filter_map(|(_, paths)| paths.closed_at);
    closings.min_by_key(|&at| flow.graph.locate(flow.program, at))
}

fn warning(flow: &Flow<'_>, at: Position, roles: [RoleId; 2]) -> Diagnostic {
    let &Flow { program, graph, .. } = flow;
    let [role, peer] =
        roles.map(|it| prose::clipped([graph.name_at(program, at, it)], prose::QUOTED));
    let message = format!("`{role}` cannot tell whether to disconnect from `{peer}`");
    Diagnostic::new(Code::UnseenDisconnect, graph.locate(program, at).span, message)
        .label(format!("this is in a branch that `{role}` does not see"))
        .note(format!(
            "in another branch the connection stays open, and `{role}` gets the same messages"
        ))
        .help(format!("tell `{role}` which branch was taken, or disconnect in every branch"))
}
