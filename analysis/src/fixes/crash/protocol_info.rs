//! What every attempt on one entry protocol needs to know about its graph.

use std::cell::OnceCell;

use mpst_syntax::Span;
use rustc_hash::{FxHashMap, FxHashSet};

use super::failures::{self, FailureBranches};
use super::knowledge::Knowledge;
use super::shortest_exit::shortest_exits;
use super::strategy::{Memory, Method, Strategy};
use super::twins::Twins;
use crate::Analysis;
use crate::diagnostics::prose;
use crate::digraph::connected_components;
use crate::fixes::Effort;
use crate::fixes::origins::Origins;
use crate::graph::{Edge, Flaw, Graph, Manner, NodeId, Position, RoleId, SingleWaits};
use crate::projection::{Entry, Machine};
use crate::resolve::Program;
use crate::resolve::body::{Arm, StepId, StepKind};
use crate::resolve::interner::{Message, Symbol};

/// Labels with which authors say that they give up.
pub(super) const WORDS_FOR_GIVING_UP: [&str; 2] = ["abort", "cancel"];

/// A node that a new branch can go on to without copying it.
pub(in crate::fixes) struct Exit {
    pub(in crate::fixes) node: NodeId,
    /// The loop to `continue`, which is empty for a `retry`. Without one, the branch falls through.
    pub(in crate::fixes) label: Option<Span>,
}

pub(in crate::fixes) struct ProtocolInfo<'a> {
    /// The analysis of the file at all its sizes, which a fix is compared with.
    pub(super) before: &'a Analysis,
    /// The analysis that has the graph. It is `before`, or the same text at one larger size.
    pub(in crate::fixes) analysis: &'a Analysis,
    pub(in crate::fixes) origins: Origins<'a>,
    pub(in crate::fixes) entry: &'a Entry,
    /// The entry's graph, with the [parts](Self::parts) of each `select`.
    pub(in crate::fixes) graph: &'a Graph,
    single_waits: Option<&'a SingleWaits>,
    /// The number of the entry in its file.
    pub(super) index: usize,
    pub(super) twins: Twins<'a>,
    /// Each passive role, with the nodes at which it is idle: before its first job, or between two.
    idle: FxHashSet<(RoleId, NodeId)>,
    shortest_exits: Vec<Option<&'a Edge>>,
    /// For each node, how many edges lead to it.
    ways_in: Vec<u32>,
    /// For each role that has a crash branch, the nodes where it can be alive.
    alive: Vec<(RoleId, Vec<bool>)>,
    /// For each first message, the unhandled node with the fewest branches that offers it.
    innermost: FxHashMap<Position, NodeId>,
    named_failure_branches: OnceCell<FailureBranches>,
    likely_failure_branches: OnceCell<FailureBranches>,
    /// For each role, a number that it shares with the roles that it talks to, directly or not.
    role_groups: OnceCell<Vec<u32>>,
}

impl<'a> ProtocolInfo<'a> {
    pub(in crate::fixes) fn new(
        analysis: &'a Analysis,
        index: usize,
        effort: &Effort,
    ) -> Option<Self> {
        Self::at_size(analysis, analysis, index, effort)
    }

    pub(super) fn at_size(
        before: &'a Analysis,
        analysis: &'a Analysis,
        index: usize,
        effort: &Effort,
    ) -> Option<Self> {
        let entry = analysis.entries.get(index)?;
        let single_waits = entry.single_waits(&analysis.program);
        let graph = entry.graph_of_waits(&analysis.program);
        let handled = graph.exchanges().filter(|&node| graph[node].flaw != Flaw::Shape);
        let mut roles =
            Vec::from_iter(handled.flat_map(|it| graph.crash_edges(it)).map(|it| it.sender));
        roles.sort_unstable();
        roles.dedup();
        effort.spend(graph.size() * (2 + roles.len()))?;
        let alive = roles.into_iter().map(|role| (role, graph.reached_alive(role))).collect();
        let mut widest_first = unhandled_waits(entry, &analysis.program, &entry.unhandled);
        widest_first.sort_by_key(|&node| std::cmp::Reverse(graph.edges(node).len()));
        let offers = |&node| graph.edges(node).iter().map(move |edge| (edge.origin, node));
        let innermost = widest_first.iter().flat_map(offers).collect();
        let mut ways_in = vec![0; graph.nodes.len()];
        let nexts =
            entry.graph.exchanges().flat_map(|node| graph.edges(node)).map(|edge| edge.next);
        nexts.chain([graph.start]).for_each(|next| ways_in[next.index()] += 1);
        let shortest_exits = shortest_exits(graph, effort)?;
        Some(Self {
            before,
            analysis,
            origins: Origins::of(&analysis.program, graph),
            entry,
            graph,
            single_waits,
            index,
            twins: Twins::of(entry),
            idle: idle(entry),
            shortest_exits,
            ways_in,
            alive,
            innermost,
            named_failure_branches: OnceCell::new(),
            likely_failure_branches: OnceCell::new(),
            role_groups: OnceCell::new(),
        })
    }

    /// For a `select`, a node for the part of each sender. Only those can be sites.
    pub(super) fn parts(&self, node: NodeId) -> Option<&'a [NodeId]> {
        self.single_waits?.parts(node)
    }

    /// The `select` that `node` is a part of, or else `node`.
    pub(super) fn whole(&self, node: NodeId) -> NodeId {
        self.single_waits.and_then(|it| it.select(node)).unwrap_or(node)
    }

    pub(super) fn has_select(&self) -> bool {
        self.single_waits.is_some()
    }

    /// Whether the statement at `site` is in an attempt of a `retry` of its protocol.
    pub(super) fn is_retried(&self, site: NodeId) -> bool {
        self.next_attempt(self.graph[site].origin).is_some()
    }

    pub(super) fn has_retry(&self) -> bool {
        let program = &self.analysis.program;
        let called = program.called_from(self.graph.entry()).into_iter();
        let mut steps = called.flat_map(|id| &program[id].body).flat_map(|body| &body.steps);
        steps.any(|step| matches!(step.kind, StepKind::Retry(_)))
    }

    /// Where a `continue;` at `at` would lead.
    fn next_attempt(&self, at: Position) -> Option<StepId> {
        let body = self.graph.body(&self.analysis.program, at.instance);
        let path = || body.nesting().outwards(at.step);
        path().zip(path().skip(1)).find_map(|(inner, owner)| {
            let StepKind::Retry(retry) = &body[owner].kind else { return None };
            let holds_it =
                |arm: &Arm| arm.start.is_some_and(|it| body.block_from(it).contains(&inner.0));
            let attempt = retry.arms[..retry.attempts].iter().position(holds_it)?;
            Some(retry.arms.get(attempt + 1).and_then(|arm| arm.start).unwrap_or(body[owner].next))
        })
    }

    fn is_named_failure(&self, label: Symbol) -> bool {
        self.analysis.options.failure_labels.iter().any(|it| it == self.analysis.names.text(label))
    }

    /// The branches of the labels that the user has named as failures.
    pub(super) fn named_failure_branches(&self) -> &FailureBranches {
        let find = || FailureBranches::of(self.graph, |label| self.is_named_failure(label));
        self.named_failure_branches.get_or_init(find)
    }

    /// Those, and the branches of the labels that sound like failures.
    pub(super) fn likely_failure_branches(&self) -> &FailureBranches {
        let is_likely = |label| {
            self.is_named_failure(label) || failures::is_likely(self.analysis.names.text(label))
        };
        self.likely_failure_branches.get_or_init(|| FailureBranches::of(self.graph, is_likely))
    }

    /// Whether two roles talk to each other, directly or through others.
    pub(super) fn are_related(&self, one: RoleId, other: RoleId) -> bool {
        let groups = self.role_groups.get_or_init(|| {
            let edges = self.graph.exchanges().flat_map(|node| self.graph.edges(node));
            let pairs = edges.map(|edge| [edge.sender, edge.receiver].map(|role| role as usize));
            connected_components(self.graph.roles().len(), pairs)
        });
        groups.get(one as usize) == groups.get(other as usize)
    }

    /// Whether `site` is a choice, of whose labels the user has named none as a failure.
    pub(super) fn may_take_label(&self, site: NodeId) -> bool {
        let labels = || self.graph.messages(site).map(|edge| edge.message.label);
        labels().nth(1).is_some() && !labels().any(|label| self.is_named_failure(label))
    }

    /// `strategies`, each with the variants of it that can make a difference at `sites`.
    pub(super) fn variants(&self, strategies: &[Strategy], sites: &[NodeId]) -> Vec<Strategy> {
        let has_own_abort = self.graph.exchanges().any(|it| self.word_for_giving_up(it).is_some());
        let mut variants = Vec::new();
        for &strategy in strategies {
            if has_own_abort && matches!(strategy.method, Method::Stop(_)) {
                variants.push(Strategy { uses_own_abort: true, ..strategy });
            }
            variants.push(strategy);
            if self.has_handlers() && strategy.method != Method::Copy {
                variants.push(Strategy { follows_handlers: false, ..strategy });
            }
        }
        let may_spare =
            |it: &&Strategy| !self.idle.is_empty() && matches!(it.method, Method::Stop(_));
        let sparing =
            variants.iter().filter(may_spare).map(|&it| Strategy { spares_passive: true, ..it });
        variants.extend(sparing.collect::<Vec<_>>());
        if sites.iter().any(|&site| self.named_failure_branches().label_at(site).is_some()) {
            // Only an exact memory tells the crashed role from those that have work left.
            let may_finish =
                |it: &&Strategy| matches!(it.method, Method::Stop(_)) && it.memory == Memory::Exact;
            let finishing = variants.iter().filter(may_finish);
            let finishing = finishing.map(|&it| Strategy { finishes_failure_branch: true, ..it });
            variants.extend(finishing.collect::<Vec<_>>());
        }
        variants.sort_by_key(|it| {
            (!it.finishes_failure_branch, !it.spares_passive, !it.uses_own_abort)
        });
        variants
    }

    /// How many places in the text `sites` stand for.
    pub(super) fn places(&self, sites: &[NodeId]) -> usize {
        FxHashSet::from_iter(
            sites.iter().map(|&it| self.graph.cause(&self.analysis.program, self.graph[it].origin)),
        )
        .len()
    }

    /// The roles that may crash, as a list to choose from.
    pub(super) fn unreliable_roles(&self) -> String {
        let roles = self.graph.roles().filter(|&role| !self.graph.is_reliable[role as usize]);
        prose::list(roles.map(|role| self.graph.role_name(&self.analysis.program, role)), "or")
    }

    /// The author's own `abort` or `cancel` at `node`, if a role can use it to give up. It cannot
    /// if the message is always sent and work follows it, or if it has a payload, for which the
    /// role may lack the data.
    pub(super) fn word_for_giving_up(&self, node: NodeId) -> Option<&'a Edge> {
        let words = WORDS_FOR_GIVING_UP.map(|it| self.analysis.names.find(it).map(Message::bare));
        let is_word = |it: &&Edge| it.manner == Manner::Plain && words.contains(&Some(it.message));
        let word = |node| self.graph.messages(node).find(is_word);
        let edge = word(node)?;
        let more_words =
            |edge: &&Edge| word(edge.next).filter(|_| self.graph.edges(edge.next).len() == 1);
        let mut row = std::iter::successors(Some(edge), more_words).take(self.graph.roles().len());
        let is_last = row.any(|edge| edge.next == NodeId::END);
        (is_last || self.twins.has_other_label(node, edge.message.label)).then_some(edge)
    }

    pub(super) fn is_idle(&self, role: RoleId, node: NodeId) -> bool {
        self.idle.contains(&(role, self.whole(node)))
    }

    pub(super) fn may_be_alive(&self, role: RoleId, node: NodeId) -> bool {
        self.alive.iter().all(|(other, alive)| *other != role || alive[self.whole(node).index()])
    }

    /// The branch of `node` with the shortest way to the end.
    pub(in crate::fixes) fn nearest(&self, node: NodeId) -> &'a Edge {
        self.shortest_exits[node.index()].expect("only exchanges with a branch are walked")
    }

    /// Whether branches come together at `node`, or a loop comes back to it.
    pub(super) fn is_join(&self, node: NodeId) -> bool {
        self.ways_in[node.index()] > 1
    }

    /// Whether another entry lacks crash branches elsewhere in the protocols that hold `sites`.
    pub(super) fn is_needed_by_another_entry(&self, sites: &[NodeId]) -> bool {
        let site = |graph: &Graph, node: NodeId| {
            let origin = graph[node].origin;
            let step = graph.body(&self.analysis.program, origin.instance).origin(origin.step);
            (graph.instance(origin).binding.protocol, step)
        };
        let own =
            FxHashSet::from_iter(sites.iter().map(|&node| site(self.graph, self.whole(node))));
        let protocols = FxHashSet::from_iter(own.iter().map(|&(protocol, _)| protocol));
        let others = self.analysis.entries.iter().filter(|other| !std::ptr::eq(*other, self.entry));
        let mut wanted =
            others.flat_map(|it| it.unhandled.iter().map(|&node| site(&it.graph, node)));
        wanted.any(|wanted| protocols.contains(&wanted.0) && !own.contains(&wanted))
    }

    /// The crashes that have happened on every path to `node`.
    pub(super) fn knowledge_at(&self, node: NodeId) -> Knowledge {
        let mut knowledge = Knowledge::default();
        for (role, _) in self.alive.iter().filter(|(_, alive)| !alive[self.whole(node).index()]) {
            knowledge.crash(*role);
        }
        knowledge
    }

    /// Whether the statement at `site` is in a loop over a range.
    pub(in crate::fixes) fn is_repeated(&self, site: NodeId) -> bool {
        self.origins.is_repeated(self.graph[site].origin)
    }

    /// Whether a branch at `site` must fall back into a `foreach` or `par`.
    pub(super) fn is_confined(&self, site: NodeId) -> bool {
        self.origins.forced_exit(self.graph[site].origin).is_some()
    }

    /// Whether a branch at `site` that stops would have to skip what follows its protocol's call.
    pub(in crate::fixes) fn must_skip_caller(&self, site: NodeId) -> bool {
        let origin = self.graph[site].origin;
        let Some(after_call) = self.graph.instance(origin).binding.returns_to else { return false };
        self.origins.forced_exit(origin).is_none_or(|exit| {
            exit.instance != origin.instance
                && self.graph.nodes_at(exit) != self.graph.nodes_at(after_call)
        })
    }

    /// The nodes at which a crash branch at `site` can go back into the protocol. If it `rejoins`,
    /// these are the node after its statement, each `rec` around it, innermost first, and the next
    /// attempt of its `retry`. Otherwise it goes back only where a `foreach` or `par` forces it to.
    ///
    /// Before an `if`, each of these places is several nodes. Which of them the branch leads to is
    /// known only once it is written, so all count.
    pub(in crate::fixes) fn exits(
        &self,
        site: NodeId,
        rejoins: bool,
        effort: &Effort,
    ) -> Option<Vec<Exit>> {
        let (program, origin) = (&self.analysis.program, self.graph[site].origin);
        effort.spend(if self.graph.has_if() { self.graph.size() } else { 0 })?;
        let exits_at =
            |at, label| self.graph.nodes_at(at).into_iter().map(move |node| Exit { node, label });
        if !rejoins {
            let forced = self.origins.forced_exit(origin).into_iter();
            return Some(forced.flat_map(|at| exits_at(at, None)).collect());
        }
        let body = self.graph.body(program, origin.instance);
        let mut ways = vec![(body[origin.step].next, None)];
        for owner in body.nesting().outwards(origin.step) {
            effort.spend(1)?;
            ways.extend(body.loop_labels.get(&owner).map(|&label| (owner, Some(label))));
        }
        ways.extend(self.next_attempt(origin).map(|step| (step, Some(Span::default()))));
        let exits = |(step, label)| exits_at(Position::new(origin.instance, step), label);
        Some(ways.into_iter().flat_map(exits).collect())
    }

    /// The sites to edit so that `nodes` get a crash branch. A choice that opens with another
    /// unhandled exchange takes over that one's crash branch, and must not get a second.
    pub(super) fn sites_for(&self, nodes: &[NodeId]) -> Vec<NodeId> {
        let owner = |node: NodeId| {
            let owners = self.graph.edges(node).iter().map(|edge| self.innermost[&edge.origin]);
            owners.min_by_key(|&owner| self.graph.edges(owner).len()).unwrap_or(node)
        };
        let waits = unhandled_waits(self.entry, &self.analysis.program, nodes);
        let mut sites: Vec<NodeId> = waits.into_iter().map(owner).collect();
        sites.sort_unstable();
        sites.dedup();
        sites
    }

    /// All sites in the order of the text, grouped where they are one statement or twins.
    pub(super) fn groups(&self) -> Vec<Vec<NodeId>> {
        let place = |&node: &NodeId| {
            let origin = self.graph[node].origin;
            self.graph.cause(&self.analysis.program, origin)
        };
        let mut sites = self.sites_for(&self.entry.unhandled);
        sites.sort_by_key(place);
        let mut seen = FxHashSet::default();
        let mut groups = Vec::new();
        for statement in sites.chunk_by(|one, other| place(one) == place(other)) {
            if !statement.iter().all(|site| seen.contains(site)) {
                let group = self.sites_for(&self.twins.group(statement));
                seen.extend(group.iter().copied());
                groups.push(group);
            }
        }
        groups
    }

    /// The nodes of the first statement that lacks a crash branch, with their twins.
    pub(super) fn first_statement(&self) -> Vec<NodeId> {
        let locate = |&node: &_| self.graph.locate(&self.analysis.program, self.graph[node].origin);
        let waits = unhandled_waits(self.entry, &self.analysis.program, &self.entry.unhandled);
        let unhandled = || waits.iter().copied();
        let first = unhandled().map(|node| locate(&node)).min();
        self.twins.group(&Vec::from_iter(unhandled().filter(|it| Some(locate(it)) == first)))
    }

    pub(super) fn has_handlers(&self) -> bool {
        !self.alive.is_empty() || self.graph.exchanges().any(|it| self.graph.timeout(it).is_some())
    }
}

/// `nodes`, which lack a crash branch, with each `select` replaced by those of its parts that do.
pub(super) fn unhandled_waits(entry: &Entry, program: &Program, nodes: &[NodeId]) -> Vec<NodeId> {
    let (single_waits, graph) = (entry.single_waits(program), entry.graph_of_waits(program));
    let lacks_branch = |&part: &NodeId| {
        !graph.is_reliable[graph[part].sender as usize] && graph.crash_edge(part).is_none()
    };
    let mut waits = Vec::new();
    for &node in nodes {
        match single_waits.and_then(|it| it.parts(node)) {
            Some(parts) => waits.extend(parts.iter().copied().filter(lacks_branch)),
            None => waits.push(node),
        }
    }
    waits
}

fn idle(Entry { graph, projection, .. }: &Entry) -> FxHashSet<(RoleId, NodeId)> {
    let machines = graph.roles().zip(&projection.machines);
    // A passive role that opens with a send is a client. It has asked for something, and awaits it.
    let is_client = |role: RoleId, machine: &Machine| {
        // After an error, a machine may have no state.
        let mut first = machine.states().take(1).flat_map(|state| machine.members(state));
        graph.is_passive[role as usize] && first.any(|&it| graph[it].sender == role)
    };
    let servers =
        machines.filter(|&(role, machine)| graph.may_leave(role) && !is_client(role, machine));
    let waits = servers.flat_map(|(role, machine)| {
        let states = machine.states().filter(|&state| state == 0 || machine.may_end(state));
        states.flat_map(move |state| machine.members(state).iter().map(move |&node| (role, node)))
    });
    waits.filter(|&(role, node)| graph.may_leave_at(role, node)).collect()
}
