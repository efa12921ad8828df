//! Lets a role log the waits that follow each other in any order, if they are for different peers.
//!
//! A coordinator takes its votes as they come, though the protocol lists them from first to last.
//! Queues are separate, so that changes nothing for anyone else. A wait that is logged before its
//! turn is held back, and passed on when the role's machine comes to it.

use std::collections::{BTreeMap, VecDeque};

use smallvec::SmallVec;

use super::events::Entry;
use crate::digraph::BreadthFirstSearch;
use crate::runs::machines::{CRASHED, Machines, StateId, StepId};
use crate::{Event, State};

/// Puts one role's events in the order of its machine.
#[derive(Default)]
pub(super) struct EarlyWaits {
    /// The role's state after the events that have been passed on.
    state: StateId,
    /// By peer, in the order of the log. No queue is empty.
    held: BTreeMap<usize, VecDeque<Entry>>,
    /// A crash that was logged while waits were held. The role then counts as killed, since its
    /// machine never came to them.
    crash: Option<Entry>,
}

impl EarlyWaits {
    pub(super) fn new(state: StateId) -> Self {
        Self { state, ..Self::default() }
    }

    pub(super) fn held(&self) -> impl Iterator<Item = Entry> {
        self.held.values().flatten().copied()
    }

    /// Takes the next event of `role`, and passes on those whose turn has come. One that the machine
    /// can never allow is passed on too, to be found at fault.
    pub(super) fn add(
        &mut self,
        (role, entry): (usize, Entry),
        machines: &Machines<'_>,
        pass: &mut impl Extend<Entry>,
    ) {
        let next = machines.next(self.state, entry.step);
        if let (Some(next), true) = (next, self.held.is_empty()) {
            self.state = next;
            return pass.extend([entry]);
        }
        if let Some(crash) = self.crash.take() {
            self.held.clear();
            return pass.extend([crash, entry]);
        }
        match awaited(machines, entry.step) {
            Some(peer) if self.held.contains_key(&peer) || next.is_none() => {
                let is_behind = self.held.contains_key(&peer);
                if !is_behind && self.out_of_reach(role, &[(peer, vec![entry])], machines).is_some()
                {
                    return pass.extend([entry]);
                }
                return self.held.entry(peer).or_default().push_back(entry);
            }
            None if next == Some(CRASHED) => return self.crash = Some(entry),
            _ => pass.extend([entry]),
        }
        self.state = next.unwrap_or(self.state);
        self.release(role, machines, pass);
    }

    fn release(&mut self, role: usize, machines: &Machines<'_>, pass: &mut impl Extend<Entry>) {
        while let Some((peer, next)) = self.held.iter().find_map(|(&peer, queue)| {
            Some((peer, machines.next(self.state, queue.front()?.step)?))
        }) {
            pass.extend(self.held.entry(peer).or_default().pop_front());
            self.held.retain(|_, queue| !queue.is_empty());
            self.state = next;
        }
        // The waits are over, so the turn of those that are left will never come.
        if !matches!(machines.state(role, self.state), Some(State::Receive(_))) {
            pass.extend(std::mem::take(&mut self.held).into_values().flatten());
        }
    }

    /// A held event that the machine could not come to, whatever else the peers send.
    pub(super) fn misplaced(&self, role: usize, machines: &Machines<'_>) -> Option<Entry> {
        let queues = Vec::from_iter(self.held.iter().map(|(&peer, it)| (peer, it.clone().into())));
        // Two events can also each need a step in place of the other.
        let mut groups = queues.chunks(1).chain((queues.len() > 1).then_some(&queues[..]));
        groups.find_map(|queues| self.out_of_reach(role, queues, machines))
    }

    /// An event of `queues` that the machine cannot come to by waits alone, if the events of each
    /// of these peers come first among the waits for it.
    fn out_of_reach(
        &self,
        role: usize,
        queues: &[(usize, Vec<Entry>)],
        machines: &Machines<'_>,
    ) -> Option<Entry> {
        let none = SmallVec::<[usize; 2]>::from_elem(0, queues.len());
        let (mut search, mut furthest) = (BreadthFirstSearch::new([(self.state, none)]), None);
        // This is enough for one queue. Several can be interleaved in too many ways to try them all.
        let events: usize = queues.iter().map(|(_, queue)| queue.len()).sum();
        for _ in 0..=machines.system.roles[role].states.len() * (events + 1) {
            let Some((state, taken)) = search.visit() else { return furthest.map(|(_, it)| it) };
            let front = |index: usize| Some((index, *queues[index].1.get(taken[index])?));
            let due = Vec::from_iter((0..queues.len()).filter_map(front));
            let (progress, first) = (taken.iter().sum::<usize>(), due.first()?.1);
            furthest = furthest.filter(|&(most, _)| most >= progress).or(Some((progress, first)));
            for &(index, event) in &due {
                if let Some(next) = machines.next(state, event.step) {
                    let mut taken = taken.clone();
                    taken[index] += 1;
                    search.follow((), (next, taken));
                }
            }
            if matches!(machines.state(role, state), Some(State::Receive(_))) {
                let is_free = |peer| due.iter().all(|&(index, _)| queues[index].0 != peer);
                let others = machines.branches(role, state).filter(|it| is_free(it.0.peer));
                for next in others.filter_map(|(_, step)| machines.next(state, step)) {
                    search.follow((), (next, taken.clone()));
                }
            }
        }
        None
    }
}

/// All the events of `role`, in the order of its machine.
pub(super) fn in_turn(role: usize, logged: &[Entry], machines: &Machines<'_>) -> Vec<Entry> {
    let (mut early, mut ordered) = (EarlyWaits::default(), Vec::new());
    logged.iter().for_each(|&entry| early.add((role, entry), machines, &mut ordered));
    ordered.extend(early.held().chain(early.crash));
    ordered
}

/// The peer that `step` belongs to a wait for.
fn awaited(machines: &Machines<'_>, step: StepId) -> Option<usize> {
    match machines.has_step(step).then(|| machines.step(step))? {
        Event::Send { .. } if machines.aside(step).is_none() => None,
        event => event.parts().1.copied(),
    }
}
