//! Looks for a fair run without crashes in which a role waits, or a message lies unread, for ever.
//!
//! Only a role's own step can take a step away from it. So a run is fair when each role either
//! keeps moving or cannot move, and a set of configurations that all lead to each other holds a
//! fair cycle when each role either moves within it or cannot move there.

use std::cell::LazyCell;
use std::collections::VecDeque;
use std::ops::ControlFlow;

use rustc_hash::FxHashMap;

use super::explore::{Edge, Space};
use super::model::Status;
use super::relief::Relief;
use super::{Fault, Property, Violation};
use crate::Step;
use crate::digraph::components;

pub(super) enum Starvation {
    None,
    /// Only in runs where a role does not send because its queue is full, which are not fair.
    BehindFullQueue,
    Fair(Violation),
}

/// Where someone starves: a configuration, and those that the run then keeps coming back to.
struct Trap {
    fault: Fault,
    members: Vec<u32>,
}

struct Search<'a> {
    space: &'a Space<'a>,
    /// The fair trap that is nearest to the start.
    nearest: Option<Trap>,
    is_behind_full_queue: bool,
}

/// `None` if `progress` stops it.
pub(super) fn starvation(
    space: &Space<'_>,
    progress: &mut dyn FnMut(usize) -> ControlFlow<()>,
) -> Option<Starvation> {
    let model = space.model;
    let mut search = Search { space, nearest: None, is_behind_full_queue: false };
    for number in (0..space.len()).filter(|&number| space.edges(number).is_empty()) {
        if let Some(fault) = model.neglected(space.get(number)) {
            search.judge(fault, &[number as u32], &[]);
        }
    }
    let (relief, looping) = (Relief::new(model), LazyCell::new(|| on_cycles(space)));
    // Where each configuration is in the list that is being searched.
    let mut places = vec![None; space.len()];
    for neglect in model.neglects() {
        progress(space.len()).continue_value()?;
        let fault = |number: u32| model.fault(space.get(number as usize), neglect);
        let may_starve = |&number: &u32| {
            !relief.is_certain(space.get(number as usize), neglect) && looping[number as usize]
        };
        let members: Vec<u32> = (0..space.len() as u32).filter(may_starve).collect();
        (0..).zip(&members).for_each(|(place, &it)| places[it as usize] = Some(place));
        search.cycles_among(&members, &places, fault);
        members.iter().for_each(|&it| places[it as usize] = None);
    }
    Some(match search.nearest {
        Some(Trap { fault, members }) => {
            let (run, cycle) = (space.run_to(members[0] as usize), fair_cycle(space, &members));
            Starvation::Fair(Violation { property: Property::Liveness, fault, run, cycle })
        }
        None if search.is_behind_full_queue => Starvation::BehindFullQueue,
        None => Starvation::None,
    })
}

/// For each configuration, whether it can come round again.
fn on_cycles(space: &Space<'_>) -> Vec<bool> {
    let targets = |number| space.edges(number).iter().map(|edge| edge.target as usize);
    let component = components(space.len(), targets);
    let stays = |number: usize| targets(number).any(|next| component[next] == component[number]);
    (0..space.len()).map(stays).collect()
}

impl Search<'_> {
    fn cycles_among(
        &mut self,
        members: &[u32],
        places: &[Option<u32>],
        fault: impl Fn(u32) -> Option<Fault>,
    ) {
        let space = self.space;
        let edges = |place: usize| {
            let edges = space.edges(members[place] as usize).iter();
            edges.filter_map(|edge| Some((edge.role, places[edge.target as usize]? as usize)))
        };
        let component = components(members.len(), |place| edges(place).map(|(_, next)| next));
        let component = &component;
        let inner =
            |place| edges(place).filter(move |&(_, next)| component[next] == component[place]);
        let mut looping: Vec<usize> =
            (0..members.len()).filter(|&it| inner(it).next().is_some()).collect();
        looping.sort_by_key(|&place| component[place]);
        for group in looping.chunk_by(|&one, &other| component[one] == component[other]) {
            let mut moves = vec![false; space.model.roles.len()];
            group
                .iter()
                .flat_map(|&it| inner(it))
                .for_each(|(role, _)| moves[role as usize] = true);
            let group: Vec<u32> = group.iter().map(|&place| members[place]).collect();
            if let Some(fault) = fault(group[0]) {
                self.judge(fault, &group, &moves);
            }
        }
    }

    /// `members` are in rising order, and `moves` says which roles have steps among them.
    fn judge(&mut self, fault: Fault, members: &[u32], moves: &[bool]) {
        let (model, words) = (self.space.model, self.space.get(members[0] as usize));
        let mut is_held_back = false;
        for role in (0..model.roles.len()).filter(|&role| moves.get(role) != Some(&true)) {
            match model.status(words, role) {
                Status::Over | Status::Waits { .. } => {}
                Status::HeldBack(_) => is_held_back = true,
                _ => return,
            }
        }
        if is_held_back {
            self.is_behind_full_queue = true;
        } else if self.nearest.as_ref().is_none_or(|trap| members[0] < trap.members[0]) {
            self.nearest = Some(Trap { fault, members: members.to_vec() });
        }
    }
}

/// A way from the first of `members` back to it, on which every role moves that can among them.
fn fair_cycle(space: &Space<'_>, members: &[u32]) -> Vec<Step> {
    let (mut cycle, mut at) = (Vec::<Step>::new(), members[0]);
    loop {
        let is_new = |edge: Edge| cycle.iter().all(|step| step.role() != edge.role as usize);
        let Some((steps, end)) = path(space, members, at, is_new) else { break };
        cycle.extend(steps);
        at = end;
    }
    let back = (at != members[0]).then(|| path(space, members, at, |it| it.target == members[0]));
    cycle.extend(back.flatten().into_iter().flat_map(|(steps, _)| steps));
    cycle
}

/// A shortest path among `members` that ends with a `wanted` edge, and where it leads.
fn path(
    space: &Space<'_>,
    members: &[u32],
    start: u32,
    wanted: impl Fn(Edge) -> bool,
) -> Option<(Vec<Step>, u32)> {
    let mut came_by = FxHashMap::<u32, (u32, Edge)>::default();
    let mut pending = VecDeque::from([start]);
    while let Some(from) = pending.pop_front() {
        let edges = space.edges(from as usize).iter().copied();
        for edge in edges.filter(|edge| members.binary_search(&edge.target).is_ok()) {
            if wanted(edge) {
                let back =
                    std::iter::successors(Some((from, edge)), |(at, _)| came_by.get(at).copied());
                let step = |(at, by): (u32, Edge)| {
                    space.step(at as usize, by.role as usize, by.target as usize)
                };
                let mut steps: Vec<Step> = back.filter_map(step).collect();
                steps.reverse();
                return Some((steps, edge.target));
            }
            if edge.target != start && !came_by.contains_key(&edge.target) {
                came_by.insert(edge.target, (from, edge));
                pending.push_back(edge.target);
            }
        }
    }
    None
}
