//! Finds the loops of a state machine.

use mpst_analysis::State;

pub(super) struct Loops {
    /// Every state, after all that it leads to without going round a loop.
    pub(super) postorder: Vec<usize>,
    /// The place of each state in `postorder`.
    rank: Vec<usize>,
    /// For each state, those that lead to it without going round a loop.
    pub(super) entries: Vec<Vec<usize>>,
    /// For each state, those that go back to it.
    pub(super) repeats: Vec<Vec<usize>>,
    /// Whether every loop is entered only at its start.
    pub(super) are_nested: bool,
}

impl Loops {
    pub(super) fn new(states: &[State]) -> Self {
        let (postorder, first_below) = depth_first(states);
        let mut rank = vec![0; states.len()];
        postorder.iter().enumerate().for_each(|(place, &state)| rank[state] = place);
        let empty = vec![Vec::new(); states.len()];
        let mut loops =
            Self { postorder, rank, entries: empty.clone(), repeats: empty, are_nested: true };
        for (from, state) in states.iter().enumerate() {
            for to in state.branches().iter().map(|branch| branch.next) {
                let ways =
                    if loops.goes_back(from, to) { &mut loops.repeats } else { &mut loops.entries };
                ways[to].push(from);
            }
        }
        loops.are_nested = loops.check_nesting(&first_below);
        loops
    }

    pub(super) fn goes_back(&self, from: usize, to: usize) -> bool {
        self.rank[to] >= self.rank[from]
    }

    /// Shrinks each loop to its start, innermost first. A loop with another way in reaches,
    /// backwards, a state that the search did not find below its start.
    fn check_nesting(&self, first_below: &[usize]) -> bool {
        let mut shrunk_to: Vec<usize> = (0..self.rank.len()).collect();
        for &start in &self.postorder {
            let mut pending = self.repeats[start].clone();
            while let Some(mut state) = pending.pop() {
                while shrunk_to[state] != state {
                    shrunk_to[state] = shrunk_to[shrunk_to[state]];
                    state = shrunk_to[state];
                }
                if !(first_below[start]..=self.rank[start]).contains(&self.rank[state]) {
                    return false;
                }
                if state != start {
                    shrunk_to[state] = start;
                    pending.extend(&self.entries[state]);
                }
            }
        }
        true
    }
}

/// The postorder, and for each state the place in it where the states found below it begin.
fn depth_first(states: &[State]) -> (Vec<usize>, Vec<usize>) {
    let (mut postorder, mut first_below) = (Vec::new(), vec![None; states.len()]);
    first_below[0] = Some(0);
    // Taking the last branch first makes the reverse of the postorder the order of the text.
    let mut path = vec![(0, states[0].branches().iter().rev())];
    while let Some((state, branches)) = path.last_mut() {
        match branches.find(|branch| first_below[branch.next].is_none()) {
            Some(branch) => {
                first_below[branch.next] = Some(postorder.len());
                path.push((branch.next, states[branch.next].branches().iter().rev()));
            }
            None => {
                postorder.push(*state);
                path.pop();
            }
        }
    }
    (postorder, first_below.into_iter().map(Option::unwrap_or_default).collect())
}
