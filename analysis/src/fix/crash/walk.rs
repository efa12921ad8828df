//! Walks on through the protocol from a crash, and records what is left of it.

use rustc_hash::FxHashMap;

use super::handlers::{Branch, Exchange, Handlers, Target};
use super::method::{Fate, Knowledge, Method, Strategy};
use super::survey::Survey;
use crate::fix::Effort;
use crate::graph::{Edge, Flaw, NodeId};
use crate::names::{Message, Symbol};

/// What one step of the walk costs, beside the size of its knowledge.
const STEP_COST: usize = 8;

type Place = (NodeId, Knowledge);

pub(super) fn handlers(
    survey: &Survey<'_>,
    strategy: Strategy,
    sites: &[NodeId],
    effort: &Effort,
) -> Option<Handlers> {
    let (handlers, visited, pending, exits) = Default::default();
    let mut walk = Walk { survey, strategy, effort, handlers, visited, pending, exits };
    for &site in sites {
        if strategy.method == Method::Rejoin {
            // Each site has its own ways back, so nothing carries over from the last.
            walk.visited.clear();
            walk.exits = survey.exits(site, effort)?.iter().map(|exit| exit.node).collect();
        }
        let place = match strategy.method {
            Method::Imitate => (survey.handler_of_twin(site)?.next, Knowledge::default()),
            _ => walk.after_crash(site, survey.knowledge_at(site)),
        };
        let start = walk.target(place)?;
        walk.handlers.sites.push((site, start));
        while let Some((index, fate, place)) = walk.pending.pop() {
            walk.handlers.exchanges[index].branches = walk.branches(fate, place)?;
        }
    }
    Some(walk.handlers)
}

struct Walk<'a> {
    survey: &'a Survey<'a>,
    strategy: Strategy,
    effort: &'a Effort,
    handlers: Handlers,
    /// Coming to a place again closes a loop.
    visited: FxHashMap<Place, Target>,
    /// Exchanges that have no branches yet.
    pending: Vec<(usize, Fate, Place)>,
    /// The nodes at which the walk rejoins the protocol.
    exits: Vec<NodeId>,
}

impl Walk<'_> {
    /// The first exchange that is left from `place` on.
    fn target(&mut self, (mut node, mut knowledge): Place) -> Option<Target> {
        let (graph, method) = (self.survey.graph, self.strategy.method);
        let mut passed = Vec::new();
        let target = loop {
            self.effort.spend(STEP_COST + knowledge.size())?;
            if node == NodeId::END {
                break Target::End;
            } else if self.exits.contains(&node) {
                break Target::Original(node);
            } else if graph[node].flaw != Flaw::None {
                return None;
            }
            let (sender, receiver) = (graph[node].sender, graph[node].receiver);
            if graph.messages(node).next().is_none() {
                knowledge.crash(sender);
            }
            let place = (node, knowledge.clone());
            if let Some(&known) = self.visited.get(&place) {
                break known;
            }
            // Until it is known, coming back here means a loop of which nothing is left.
            self.visited.insert(place.clone(), Target::End);
            passed.push(place.clone());
            match knowledge.fate(method, sender, receiver) {
                Fate::Dropped
                    if self.exits.is_empty() && knowledge.is_over(method, graph.roles().len()) =>
                {
                    break Target::End;
                }
                Fate::Dropped => {
                    let handler =
                        self.written_handler(node).filter(|_| knowledge.crashed.has(sender));
                    node = handler.unwrap_or(self.survey.nearest(node)).next;
                }
                fate => {
                    let index = self.handlers.exchanges.len();
                    let exchange =
                        Exchange { model: node, roles: (sender, receiver), branches: Vec::new() };
                    self.handlers.exchanges.push(exchange);
                    self.pending.push((index, fate, place));
                    break Target::New(index as u32);
                }
            }
        };
        self.visited.extend(passed.into_iter().map(|place| (place, target)));
        Some(target)
    }

    fn branches(&mut self, fate: Fate, (node, knowledge): Place) -> Option<Vec<Branch>> {
        let graph = self.survey.graph;
        let (sender, receiver) = (graph[node].sender, graph[node].receiver);
        let origin = self.survey.nearest(node).origin;
        let mut ways: Vec<(Message, _, Place)> = Vec::new();
        let mut crashed = self.after_crash(node, knowledge.clone());
        match fate {
            Fate::Kept => ways.extend(
                graph
                    .messages(node)
                    .map(|edge| (edge.message, edge.origin, (edge.next, knowledge.clone()))),
            ),
            Fate::Abort => {
                let mut told = knowledge.clone();
                told.learn(self.strategy.method, sender, receiver);
                ways.push((
                    Message::bare(Symbol::ADDED),
                    origin,
                    (self.survey.nearest(node).next, told),
                ));
            }
            Fate::LoneCrash | Fate::Dropped => {}
        }
        if let Some(written) = self.written_handler(node) {
            crashed = (written.next, knowledge.clone());
            crashed.1.crash(sender);
        }
        let may_be_noticed =
            !graph.is_reliable[sender as usize] && !knowledge.crashed.has(receiver);
        let is_handled = match self.strategy.method {
            Method::Imitate => graph.crash_edge(node).is_some(),
            _ => fate == Fate::LoneCrash || may_be_noticed,
        };
        if is_handled {
            ways.push((Message::bare(Symbol::CRASH), origin, crashed));
        }
        let branch =
            |(message, origin, place)| Some(Branch { message, origin, next: self.target(place)? });
        ways.into_iter().map(branch).collect()
    }

    /// Where the walk goes on when the receiver at `node` notices the sender's crash.
    fn after_crash(&self, node: NodeId, mut knowledge: Knowledge) -> Place {
        let exchange = &self.survey.graph[node];
        knowledge.crash(exchange.sender);
        knowledge.learn(self.strategy.method, exchange.sender, exchange.receiver);
        (self.survey.nearest(node).next, knowledge)
    }

    fn written_handler(&self, node: NodeId) -> Option<&Edge> {
        self.survey.graph.crash_edge(node).filter(|_| self.strategy.follows_handlers)
    }
}
