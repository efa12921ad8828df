//! Decides where each state is printed, so that it is printed once.
//!
//! Text is planned from the end backwards. A state's *fragment* is the state and all that is
//! printed inside or after it. A fragment takes in another once it holds every forward edge to it
//! and has no other way out. Whatever nothing takes in becomes a named definition, and is called.
//!
//! Scribble has no `break`: a path that ends, or makes a call, runs on into whatever follows its
//! choice. So the end and a call both count as ways out, and only `continue` does not.

use crate::digraph::{DepthFirstSearch, components};

/// A fragment nested this deep becomes a definition, which bounds indentation.
pub(super) const MAX_DEPTH: usize = 24;
/// Printing one loop as a recursive call can force the same on another. After this many tries, all
/// loops of a strongly connected component are printed as calls.
const LOOP_ATTEMPTS: usize = 3;

/// Whether a notation allows a statement after a choice, which all its branches then share.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sequencing {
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
struct Placement {
    fragment: Fragment,
    /// The state whose fragment took this one in.
    parent: Option<usize>,
    /// A shortcut up the chain of parents.
    ancestor: Option<usize>,
    /// Where the branches of this state meet again.
    join: Option<usize>,
    /// Whether it starts a loop that is repeated by a call, as `continue` would be out of scope.
    is_called: bool,
}

pub(super) struct Layout<'a> {
    successors: &'a [Vec<usize>],
    sequencing: Sequencing,
    search: DepthFirstSearch,
    placements: Vec<Placement>,
}

impl<'a> Layout<'a> {
    pub(super) fn new(successors: &'a [Vec<usize>], sequencing: Sequencing) -> Self {
        let (count, edges) = (successors.len(), |state: usize| successors[state].iter().copied());
        let (search, component_of) =
            (DepthFirstSearch::new(count, edges), components(count, edges));
        let mut order = search.postorder().to_vec();
        order.sort_by_key(|&state| component_of[state]);
        let placements = vec![Placement::default(); count];
        let mut layout = Self { successors, sequencing, search, placements };
        for component in order.chunk_by(|&one, &other| component_of[one] == component_of[other]) {
            layout.place_component(component);
        }
        layout
    }

    /// Whether `state` opens a `rec`.
    pub(super) fn starts_loop(&self, state: usize) -> bool {
        !self.search.back_edges_into(state).is_empty() && !self.placements[state].is_called
    }

    /// Whether the edge between these states is a `continue`.
    pub(super) fn repeats(&self, from: usize, to: usize) -> bool {
        self.search.is_back_edge(from, to) && !self.placements[to].is_called
    }

    /// Whether `child` is printed in a branch of `parent`, or after its choice.
    pub(super) fn is_parent(&self, parent: usize, child: usize) -> bool {
        self.placements[child].parent == Some(parent)
    }

    /// The state that the branches of `state` fall through to.
    pub(super) fn join(&self, state: usize) -> Option<usize> {
        self.placements[state].join
    }

    /// Places a strongly connected component. All that comes after it is placed already.
    fn place_component(&mut self, component: &[usize]) {
        for attempt in 1.. {
            let mut broken_loops = Vec::new();
            for &state in component {
                self.place(state);
                if self.starts_loop(state) && !self.encloses_its_loop(state) {
                    broken_loops.push(state);
                }
            }
            if broken_loops.is_empty() {
                return;
            }
            if attempt == LOOP_ATTEMPTS {
                broken_loops =
                    component.iter().copied().filter(|&at| self.starts_loop(at)).collect();
            }
            broken_loops.into_iter().for_each(|state| self.placements[state].is_called = true);
            component.iter().for_each(|&state| self.release_children(state));
        }
    }

    fn place(&mut self, state: usize) {
        let branches = &self.successors[state];
        let mut fragment = Fragment::default();
        let mut leaving_branches = 0;
        for &next in branches {
            if !self.repeats(state, next) {
                let edge = Fragment { exit: Exit::To { state: next, edges: 1 }, depth: 0 };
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
            self.placements[state].join = Some(join);
            fragment = self.extend(state, fragment);
        }
        fragment.depth += usize::from(self.starts_loop(state));
        self.placements[state].fragment = fragment;
    }

    /// Appends the fragment that `start` leads to, if nothing else leads there.
    fn extend(&mut self, parent: usize, start: Fragment) -> Fragment {
        let Exit::To { state, edges } = start.exit else { return start };
        let child = &mut self.placements[state];
        let is_private = edges == self.search.forward_edges_into(state).len() && !child.is_called;
        let is_end = self.successors[state].is_empty();
        if !is_private || is_end || child.fragment.depth >= MAX_DEPTH {
            return start;
        }
        (child.parent, child.ancestor) = (Some(parent), Some(parent));
        Fragment { exit: child.fragment.exit, depth: child.fragment.depth.max(start.depth) }
    }

    fn release_children(&mut self, parent: usize) {
        let join = self.placements[parent].join.take();
        for child in self.successors[parent].iter().copied().chain(join) {
            if self.is_parent(parent, child) {
                (self.placements[child].parent, self.placements[child].ancestor) = (None, None);
            }
        }
    }

    /// Whether every edge back to `start`, which has just been placed, is inside its fragment.
    fn encloses_its_loop(&mut self, start: usize) -> bool {
        self.search
            .back_edges_into(start)
            .iter()
            .all(|&end| root(&mut self.placements, end) == start)
    }
}

/// Halves the path as it goes, as in union-find, so that a long chain stays cheap.
fn root(placements: &mut [Placement], mut state: usize) -> usize {
    while let Some(parent) = placements[state].ancestor {
        let further = placements[parent].ancestor.unwrap_or(parent);
        placements[state].ancestor = Some(further);
        state = further;
    }
    state
}
