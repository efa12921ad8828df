//! The run behind a `nonconforming-local`.

use super::replay::Replay;
use super::{BadRun, possible_steps};
use crate::diagnostics::Departure;
use crate::graph::{Point, RoleId};
use crate::projection::{Session, StateKind};
use crate::{Analysis, Diagnostic, Step};

impl Replay<'_> {
    /// The run up to where the local protocol leaves its projection, and the step that shows it.
    /// The other roles follow their projections, so that no other fault gets in the way.
    pub(super) fn departure(
        &self,
        departure: &Departure,
        diagnostic: &Diagnostic,
    ) -> Option<BadRun> {
        let (graph, Analysis { program, names, locals, .. }) = (self.graph, self.analysis);
        let (index, role) = (departure.role?, departure.role? as RoleId);
        let mut session = Session::new(program, graph, &self.entry.projection.machines);
        let local = &locals.implemented.get(&graph.entry())?.roles[index];
        let machines = [local, &session.roles[index]];
        let states = [0, 1].map(|side| &machines[side].states[departure.states[side]]);
        let [own, due] = [0, 1].map(|it| Some(states[it].transitions[departure.transitions[it]?]));
        let sent = own.filter(|_| states[0].kind == StateKind::Send);
        let due = due.filter(|_| sent.is_none());
        let due_edge = |point: &Point| {
            let mut edges = self.paths.moves(point).map(|((_, edge), _)| edge);
            edges.find(|edge| {
                edge.receiver == role && due.is_some_and(|it| it.is_part_of(role, edge))
            })
        };
        let (path, end) = self.lead_in_with(role, machines, |point, &reached| {
            reached == departure.states && (due.is_none() || due_edge(point).is_some())
        })?;
        let mut steps = due_edge(&end)
            .map_or_else(|| self.steps_of(&path), |it| self.steps_until_sent(&path, &it));
        steps.extend(sent.map(|it| Step::Send {
            role: index,
            peer: it.peer,
            label: names.text(it.message.label).to_owned(),
        }));
        session.roles[index] = local.clone();
        let (system, conclusion) = (session.export(names), diagnostic.message.clone());
        (possible_steps(&system, &steps) == steps.len())
            .then(|| BadRun { conclusion, ..BadRun::new("The run", system, steps) })
    }
}
