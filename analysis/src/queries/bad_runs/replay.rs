//! Finds paths of a graph, and turns them into steps.

use super::{BadRun, possible_steps};
use crate::graph::{Edge, Graph, Move, Point, RealPaths, RoleId};
use crate::limits::{Limit, Meter};
use crate::projection::{Entry, LocalType};
use crate::rules::Act;
use crate::{Analysis, Step};

pub(super) struct Replay<'a> {
    pub(super) analysis: &'a Analysis,
    pub(super) entry: &'a Entry,
    pub(super) graph: &'a Graph,
    pub(super) paths: RealPaths<'a>,
    pub(super) meter: &'a Meter,
}

impl<'a> Replay<'a> {
    pub(super) fn new(analysis: &'a Analysis, entry: &'a Entry, meter: &'a Meter) -> Self {
        let graph = &entry.graph;
        let paths = RealPaths::new(graph, &entry.unhandled, meter, Limit::ProjectionSteps);
        Self { analysis, entry, graph, paths, meter }
    }

    /// A shortest path from the start to a goal, on which `role` does not crash.
    pub(super) fn lead_in(
        &self,
        role: RoleId,
        is_goal: impl FnMut(&Point) -> bool,
    ) -> Option<(Vec<Move>, Point)> {
        let spares = |edge: &Edge| edge.sender != role || !edge.message.is_crash();
        self.paths.shortest(&self.paths.start(), spares, is_goal).ok()?
    }

    /// The same, for a goal that also depends on the states that `machines` of `role` are in.
    pub(super) fn lead_in_with<const N: usize>(
        &self,
        role: RoleId,
        machines: [&LocalType; N],
        is_goal: impl FnMut(&Point, &[usize; N]) -> bool,
    ) -> Option<(Vec<Move>, Point)> {
        let advance = |states: &[usize; N], edge: &Edge| {
            let mut next = *states;
            for (state, machine) in next.iter_mut().zip(machines).filter(|_| edge.involves(role)) {
                (edge.sender != role || !edge.message.is_crash()).then_some(())?;
                let mut transitions = machine.states[*state].transitions.iter();
                *state = transitions.find(|it| it.is_part_of(role, edge))?.next;
            }
            Some(next)
        };
        self.paths.search((self.paths.start(), [0; N]), advance, is_goal).ok()?
    }

    /// A run of `steps`, if all of them are possible.
    pub(super) fn run(&self, title: impl Into<String>, steps: Vec<Step>) -> Option<BadRun> {
        let system = self.system_for(&steps)?;
        let is_tailored = self.roles_with_gaps().contains(&true);
        let has_timeouts = self.graph.exchanges().any(|node| self.graph.timeout(node).is_some());
        (possible_steps(&system, &steps) == steps.len()).then(|| BadRun {
            is_tailored,
            has_timeouts,
            ..BadRun::new(title, system, steps)
        })
    }

    /// Each exchange of `path` in turn, without the steps of roles that have crashed by then.
    pub(super) fn steps_of(&self, path: &[Move]) -> Vec<Step> {
        let acts = Act::along(
            path.iter()
                .flat_map(|(_, edge)| edge.parts())
                .map(|edge| (edge, edge.message.is_crash())),
        );
        acts.into_iter().map(|(_, act)| self.step(act)).collect()
    }

    pub(super) fn step(&self, act: Act) -> Step {
        let label = |edge: Edge| self.analysis.names.text(edge.message.label).to_owned();
        let role = act.role() as usize;
        match act {
            Act::Send(edge) => {
                Step::Send { role, peer: edge.receiver as usize, label: label(edge) }
            }
            Act::Receive(edge) if edge.is_late() || edge.message.is_timeout() => {
                Step::timeout(role, edge.sender as usize)
            }
            Act::Receive(edge) if edge.message.is_crash() => {
                Step::Detect { role, peer: edge.sender as usize }
            }
            Act::Receive(edge) => {
                Step::Receive { role, peer: edge.sender as usize, label: label(edge) }
            }
            Act::Crash(_) => Step::Crash { role },
        }
    }

    /// The steps of `path`, and then what the sender of `last` does.
    pub(super) fn steps_until_sent(&self, path: &[Move], last: &Edge) -> Vec<Step> {
        let ([first, _], mut steps) = (self.steps_along(last), self.steps_of(path));
        let has_crashed = steps.contains(&Step::Crash { role: first.role() });
        steps.extend((!has_crashed).then_some(first));
        steps
    }

    /// What the sender does, and then the receiver.
    pub(super) fn steps_along(&self, edge: &Edge) -> [Step; 2] {
        let first =
            if edge.message.is_crash() { Act::Crash(edge.sender) } else { Act::Send(*edge) };
        [first, Act::Receive(*edge)].map(|act| self.step(act))
    }

    pub(super) fn name(&self, role: RoleId) -> &'a str {
        self.graph.role_name(&self.analysis.program, role)
    }
}
