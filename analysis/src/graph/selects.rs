//! Leaves a sender out of a `select` once its crash has been noticed.
//!
//! Which crashes are worth remembering is known only when every `select` has its roles. So a
//! protocol with one is lowered twice: first with all its senders, and then with the crashes of
//! those senders in the [past](super::past).

use rustc_hash::{FxHashMap, FxHashSet};

use super::lower::{Exchange, Lowering};
use super::{Flaw, Graph, Position, RoleId};
use crate::limits::Limit;
use crate::resolve::body::{StepId, StepKind};
use crate::resolve::{Program, ProtocolId};
use crate::{Code, Diagnostic};

/// A sender and a receiver.
pub(super) type Channel = [RoleId; 2];

/// A `select` with its roles bound. It has no instance, since the two lowerings number those
/// differently.
type Select = (ProtocolId, Vec<RoleId>, StepId);

/// What the first lowering has found.
#[derive(Default)]
pub(super) struct Selects {
    channels: FxHashMap<Select, FxHashSet<Channel>>,
    /// The channels of all of them on which a crash can be noticed.
    pub(super) watched: FxHashSet<Channel>,
}

fn select_at(graph: &Graph, at: Position) -> Select {
    let binding = &graph.instance(at).binding;
    (binding.protocol, binding.roles.clone(), at.step)
}

impl Selects {
    pub(super) fn of(program: &Program, graph: &Graph) -> Self {
        let mut selects = Self::default();
        for node in graph.exchanges().filter(|&node| graph[node].flaw == Flaw::None) {
            let origin = graph[node].origin;
            if matches!(&graph.step(program, origin).kind, StepKind::Choice(it) if it.is_select) {
                let channels = graph.edges(node).iter().map(|edge| [edge.sender, edge.receiver]);
                selects.channels.entry(select_at(graph, origin)).or_default().extend(channels);
            }
        }
        let selected = FxHashSet::from_iter(selects.channels.values().flatten());
        let crashes = graph.exchanges().flat_map(|node| graph.crash_edges(node));
        let crashes =
            crashes.map(|edge| [edge.sender, edge.receiver]).filter(|it| selected.contains(it));
        selects.watched = crashes.collect();
        selects
    }
}

impl Lowering<'_, '_> {
    pub(super) fn is_select(&self, at: Position) -> bool {
        matches!(&self.step(at).kind, StepKind::Choice(choice) if choice.is_select)
    }

    /// Whether the statement at `at` is a `select` that has no sender left.
    pub(super) fn is_skipped(&self, at: Position) -> bool {
        let are_all_gone =
            |channels: &FxHashSet<Channel>| channels.iter().all(|&it| self.is_noticed(at, it));
        self.is_select(at)
            && self.selects.channels.get(&select_at(&self.graph, at)).is_some_and(are_all_gone)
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
        // Where an `if` starts a branch, all that are left here may be gone, though others are not.
        let is_live = |it: &Exchange| !self.is_noticed(at, [it.sender, it.receiver]);
        if exchanges.iter().any(is_live) {
            exchanges.retain(is_live);
        }
        Ok(is_whole)
    }
}
