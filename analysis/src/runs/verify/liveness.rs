//! Looks for a fair run without crashes in which a role waits, or a message lies unread, for ever.
//!
//! A role that can move stays able to until it does. So a run is fair when each role either
//! keeps moving or cannot move, and a strongly connected set of configurations has a fair cycle
//! when each role either moves within it or cannot move there. A role that waits for several
//! senders is fair to them too: a message that it could take again and again is read in the end.

use std::cell::LazyCell;

use super::fairness::Fairness;
use super::model::Status;
use super::search::{Edge, StateSpace};
use super::{Counterexample, Fault, Progress, Property, RawVerdict};
use crate::digraph::{components, is_on_cycle, shortest_path};
use crate::runs::step::Move;

/// Configurations that a run can stay in for ever, while a role waits or a message lies unread.
struct Trap {
    fault: Fault,
    numbers: Vec<u32>,
}

struct Search<'a> {
    space: &'a StateSpace<'a>,
    /// The fair trap that is nearest to the start.
    nearest: Option<Trap>,
    is_behind_full_queue: bool,
}

/// Checks the liveness of a space that is fully explored. The flag says that there is a trap, but
/// only one in which a full queue blocks a sender. That is the bound's doing, and not a fault.
pub(super) fn check(space: &StateSpace<'_>, progress: Progress<'_>) -> (RawVerdict, bool) {
    let model = space.model;
    let mut search = Search { space, nearest: None, is_behind_full_queue: false };
    for number in (0..space.len()).filter(|&number| space.edges(number).is_empty()) {
        if let Some(fault) = model.first_pending(space.get(number)) {
            search.consider(fault, &[number as u32], &[]);
        }
    }
    let fairness = Fairness::new(model);
    let targets = |number| space.edges(number).iter().map(|edge| edge.target as usize);
    let looping = LazyCell::new(|| is_on_cycle(space.len(), targets));
    // Where each configuration is in the list that is being searched.
    let mut positions = vec![None; space.len()];
    for pending in model.all_pending() {
        if progress(space.len()).is_break() {
            return (RawVerdict::Inconclusive, false);
        }
        let fault = |number: u32| model.fault(space.get(number as usize), pending);
        let may_starve = |&number: &u32| {
            fairness.may_last(space.get(number as usize), pending) && looping[number as usize]
        };
        let numbers: Vec<u32> = (0..space.len() as u32).filter(may_starve).collect();
        (0..).zip(&numbers).for_each(|(position, &it)| positions[it as usize] = Some(position));
        search.cycles_among(&numbers, &positions, fault);
        numbers.iter().for_each(|&it| positions[it as usize] = None);
    }
    let Some(Trap { fault, numbers }) = search.nearest else {
        return (RawVerdict::Holds, search.is_behind_full_queue);
    };
    let (run, cycle) = (space.run_to(numbers[0] as usize), fair_cycle(space, &numbers));
    (
        RawVerdict::Violated(Counterexample { property: Property::Liveness, fault, run, cycle }),
        false,
    )
}

impl Search<'_> {
    /// Considers each strongly connected component of `numbers`.
    fn cycles_among(
        &mut self,
        numbers: &[u32],
        positions: &[Option<u32>],
        fault: impl Fn(u32) -> Option<Fault>,
    ) {
        let space = self.space;
        let edges = |position: usize| {
            let edges = space.edges(numbers[position] as usize).iter();
            edges.filter_map(|edge| Some((edge.role, positions[edge.target as usize]? as usize)))
        };
        let component = components(numbers.len(), |position| edges(position).map(|(_, next)| next));
        let component = &component;
        let inner = |position| {
            edges(position).filter(move |&(_, next)| component[next] == component[position])
        };
        let mut looping: Vec<usize> =
            (0..numbers.len()).filter(|&it| inner(it).next().is_some()).collect();
        looping.sort_by_key(|&position| component[position]);
        for group in looping.chunk_by(|&one, &other| component[one] == component[other]) {
            let mut moves = vec![false; space.model.roles.len()];
            for (role, _) in group.iter().flat_map(|&it| inner(it)) {
                moves[role as usize] = true;
            }
            let group: Vec<u32> = group.iter().map(|&position| numbers[position]).collect();
            if let Some(fault) = fault(group[0]) {
                self.consider(fault, &group, &moves);
            }
        }
    }

    /// Records `numbers` as a trap if a run that stays among them is fair. They are in rising
    /// order, and `moves` says which roles have steps among them.
    fn consider(&mut self, fault: Fault, numbers: &[u32], moves: &[bool]) {
        let (model, words) = (self.space.model, self.space.get(numbers[0] as usize));
        let mut is_blocked = false;
        for role in (0..model.roles.len()).filter(|&role| moves.get(role) != Some(&true)) {
            match model.status(words, role) {
                Status::Over | Status::Waits { .. } => {}
                Status::Blocked => is_blocked = true,
                _ => return,
            }
        }
        if is_blocked {
            self.is_behind_full_queue = true;
        } else if self.nearest.as_ref().is_none_or(|trap| numbers[0] < trap.numbers[0]) {
            self.nearest = Some(Trap { fault, numbers: numbers.to_vec() });
        }
    }
}

/// A cycle from the first of `numbers` back to it, with a step of every role that has one among them.
fn fair_cycle(space: &StateSpace<'_>, numbers: &[u32]) -> Vec<Move> {
    let (mut cycle, mut at) = (Vec::<Move>::new(), numbers[0]);
    loop {
        let is_new = |edge: Edge| cycle.iter().all(|step| step.role != edge.role as usize);
        let Some((steps, end)) = path(space, numbers, at, is_new) else { break };
        cycle.extend(steps);
        at = end;
    }
    let back = (at != numbers[0]).then(|| path(space, numbers, at, |it| it.target == numbers[0]));
    cycle.extend(back.flatten().into_iter().flat_map(|(steps, _)| steps));
    cycle
}

/// A shortest path among `numbers` that ends with a `wanted` edge, and where it leads.
fn path(
    space: &StateSpace<'_>,
    numbers: &[u32],
    start: u32,
    wanted: impl Fn(Edge) -> bool,
) -> Option<(Vec<Move>, u32)> {
    let edges = |from: u32| {
        let edges = space.edges(from as usize).iter().copied();
        edges.filter(|edge| numbers.binary_search(&edge.target).is_ok())
    };
    let successors = |from| edges(from).map(move |edge| ((from, edge), edge.target));
    let (path, end) = shortest_path(start, successors, |&from| edges(from).any(&wanted))?;
    let last = edges(end).find(|&edge| wanted(edge))?;
    let moves = path.into_iter().chain([(end, last)]).filter_map(|(from, edge)| {
        space.move_between(from as usize, edge.role as usize, edge.target as usize)
    });
    Some((moves.collect(), last.target))
}
