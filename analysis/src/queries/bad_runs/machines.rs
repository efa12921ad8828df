//! Finds machines that can take the steps of a run, even for roles that have no projection.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};

use super::replay::Replay;
use crate::graph::{Edge, Flaw, Move, NodeId};
use crate::projection::{ConflictKind, Session, project_along};
use crate::{Analysis, Step, System};

impl Replay<'_> {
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
            // that it had nothing left to do. That crash must stay possible, so every end of a
            // role that has crashed counts as undecided.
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
        let has_flaw = graph.has_flaw();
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
}
