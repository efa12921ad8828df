//! A breadth-first search, so that the first fault found has a shortest run.

use std::hash::BuildHasher;
use std::ops::ControlFlow;

use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use rustc_hash::FxBuildHasher;

use super::batch::Batch;
use super::model::{Model, Status, Way};
use super::{Fault, Property};
use crate::Step;

/// What a configuration costs beside its words and edges: its place in the tables here, and in
/// those of the search for cycles, which take most when someone starves in all of them.
const OVERHEAD: usize = 112;
/// How many bytes of the budget go by between two reports of progress.
const REPORT_EVERY: usize = 1 << 20;

/// What a role does when it would send to a full queue.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Overflow {
    Waits,
    /// It sends all the same. Only runs in which that queue is never read again go on.
    Floods,
}

pub(super) enum Stop {
    GaveUp,
    Found(usize, Property, Fault),
}

/// A step that is not a crash.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub(super) role: u32,
    pub(super) target: u32,
}

/// The configurations reached so far, numbered in the order of their discovery.
pub(super) struct Space<'a> {
    pub(super) model: &'a Model<'a>,
    overflow: Overflow,
    words: Vec<u64>,
    numbers: HashTable<u32>,
    parents: Vec<u32>,
    edges: Vec<Edge>,
    /// Where the edges of each configuration start, and where the last end.
    first_edges: Vec<u32>,
    pub(super) bound_reached: bool,
}

impl<'a> Space<'a> {
    pub(super) fn new(model: &'a Model<'a>, overflow: Overflow) -> Self {
        let (words, numbers, parents, edges) = Default::default();
        let first_edges = vec![0];
        Self { model, overflow, words, numbers, parents, edges, first_edges, bound_reached: false }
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

    pub(super) fn explore(
        &mut self,
        budget: usize,
        progress: &mut dyn FnMut(usize) -> ControlFlow<()>,
    ) -> Result<(), Stop> {
        let model = self.model;
        // Numbers and edge indices have 32 bits.
        let budget = budget.min((u32::MAX as usize).saturating_mul(4));
        let (mut current, mut batch) = (vec![0; model.words], Batch::default());
        self.add(&current, 0);
        let (mut number, mut reported) = (0, 0);
        while number < self.len() {
            current.copy_from_slice(self.get(number));
            let spent = self.spent();
            let is_due =
                spent / REPORT_EVERY > std::mem::replace(&mut reported, spent / REPORT_EVERY);
            if spent > budget || (is_due && progress(self.len()).is_break()) {
                return Err(Stop::GaveUp);
            }
            let outcome = self.expand(number, &current, &mut batch, budget);
            self.add_all(&mut batch, number);
            outcome?;
            self.first_edges.push(self.edges.len() as u32);
            number += 1;
        }
        // Nothing is looked up any more, and the search for cycles can use the room.
        self.numbers = HashTable::new();
        Ok(())
    }

    fn spent(&self) -> usize {
        self.len() * (8 * self.model.words + OVERHEAD) + self.edges.len() * 8
    }

    fn expand(
        &mut self,
        number: usize,
        current: &[u64],
        batch: &mut Batch,
        budget: usize,
    ) -> Result<(), Stop> {
        let model = self.model;
        let mut is_stuck = true;
        for role in 0..model.roles.len() {
            let status = model.status(current, role);
            match status {
                Status::Over => continue,
                Status::Unsafe { peer, is_crash } => {
                    let fault = match is_crash {
                        true => Fault::UnhandledCrash { role, peer },
                        false => Fault::UnexpectedMessage { role, peer },
                    };
                    return Err(Stop::Found(number, Property::Safety, fault));
                }
                Status::Waits { .. } => {}
                Status::HeldBack(_) => (is_stuck, self.bound_reached) = (false, true),
                Status::Moves(_) | Status::Unknown => is_stuck = false,
            }
            for &way in self.ways(status) {
                // One wide choice among wide configurations can cost many times the budget.
                if self.spent() > budget {
                    return Err(Stop::GaveUp);
                }
                model.take(batch.push(current, Some(role)), role, way);
                if batch.is_full() {
                    self.add_all(batch, number);
                }
            }
            if model.may_crash(current, role) {
                is_stuck = false;
                model.crash(batch.push(current, None), role);
            }
        }
        let fault = is_stuck.then(|| model.neglected(current));
        fault.flatten().map_or(Ok(()), |it| Err(Stop::Found(number, Property::DeadlockFreedom, it)))
    }

    fn ways<'w>(&self, status: Status<'w>) -> &'w [Way] {
        match status {
            Status::Moves(ways) => ways,
            Status::HeldBack(ways) if self.overflow == Overflow::Floods => ways,
            _ => &[],
        }
    }

    fn add_all(&mut self, batch: &mut Batch, parent: usize) {
        let width = self.model.words;
        batch.numbers.extend(batch.words.chunks_exact(width).map(|words| self.find(words)));
        let successors = batch.words.chunks_exact(width).zip(batch.numbers.drain(..));
        for ((words, known), role) in successors.zip(batch.movers.drain(..)) {
            let target = known.unwrap_or_else(|| self.add(words, parent));
            self.edges.extend(role.map(|role| Edge { role: role as u32, target }));
        }
        batch.words.clear();
    }

    fn find(&self, configuration: &[u64]) -> Option<u32> {
        // For so few words, this is quicker than the call to `memcmp` that `==` makes.
        let is_same = |&number: &u32| {
            self.get(number as usize).iter().zip(configuration).all(|(one, other)| one == other)
        };
        self.numbers.find(FxBuildHasher.hash_one(configuration), is_same).copied()
    }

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
    pub(super) fn run_to(&self, mut number: usize) -> Vec<Step> {
        let mut run = Vec::new();
        while number != 0 {
            let parent = self.parents[number] as usize;
            run.extend(
                (0..self.model.roles.len()).find_map(|role| self.step(parent, role, number)),
            );
            number = parent;
        }
        run.reverse();
        run
    }

    /// The step of `role` that leads from one configuration to another. Keeping steps for all
    /// configurations would cost more than finding those of one run again.
    pub(super) fn step(&self, from: usize, role: usize, to: usize) -> Option<Step> {
        let (model, current) = (self.model, self.get(from));
        let ways = self.ways(model.status(current, role)).iter().copied().map(Some);
        let mut ways = ways.chain(model.may_crash(current, role).then_some(None));
        let way = ways.find(|&way| {
            let mut next = current.to_vec();
            match way {
                Some(way) => model.take(&mut next, role, way),
                None => model.crash(&mut next, role),
            }
            next == self.get(to)
        })?;
        Some(model.step(current, role, way))
    }
}
