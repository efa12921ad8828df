//! A breadth-first search of configurations, so that the first fault found has a short run.

use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use rustc_hash::FxBuildHasher;

use super::model::{Access, Model, Status, Transition};
use super::{Counterexample, Fault, Progress, Property, RawVerdict, reduction};
use crate::runs::step::Move;

/// The most bytes that a configuration takes in the tables here and in the liveness check, not
/// counting its words and edges.
const OVERHEAD: usize = 112;
/// How many bytes of the budget are spent between two reports of progress.
const REPORT_EVERY: usize = 1 << 20;
/// The budget is checked before each configuration is expanded. After this many successors it is
/// also checked for each further one, since one wide choice can cost many times the budget.
const MANY_SUCCESSORS: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Strategy {
    /// Every role moves in every configuration, except that a full queue blocks its sender. A fault
    /// is found with a shortest run.
    EveryOrder,
    /// Only the roles that [`reduction`] picks move. One whose queue is full sends all the same.
    /// The queue then overflows, and only the runs that never read it again go on.
    Reduced,
}

/// A step from a configuration.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub(super) role: u32,
    pub(super) target: u32,
    pub(super) kind: EdgeKind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum EdgeKind {
    Crash,
    /// The role reads a message, in a state where it waits for several senders.
    ReadsOneOfSeveral {
        queue: u32,
    },
    Other,
}

/// How a configuration was first reached.
#[derive(Clone, Copy, Default)]
struct Arrival {
    parent: u32,
    role: u32,
    peer: u32,
}

/// The configurations reached so far, numbered in the order of their discovery.
pub(super) struct StateSpace<'a> {
    pub(super) model: &'a Model,
    strategy: Strategy,
    budget: usize,
    /// The configurations, one after the other.
    words: Vec<u64>,
    table: HashTable<u32>,
    arrivals: Vec<Arrival>,
    edges: Vec<Edge>,
    /// For each configuration that has been expanded, where its edges are in `edges`.
    edge_ranges: Vec<Range<u32>>,
    /// What the searches for postponed roles have cost, as a part of the budget.
    rescans: usize,
    /// Whether a role that was to move found its queue full.
    pub(super) bound_reached: bool,
}

impl<'a> StateSpace<'a> {
    pub(super) fn new(model: &'a Model, strategy: Strategy, budget: usize) -> Self {
        let (words, table, arrivals, edges, edge_ranges, rescans, bound_reached) =
            Default::default();
        // Numbers and edge indices have 32 bits.
        let budget = budget.min((u32::MAX as usize).saturating_mul(4));
        Self {
            model,
            strategy,
            budget,
            words,
            table,
            arrivals,
            edges,
            edge_ranges,
            rescans,
            bound_reached,
        }
    }

    pub(super) fn len(&self) -> usize {
        self.arrivals.len()
    }

    pub(super) fn numbers(&self) -> Range<u32> {
        0..self.len() as u32
    }

    pub(super) fn get(&self, number: u32) -> &[u64] {
        &self.words[number as usize * self.model.words..][..self.model.words]
    }

    /// The steps from a configuration, without the crashes. No cycle has a crash.
    pub(super) fn edges(&self, number: u32) -> impl Iterator<Item = Edge> {
        self.edges[self.edge_range(number)].iter().copied().filter(|it| it.kind != EdgeKind::Crash)
    }

    /// Whether the search has let `role` move or crash in a configuration.
    pub(super) fn is_moving(&self, number: u32, role: usize) -> bool {
        self.edges[self.edge_range(number)].iter().any(|edge| edge.role as usize == role)
    }

    fn edge_range(&self, number: u32) -> Range<usize> {
        let Range { start, end } = self.edge_ranges[number as usize];
        start as usize..end as usize
    }

    /// How much of the budget has been used.
    pub(super) fn spent(&self) -> usize {
        self.len() * (8 * self.model.words + OVERHEAD) + size_of_val(&self.edges[..]) + self.rescans
    }

    /// Finds every configuration that the strategy reaches, unless one is unsafe or deadlocked.
    pub(super) fn explore(&mut self, progress: Progress) -> Result<(), RawVerdict> {
        self.add(&vec![0; self.model.words], Arrival::default());
        self.expand_new(progress)?;
        while self.strategy == Strategy::Reduced {
            self.rescans += self.len() * self.model.roles.len() + self.edges.len();
            let postponed = reduction::postponed(self);
            if postponed.is_empty() {
                break;
            }
            for (number, role) in postponed {
                self.let_move_too(number, role)?;
            }
            self.expand_new(progress)?;
        }
        // Nothing is looked up any more, and the liveness check can use the memory.
        self.table = HashTable::new();
        Ok(())
    }

    fn expand_new(&mut self, progress: Progress) -> Result<(), RawVerdict> {
        let mut reported = self.spent() / REPORT_EVERY;
        while self.edge_ranges.len() < self.len() {
            let spent = self.spent();
            let is_due =
                spent / REPORT_EVERY > std::mem::replace(&mut reported, spent / REPORT_EVERY);
            if spent > self.budget || (is_due && progress(self.len()).is_break()) {
                return Err(RawVerdict::Inconclusive);
            }
            self.expand(self.edge_ranges.len() as u32)?;
        }
        Ok(())
    }

    fn expand(&mut self, number: u32) -> Result<(), RawVerdict> {
        let (model, current) = (self.model, self.get(number));
        let mut is_stuck = true;
        for role in 0..model.roles.len() {
            match model.status(current, role) {
                Status::Unsafe(fault) => {
                    return Err(self.violated(number, Property::Safety, fault));
                }
                Status::Over | Status::Waits { .. } => is_stuck &= !model.may_crash(current, role),
                Status::Blocked | Status::Enabled | Status::Unknown => is_stuck = false,
            }
        }
        if is_stuck && let Some(fault) = model.first_pending(current) {
            return Err(self.violated(number, Property::DeadlockFreedom, fault));
        }
        let (first, Arrival { role, peer, .. }) =
            (self.edges.len(), self.arrivals[number as usize]);
        match self.strategy {
            Strategy::EveryOrder => self.add_edges(number, 0..model.roles.len())?,
            Strategy::Reduced => {
                let latest = [role as usize, peer as usize];
                self.add_edges(number, reduction::roles_to_move(model, current, latest))?;
            }
        }
        self.edge_ranges.push(first as u32..self.edges.len() as u32);
        Ok(())
    }

    /// Adds the steps of `role`, and of the roles that it waits for, to an expanded configuration.
    fn let_move_too(&mut self, number: u32, role: usize) -> Result<(), RawVerdict> {
        if self.spent() > self.budget {
            return Err(RawVerdict::Inconclusive);
        }
        let mut roles = reduction::persistent_set(self.model, self.get(number), role);
        roles.retain(|role| !self.is_moving(number, *role));
        // The edges of a configuration lie together, so the old ones are copied to the end.
        let first = self.edges.len();
        self.edges.extend_from_within(self.edge_range(number));
        self.add_edges(number, roles)?;
        self.edge_ranges[number as usize] = first as u32..self.edges.len() as u32;
        Ok(())
    }

    /// Appends an edge for each step that one of `roles` can take in a configuration.
    fn add_edges(
        &mut self,
        parent: u32,
        roles: impl IntoIterator<Item = usize>,
    ) -> Result<(), RawVerdict> {
        let (model, current, first) = (self.model, self.get(parent).to_vec(), self.edges.len());
        let mut next = current.clone();
        for role in roles {
            self.bound_reached = self.bound_reached || model.has_full_queue(&current, &[role]);
            for transition in self.choices(&current, role) {
                if self.edges.len() - first > MANY_SUCCESSORS && self.spent() > self.budget {
                    return Err(RawVerdict::Inconclusive);
                }
                next.copy_from_slice(&current);
                model.take(&mut next, role, transition);
                let kind = match transition {
                    None => EdgeKind::Crash,
                    Some(it) if model.reads_one_of_several(&current, role, it) => {
                        EdgeKind::ReadsOneOfSeveral { queue: it.queue as u32 }
                    }
                    Some(_) => EdgeKind::Other,
                };
                let peer = transition.map_or(role, |it| model.queues[it.queue].other_end(role));
                let (role, peer) = (role as u32, peer as u32);
                let target = self.add(&next, Arrival { parent, role, peer });
                self.edges.push(Edge { role, target, kind });
            }
        }
        Ok(())
    }

    fn violated(&self, at: u32, property: Property, fault: Fault) -> RawVerdict {
        let run = self.run_to(at);
        RawVerdict::Violated(Counterexample { property, fault, run, cycle: Vec::new() })
    }

    /// The transitions that `role` can take, and then `None` if it can crash.
    fn choices<'w>(
        &self,
        words: &'w [u64],
        role: usize,
    ) -> impl Iterator<Item = Option<&'a Transition>> + use<'a, 'w> {
        let (model, overflows) = (self.model, self.strategy == Strategy::Reduced);
        let transitions = model.accesses(words, role).flat_map(move |(_, access)| match access {
            Access::Open(transitions) => transitions,
            Access::Full(transitions) if overflows => transitions,
            _ => &[],
        });
        transitions.map(Some).chain(model.may_crash(words, role).then_some(None))
    }

    /// The number of `configuration`, which is added if it is new.
    fn add(&mut self, configuration: &[u64], arrival: Arrival) -> u32 {
        let (words, width) = (&self.words, self.model.words);
        let stored = |&number: &u32| &words[number as usize * width..][..width];
        let entry = self.table.entry(
            FxBuildHasher.hash_one(configuration),
            |number| stored(number) == configuration,
            |number| FxBuildHasher.hash_one(stored(number)),
        );
        match entry {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(free) => {
                let number = *free.insert(self.arrivals.len() as u32).get();
                self.words.extend_from_slice(configuration);
                self.arrivals.push(arrival);
                number
            }
        }
    }

    /// The run by which a configuration was first reached.
    pub(super) fn run_to(&self, mut number: u32) -> Vec<Move> {
        let mut run = Vec::new();
        while number != 0 {
            let Arrival { parent, role, .. } = self.arrivals[number as usize];
            run.extend(self.move_between(parent, role as usize, number));
            number = parent;
        }
        run.reverse();
        run
    }

    /// The move of `role` that leads from one configuration to another. Moves are worked out again
    /// instead of stored, because only those of the reported run are needed.
    pub(super) fn move_between(&self, from: u32, role: usize, to: u32) -> Option<Move> {
        let (model, current) = (self.model, self.get(from));
        let taken = self.choices(current, role).find(|&transition| {
            let mut next = current.to_vec();
            model.take(&mut next, role, transition);
            next == self.get(to)
        })?;
        Some(Move { role, state: model.state(current, role), branch: taken.map(|it| it.branch) })
    }
}
