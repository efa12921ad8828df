//! Leaves a sender out of a `select` once its crash has been noticed.
//!
//! Which crashes are worth remembering is known only when every `select` has its roles. So a
//! protocol with one is lowered first with all its senders, and then with the crashes of those
//! senders in the [past](super::past). That can end a loop and so bring a further `select` within
//! reach, and then it is lowered once more.

use rustc_hash::FxHashSet;

use super::lower::{Exchange, Lowering};
use super::{Flaw, Graph, Position, RoleId};
use crate::limits::Limit;
use crate::resolve::Program;
use crate::resolve::body::StepKind;
use crate::{Code, Diagnostic};

/// A sender and a receiver.
pub(super) type Channel = [RoleId; 2];

/// The channels that a `select` waits on, and on which a crash can be noticed.
pub(super) fn watched_channels(program: &Program, graph: &Graph) -> FxHashSet<Channel> {
    let selects = graph.exchanges().filter(|&node| {
        graph[node].flaw == Flaw::None && is_select(&graph.step(program, graph[node].origin).kind)
    });
    let edges = selects.flat_map(|node| graph.edges(node));
    let selected = FxHashSet::from_iter(edges.map(|edge| [edge.sender, edge.receiver]));
    let crashes = graph.exchanges().flat_map(|node| graph.crash_edges(node));
    crashes.map(|edge| [edge.sender, edge.receiver]).filter(|it| selected.contains(it)).collect()
}

fn is_select(step: &StepKind) -> bool {
    matches!(step, StepKind::Choice(choice) if choice.is_select)
}

impl Lowering<'_, '_> {
    pub(super) fn is_select(&self, at: Position) -> bool {
        is_select(&self.step(at).kind)
    }

    /// Whether the statement at `at` is a `select` that has no sender left.
    pub(super) fn is_skipped(&mut self, at: Position) -> Result<bool, Limit> {
        // A `select` that opens a branch of another is an error, so there is no need to look into it.
        if !self.is_select(at) || !self.has_noticed_any(at) || self.is_in_select {
            return Ok(false);
        }
        self.is_in_select = true;
        let are_all_gone = self.are_all_senders_gone(at);
        self.is_in_select = false;
        are_all_gone
    }

    /// Records that the `select` at `at` is skipped, and gives the statement after it.
    pub(super) fn skip(&mut self, at: Position) -> Position {
        let step = self.step(at);
        let decisions = self.decisions();
        decisions.skipped.insert(at);
        // The look at its senders has left a move into each branch, which no run takes.
        for branch in 0..step.kind.arms().len() as u32 {
            decisions.moves.remove(&(at, branch));
        }
        Position { step: step.next, ..at }
    }

    /// An `if` can open a branch, so the senders of one `select` depend on the way to it.
    fn are_all_senders_gone(&mut self, select: Position) -> Result<bool, Limit> {
        let (mut pending, mut seen) = (vec![select], FxHashSet::default());
        while let Some(at) = pending.pop() {
            for (branch, arm) in (0..).zip(self.step(at).kind.arms()) {
                self.context.meter.spend(Limit::Pasts, 1)?;
                let first = arm.start.map(|step| &self.step(Position { step, ..at }).kind);
                if matches!(first, Some(StepKind::Timeout(_) | StepKind::On(_))) {
                    return Ok(false);
                }
                let Some((_, head)) = self.head_of(at, branch, arm)? else { return Ok(false) };
                let roles = &self.graph.instance(head).binding.roles;
                match self.step(head).kind {
                    StepKind::Choice(_) if !self.is_select(head) && seen.insert(head) => {
                        pending.push(head)
                    }
                    StepKind::Send { sender, receiver, .. }
                        if self.is_noticed(
                            select,
                            [sender, receiver].map(|it| roles[it as usize]),
                        ) => {}
                    _ => return Ok(false),
                }
            }
        }
        Ok(true)
    }

    /// Reports the `select` at `inner`, which opens a branch of `outer`.
    pub(super) fn report_nested_select(
        &mut self,
        outer: Position,
        inner: Position,
    ) -> Result<(), Limit> {
        self.report(Code::WrongChooser, inner, |this| {
            Diagnostic::new(
                Code::WrongChooser,
                this.locate(inner).span,
                "a `select` cannot open a branch",
            )
            .label("its senders send whichever branch is taken")
            .related(this.locate(outer), "it opens a branch of this")
            .help("start the branch with a message of its own, or list all senders in one `select`")
        })
    }

    /// Reports the `or on` at `on`, whose choice opens a branch of `select`. Returns `false`.
    pub(super) fn refuse_request_in_select(
        &mut self,
        on: Position,
        select: Position,
    ) -> Result<bool, Limit> {
        self.report(Code::WrongCancellation, on, |this| {
            Diagnostic::new(
                Code::WrongCancellation,
                this.locate(on).span,
                "a `select` cannot ask its senders for anything",
            )
            .label("this request would belong to the `select`")
            .related(this.locate(select), "this waits for whoever comes first")
            .help("start the branch with a message of its own, and put the `or on` after it")
        })
        .map(|()| false)
    }

    /// Checks the first messages of the `select` at `at`, and drops those of the senders that are
    /// gone. `false` if one is not for `receiver`.
    pub(super) fn keep_live_senders(
        &mut self,
        at: Position,
        receiver: Option<RoleId>,
        exchanges: &mut Vec<Exchange>,
    ) -> Result<bool, Limit> {
        let Some(receiver) = receiver else { return Ok(false) };
        let mut is_whole = true;
        for stray in
            exchanges.iter().filter(|it| it.receiver != receiver && it.receiver != it.sender)
        {
            is_whole = false;
            self.report(Code::WrongChooser, stray.origin, |this| {
                let template = "`{}` selects, but this branch starts with a message to `{}`";
                let name = this.name_at(stray.origin, receiver);
                let title = this.title(stray.origin, template, [receiver, stray.receiver]);
                Diagnostic::titled(Code::WrongChooser, this.locate(stray.origin).span, title)
                    .label(format!("`{name}` does not get this"))
                    .related(
                        this.locate(at),
                        format!("`{name}` takes whichever message reaches it first"),
                    )
                    .help(format!("start the branch with a message to `{name}`"))
            })?;
        }
        // With none left, this is reached only because it has an error, which needs its messages.
        let is_live = |it: &Exchange| !self.is_noticed(at, [it.sender, it.receiver]);
        if exchanges.iter().any(is_live) {
            exchanges.retain(is_live);
        }
        Ok(is_whole)
    }
}
