//! Decides where each state is printed, so that it is printed once.
//!
//! Text is planned from the end backwards. A state's *fragment* is the state and all that is
//! printed inside or after it. A fragment takes in another once it holds every forward edge to it
//! and has no other way out. Whatever nothing takes in becomes a named part, and is called.
//!
//! Scribble has no `break`: a path that ends, or calls a part, runs on into whatever follows its
//! choice. So the end and a call both count as ways out, and only `continue` does not.

use super::depth_first::DepthFirst;
use crate::State;
use crate::digraph::components;

/// A fragment nested this deep is left to be a part, which bounds indentation.
pub(super) const MAX_DEPTH: usize = 24;
/// Calling one loop can break up another. After this many tries, all loops in a knot are called.
const LOOP_ATTEMPTS: usize = 3;

/// Whether a notation can say "and then, after any of these branches".
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sequencing {
    Allowed,
    Absent,
}

/// Where the paths through a fragment go, other than round a loop.
#[derive(Clone, Copy, Default)]
enum Exit {
    #[default]
    Nowhere,
    To {
        state: usize,
        edges: usize,
    },
    Several,
}

impl Exit {
    fn and(self, other: Self) -> Self {
        match (self, other) {
            (Self::Nowhere, exit) | (exit, Self::Nowhere) => exit,
            (Self::To { state, edges }, Self::To { state: same, edges: more }) if state == same => {
                Self::To { state, edges: edges + more }
            }
            _ => Self::Several,
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Fragment {
    exit: Exit,
    depth: usize,
}

/// What is decided about one state.
#[derive(Clone, Copy, Default)]
struct Place {
    fragment: Fragment,
    /// The state whose fragment took this one in.
    host: Option<usize>,
    /// Some host further out: a shortcut along the chain of hosts.
    outer_host: Option<usize>,
    /// Where the branches of this state meet again.
    join: Option<usize>,
    /// Whether it starts a loop that is repeated by a call, as `continue` would be out of scope.
    is_called: bool,
}

pub(super) struct Layout<'a> {
    states: &'a [State],
    sequencing: Sequencing,
    search: DepthFirst,
    places: Vec<Place>,
}

impl<'a> Layout<'a> {
    pub(super) fn new(states: &'a [State], sequencing: Sequencing) -> Self {
        let mut search = DepthFirst::new(states);
        let knots =
            components(states.len(), |state| states[state].branches().iter().map(|to| to.next));
        let mut order = std::mem::take(&mut search.postorder);
        order.sort_by_key(|&state| knots[state]);
        let places = vec![Place::default(); states.len()];
        let mut layout = Self { states, sequencing, search, places };
        for knot in order.chunk_by(|&one, &other| knots[one] == knots[other]) {
            layout.place_knot(knot);
        }
        layout
    }

    /// Whether `state` opens a `rec`.
    pub(super) fn starts_loop(&self, state: usize) -> bool {
        self.search.loops.contains_key(&state) && !self.places[state].is_called
    }

    /// Whether the edge between these states is a `continue`.
    pub(super) fn repeats(&self, from: usize, to: usize) -> bool {
        self.search.leads_back(from, to) && !self.places[to].is_called
    }

    /// Whether `guest` is printed in a branch of `host`, or after its choice.
    pub(super) fn hosts(&self, host: usize, guest: usize) -> bool {
        self.places[guest].host == Some(host)
    }

    /// The state that the branches of `state` fall through to.
    pub(super) fn join(&self, state: usize) -> Option<usize> {
        self.places[state].join
    }

    /// Places states that all lead to each other. All that comes after them is placed already.
    fn place_knot(&mut self, knot: &[usize]) {
        for attempt in 1.. {
            let mut broken_loops = Vec::new();
            for &state in knot {
                self.place(state);
                if self.starts_loop(state) && !self.encloses_its_loop(state) {
                    broken_loops.push(state);
                }
            }
            if broken_loops.is_empty() {
                return;
            }
            if attempt == LOOP_ATTEMPTS {
                broken_loops = knot.iter().copied().filter(|&at| self.starts_loop(at)).collect();
            }
            broken_loops.into_iter().for_each(|state| self.places[state].is_called = true);
            knot.iter().for_each(|&state| self.release_guests(state));
        }
    }

    fn place(&mut self, state: usize) {
        let branches = self.states[state].branches();
        let mut fragment = Fragment::default();
        let mut leaving_branches = 0;
        for branch in branches {
            if !self.repeats(state, branch.next) {
                let edge = Fragment { exit: Exit::To { state: branch.next, edges: 1 }, depth: 0 };
                let Fragment { exit, depth } = self.extend(state, edge);
                leaving_branches += usize::from(!matches!(exit, Exit::Nowhere));
                fragment =
                    Fragment { exit: fragment.exit.and(exit), depth: fragment.depth.max(depth) };
            }
        }
        fragment.depth += usize::from(branches.len() > 1);
        if let Exit::To { state: join, .. } = fragment.exit
            && leaving_branches > 1
            && self.sequencing == Sequencing::Allowed
        {
            self.places[state].join = Some(join);
            fragment = self.extend(state, fragment);
        }
        fragment.depth += usize::from(self.starts_loop(state));
        self.places[state].fragment = fragment;
    }

    /// Appends the fragment that `start` leads to, if nothing else leads there.
    fn extend(&mut self, host: usize, start: Fragment) -> Fragment {
        let Exit::To { state, edges } = start.exit else { return start };
        let guest = &mut self.places[state];
        let is_private = edges == self.search.entrances[state] && !guest.is_called;
        let is_end = matches!(self.states[state], State::End);
        if !is_private || is_end || guest.fragment.depth >= MAX_DEPTH {
            return start;
        }
        (guest.host, guest.outer_host) = (Some(host), Some(host));
        Fragment { exit: guest.fragment.exit, depth: guest.fragment.depth.max(start.depth) }
    }

    fn release_guests(&mut self, host: usize) {
        let join = self.places[host].join.take();
        for guest in self.states[host].branches().iter().map(|branch| branch.next).chain(join) {
            if self.hosts(host, guest) {
                (self.places[guest].host, self.places[guest].outer_host) = (None, None);
            }
        }
    }

    /// Whether every edge back to `start`, which has just been placed, is inside its fragment.
    fn encloses_its_loop(&mut self, start: usize) -> bool {
        self.search.loops[&start].iter().all(|&end| outermost_host(&mut self.places, end) == start)
    }
}

/// Shortens the chain as it goes, so that many questions about one long chain stay cheap.
fn outermost_host(places: &mut [Place], mut state: usize) -> usize {
    while let Some(host) = places[state].outer_host {
        let further = places[host].outer_host.unwrap_or(host);
        places[state].outer_host = Some(further);
        state = further;
    }
    state
}
