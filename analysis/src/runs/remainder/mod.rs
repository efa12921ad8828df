//! What is left of a global protocol during a run: the paper's global types with messages on their
//! way and crashed roles, as a graph.

mod association;
mod transitions;

use std::sync::Arc;

use smallvec::SmallVec;

use crate::graph::{Edge, NodeId};
use crate::projection::{self, print};
use crate::{Analysis, Branch};

/// The index that stands for `end`.
const END: usize = usize::MAX;

/// What is left of a global protocol after some steps of a run.
#[derive(Clone, Debug)]
pub struct Remainder {
    pub(crate) roles: Arc<[String]>,
    pub(crate) crashed: Vec<bool>,
    is_reliable: Arc<[bool]>,
    /// The first comes first, and leads to all others. There are none at the end.
    pub(crate) exchanges: Vec<Exchange>,
}

#[derive(Clone, Debug)]
pub(crate) struct Exchange {
    pub(crate) sender: usize,
    pub(crate) receiver: usize,
    /// Whether the sender has made its choice, or crashed. Then only that way is kept.
    pub(crate) is_on_its_way: bool,
    pub(crate) ways: SmallVec<[Way; 2]>,
}

#[derive(Clone, Debug)]
pub(crate) struct Way {
    /// Its own `next` means nothing here.
    pub(crate) message: Arc<Branch>,
    /// An index into the exchanges, or past them for the end.
    pub(crate) next: usize,
}

impl Exchange {
    /// Whether `role` must do its part of this before anything that follows.
    fn holds_up(&self, role: usize) -> bool {
        self.receiver == role || (self.sender == role && !self.is_on_its_way)
    }
}

impl Analysis {
    /// The whole of the accepted protocol with this name, before the first step of a run.
    pub fn remainder(&self, protocol: &str) -> Option<Remainder> {
        let mut graphs = self.writable().map(|entry| &entry.graph);
        let graph = graphs.find(|graph| self.program.name(graph.entry()) == protocol)?;
        let index = |node: NodeId| node.index().checked_sub(1).unwrap_or(END);
        let way = |edge: &Edge| Way {
            message: Arc::new(projection::branch(&self.program, &self.names, graph, edge, 0)),
            next: index(edge.next),
        };
        let exchanges = graph.exchanges().map(|node| Exchange {
            sender: graph[node].sender as usize,
            receiver: graph.receiver(node) as usize,
            is_on_its_way: false,
            ways: graph.edges(node).iter().map(way).collect(),
        });
        let whole = Remainder {
            roles: graph.roles().map(|role| graph.role_name(&self.program, role).into()).collect(),
            crashed: vec![false; graph.roles().len()],
            is_reliable: graph.is_reliable.as_slice().into(),
            exchanges: exchanges.collect(),
        };
        Some(whole.starting_at(index(graph.start)))
    }
}

impl Remainder {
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
        print::remainder(self, most)
    }

    fn start(&self) -> usize {
        if self.is_empty() { END } else { 0 }
    }

    /// Keeps only what `start` leads to.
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
            for way in 0..kept[done].ways.len() {
                kept[done].ways[way].next = keep(kept[done].ways[way].next, &mut kept);
            }
            done += 1;
        }
        Self { exchanges: kept, ..self }
    }

    /// The exchanges from `start` on that `role` has no part in, each after those that it leads to,
    /// and among them the first that hold it up. `None` if some path never comes to one of those.
    fn up_to_part_of(&self, role: usize, start: usize) -> Option<Vec<usize>> {
        let mut is_done = rustc_hash::FxHashMap::default();
        let (mut order, mut pending) = (Vec::new(), vec![(start, false)]);
        while let Some((index, is_leaving)) = pending.pop() {
            let exchange = self.exchanges.get(index)?;
            match is_done.get(&index) {
                Some(true) => {}
                Some(false) if !is_leaving => return None,
                _ if is_leaving || exchange.holds_up(role) => {
                    is_done.insert(index, true);
                    order.push(index);
                }
                _ => {
                    is_done.insert(index, false);
                    pending.push((index, true));
                    pending.extend(exchange.ways.iter().map(|way| (way.next, false)));
                }
            }
        }
        Some(order)
    }

    /// Whether `role` still has a part in anything that `start` leads to.
    fn has_part(&self, role: usize, start: usize) -> bool {
        let mut is_seen = vec![false; self.exchanges.len()];
        let mut pending = vec![start];
        while let Some(index) = pending.pop() {
            match self.exchanges.get(index) {
                Some(exchange) if exchange.holds_up(role) => return true,
                Some(exchange) if !std::mem::replace(&mut is_seen[index], true) => {
                    pending.extend(exchange.ways.iter().map(|way| way.next));
                }
                _ => {}
            }
        }
        false
    }
}
