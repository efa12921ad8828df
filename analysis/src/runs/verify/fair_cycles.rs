//! Finds the configurations that a fair run can go round for ever.
//!
//! A run is fair if each role that can move keeps moving, and if a role that waits for several
//! senders does not pass over one of them for ever. So each edge that leaves a configuration of a
//! fair cycle stands for [duties](Duty) that some edge of the cycle meets.

use std::cell::OnceCell;

use rustc_hash::FxHashSet;

use super::search::{Edge, EdgeKind, StateSpace};
use crate::digraph::{components, is_on_cycle, shortest_path};
use crate::runs::step::Move;

/// Something that a fair run cannot put off for ever, if it keeps being possible.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Duty {
    /// This role takes a step.
    Move(u32),
    /// This queue is read.
    Read(u32),
}

fn duties(edge: Edge) -> impl Iterator<Item = Duty> {
    let read = match edge.kind {
        EdgeKind::ReadsOneOfSeveral { queue } => Some(Duty::Read(queue)),
        _ => None,
    };
    read.into_iter().chain([Duty::Move(edge.role)])
}

pub(super) struct FairCycles<'a> {
    space: &'a StateSpace<'a>,
    /// The configurations that are on any cycle.
    looping: OnceCell<Vec<u32>>,
    /// For each configuration, its index in the list that is being split into components.
    positions: Vec<Option<u32>>,
}

impl<'a> FairCycles<'a> {
    pub(super) fn new(space: &'a StateSpace<'a>) -> Self {
        Self { space, looping: OnceCell::new(), positions: vec![None; space.len()] }
    }

    /// The largest strongly connected sets of `wanted` configurations whose inner edges meet the
    /// duties of all their edges. Each is in rising order.
    pub(super) fn among(&mut self, wanted: impl Fn(u32) -> bool) -> Vec<Vec<u32>> {
        let space = self.space;
        let looping = self.looping.get_or_init(|| {
            let targets = |from| space.edges(from as u32).map(|edge| edge.target as usize);
            let is_looping = is_on_cycle(space.len(), targets);
            space.numbers().filter(|&number| is_looping[number as usize]).collect()
        });
        let mut pending = vec![Vec::from_iter(looping.iter().copied().filter(|&it| wanted(it)))];
        let mut fair = Vec::new();
        while let Some(numbers) = pending.pop() {
            for mut component in self.components(&numbers) {
                let met = FxHashSet::from_iter(inner_edges(space, &component).flat_map(duties));
                let size = component.len();
                component
                    .retain(|&it| space.edges(it).flat_map(duties).all(|it| met.contains(&it)));
                // What is left may fall apart, and meet fewer duties.
                if component.len() == size { &mut fair } else { &mut pending }.push(component);
            }
        }
        fair
    }

    /// The strongly connected components of `numbers` that have a cycle.
    fn components(&mut self, numbers: &[u32]) -> Vec<Vec<u32>> {
        (0..).zip(numbers).for_each(|(at, &it)| self.positions[it as usize] = Some(at));
        let targets = |at: usize| {
            let edges = self.space.edges(numbers[at]);
            edges.filter_map(|edge| Some(self.positions[edge.target as usize]? as usize))
        };
        let component = components(numbers.len(), targets);
        let has_inner_edge = |&at: &usize| targets(at).any(|to| component[to] == component[at]);
        let mut looping = Vec::from_iter((0..numbers.len()).filter(has_inner_edge));
        looping.sort_by_key(|&at| component[at]);
        numbers.iter().for_each(|&it| self.positions[it as usize] = None);
        let groups = looping.chunk_by(|&one, &other| component[one] == component[other]);
        groups.map(|group| group.iter().map(|&at| numbers[at]).collect()).collect()
    }
}

/// The edges between configurations of `component`, which is in rising order.
pub(super) fn inner_edges(space: &StateSpace<'_>, component: &[u32]) -> impl Iterator<Item = Edge> {
    component.iter().flat_map(move |&number| edges_within(space, component, number))
}

fn edges_within(
    space: &StateSpace<'_>,
    component: &[u32],
    from: u32,
) -> impl Iterator<Item = Edge> {
    space.edges(from).filter(move |edge| component.binary_search(&edge.target).is_ok())
}

/// A fair cycle from the first configuration of `component` back to it.
pub(super) fn cycle_through(space: &StateSpace<'_>, component: &[u32]) -> Vec<Move> {
    let (mut cycle, mut met, mut at) = (Vec::new(), FxHashSet::default(), component[0]);
    while let Some(steps) =
        path(space, component, at, |edge| duties(edge).any(|duty| !met.contains(&duty)))
    {
        met.extend(steps.iter().flat_map(|&(_, edge)| duties(edge)));
        at = steps[steps.len() - 1].1.target;
        cycle.extend(steps);
    }
    if at != component[0] {
        cycle
            .extend(path(space, component, at, |it| it.target == component[0]).unwrap_or_default());
    }
    let to_move =
        |(from, edge): (u32, Edge)| space.move_between(from, edge.role as usize, edge.target);
    cycle.into_iter().filter_map(to_move).collect()
}

/// A shortest path within `component` that ends with a `wanted` edge, with the source of each edge.
fn path(
    space: &StateSpace<'_>,
    component: &[u32],
    start: u32,
    wanted: impl Fn(Edge) -> bool,
) -> Option<Vec<(u32, Edge)>> {
    let edges = |from| edges_within(space, component, from);
    let successors = |from| edges(from).map(move |edge| ((from, edge), edge.target));
    let (mut path, end) = shortest_path(start, successors, |&from| edges(from).any(&wanted))?;
    path.push((end, edges(end).find(|&edge| wanted(edge))?));
    Some(path)
}
