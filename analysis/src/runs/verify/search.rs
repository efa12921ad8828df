//! A breadth-first search of all configurations, so that the first fault found has a shortest run.

use std::hash::BuildHasher;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use rustc_hash::FxBuildHasher;

use super::model::{Access, Model, Status, Transition};
use super::{Counterexample, Fault, Progress, Property, RawVerdict};
use crate::runs::step::Move;

/// The most bytes that a configuration takes in the tables here and in the liveness check, not
/// counting its words and edges.
const OVERHEAD: usize = 112;
/// How many bytes of the budget are spent between two reports of progress.
const REPORT_EVERY: usize = 1 << 20;
/// The budget is checked before each configuration is expanded. After this many successors it is
/// also checked for each further one, since one wide choice can cost many times the budget.
const MANY_SUCCESSORS: usize = 32;

/// What a role does when it would send to a full queue.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum FullQueue {
    Blocks,
    /// It sends all the same. Only runs in which that queue is never read again go on.
    Overflows,
}

/// A step that is not a crash.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub(super) role: u32,
    pub(super) target: u32,
}

/// The configurations reached so far, numbered in the order of their discovery.
pub(super) struct StateSpace<'a> {
    pub(super) model: &'a Model,
    full_queue: FullQueue,
    /// The configurations, one after the other.
    words: Vec<u64>,
    numbers: HashTable<u32>,
    parents: Vec<u32>,
    edges: Vec<Edge>,
    /// For each configuration, the index of its first edge. A last entry marks the end.
    first_edges: Vec<u32>,
    pub(super) bound_reached: bool,
}

impl<'a> StateSpace<'a> {
    pub(super) fn new(model: &'a Model, full_queue: FullQueue) -> Self {
        let (words, numbers, parents, edges, bound_reached) = Default::default();
        let first_edges = vec![0];
        Self { model, full_queue, words, numbers, parents, edges, first_edges, bound_reached }
    }

    pub(super) fn len(&self) -> usize {
        self.parents.len()
    }

    pub(super) fn get(&self, number: usize) -> &[u64] {
        &self.words[number * self.model.words..][..self.model.words]
    }

    pub(super) fn edges(&self, number: usize) -> &[Edge] {
        &self.edges[self.first_edges[number] as usize..self.first_edges[number + 1] as usize]
    }

    /// Finds every configuration, unless one is unsafe or deadlocked.
    pub(super) fn explore(&mut self, budget: usize, progress: Progress) -> Result<(), RawVerdict> {
        // Numbers and edge indices have 32 bits.
        let budget = budget.min((u32::MAX as usize).saturating_mul(4));
        self.add(&vec![0; self.model.words], 0);
        let (mut number, mut reported) = (0, 0);
        while number < self.len() {
            let spent = self.spent();
            let is_due =
                spent / REPORT_EVERY > std::mem::replace(&mut reported, spent / REPORT_EVERY);
            if spent > budget || (is_due && progress(self.len()).is_break()) {
                return Err(RawVerdict::Inconclusive);
            }
            self.expand(number, budget)?;
            self.first_edges.push(self.edges.len() as u32);
            number += 1;
        }
        // Nothing is looked up any more, and the liveness check can use the memory.
        self.numbers = HashTable::new();
        Ok(())
    }

    fn spent(&self) -> usize {
        self.len() * (8 * self.model.words + OVERHEAD) + self.edges.len() * 8
    }

    fn expand(&mut self, number: usize, budget: usize) -> Result<(), RawVerdict> {
        let (model, current) = (self.model, self.get(number).to_vec());
        let (mut next, mut successors, mut is_stuck) = (current.clone(), 0, true);
        for role in 0..model.roles.len() {
            match model.status(&current, role) {
                Status::Unsafe(fault) => {
                    return Err(self.violated(number, Property::Safety, fault));
                }
                Status::Over | Status::Waits { .. } => {}
                Status::Blocked | Status::Enabled | Status::Unknown => is_stuck = false,
            }
            self.bound_reached = self.bound_reached
                || model.accesses(&current, role).any(|(_, it)| matches!(it, Access::Full(_)));
            for transition in self.choices(&current, role) {
                successors += 1;
                if successors > MANY_SUCCESSORS && self.spent() > budget {
                    return Err(RawVerdict::Inconclusive);
                }
                next.copy_from_slice(&current);
                model.take(&mut next, role, transition);
                let target = self.add(&next, number);
                if transition.is_some() {
                    self.edges.push(Edge { role: role as u32, target });
                }
            }
        }
        let fault = (is_stuck && successors == 0).then(|| model.first_pending(&current)).flatten();
        fault.map_or(Ok(()), |fault| Err(self.violated(number, Property::DeadlockFreedom, fault)))
    }

    fn violated(&self, at: usize, property: Property, fault: Fault) -> RawVerdict {
        RawVerdict::Violated(Counterexample {
            property,
            fault,
            run: self.run_to(at),
            cycle: vec![],
        })
    }

    /// The transitions that `role` can take, and then `None` if it can crash.
    fn choices<'w>(
        &self,
        words: &'w [u64],
        role: usize,
    ) -> impl Iterator<Item = Option<&'a Transition>> + use<'a, 'w> {
        let (model, overflows) = (self.model, self.full_queue == FullQueue::Overflows);
        let transitions = model.accesses(words, role).flat_map(move |(_, access)| match access {
            Access::Open(transitions) => transitions,
            Access::Full(transitions) if overflows => transitions,
            _ => &[],
        });
        transitions.map(Some).chain(model.may_crash(words, role).then_some(None))
    }

    /// The number of `configuration`, which is added if it is new.
    fn add(&mut self, configuration: &[u64], parent: usize) -> u32 {
        let (words, width) = (&self.words, self.model.words);
        let stored = |&number: &u32| &words[number as usize * width..][..width];
        let entry = self.numbers.entry(
            FxBuildHasher.hash_one(configuration),
            |number| stored(number) == configuration,
            |number| FxBuildHasher.hash_one(stored(number)),
        );
        match entry {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(free) => {
                let number = *free.insert(self.parents.len() as u32).get();
                self.words.extend_from_slice(configuration);
                self.parents.push(parent as u32);
                number
            }
        }
    }

    /// A shortest run from the start.
    pub(super) fn run_to(&self, mut number: usize) -> Vec<Move> {
        let mut run = Vec::new();
        while number != 0 {
            let parent = self.parents[number] as usize;
            let mut roles = 0..self.model.roles.len();
            run.extend(roles.find_map(|role| self.move_between(parent, role, number)));
            number = parent;
        }
        run.reverse();
        run
    }

    /// The move of `role` that leads from one configuration to another. Moves are worked out again
    /// instead of stored, because only those of the reported run are needed.
    pub(super) fn move_between(&self, from: usize, role: usize, to: usize) -> Option<Move> {
        let (model, current) = (self.model, self.get(from));
        let taken = self.choices(current, role).find(|&transition| {
            let mut next = current.to_vec();
            model.take(&mut next, role, transition);
            next == self.get(to)
        })?;
        Some(Move { role, state: model.state(current, role), branch: taken.map(|it| it.branch) })
    }
}
