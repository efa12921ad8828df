//! Turns paths of a graph into steps and back, and finds machines that can take those steps.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{BadRun, possible_steps};
use crate::graph::{Edge, Flaw, Graph, Move, NodeId, Point, RealPaths, RoleId};
use crate::limits::{Limit, Meter};
use crate::projection::{ConflictKind, Entry, LocalType, Session, project_along};
use crate::rules::Act;
use crate::{Analysis, Diagnostic, Step, System};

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

    /// The run in which the sender at `node` crashes, and finds no crash branch, if `diagnostic`
    /// is about that.
    pub(super) fn crash_at(&self, node: NodeId, diagnostic: &Diagnostic) -> Option<BadRun> {
        let mut edges = Vec::from_iter(self.graph.edges(node));
        // Each sender of a `select` has an error of its own, at its message.
        let (graph, is_select) = (self.graph, self.graph.senders(node).len() > 1);
        edges.retain(|edge| {
            let origin = if is_select { edge.origin } else { graph[node].origin };
            diagnostic.cause() == Some(graph.cause(&self.analysis.program, origin))
        });
        edges.sort_by_key(|it| self.graph.may_leave_at(it.receiver, node));
        edges.into_iter().find_map(|&Edge { sender, receiver, .. }| {
            let is_here = |point: &Point| point.node == node;
            let (lead_in, _) = self
                .lead_in(receiver, |point| is_here(point) && !point.is_dead(sender))
                .or_else(|| self.lead_in(receiver, is_here))?;
            let mut steps = self.steps_of(&lead_in);
            let crash = Step::Crash { role: sender as usize };
            steps.extend((!steps.contains(&crash)).then_some(crash));
            let [sender, receiver] = [sender, receiver].map(|role| self.name(role));
            let conclusion = format!(
                "`{sender}` has crashed, and `{receiver}` has no crash branch here, so it waits for ever"
            );
            Some(BadRun { conclusion, ..self.run("The crash", steps)? })
        })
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

    /// The roles' own machines. Where an error has left gaps in one, it is made for `steps`.
    pub(super) fn system_for(&self, steps: &[Step]) -> Option<System> {
        let (graph, Analysis { program, names, .. }) = (self.graph, self.analysis);
        let mut session = Session::new(program, graph, &self.entry.projection.machines);
        let (path, mut undecided) = (self.path_of(steps), Vec::new());
        for (role, _) in graph.roles().zip(self.roles_with_gaps()).filter(|&(_, has_gaps)| has_gaps)
        {
            let (local, state) = project_along(program, graph, role, &path, self.meter).ok()?;
            session.roles[role as usize] = local;
            undecided.push((role as usize, state));
        }
        let mut system = session.export(names);
        for (index, state) in undecided {
            // The role may have crashed while it was undecided, and only later steps have shown
            // that it had nothing left to do. That crash must stay possible.
            let has_crashed = steps.contains(&Step::Crash { role: index });
            let role = &mut system.roles[index];
            let end = role.states.iter().enumerate().filter(|(_, it)| it.action().is_none());
            role.undecided =
                end.map(|(it, _)| it).filter(|&it| has_crashed || Some(it) == state).collect();
        }
        Some(system)
    }

    /// For each role, whether an error has left gaps in its machine.
    pub(super) fn roles_with_gaps(&self) -> Vec<bool> {
        let graph = self.graph;
        let is_lone_crash = |node| graph.messages(node).next().is_none();
        let has_flaw = graph.nodes.iter().any(|node| node.flaw != Flaw::None);
        let mut has_gaps = vec![has_flaw; graph.roles().len()];
        for (role, conflict) in &self.entry.projection.conflicts {
            has_gaps[*role as usize] |= matches!(
                conflict.kind,
                ConflictKind::Differs | ConflictKind::Timeouts(_) | ConflictKind::Requests(_)
            );
        }
        for node in graph.exchanges().filter(|&node| !has_flaw && is_lone_crash(node)) {
            has_gaps[graph[node].sender as usize] |= !self.entry.is_accepted;
        }
        has_gaps
    }

    /// The way through the graph that `steps` have decided on.
    fn path_of(&self, steps: &[Step]) -> Vec<Move> {
        let (graph, names) = (self.graph, &self.analysis.names);
        let mut sent = vec![VecDeque::new(); graph.roles().len()];
        let (mut noticed, mut crashed) = (FxHashMap::<_, usize>::default(), FxHashSet::default());
        // For each role, whom it has stopped waiting for each time, and whether by a time-out.
        let mut waits = vec![VecDeque::new(); graph.roles().len()];
        for step in steps {
            if let Step::Receive { role, peer, .. } | Step::Detect { role, peer } = *step {
                waits[role].push_back((peer, step.is_timeout()));
            }
            match *step {
                Step::Send { role, peer, ref label } => sent[role].push_back((peer, &**label)),
                Step::Detect { role, peer } => *noticed.entry((peer, role)).or_default() += 1,
                Step::Crash { role } => _ = crashed.insert(role),
                Step::Receive { .. } => {}
            }
        }
        // A loop of crash branches uses up no step, so stop once it must have come round.
        let (mut path, mut node, mut idle) = (Vec::new(), graph.start, 0);
        while node != NodeId::END && graph[node].flaw == Flaw::None && idle < graph.nodes.len() {
            // It is the receiver that decides a `select`, and whether a message is late.
            let receiver = graph.first_receiver(node) as usize;
            let wait = waits.get(receiver).and_then(VecDeque::front).copied();
            let is_receivers = graph.senders(node).len() > 1 || graph.timeout(node).is_some();
            let (sender, is_late) = match wait.filter(|_| is_receivers) {
                Some(wait) => wait,
                // Until the receiver of a `select` has chosen, a role that has sent is taken to win.
                None if graph.senders(node).len() > 1 => {
                    let mut senders = graph.senders(node).into_iter().map(|it| it as usize);
                    let Some(first) = senders.find(|&it| !sent[it].is_empty()) else { break };
                    (first, false)
                }
                None if is_receivers && !crashed.contains(&receiver) => break,
                None => (graph[node].sender as usize, false),
            };
            let edges = || {
                let edges = graph.edges(node).iter();
                edges.filter(move |it| it.sender as usize == sender && it.is_late() == is_late)
            };
            let crash_edges = || edges().filter(|it| it.message.is_crash());
            let is_noticed = |edge: &&Edge| {
                let count = noticed.entry((sender, edge.receiver as usize)).or_default();
                std::mem::replace(count, count.saturating_sub(1)) > 0
            };
            let told = match sent[sender].pop_front() {
                Some(message) => edges()
                    .find(|it| (it.receiver as usize, names.text(it.message.label)) == message),
                None if crashed.contains(&sender) => crash_edges().find(is_noticed),
                None => break,
            };
            idle = if told.is_some() { 0 } else { idle + 1 };
            let passed_over = graph.edges(node).first().filter(|_| self.paths.is_unwatched(node));
            let implied =
                if is_late { edges().next() } else { crash_edges().next().or(passed_over) };
            let implied = implied.filter(|_| crashed.contains(&sender));
            let Some(&edge) = told.or(implied) else { break };
            let waits = &mut waits[edge.receiver as usize];
            if let Some(index) = waits.iter().position(|&(peer, _)| peer == sender) {
                waits.remove(index);
            }
            path.push((node, edge));
            node = edge.next;
        }
        path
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
