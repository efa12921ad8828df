//! Walks on through the protocol from a crash, and records what is left of it.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::handlers::{Branch, Exchange, Handlers, Target};
use super::knowledge::{Knowledge, Treatment};
use super::protocol_info::ProtocolInfo;
use super::strategy::{Audience, Memory, Method, Strategy};
use crate::fixes::Effort;
use crate::graph::{Edge, Flaw, Manner, NodeId, RoleId};
use crate::projection::{FirstActions, Next};
use crate::resolve::interner::{Message, Symbol};

/// What one step of the walk costs, and one new exchange beside the size of its knowledge.
const STEP_COST: usize = 2;
const EXCHANGE_COST: usize = 16;

const CRASH: Message = Message::bare(Symbol::CRASH);

/// The nodes that an exchange is made of, each with what becomes of it. Only a `select` has several.
type Parts = Vec<(Treatment, Point)>;

/// A node, and the index in `Walk::knowledge` of what is known there.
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
    let is_spared = |&role: &RoleId| strategy.spares_passive && info.graph.may_leave(role);
    let mut spared = Vec::from_iter(info.graph.roles().filter(is_spared));
    loop {
        let (handlers, knowledge, visited, pending, exits, first_actions) = Default::default();
        let (site, needed) = (NodeId::END, None);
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
            spared: &spared,
            needed,
        };
        if sites.iter().try_for_each(|&site| walk.add_site(site, model)).is_some() {
            return Some(Handlers { are_timeouts: strategy.is_timeout, ..walk.handlers });
        }
        let needed = walk.needed?;
        spared.retain(|&role| role != needed);
    }
}

struct Walk<'a> {
    info: &'a ProtocolInfo<'a>,
    strategy: Strategy,
    effort: &'a Effort,
    handlers: Handlers,
    knowledge: IndexSet<Knowledge, FxBuildHasher>,
    /// What each visited point has become. Reaching a point again closes a loop.
    visited: FxHashMap<Point, Target>,
    /// Exchanges that have no branches yet.
    pending: Vec<(usize, Parts)>,
    /// The nodes at which the walk rejoins the protocol.
    exits: Vec<NodeId>,
    /// What each role that was asked about does next.
    first_actions: FxHashMap<RoleId, FirstActions<'a>>,
    /// The site whose branch is being walked.
    site: NodeId,
    /// The passive roles that are not told while they are idle.
    spared: &'a [RoleId],
    /// A spared role that turned out to be needed. The walk then starts again without sparing it.
    needed: Option<RoleId>,
}

impl Walk<'_> {
    fn add_site(&mut self, site: NodeId, model: &dyn Fn(NodeId) -> Option<Edge>) -> Option<()> {
        self.site = site;
        let exits = self.info.exits(site, self.strategy.rejoins, self.effort)?;
        let exits = Vec::from_iter(exits.iter().map(|exit| exit.node));
        if self.strategy.rejoins || exits != self.exits {
            // This site has its own ways back into the protocol, so earlier results do not hold.
            self.visited.clear();
            self.exits = exits;
        }
        let default_branch = *self.default_branch(site);
        let is_spared = self.spared.contains(&default_branch.receiver)
            && self.info.is_idle(default_branch.receiver, site);
        if is_spared
            && !self.info.graph.is_directed(site)
            && let Some(crash) = self.noticed_later(site, default_branch)?
        {
            self.handlers.sites.push((site, crash));
            return Some(());
        }
        let (receiver, (node, knowledge)) = match self.strategy.method {
            Method::Copy => model(site).map(|it| (it.receiver, (it.next, Knowledge::default())))?,
            _ if self.strategy.is_timeout => {
                let mut knowledge = self.info.knowledge_at(site);
                knowledge.give_up(default_branch.receiver);
                (default_branch.receiver, (default_branch.next, knowledge))
            }
            _ => {
                (default_branch.receiver, self.after_new_crash(site, self.info.knowledge_at(site)))
            }
        };
        let next = self.target(node, knowledge)?;
        let crash = Edge { receiver, ..instead_of(default_branch, CRASH) };
        self.handlers.sites.push((site, Branch::new(crash, next)));
        self.finish()
    }

    /// For a site whose receiver is idle: the crash branch of the next exchange, if another role
    /// waits for the same sender there. That role then notices the crash instead.
    fn noticed_later(&mut self, site: NodeId, default_branch: Edge) -> Option<Option<Branch>> {
        let mut knowledge = self.info.knowledge_at(site);
        self.follow_failure_branch(site, true, &mut knowledge);
        self.remember_crash(default_branch.sender, &mut knowledge);
        knowledge.leave(default_branch.receiver);
        let Target::New(index) = self.target(default_branch.next, knowledge)? else {
            return Some(None);
        };
        self.finish()?;
        let next = &self.handlers.exchanges[index as usize];
        let crash = next.branches.iter().find(|branch| branch.message.is_crash());
        Some(crash.filter(|it| it.sender == default_branch.sender).copied())
    }

    fn finish(&mut self) -> Option<()> {
        while let Some((index, parts)) = self.pending.pop() {
            for (treatment, point) in parts {
                let branches = self.branches(treatment, point)?;
                self.handlers.exchanges[index].branches.extend(branches);
            }
        }
        Some(())
    }

    /// What becomes of `node`. `None` if it cannot happen without a role that was left waiting.
    fn treatment(&mut self, node: NodeId, knowledge: &mut Knowledge) -> Option<Treatment> {
        let (graph, method) = (self.info.graph, self.strategy.method);
        let &Edge { sender, receiver, .. } = self.default_branch(node);
        let is_gone = |role| knowledge.is_out(role) || knowledge.is_left(role);
        let may_be_left = self.spared.contains(&receiver) && self.info.is_idle(receiver, node);
        let is_cleaning_up = self.is_in_failure_branch(knowledge) && !knowledge.has_crashed(sender);
        if !is_gone(sender) || (is_cleaning_up && !knowledge.is_left(sender)) {
            let mut receivers = graph.messages(node).map(|edge| edge.receiver);
            self.needed = receivers.find(|&role| knowledge.is_left(role));
        } else if may_be_left && !is_gone(receiver) {
            knowledge.leave(receiver);
        } else if knowledge.is_left(sender) && !is_gone(receiver) {
            self.needed = Some(sender);
        }
        if self.needed.is_some() {
            None
        } else if knowledge.is_left(sender) || knowledge.is_left(receiver) {
            Some(Treatment::Dropped)
        } else if is_cleaning_up {
            Some(Treatment::Kept)
        } else if !knowledge.is_out(sender) && !graph.is_directed(node) {
            // The sender chooses between receivers, and the others may still need the choice.
            Some(Treatment::Kept)
        } else {
            Some(knowledge.treatment(method, sender, receiver))
        }
    }

    /// Whether the walk is finishing the failure branch in which the crash happened.
    fn is_in_failure_branch(&self, knowledge: &Knowledge) -> bool {
        self.strategy.finishes_failure_branch && !knowledge.is_past_failure_branch
    }

    /// Ends the finishing of a failure branch if `node` is outside it. So does a choice whose chooser
    /// `has_crashed`, since to go on would be to guess its branch.
    fn follow_failure_branch(&self, node: NodeId, has_crashed: bool, knowledge: &mut Knowledge) {
        knowledge.is_past_failure_branch |= self.strategy.finishes_failure_branch
            && (self.info.named_failure_branches().label_at(self.info.whole(node)).is_none()
                || (has_crashed && self.info.graph.messages(node).nth(1).is_some()));
    }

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
            let parts = self.info.parts(node).unwrap_or(std::slice::from_ref(&node));
            parts.iter().try_for_each(|&part| self.note_what_is_certain(part, &mut knowledge))?;
            let has_crashed = parts.iter().all(|&part| knowledge.has_crashed(graph[part].sender));
            self.follow_failure_branch(node, has_crashed, &mut knowledge);
            // Knowledge only grows, so its size shows whether it has changed.
            if numbered_size.replace(knowledge.size()) != Some(knowledge.size()) {
                self.effort.spend(knowledge.size())?;
                number = self.knowledge.insert_full(knowledge.clone()).0;
            }
            if let Some(&known) = self.visited.get(&(node, number)) {
                break known;
            }
            // `End` stands in until the target is known. If the walk comes back here before that,
            // all of the loop was dropped, so the branch does end.
            self.visited.insert((node, number), Target::End);
            passed.push((node, number));
            let left = self.parts_left(parts, &mut knowledge)?;
            if let Some(&(_, first)) = left.first() {
                self.effort.spend(EXCHANGE_COST * left.len())?;
                let (index, sender) = (self.handlers.exchanges.len(), graph[first].sender);
                let model = if left.len() == 1 { first } else { node };
                let exchange = Exchange { model, site: self.site, sender, branches: Vec::new() };
                self.handlers.exchanges.push(exchange);
                let left = left.into_iter().map(|(treatment, part)| (treatment, (part, number)));
                self.pending.push((index, left.collect()));
                break Target::New(index as u32);
            } else if self.exits.is_empty()
                && !self.is_in_failure_branch(&knowledge)
                && knowledge.is_over(method, graph.roles().len())
            {
                break Target::End;
            }
            let first = parts[0];
            let handler = self.written_handler(first);
            let handler = handler.filter(|_| knowledge.has_crashed(graph[first].sender));
            node = handler.as_ref().unwrap_or(self.default_branch(first)).next;
        };
        self.visited.extend(passed.into_iter().map(|point| (point, target)));
        Some(target)
    }

    /// Those of the `parts` of a node that are not dropped.
    fn parts_left(
        &mut self,
        parts: &[NodeId],
        knowledge: &mut Knowledge,
    ) -> Option<Vec<(Treatment, NodeId)>> {
        self.effort.spend(parts.len() - 1)?;
        // A role that has given up only reads what is on its way, so the order does not matter.
        let takes_turns =
            parts.len() > 1 && knowledge.is_out(self.info.graph.first_receiver(parts[0]));
        let mut left = Vec::new();
        for &part in parts {
            match self.treatment(part, knowledge)? {
                Treatment::Dropped => {}
                treatment if takes_turns => return Some(vec![(treatment, part)]),
                treatment => left.push((treatment, part)),
            }
        }
        Some(left)
    }

    /// Adds to `knowledge` what follows from the fact that `node` is reached.
    fn note_what_is_certain(&self, node: NodeId, knowledge: &mut Knowledge) -> Option<()> {
        let (graph, sender) = (self.info.graph, self.info.graph[node].sender);
        if graph.messages(node).next().is_none() {
            knowledge.crash(sender);
        }
        let is_pooled = self.strategy.method == Method::Stop(Audience::AllButTheJointlyTold);
        if is_pooled && knowledge.is_out(sender) && graph.is_reliable[sender as usize] {
            // A reliable sender that has given up cannot crash or give up between two sends, so
            // each receiver knows that the others are told too.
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
            let is_select = self.info.parts(node).is_some();
            if graph[node].sender != sender || is_select || self.own_abort(node).is_some() {
                break;
            }
            let receiver = self.default_branch(node).receiver;
            receivers.extend((!receivers.contains(&receiver)).then_some(receiver));
            node = self.default_branch(node).next;
            // Stop where branches meet: receivers past that need not know which branch was taken.
            if self.info.is_join(node) {
                break;
            }
        }
        receivers
    }

    fn branches(&mut self, treatment: Treatment, (node, number): Point) -> Option<Vec<Branch>> {
        let (graph, knowledge) = (self.info.graph, self.knowledge[number].clone());
        let default_branch @ Edge { sender, receiver, .. } = *self.default_branch(node);
        // Each branch as an edge of the protocol, with what is known where that leads.
        let mut ways: Vec<(Edge, Knowledge)> = Vec::new();
        match (treatment, self.own_abort(node)) {
            (Treatment::Kept, _) => {
                ways.extend(graph.messages(node).map(|&it| (it, knowledge.clone())))
            }
            (Treatment::Abort, Some(&edge)) => ways.push((edge, knowledge.clone())),
            (Treatment::Abort, None) => {
                let mut told = knowledge.clone();
                // A sender does not know whether its `abort` came in time, so it may say it again.
                match graph.timeout(node) {
                    Some(_) if self.strategy.method == Method::Stop(Audience::Everyone) => {
                        told.give_up(receiver)
                    }
                    _ => told.learn(self.strategy.method, sender, receiver),
                }
                ways.push((instead_of(default_branch, Message::bare(Symbol::ADDED)), told));
            }
            (Treatment::LoneCrash | Treatment::Dropped, _) => {}
        }
        let may_be_noticed = !graph.is_reliable[sender as usize]
            && ways.iter().any(|(edge, _)| !knowledge.has_crashed(edge.receiver));
        // The receiver may stop waiting for any of these messages, and then learns nothing from it.
        let timeout = graph.timeout(node).filter(|_| !knowledge.has_crashed(receiver));
        let late = ways.iter().filter_map(|(sent, _)| {
            let own =
                graph.edges(node).iter().find(|it| it.is_late() && it.message == sent.message);
            let timeout = timeout?;
            Some((Edge { message: sent.message, ..*own.unwrap_or(timeout) }, knowledge.clone()))
        });
        let late = Vec::from_iter(late);
        let is_written = graph.crash_edge(node).is_some();
        let has_crash_branch = match self.strategy.method {
            Method::Copy => is_written,
            _ if treatment == Treatment::LoneCrash => true,
            _ => may_be_noticed && (is_written || late.is_empty()),
        };
        if has_crash_branch {
            ways.push(match self.written_handler(node) {
                Some(written) => {
                    let mut knowledge = knowledge.clone();
                    self.remember_crash(sender, &mut knowledge);
                    (written, knowledge)
                }
                None => {
                    (instead_of(default_branch, CRASH), self.after_new_crash(node, knowledge).1)
                }
            });
        }
        let branch = |(edge, knowledge): (Edge, _)| {
            Some(Branch::new(edge, self.target(edge.next, knowledge)?))
        };
        ways.into_iter().chain(late).map(branch).collect()
    }

    /// Where the walk goes on when the receiver at `node` notices a crash that has no handler.
    fn after_new_crash(&mut self, node: NodeId, mut knowledge: Knowledge) -> (NodeId, Knowledge) {
        let &Edge { sender, receiver, next, .. } = self.default_branch(node);
        self.follow_failure_branch(node, true, &mut knowledge);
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

    /// The branch that the walk follows where the chooser has crashed or given up.
    fn default_branch(&self, node: NodeId) -> &Edge {
        let leads_to_own_abort = |edge: &&Edge| self.own_abort(edge.next).is_some();
        let giving_up = self
            .own_abort(node)
            .or_else(|| self.info.graph.messages(node).find(leads_to_own_abort));
        giving_up.unwrap_or_else(|| self.info.nearest(node))
    }

    fn own_abort(&self, node: NodeId) -> Option<&Edge> {
        self.strategy.uses_own_abort.then(|| self.info.word_for_giving_up(node)).flatten()
    }

    /// The author's own way on if the sender has crashed. That may be a time-out, since the receiver
    /// cannot tell a dead sender from a slow one.
    fn written_handler(&self, node: NodeId) -> Option<Edge> {
        let graph = self.info.graph;
        let timed_out = || {
            let next = graph.timeout(node)?.next;
            Some(Edge { next, ..instead_of(*self.default_branch(node), CRASH) })
        };
        graph
            .crash_edge(node)
            .copied()
            .or_else(timed_out)
            .filter(|_| self.strategy.follows_handlers)
    }
}

/// `message` in the place of that of `edge`. It answers no request, even if that one does.
fn instead_of(edge: Edge, message: Message) -> Edge {
    Edge { message, manner: Manner::Plain, ..edge }
}
