//! A depth-first search of a machine, which tells the edges that close a loop from the rest.

use rustc_hash::FxHashMap;

use crate::State;

pub(super) struct DepthFirst {
    /// Every state, after those that its forward edges lead to.
    pub(super) postorder: Vec<usize>,
    /// For each state, the number of forward edges into it.
    pub(super) entrances: Vec<usize>,
    /// For the first state of each loop, the states that lead back to it.
    pub(super) loops: FxHashMap<usize, Vec<usize>>,
    rank: Vec<usize>,
}

#[derive(Clone, Copy)]
enum Visit {
    Due,
    Open,
    Done,
}

impl DepthFirst {
    pub(super) fn new(states: &[State]) -> Self {
        let mut search = Self {
            postorder: Vec::with_capacity(states.len()),
            entrances: vec![0; states.len()],
            loops: FxHashMap::default(),
            rank: vec![0; states.len()],
        };
        let mut visits = vec![Visit::Due; states.len()];
        visits[0] = Visit::Open;
        let mut path = vec![(0, states[0].branches().iter())];
        while let Some((state, branches)) = path.last_mut() {
            let state = *state;
            match branches.next().map(|branch| (branch.next, visits[branch.next])) {
                Some((next, Visit::Due)) => {
                    search.entrances[next] += 1;
                    visits[next] = Visit::Open;
                    path.push((next, states[next].branches().iter()));
                }
                Some((next, Visit::Open)) => search.loops.entry(next).or_default().push(state),
                Some((next, Visit::Done)) => search.entrances[next] += 1,
                None => {
                    visits[state] = Visit::Done;
                    search.rank[state] = search.postorder.len();
                    search.postorder.push(state);
                    path.pop();
                }
            }
        }
        search
    }

    /// Whether the edge between these states closes a loop.
    pub(super) fn leads_back(&self, from: usize, to: usize) -> bool {
        self.rank[to] >= self.rank[from]
    }
}
