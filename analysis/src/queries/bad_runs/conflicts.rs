//! The runs behind an `unmergeable`.

use super::BadRun;
use super::replay::Replay;
use crate::diagnostics::prose;
use crate::graph::{Edge, Move, NodeId, Point, RoleId};
use crate::projection::{
    Availability, Conflict, ConflictKind, Difference, FirstActions, LocalType, Next, Side,
    Witnesses,
};
use crate::{Branch, Configuration, Diagnostic, State, Step, System};

impl Replay<'_> {
    pub(super) fn conflict(
        &self,
        role: RoleId,
        conflict: &Conflict,
        diagnostic: &Diagnostic,
    ) -> Option<Vec<BadRun>> {
        let run = match conflict.kind {
            ConflictKind::Differs | ConflictKind::Timeouts(_) | ConflictKind::Requests(_) => {
                return self.two_runs(role, conflict);
            }
            ConflictKind::Race { due, rival } => self.race(role, conflict, due, rival)?,
            ConflictKind::ActsUnneeded | ConflictKind::TimesOutUnneeded => {
                self.unneeded_notice(role, conflict)?
            }
        };
        let instance = self.graph[conflict.choice].origin.instance;
        let conclusion = self.analysis.message_in_entry(diagnostic, self.graph, instance);
        Some(vec![BadRun { conclusion, ..run }])
    }

    /// The first `N` sides of `conflict` from the start, each with the point that it ends at. They
    /// are the same up to its choice.
    fn sides<const N: usize>(
        &self,
        role: RoleId,
        conflict: &Conflict,
    ) -> Option<[(Vec<Move>, Point); N]> {
        let rests = Witnesses::new(self.graph, self.meter).paths(role, conflict)?;
        let ends = |point: &Point| {
            let ends = rests[..N].iter().map(|rest| self.paths.follow(point, rest));
            ends.collect::<Option<Vec<Point>>>()
        };
        let is_goal = |point: &Point| point.node == conflict.choice && ends(point).is_some();
        let (lead_in, at_choice) = self.lead_in(role, is_goal)?;
        let paths = rests.iter().map(|rest| [&lead_in[..], rest].concat());
        Vec::from_iter(paths.zip(ends(&at_choice)?)).try_into().ok()
    }

    fn two_runs(&self, role: RoleId, conflict: &Conflict) -> Option<Vec<BadRun>> {
        let mut runs = Vec::new();
        for (index, (path, end)) in self.sides::<2>(role, conflict)?.into_iter().enumerate() {
            let [side, other] = [index, 1 - index].map(|it| &conflict.sides[it]);
            runs.push(self.one_side(
                role,
                self.title(&side.branch, &other.branch),
                side,
                path,
                &end,
            )?);
        }
        if let Some(run) = self.lost_select(role, conflict, &runs) {
            return Some(vec![run]);
        }
        let name = self.name(role);
        let does = |run: &BadRun| Some(in_full(&run.system, run.end().state(role as usize)?));
        let conclusion = |run: &BadRun, other: &BadRun| {
            let here = match run.repeated_steps() {
                Some(steps) => format!("here {steps} can repeat for ever without `{name}`"),
                None => format!("here `{name}` {}", does(run)?),
            };
            let there = match other.repeats_from {
                Some(_) => "the others can go on for ever without it".to_owned(),
                None => format!("it {}", does(other)?),
            };
            Some(format!("{here}. It has seen just the same in the other run, where {there}"))
        };
        [runs[0].conclusion, runs[1].conclusion] =
            [conclusion(&runs[0], &runs[1])?, conclusion(&runs[1], &runs[0])?];
        Some(runs)
    }

    /// If `role` sends to a `select`, and one of `runs` ends without it, that run.
    fn lost_select(&self, role: RoleId, conflict: &Conflict, runs: &[BadRun]) -> Option<BadRun> {
        let own = conflict.sides.iter().position(|side| side.branch.sender == role)?;
        let (sent, winner, run) =
            (conflict.sides[own].branch, &conflict.sides[1 - own], &runs[1 - own]);
        let ends = matches!(winner.difference, Difference::Action { next, .. } if !matches!(next, Next::Acts(_)));
        if winner.branch.sender == role || !ends || run.repeats_from.is_some() {
            return None;
        }
        let conclusion = format!(
            "`{}` cannot know that `{}` came first, and sends `{}` too, but `{}` never reads it",
            self.name(role),
            self.name(winner.branch.sender),
            self.analysis.names.label(sent.message.label),
            self.name(sent.receiver)
        );
        Some(BadRun { conclusion, ..run.clone() })
    }

    /// Goes on from `path`, which leads to `end`, until it is plain what `role` does on this side.
    fn one_side(
        &self,
        role: RoleId,
        title: String,
        side: &Side,
        path: Vec<Move>,
        end: &Point,
    ) -> Option<BadRun> {
        let steps = match side.difference {
            Difference::Payload(edge) => self.steps_until_sent(&path, &edge),
            Difference::Action { next: Next::Acts(node), .. }
                if self.graph.always_involves(node, role) =>
            {
                self.steps_of(&path)
            }
            // In a choice between receivers, the role has a part only once it is picked.
            Difference::Action { next: Next::Acts(_), .. } => {
                let own = self.paths.moves(end).map(|((_, edge), _)| edge);
                let own = own.filter(|edge| edge.involves(role));
                self.steps_until_sent(&path, &own.min_by_key(|&edge| edge != side.branch)?)
            }
            Difference::Action { next, .. } => {
                let ends = || self.end_without(role, &title, &path, end);
                let loops = || self.loop_without(role, &title, &path, end);
                return if next == Next::Ends {
                    ends().or_else(loops)
                } else {
                    loops().or_else(ends)
                };
            }
        };
        self.run(title, steps)
    }

    fn end_without(
        &self,
        role: RoleId,
        title: &str,
        path: &[Move],
        from: &Point,
    ) -> Option<BadRun> {
        let is_end = |point: &Point| point.node == NodeId::END;
        let (rest, _) = self.paths.shortest(from, |edge| !edge.involves(role), is_end).ok()??;
        self.run(title, self.steps_of(&[path, &rest].concat()))
    }

    fn loop_without(
        &self,
        role: RoleId,
        title: &str,
        path: &[Move],
        from: &Point,
    ) -> Option<BadRun> {
        let [way_in, turn] = self.paths.endless(from, |edge| !edge.involves(role)).ok()??;
        let steps = |turns| self.steps_of(&[path, &way_in, &turn.repeat(turns)].concat());
        // A role crashes only once, so a first turn in which one does is not among those that repeat.
        let is_crash = |step: &Step| matches!(step, Step::Crash { .. });
        let before = usize::from(steps(1)[steps(0).len()..].iter().any(is_crash));
        let (first, steps) = (steps(before).len(), steps(before + 1));
        (first < steps.len())
            .then_some(BadRun { repeats_from: Some(first), ..self.run(title, steps)? })
    }

    /// Names `branch` so that it differs from `other`.
    fn title(&self, branch: &Edge, other: &Edge) -> String {
        let label = self.analysis.names.label(branch.message.label);
        if branch.is_late() {
            return format!("The late `{label}`");
        }
        if branch.sender != other.sender {
            return format!("The `{label}` from `{}`", self.name(branch.sender));
        }
        match branch.message.label == other.message.label && branch.receiver != other.receiver {
            true => format!("The `{label}` to `{}`", self.name(branch.receiver)),
            false => format!("The `{label}` branch"),
        }
    }

    /// The run in which `due` is sent, and `role` takes `rival` instead.
    fn race(&self, role: RoleId, conflict: &Conflict, due: Edge, rival: Edge) -> Option<BadRun> {
        let [(path, _)] = self.sides(role, conflict)?;
        let availability = Availability { graph: self.graph, role, meter: self.meter };
        let early = match rival.message.is_crash() {
            true => vec![rival],
            false => availability.run_to(due.next, rival.key(role)).ok()??,
        };
        let mut steps = self.steps_until_sent(&path, &due);
        steps.extend(early.iter().flat_map(|edge| self.steps_along(edge)));
        // The roles that wait for `role` read nothing meanwhile.
        let (system, mistake) = (self.system_for(&steps)?, steps.pop()?);
        let mut now = Configuration::start(&system);
        steps.retain(|step| now.take(step));
        steps.push(mistake);
        self.run("The race", steps)
    }

    /// A run that has nothing more for `role`, which then notices a crash, or times out, all the same.
    fn unneeded_notice(&self, role: RoleId, conflict: &Conflict) -> Option<BadRun> {
        let (graph, machine) = (self.graph, &self.entry.projection.machines[role as usize]);
        (!self.roles_with_gaps()[role as usize]).then_some(())?;
        let local = LocalType::new(&self.analysis.program, graph, role, machine);
        let mut first_actions = FirstActions::new(graph, role);
        let (path, _) = self.lead_in_with(role, [&local], |point, &[state]| {
            machine.members(state as u32).contains(&conflict.choice)
                && !matches!(first_actions.at(point.node).next, Next::Acts(_))
        })?;
        let branch = &conflict.sides[0].branch;
        if branch.is_late() {
            let timeout = Step::timeout(role as usize, branch.sender as usize);
            return self.run("The time-out", [self.steps_of(&path), vec![timeout]].concat());
        }
        let ([_, notice], mut steps) =
            (self.steps_along(branch), self.steps_until_sent(&path, branch));
        steps.push(notice);
        self.run("The crash", steps)
    }
}

/// What a role does in `state`, with its time-out and its requests, in which two waits may differ.
fn in_full(system: &System, state: &State) -> String {
    let answer = |it: &Branch| {
        Some(format!(", with `{}` as the answer to `{}`", it.quoted(), it.request()?.message()))
    };
    // The description ends with the time-out, if there is one.
    let time = state.branches().iter().find_map(Branch::timeout_after);
    let time = time.map(|it| format!(" after {}", prose::time(it)));
    let remarks = time.into_iter().chain(state.branches().iter().filter_map(answer));
    remarks.fold(system.describe(state), |words, remark| words + &remark)
}
