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
            has_gaps[*role as usize] |= matches!(conflict.kind, ConflictKind::Differs);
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
        for step in steps {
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
            let sender = graph[node].sender as usize;
            let is_noticed = |edge: &&Edge| {
                let count = noticed.entry((sender, edge.receiver as usize)).or_default();
                std::mem::replace(count, count.saturating_sub(1)) > 0
            };
            let told = match sent[sender].pop_front() {
                Some(message) => graph
                    .messages(node)
                    .find(|it| (it.receiver as usize, names.text(it.message.label)) == message),
                None if crashed.contains(&sender) => graph.crash_edges(node).find(is_noticed),
                None => break,
            };
            idle = if told.is_some() { 0 } else { idle + 1 };
            let passed_over = graph.edges(node).first().filter(|_| self.paths.is_unwatched(node));
            let implied =
                graph.crash_edge(node).or(passed_over).filter(|_| crashed.contains(&sender));
            let Some(&edge) = told.or(implied) else { break };
            path.push((node, edge));
            node = edge.next;
        }
        path
    }
}
