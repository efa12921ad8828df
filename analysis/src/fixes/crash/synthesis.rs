//! Walks on through the protocol from a crash, and records what is left of it.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::handlers::{Branch, Exchange, Handlers, Target};
use super::knowledge::{Fate, Knowledge};
use super::method::{Audience, Memory, Method, Strategy};
use super::protocol_info::ProtocolInfo;
use crate::fixes::Effort;
use crate::graph::{Edge, Flaw, NodeId, Position, RoleId};
use crate::projection::{FirstActions, Next};
use crate::resolve::interner::{Message, Symbol};

/// What one step of the walk costs, and one new exchange beside the size of its knowledge.
const STEP_COST: usize = 2;
const EXCHANGE_COST: usize = 16;

/// A node, and the number of what is known there.
type Point = (NodeId, usize);

/// The crash branches of `sites`. [`Method::Copy`] copies what
/// follows the edge that `model` gives for a site.
pub(super) fn handlers(
    info: &ProtocolInfo<'_>,
    strategy: Strategy,
    sites: &[NodeId],
    model: &dyn Fn(NodeId) -> Option<Edge>,
    effort: &Effort,
) -> Option<Handlers> {
    let (handlers, knowledge, visited, pending, exits, first_actions) = Default::default();
    let site = NodeId::END;
    let mut walk = Walk {
        info,
        strategy,
        effort,
        handlers,
        knowledge,
        visited,
        pending,
        exits,
        first_actions,
        site,
    };
    for &site in sites {
        walk.site = site;
        if strategy.rejoins {
            // Each site has its own ways back, so nothing carries over from the last.
            walk.visited.clear();
            walk.exits = info.exits(site, effort)?.iter().map(|exit| exit.node).collect();
        }
        let (node, knowledge) = match strategy.method {
            Method::Copy => (model(site)?.next, Knowledge::default()),
            _ => walk.after_new_crash(site, info.knowledge_at(site)),
        };
        let start = walk.target(node, knowledge)?;
        walk.handlers.sites.push((site, start));
        while let Some((index, fate, point)) = walk.pending.pop() {
            walk.handlers.exchanges[index].branches = walk.branches(fate, point)?;
        }
    }
    Some(walk.handlers)
}

struct Walk<'a> {
    info: &'a ProtocolInfo<'a>,
    strategy: Strategy,
    effort: &'a Effort,
    handlers: Handlers,
    knowledge: IndexSet<Knowledge, FxBuildHasher>,
    /// Coming to a point again closes a loop.
    visited: FxHashMap<Point, Target>,
    /// Exchanges that have no branches yet.
    pending: Vec<(usize, Fate, Point)>,
    /// The nodes at which the walk rejoins the protocol.
    exits: Vec<NodeId>,
    /// What each role that was asked about does next.
    first_actions: FxHashMap<RoleId, FirstActions<'a>>,
    /// The site whose branch is being walked.
    site: NodeId,
}

impl Walk<'_> {
    /// The first exchange that is left from `node` on.
    fn target(&mut self, mut node: NodeId, mut knowledge: Knowledge) -> Option<Target> {
        let (graph, method) = (self.info.graph, self.strategy.method);
        let mut passed = Vec::new();
        let (mut number, mut numbered_size) = (0, None);
        let target = loop {
            self.effort.spend(STEP_COST)?;
            if node == NodeId::END {
                break Target::End;
            } else if self.exits.contains(&node) {
                break Target::Original(node);
            } else if graph[node].flaw != Flaw::None {
                return None;
            }
            self.note_what_is_certain(node, &mut knowledge)?;
            // Knowledge only grows, so its size shows whether it has changed.
            if numbered_size.replace(knowledge.size()) != Some(knowledge.size()) {
                self.effort.spend(knowledge.size())?;
                number = self.knowledge.insert_full(knowledge.clone()).0;
            }
            if let Some(&known) = self.visited.get(&(node, number)) {
                break known;
            }
            // Until it is known, coming back here means a loop of which nothing is left.
            self.visited.insert((node, number), Target::End);
            passed.push((node, number));
            let (sender, receiver) = (graph[node].sender, graph.receiver(node));
            match knowledge.fate(method, sender, receiver) {
                Fate::Dropped
                    if self.exits.is_empty() && knowledge.is_over(method, graph.roles().len()) =>
                {
                    break Target::End;
                }
                Fate::Dropped => {
                    let handler =
                        self.written_handler(node).filter(|_| knowledge.has_crashed(sender));
                    node = handler.unwrap_or(self.way_on(node)).next;
                }
                fate => {
                    self.effort.spend(EXCHANGE_COST)?;
                    let (index, roles) = (self.handlers.exchanges.len(), (sender, receiver));
                    let exchange =
                        Exchange { model: node, site: self.site, roles, branches: Vec::new() };
                    self.handlers.exchanges.push(exchange);
                    self.pending.push((index, fate, (node, number)));
                    break Target::New(index as u32);
                }
            }
        };
        self.visited.extend(passed.into_iter().map(|point| (point, target)));
        Some(target)
    }

    /// Adds what merely coming to `node` shows.
    fn note_what_is_certain(&self, node: NodeId, knowledge: &mut Knowledge) -> Option<()> {
        let (graph, sender) = (self.info.graph, self.info.graph[node].sender);
        if graph.messages(node).next().is_none() {
            knowledge.crash(sender);
        }
        let is_pooled = self.strategy.method == Method::Stop(Audience::AllButTheJointlyTold);
        if is_pooled && knowledge.is_out(sender) && graph.is_reliable[sender as usize] {
            // It cannot give up or crash between two sends, so each receiver knows that all hear.
            let told = self.receivers_in_a_row(node);
            self.effort.spend(told.len() * told.len())?;
            for (index, &one) in told.iter().enumerate() {
                told[..index].iter().for_each(|&other| knowledge.part(one, other));
            }
        }
        Some(())
    }

    /// The roles that the sender at `node` writes to before anyone else sends.
    fn receivers_in_a_row(&self, mut node: NodeId) -> Vec<RoleId> {
        let (graph, sender) = (self.info.graph, self.info.graph[node].sender);
        let mut receivers = Vec::new();
        for _ in 0..2 * graph.roles().len() {
            if graph[node].sender != sender || self.own_word(node).is_some() {
                break;
            }
            if !receivers.contains(&graph.receiver(node)) {
                receivers.push(graph.receiver(node));
            }
            node = self.way_on(node).next;
            // Those who hear what follows a choice need not know which branch led there.
            if self.info.is_join(node) {
                break;
            }
        }
        receivers
    }

    fn branches(&mut self, fate: Fate, (node, number): Point) -> Option<Vec<Branch>> {
        let (graph, knowledge) = (self.info.graph, self.knowledge[number].clone());
        let (sender, receiver) = (graph[node].sender, graph.receiver(node));
        let way_on = *self.way_on(node);
        let as_written = |edge: &Edge| (edge.message, edge.origin, (edge.next, knowledge.clone()));
        let mut ways: Vec<(Message, Position, (NodeId, Knowledge))> = Vec::new();
        match (fate, self.own_word(node)) {
            (Fate::Kept, _) => ways.extend(graph.messages(node).map(as_written)),
            (Fate::Abort, Some(edge)) => ways.push(as_written(edge)),
            (Fate::Abort, None) => {
                let mut told = knowledge.clone();
                told.learn(self.strategy.method, sender, receiver);
                ways.push((Message::bare(Symbol::ADDED), way_on.origin, (way_on.next, told)));
            }
            (Fate::LoneCrash | Fate::Dropped, _) => {}
        }
        let may_be_noticed =
            !graph.is_reliable[sender as usize] && !knowledge.has_crashed(receiver);
        let has_crash_branch = match self.strategy.method {
            Method::Copy => graph.crash_edge(node).is_some(),
            _ => fate == Fate::LoneCrash || may_be_noticed,
        };
        if has_crash_branch {
            let crashed = match self.written_handler(node) {
                Some(written) => {
                    let mut knowledge = knowledge.clone();
                    self.remember_crash(sender, &mut knowledge);
                    (written.next, knowledge)
                }
                None => self.after_new_crash(node, knowledge.clone()),
            };
            ways.push((Message::bare(Symbol::CRASH), way_on.origin, crashed));
        }
        let branch = |(message, origin, (next, knowledge))| {
            Some(Branch { message, origin, next: self.target(next, knowledge)? })
        };
        ways.into_iter().map(branch).collect()
    }

    /// Where the walk goes on when the receiver at `node` notices a crash that has no handler.
    fn after_new_crash(&mut self, node: NodeId, mut knowledge: Knowledge) -> (NodeId, Knowledge) {
        let (exchange, next) = (&self.info.graph[node], self.way_on(node).next);
        let (sender, receiver) = (exchange.sender, self.info.graph.receiver(node));
        if self.strategy.memory == Memory::Least && self.only_awaits(sender, receiver, next) {
            knowledge.give_up(receiver);
        } else {
            self.remember_crash(sender, &mut knowledge);
            knowledge.learn(self.strategy.method, sender, receiver);
        }
        (next, knowledge)
    }

    /// Whether from `node` on, `role` is done or first waits for `peer`.
    fn only_awaits(&mut self, role: RoleId, peer: RoleId, node: NodeId) -> bool {
        let graph = self.info.graph;
        let first_actions =
            self.first_actions.entry(role).or_insert_with(|| FirstActions::new(graph, role));
        match first_actions.at(node).next {
            Next::Acts(next) => graph[next].sender == peer,
            Next::Ends | Next::IsLeftOut => true,
            Next::Unknown => false,
        }
    }

    fn remember_crash(&self, role: RoleId, knowledge: &mut Knowledge) {
        match self.strategy.memory {
            Memory::Exact => knowledge.crash(role),
            Memory::AsGivenUp | Memory::Least => knowledge.give_up(role),
        }
    }

    /// The branch that the walk takes where nobody is left to choose.
    fn way_on(&self, node: NodeId) -> &Edge {
        let leads_to_own_word = |edge: &&Edge| self.own_word(edge.next).is_some();
        let giving_up =
            self.own_word(node).or_else(|| self.info.graph.messages(node).find(leads_to_own_word));
        giving_up.unwrap_or_else(|| self.info.nearest(node))
    }

    fn own_word(&self, node: NodeId) -> Option<&Edge> {
        self.strategy.uses_own_word.then(|| self.info.word_for_giving_up(node)).flatten()
    }

    fn written_handler(&self, node: NodeId) -> Option<&Edge> {
        self.info.graph.crash_edge(node).filter(|_| self.strategy.follows_handlers)
    }
}
