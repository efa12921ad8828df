//! What is left of a global protocol during a run: the paper's global types with messages on their
//! way and crashed roles, as a graph.

mod consistency;
mod print;
mod transitions;

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::Branch;
use crate::digraph::shortest_path;
use crate::graph::{Edge, Graph, NodeId};
use crate::projection::LocalTransition;
use crate::resolve::Program;
use crate::resolve::interner::Names;

/// The index that stands for `end`.
const END: usize = usize::MAX;

/// What is left of a global protocol after some steps of a run.
#[derive(Clone, Debug)]
pub struct Remainder {
    roles: Arc<[String]>,
    crashed: Vec<bool>,
    is_reliable: Arc<[bool]>,
    /// For each role, whether it may be left waiting when the protocol ends.
    may_be_left: Arc<[bool]>,
    /// The first is the start, and leads to all others. Empty once the protocol has ended.
    exchanges: Vec<Exchange>,
}

#[derive(Clone, Debug)]
struct Exchange {
    sender: usize,
    /// Whether the sender has made its choice, or crashed. Then only that arm is kept.
    is_in_transit: bool,
    arms: Vec<Arm>,
}

/// One branch of an exchange.
#[derive(Clone, Debug)]
struct Arm {
    /// Only its label, its payload and its peer, the receiver, are used.
    message: Arc<Branch>,
    /// An index into the exchanges, or past them for the end.
    next: usize,
}

impl Arm {
    fn receiver(&self) -> usize {
        self.message.peer
    }
}

impl Exchange {
    /// Whether `role` may still have to send or receive here, and so cannot skip ahead.
    fn involves(&self, role: usize) -> bool {
        self.is_chosen_by(role) || self.arms.iter().any(|arm| arm.receiver() == role)
    }

    fn is_chosen_by(&self, role: usize) -> bool {
        self.sender == role && !self.is_in_transit
    }

    /// What follows each arm in which `role` has nothing to do.
    fn bypassing(&self, role: usize) -> impl Iterator<Item = usize> {
        let arms = if self.is_chosen_by(role) { &[] } else { self.arms.as_slice() };
        arms.iter().filter(move |arm| arm.receiver() != role).map(|arm| arm.next)
    }
}

impl Remainder {
    /// The whole of `graph`, if each of its choices is decided by its sender alone.
    pub(crate) fn new(program: &Program, names: &Names, graph: &Graph) -> Option<Self> {
        let is_plain = |node| graph.timeout(node).is_none() && graph.senders(node).len() == 1;
        graph.exchanges().all(is_plain).then_some(())?;
        let index = |node: NodeId| node.index().checked_sub(1).unwrap_or(END);
        let arm = |edge: &Edge| Arm {
            message: Arc::new(Branch::new(
                names,
                &LocalTransition {
                    manner: edge.manner,
                    peer: edge.receiver as usize,
                    message: edge.message,
                    next: 0,
                    location: graph.locate(program, edge.origin),
                },
            )),
            next: index(edge.next),
        };
        let exchanges = graph.exchanges().map(|node| Exchange {
            sender: graph[node].sender as usize,
            is_in_transit: false,
            arms: graph.edges(node).iter().map(arm).collect(),
        });
        let whole = Self {
            roles: graph.roles().map(|role| graph.role_name(program, role).into()).collect(),
            crashed: vec![false; graph.roles().len()],
            is_reliable: graph.is_reliable.as_slice().into(),
            may_be_left: graph.roles().map(|role| graph.may_leave(role)).collect(),
            exchanges: exchanges.collect(),
        };
        Some(whole.starting_at(index(graph.start)))
    }

    /// Whether nothing is left.
    pub fn is_empty(&self) -> bool {
        self.exchanges.is_empty()
    }

    /// The statements that are left, with comments on what is on its way and who has crashed.
    pub fn to_scribble(&self) -> String {
        self.opening(usize::MAX).0.into_iter().map(|line| line + "\n").collect()
    }

    /// The first `most` lines of [`Self::to_scribble`], and how many it has in all.
    pub fn opening(&self, most: usize) -> (Vec<String>, usize) {
        print::opening(self, most)
    }

    fn start(&self) -> usize {
        if self.is_empty() { END } else { 0 }
    }

    /// Keeps only the exchanges that `start` leads to, and renumbers them.
    fn starting_at(self, start: usize) -> Self {
        let mut old: Vec<Option<Exchange>> = self.exchanges.into_iter().map(Some).collect();
        let mut numbers = vec![END; old.len()];
        let mut kept: Vec<Exchange> = Vec::new();
        let mut keep = |index: usize, kept: &mut Vec<Exchange>| {
            if let Some(exchange) = old.get_mut(index).and_then(Option::take) {
                numbers[index] = kept.len();
                kept.push(exchange);
            }
            numbers.get(index).copied().unwrap_or(END)
        };
        keep(start, &mut kept);
        let mut done = 0;
        while done < kept.len() {
            for arm in 0..kept[done].arms.len() {
                kept[done].arms[arm].next = keep(kept[done].arms[arm].next, &mut kept);
            }
            done += 1;
        }
        Self { exchanges: kept, ..self }
    }

    /// The exchanges that `start` leads to before `role` has acted.
    fn up_to_first_action(&self, role: usize, start: usize) -> IndexSet<usize, FxBuildHasher> {
        let is_exchange = |&index: &usize| index < self.exchanges.len();
        let mut region: IndexSet<_, _> = Some(start).filter(is_exchange).into_iter().collect();
        let mut done = 0;
        while let Some(&index) = region.get_index(done) {
            region.extend(self.exchanges[index].bypassing(role).filter(is_exchange));
            done += 1;
        }
        region
    }

    /// Whether `role` acts on every path from `start`, before that path ends or loops.
    fn is_sure_to_act(&self, role: usize, start: usize) -> bool {
        let mut is_done = FxHashMap::default();
        let mut pending = vec![(start, false)];
        while let Some((index, is_leaving)) = pending.pop() {
            let Some(exchange) = self.exchanges.get(index) else { return false };
            match is_done.get(&index) {
                _ if is_leaving => _ = is_done.insert(index, true),
                Some(true) => {}
                Some(false) => return false,
                None => {
                    is_done.insert(index, false);
                    pending.push((index, true));
                    pending.extend(exchange.bypassing(role).map(|next| (next, false)));
                }
            }
        }
        true
    }

    /// Whether `role` still has a part in anything that `start` leads to.
    fn is_involved_from(&self, role: usize, start: usize) -> bool {
        let successors = |index: usize| {
            self.exchanges.get(index).into_iter().flat_map(|it| &it.arms).map(|arm| ((), arm.next))
        };
        let involves =
            |&index: &usize| self.exchanges.get(index).is_some_and(|it| it.involves(role));
        shortest_path(start, successors, involves).is_some()
    }
}
