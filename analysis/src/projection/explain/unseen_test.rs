//! Puts into words a conflict that an `if` causes: the role would have to know the test's answer.

use mpst_syntax::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Explanation;
use crate::diagnostics::ROLE;
use crate::graph::flow::Flow;
use crate::graph::{Move, Position};
use crate::limits::Meter;
use crate::projection::Witnesses;
use crate::resolve::body::{StepId, StepKind};
use crate::resolve::conditions::If;
use crate::{Diagnostic, Location};

impl Explanation<'_> {
    /// Rewords `fault` if its two runs take different sides of an `if`.
    pub(super) fn blame_test(
        &self,
        fault: Diagnostic,
        witnesses: &mut Witnesses<'_>,
        meter: &Meter,
    ) -> Diagnostic {
        let [one, other] = self.conflict.sides.map(|side| side.branch.is_late());
        if one != other {
            return fault;
        }
        let Some((at, test, statement)) = self.deciding_test(witnesses, meter) else {
            return fault;
        };
        let place = Location { span: test, ..self.locate(at) };
        let text = self.program.tree(place.file).one_line(test).replace(ROLE, "");
        let template = match statement.patterns().any(|pattern| pattern.span == test) {
            true => format!("`{ROLE}` has not seen whether `{text}` came"),
            false => format!("`{ROLE}` has not seen whether `{text}` holds"),
        };
        let role = self.name(self.role);
        fault
            .title(self.title(&template, [self.role]))
            .related(place, format!("`{role}` would have to know the answer to this"))
            .note("`if` sends nothing: a role knows only what its own messages have told it")
            .help(format!("have a role that knows the answer tell `{role}`, with a message on each side of the `if`"))
    }

    /// The first `if` that the two runs leave on different sides, and the test that parts them.
    fn deciding_test(
        &self,
        witnesses: &mut Witnesses<'_>,
        meter: &Meter,
    ) -> Option<(Position, Span, &If)> {
        self.graph.decisions.as_ref().filter(|_| !self.graph.has_flaw())?;
        let [one, other] =
            witnesses.paths(self.role, &self.conflict)?.map(|path| self.sides_taken(path, meter));
        let other = FxHashMap::from_iter(other?.into_iter().rev());
        one?.into_iter().find_map(|(at, start)| {
            let starts = [start, *other.get(&at).filter(|&&it| it != start)?];
            let step = self.graph.step(self.program, at);
            let StepKind::If(statement) = &step.kind else { return None };
            let mut tests = statement.tests.iter().enumerate();
            let (_, test) =
                tests.find(|&(side, _)| starts.contains(&statement.start_of(side, step.next)))?;
            Some((at, test.span, &**statement))
        })
    }

    /// Each `if` on `path` with the step that it leads to. The path goes on until the role acts.
    fn sides_taken(&self, mut path: Vec<Move>, meter: &Meter) -> Option<Vec<(Position, StepId)>> {
        let (graph, flow) = (self.graph, Flow::new(self.program, self.graph));
        let mut node = path.last().map_or(self.conflict.choice, |(_, edge)| edge.next);
        let mut seen = FxHashSet::default();
        while let Some(&edge) =
            graph.edges_without(node, self.role).next().filter(|_| seen.insert(node))
        {
            path.push((node, edge));
            node = edge.next;
        }
        // A branch of the role's own choice may start with an `if`.
        let own = graph.edges_of(node, self.role).map(|&edge| ((node, edge), false));
        let mut taken = Vec::new();
        for ((node, edge), is_whole) in path.into_iter().map(|it| (it, true)).chain(own) {
            let index = graph.edges(node).iter().position(|&it| it == edge)?;
            let mut trail = flow.trails(node, meter).ok()?.swap_remove(index);
            trail.before.extend(trail.after.into_iter().filter(|_| is_whole));
            let is_if = |at| matches!(graph.step(self.program, at).kind, StepKind::If(_));
            let ifs = trail.before.windows(2).filter(|pair| is_if(pair[0]));
            taken.extend(ifs.map(|pair| (pair[0].without_past(), pair[1].step)));
        }
        Some(taken)
    }
}
