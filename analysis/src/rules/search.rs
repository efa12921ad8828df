//! Searches for a shortest path that breaks one rule.
//!
//! The dead send nothing, but remembering who has died gives a family of N members 2^N states. So
//! the search first forgets them all. If the path that it finds has a message from a dead role, it
//! starts again, and remembers that role.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::scope::{Crossing, Open, Scope};
use super::watch::{Memory, Watch};
use crate::digraph::{BreadthFirstSearch, is_on_cycle};
use crate::graph::{Edge, NodeId, Point, RealPaths, RoleId};
use crate::limits::{Limit, Meter};
use crate::resolve::conditions::Rule;

/// How many states a search may have for each node and edge before [`Limit::RuleStates`] counts.
const FREE_STATES: usize = 4;

/// One edge of a path. A late edge is two hops: the message, and then the time-out.
#[derive(Clone, Copy)]
pub(super) struct Hop {
    pub(super) node: NodeId,
    pub(super) edge: Edge,
    /// Whether the sender has crashed and sends nothing, where nobody waits for it.
    pub(super) is_silent: bool,
    pub(super) crossing: Crossing,
    /// Whether the rule remembered nothing before it.
    pub(super) is_fresh: bool,
}

/// A path that breaks a rule.
pub(super) struct Breach {
    pub(super) path: Vec<Hop>,
    /// The instance whose call or turn breaks it.
    pub(super) instance: u32,
    /// If the path never ends, the index of the first of the hops that repeat.
    pub(super) repeats_from: Option<usize>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct State {
    point: Point,
    open: Open,
    memory: Memory,
    /// Between the two hops of a late edge, its index at the node.
    late: Option<usize>,
}

type States = BreadthFirstSearch<State, Hop>;

/// The states in which a `leads to` waits for its B.
type Waits = IndexMap<State, Wait, FxBuildHasher>;

#[derive(Default)]
struct Wait {
    /// The hops that are no B, each with the index of the wait that it leads to.
    hops: Vec<(Hop, usize)>,
    /// Whether a B can come here. A run that is stuck here has an error of its own.
    is_answered_or_stuck: bool,
}

pub(super) struct Search<'a> {
    paths: &'a RealPaths<'a>,
    pub(super) scope: &'a Scope<'a>,
    /// For each instance in which the scope opens.
    pub(super) watches: IndexMap<u32, Watch<'a>, FxBuildHasher>,
}

impl Hop {
    /// Whether its sender is dead from here on.
    pub(super) fn is_crash(&self) -> bool {
        self.is_silent || self.edge.message.is_crash()
    }
}

impl<'a> Search<'a> {
    pub(super) fn new(
        paths: &'a RealPaths<'a>,
        scope: &'a Scope<'a>,
        rule: &'a Rule,
    ) -> Result<Self, Limit> {
        let watch = |&instance| Ok((instance, Watch::new(scope, rule, instance)?));
        Ok(Self { paths, scope, watches: scope.edges.keys().map(watch).collect::<Result<_, _>>()? })
    }

    pub(super) fn run(&self) -> Result<Option<Breach>, Limit> {
        let mut remembered = BTreeSet::new();
        loop {
            let (breach, looping) = self.explore(&remembered)?;
            let before = remembered.len();
            match &breach {
                Some(breach) => remembered.extend(dead_sender(&breach.path)),
                // A B that only a dead role could send is no way out of a loop.
                None => remembered.extend(looping),
            }
            if remembered.len() == before {
                return Ok(breach);
            }
        }
    }

    /// A breach if only the crashes of `remembered` count. If there is none, the roles that may
    /// crash, and that send in a loop in which a `leads to` waits.
    fn explore(
        &self,
        remembered: &BTreeSet<RoleId>,
    ) -> Result<(Option<Breach>, Vec<RoleId>), Limit> {
        let graph = self.scope.graph;
        let start = State {
            point: self.paths.start(),
            open: self.scope.start,
            memory: Memory::Nothing,
            late: None,
        };
        let (mut states, mut waits) = (States::new([start]), Waits::default());
        let (room, mut free) = (Meter::default(), FREE_STATES * graph.size());
        while let Some(state) = states.visit() {
            if let (Memory::Broken, Some(instance)) = (&state.memory, state.open) {
                let path = states.path_to(&state);
                return Ok((Some(Breach { path, instance, repeats_from: None }), Vec::new()));
            }
            let successors = self.successors(&state, remembered)?;
            if state.open.is_some_and(|it| self.watches[&it].is_waiting(&state.memory)) {
                self.add_wait(&mut waits, state, &successors);
            }
            for (hop, next) in successors {
                let is_over = next.memory == Memory::Settled && !self.scope.can_reopen();
                if !is_over && states.follow(hop, next) {
                    room.spend(Limit::RuleStates, usize::from(free == 0))?;
                    free = free.saturating_sub(1);
                }
            }
        }
        let nexts = |index: usize| waits[index].hops.iter().map(|&(_, next)| next);
        let in_loops = waits.keys().zip(is_on_cycle(waits.len(), nexts)).filter(|it| it.1);
        let senders = in_loops.flat_map(|(state, _)| graph.senders(state.point.node));
        let looping = senders.filter(|&role| !graph.is_reliable[role as usize]).collect();
        Ok((trap(&states, &waits), looping))
    }

    fn successors(
        &self,
        state: &State,
        remembered: &BTreeSet<RoleId>,
    ) -> Result<Vec<(Hop, State)>, Limit> {
        let (graph, point, node) = (self.scope.graph, &state.point, state.point.node);
        self.paths.pay_for(point)?;
        let mut successors = Vec::new();
        let edges = graph.edges(node).iter().enumerate();
        for (index, &edge) in edges.filter(|(index, _)| state.late.is_none_or(|it| it == *index)) {
            self.scope.meter.spend(Limit::RuleSteps, state.memory.size())?;
            let mut crossing = self.scope.cross(state.open, node, index)?;
            let (edge, late) = match edge.timeout() {
                Some(timeout) if state.late.is_some() => (timeout, None),
                Some(_) => {
                    crossing = Crossing { ends_after: false, after: crossing.during, ..crossing };
                    (edge, Some(index))
                }
                None => (edge, None),
            };
            let is_fresh = crossing.ends_before || state.memory == Memory::Nothing;
            for is_silent in self.ways_to_take(point, &edge) {
                let hop = Hop { node, edge, is_silent, crossing, is_fresh };
                let has_crashed = hop.is_crash() && remembered.contains(&edge.sender);
                let mut point = self.paths.moved(point, &edge, has_crashed);
                point.node = if late.is_some() { node } else { point.node };
                for (open, memory) in self.read(state, &hop) {
                    successors.push((hop, State { point: point.clone(), open, memory, late }));
                }
            }
        }
        Ok(successors)
    }

    /// `false` if `edge` can happen at `point`, and `true` if its sender can be dead and silent.
    fn ways_to_take(&self, point: &Point, edge: &Edge) -> impl Iterator<Item = bool> + use<> {
        let may_crash = !self.scope.graph.is_reliable[edge.sender as usize];
        let (can_happen, can_be_silent) = match edge.message.is_notice() {
            true => (may_crash || edge.message.is_timeout(), false),
            false => (
                !point.is_dead(edge.sender),
                may_crash && self.paths.may_be_silent(point.node, edge),
            ),
        };
        can_happen.then_some(false).into_iter().chain(can_be_silent.then_some(true))
    }

    /// What is open and what is remembered after `hop`. A broken rule keeps its instance.
    fn read(&self, state: &State, hop: &Hop) -> SmallVec<[(Open, Memory); 2]> {
        let Crossing { ends_before, during, ends_after, after } = hop.crossing;
        // A scope that has no edge has no watch.
        let watch = |open: Open| self.watches.get(&open?);
        let is_waiting = |open, memory| watch(open).is_some_and(|it| it.is_waiting(memory));
        if ends_before && is_waiting(state.open, &state.memory) {
            return smallvec![(state.open, Memory::Broken)];
        }
        let memory = if ends_before { &Memory::Nothing } else { &state.memory };
        let memories = match watch(during).filter(|_| !hop.is_silent) {
            Some(watch) => watch.read(memory, &hop.edge, self.paths),
            None => smallvec![memory.clone()],
        };
        let finish = |memory: &Memory| match memory {
            Memory::Broken => (during, Memory::Broken),
            _ if ends_after && watch(during).is_some_and(|it| it.is_waiting(memory)) => {
                (during, Memory::Broken)
            }
            _ if ends_after => (after, Memory::Nothing),
            _ => (after, memory.clone()),
        };
        memories.iter().map(finish).collect()
    }

    fn add_wait(&self, waits: &mut Waits, state: State, successors: &[(Hop, State)]) {
        let watch = state.open.map(|instance| &self.watches[&instance]);
        let mut wait = Wait { is_answered_or_stuck: successors.is_empty(), ..Wait::default() };
        for (hop, next) in successors {
            if !hop.is_silent && watch.is_some_and(|it| it.answers(&hop.edge)) {
                wait.is_answered_or_stuck = true;
            } else {
                let entry = waits.entry(next.clone());
                wait.hops.push((*hop, entry.index()));
                entry.or_default();
            }
        }
        waits.insert(state, wait);
    }
}

/// A path to a wait from which no B can come, and on into a loop.
fn trap(states: &States, waits: &Waits) -> Option<Breach> {
    let mut sources = vec![Vec::new(); waits.len()];
    for (index, wait) in waits.values().enumerate() {
        wait.hops.iter().for_each(|&(_, next)| sources[next].push(((), index)));
    }
    let exits = (0..waits.len()).filter(|&index| waits[index].is_answered_or_stuck);
    let hopeful = BreadthFirstSearch::complete(exits, |index| sources[index].iter().copied());
    let mut index = (0..waits.len()).find(|index| hopeful.distance(index).is_none())?;
    let (first, _) = waits.get_index(index)?;
    let (mut path, mut places) = (states.path_to(first), vec![None; waits.len()]);
    while places[index].is_none() {
        places[index] = Some(path.len());
        let (hop, next) = waits[index].hops[0];
        path.push(hop);
        index = next;
    }
    Some(Breach { path, instance: first.open?, repeats_from: places[index] })
}

/// The first role on `path` that sends a message after it has crashed.
fn dead_sender(path: &[Hop]) -> Option<RoleId> {
    let mut dead = FxHashSet::default();
    path.iter().find_map(|hop| {
        dead.extend(hop.is_crash().then_some(hop.edge.sender));
        dead.get(&hop.edge.sender)
            .copied()
            .filter(|_| !hop.is_silent && !hop.edge.message.is_notice())
    })
}
