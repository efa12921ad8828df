//! Breadth-first search, which finds shortest paths.

use std::hash::Hash;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

/// A breadth-first search over vertices `V`, joined by edges `E`.
///
/// The caller drives it, and so decides when to stop, which edges to follow and what the work
/// costs: it takes a vertex from [`Self::visit`], and calls [`Self::follow`] for each of its edges.
/// For a plain search there is [`shortest_path`].
pub(crate) struct BreadthFirstSearch<V, E> {
    /// The vertices in the order in which they were reached, which makes this the queue as well.
    reached: IndexMap<V, Option<Arrival<E>>, FxBuildHasher>,
    /// How many of them have been visited.
    visited: usize,
}

/// The last edge of a shortest path to a vertex.
struct Arrival<E> {
    /// The index in `reached` of the vertex that the edge comes from.
    from: u32,
    edge: E,
    distance: u32,
}

impl<V: Clone + Eq + Hash, E: Clone> BreadthFirstSearch<V, E> {
    pub(crate) fn new(starts: impl IntoIterator<Item = V>) -> Self {
        Self { reached: starts.into_iter().map(|start| (start, None)).collect(), visited: 0 }
    }

    /// A finished search, which has visited every vertex that can be reached from `starts`.
    pub(crate) fn complete<I>(
        starts: impl IntoIterator<Item = V>,
        mut successors: impl FnMut(V) -> I,
    ) -> Self
    where
        I: IntoIterator<Item = (E, V)>,
    {
        let mut search = Self::new(starts);
        while let Some(vertex) = search.visit() {
            successors(vertex).into_iter().for_each(|(edge, next)| _ = search.follow(edge, next));
        }
        search
    }

    /// The nearest vertex that has been reached and not yet visited.
    pub(crate) fn visit(&mut self) -> Option<V> {
        let (vertex, _) = self.reached.get_index(self.visited)?;
        self.visited += 1;
        Some(vertex.clone())
    }

    /// Follows `edge` from the vertex visited last to `next`. True if `next` is new to the search.
    pub(crate) fn follow(&mut self, edge: E, next: V) -> bool {
        let (from, count) = (self.visited - 1, self.reached.len());
        let distance = self.reached[from].as_ref().map_or(0, |arrival| arrival.distance) + 1;
        self.reached.entry(next).or_insert(Some(Arrival { from: from as u32, edge, distance }));
        self.reached.len() > count
    }

    /// The number of edges on a shortest path to `vertex`, if it has been reached.
    pub(crate) fn distance(&self, vertex: &V) -> Option<u32> {
        Some(self.reached.get(vertex)?.as_ref().map_or(0, |arrival| arrival.distance))
    }

    /// A shortest path to `vertex`, the last edge first, each with the vertex that it comes from.
    pub(crate) fn path_back(&self, vertex: &V) -> impl Iterator<Item = (&V, &E)> + use<'_, V, E> {
        let last = self.reached.get(vertex).and_then(Option::as_ref);
        let arrivals = std::iter::successors(last, |it| self.reached[it.from as usize].as_ref());
        arrivals.filter_map(|it| Some((self.reached.get_index(it.from as usize)?.0, &it.edge)))
    }

    /// The edges of a shortest path to `vertex`, in their order.
    pub(crate) fn path_to(&self, vertex: &V) -> Vec<E> {
        let mut path = Vec::from_iter(self.path_back(vertex).map(|(_, edge)| edge.clone()));
        path.reverse();
        path
    }
}

/// The edges of a shortest path from `start` to a goal, and that goal.
pub(crate) fn shortest_path<V, E, I>(
    start: V,
    mut successors: impl FnMut(V) -> I,
    mut is_goal: impl FnMut(&V) -> bool,
) -> Option<(Vec<E>, V)>
where
    V: Clone + Eq + Hash,
    E: Clone,
    I: IntoIterator<Item = (E, V)>,
{
    let mut search = BreadthFirstSearch::new([start]);
    while let Some(vertex) = search.visit() {
        if is_goal(&vertex) {
            return Some((search.path_to(&vertex), vertex));
        }
        successors(vertex).into_iter().for_each(|(edge, next)| _ = search.follow(edge, next));
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    fn successors(vertex: usize) -> impl Iterator<Item = (char, usize)> {
        let edges: [&[_]; 5] =
            [&[('a', 1), ('b', 2)], &[('c', 2)], &[('d', 0), ('e', 3)], &[], &[('f', 0)]];
        edges[vertex].iter().copied()
    }

    #[test]
    fn the_path_with_the_fewest_edges_is_found() {
        assert_eq!(shortest_path(0, successors, |&it| it == 3), Some((vec!['b', 'e'], 3)));
        assert_eq!(shortest_path(0, successors, |&it| it == 0), Some((vec![], 0)));
        assert_eq!(shortest_path(0, successors, |&it| it == 4), None);
    }

    #[test]
    fn distances_are_from_the_nearest_start() {
        let search = BreadthFirstSearch::complete([1, 4], successors);
        assert_eq!([0, 1, 2, 3].map(|it| search.distance(&it).unwrap()), [1, 0, 1, 2]);
        assert_eq!(Vec::from_iter(search.path_back(&3)), [(&2, &'e'), (&1, &'c')]);
    }
}
