//! Checks, on the result of a fix, that no work goes ahead after a new crash branch.
//!
//! Synthesis guarantees that for the branches that it makes, but only for one caller and one size.
//! The same text may expand to other steps at other sizes, fall back into a `foreach` or a `par`,
//! or return to another caller that has more to do.

use std::collections::BTreeSet;

use super::protocol_info::WORDS_FOR_GIVING_UP;
use super::sizes::larger_sizes;
use crate::Analysis;
use crate::digraph::BreadthFirstSearch;
use crate::fixes::Effort;
use crate::fixes::origins::Origins;
use crate::fixes::recheck::{Change, Runs, changed_nodes};
use crate::graph::{Edge, Graph, NodeId, Position};

/// One entry protocol after a fix.
pub(super) struct Mended<'a> {
    pub(super) analysis: &'a Analysis,
    pub(super) graph: &'a Graph,
    pub(super) changes: &'a [Change],
    /// The label with which the fix tells a role to stop.
    pub(super) abort: &'a str,
}

impl Mended<'_> {
    /// Whether a role that has heard of a newly handled crash may send more than `abort`.
    ///
    /// Unless the branches `fall_back` into the protocol, only steps that depend on the size count.
    pub(super) fn work_goes_ahead(&self, fall_back: bool, effort: &Effort) -> Option<bool> {
        let origins = Origins::of(&self.analysis.program, self.graph);
        let counts = |edge: &Edge| {
            fall_back || origins.depends_on_size(edge.origin, [edge.sender, edge.receiver])
        };
        if !self.graph.exchanges().flat_map(|node| self.graph.messages(node)).any(counts) {
            return Some(false);
        }
        self.sends_after_a_crash(|_, _, edge| counts(edge), |_| true, effort)
    }

    /// Whether a role may return from a new crash branch to a caller, and go on with its work.
    fn caller_goes_on(&self, effort: &Effort) -> Option<bool> {
        let start = |at: Position| self.graph.locate(&self.analysis.program, at).span.start;
        // A caller that loops enters the same instance again, above the crash branch.
        let is_callers = |crash: Position, node: NodeId, edge: &Edge| {
            self.changes[node.index()] != Change::New
                && (edge.origin.instance != crash.instance || start(edge.origin) < start(crash))
        };
        // What the author has written for a further crash is the author's to decide.
        self.sends_after_a_crash(
            is_callers,
            |node| self.changes[node.index()] != Change::None,
            effort,
        )
    }

    /// Whether a role that has heard of a newly handled crash can come to send a message that
    /// `counts`, which is asked with the place of the crash branch and the message's node and edge.
    fn sends_after_a_crash(
        &self,
        counts: impl Fn(Position, NodeId, &Edge) -> bool,
        follows_crash: impl Fn(NodeId) -> bool,
        effort: &Effort,
    ) -> Option<bool> {
        let graph = self.graph;
        let gives_up = |edge: &Edge| {
            let label = self.analysis.names.text(edge.message.label);
            label == self.abort || WORDS_FOR_GIVING_UP.contains(&label)
        };
        // A vertex is a node, a role that may have heard of a crash on the way, and that crash.
        let sites = graph.exchanges().filter(|node| self.changes[node.index()] != Change::None);
        let crashes = sites.flat_map(|site| graph.crash_edges(site));
        let mut search =
            BreadthFirstSearch::new(crashes.map(|it| (it.next, it.receiver, it.origin)));
        while let Some((node, role, crash)) = search.visit() {
            effort.spend(graph.edges(node).len())?;
            let edges = graph.edges(node).iter();
            for edge in edges.filter(|edge| !edge.message.is_crash() || follows_crash(node)) {
                if edge.sender == role && !edge.message.is_crash() {
                    if !gives_up(edge) && counts(crash, node, edge) {
                        return Some(true);
                    }
                    search.follow((), (edge.next, edge.receiver, crash));
                }
                search.follow((), (edge.next, role, crash));
            }
        }
        Some(false)
    }
}

/// Whether an entry goes on with its work after a crash branch that a callee has got between `old`
/// and `new`, at any size. The entry with the index `spared` may. `None` if that cannot be told.
pub(super) fn some_caller_goes_on(
    [old, new]: [&Analysis; 2],
    spared: Option<usize>,
    abort: &str,
    effort: &Effort,
) -> Option<bool> {
    // A caller in which the role is reliable counts too. Its projections get the new branch, and
    // nothing would object to that if the role were later allowed to crash.
    let may_be_reached = |&index: &usize| {
        let id = old.entries[index].graph.entry();
        Some(index) != spared && !old.program[id].callees.is_empty()
    };
    let callers = Vec::from_iter((0..old.entries.len()).filter(may_be_reached));
    let at_one_size = |old: &Analysis, new: &Analysis| {
        let changes = changed_nodes(old, new, Runs::All)?;
        callers.iter().try_fold(false, |found, &index| {
            let (graph, changes) = (&new.entries.get(index)?.graph, &changes[index]);
            Some(found || Mended { analysis: new, graph, changes, abort }.caller_goes_on(effort)?)
        })
    };
    if callers.is_empty() {
        return Some(false);
    }
    let larger = BTreeSet::from_iter(callers.iter().flat_map(|&index| larger_sizes(old, index)));
    larger.into_iter().try_fold(at_one_size(old, new)?, |found, sizes| {
        Some(
            found || at_one_size(&effort.analyse_at(old, sizes)?, &effort.analyse_at(new, sizes)?)?,
        )
    })
}
