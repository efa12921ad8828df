//! Crash branches in a protocol that is expanded: one with families, `foreach` or `par`.
//!
//! A statement there stands for many nodes, so nothing is synthesised from the graph. Each method
//! has a few ways to write one branch into the text, and takes the first that checks at every size.
//! No statement leaves a `foreach` early, so inside one a crash often cannot stop the work.

mod stop;
mod write;

use mpst_syntax::Span;
use mpst_syntax::ast::{Block, StatementKind};

use super::Obstacle;
use super::copy_branches::{like_method, sort_by_likeness_to_failure};
use super::whole_protocol::{CARRY_ON, STOP};
use crate::fixes::mending::Mending;
use crate::fixes::new_names::abort_label;
use crate::fixes::recheck::{self, Runs};
use crate::fixes::{Edit, Safety, Search, apply_edits};
use crate::resolve::ProtocolId;
use crate::{Analysis, Code};
use write::{Handler, Site};

/// The protocol around `span`, if it is expanded.
pub(super) fn protocol_at(analysis: &Analysis, span: Span) -> Option<ProtocolId> {
    let program = &analysis.program;
    program
        .own_protocols()
        .find(|&id| program.syntax(id).span.contains(span))
        .filter(|&id| program[id].is_expanded)
}

/// The first statement that lacks a crash branch, at any size, in `entry` or in what it calls.
pub(in crate::fixes) fn first_site(analysis: &Analysis, entry: ProtocolId) -> Option<Span> {
    let called = analysis.program.called_from(entry);
    let missing =
        analysis.early_diagnostics().iter().filter(|it| it.code == Code::MissingCrashBranch);
    missing
        .map(|it| it.span)
        .find(|&span| protocol_at(analysis, span).is_some_and(|id| called.contains(&id)))
}

/// All crash branches of `entry`, by methods up to `limit`.
pub(super) fn mend_protocol(
    search: Search<'_>,
    before: &Analysis,
    entry: ProtocolId,
    limit: Safety,
) -> Result<Mending, Obstacle> {
    let mut mending = Mending::default();
    while let current = mending.latest(before)
        && let Some(span) = first_site(current, entry)
    {
        let methods = Methods::at(search, current, span).ok_or(Obstacle::Family)?;
        let mut labels = current.options.failure_labels.iter();
        let mended = labels.find_map(|label| methods.like(label)).or_else(|| methods.stop());
        let mended = mended.or_else(|| (limit > Safety::Safe).then(|| methods.carry_on())?);
        mending.extend(mended.ok_or(if search.effort.is_spent() {
            Obstacle::OutOfEffort
        } else {
            Obstacle::Family
        })?);
    }
    Ok(mending)
}

/// The ways to mend one statement.
pub(super) struct Methods<'a> {
    search: Search<'a>,
    before: &'a Analysis,
    site: Site<'a>,
}

impl<'a> Methods<'a> {
    pub(super) fn at(search: Search<'a>, before: &'a Analysis, span: Span) -> Option<Self> {
        Some(Self { search, before, site: Site::at(before.tree(), span)? })
    }

    /// The role that crashes, as the statement names it.
    pub(super) fn sender(&self) -> Option<&'a str> {
        Some(&self.site.tree[self.site.mention(self.site.message()?.sender?)])
    }

    fn labelled_branches(&self) -> impl Iterator<Item = (&'a str, &'a Block)> {
        let tree = self.site.tree;
        self.site
            .branches()
            .filter_map(move |(block, first)| Some((&tree[first.message.label?.name], block)))
    }

    /// The labels of a choice, those that look most like a failure first.
    pub(super) fn labels(&self) -> Vec<&'a str> {
        let mut labels = Vec::from_iter(self.labelled_branches().map(|(label, _)| label));
        sort_by_likeness_to_failure(self.before, &mut labels);
        labels
    }

    pub(super) fn like(&self, label: &str) -> Option<Mending> {
        let (_, branch) = self.labelled_branches().find(|&(other, _)| other == label)?;
        let after = self.checked(&self.site.write(Handler::Like(branch), false)?)?;
        Some(Mending::new(after, like_method(label), 1))
    }

    pub(super) fn stop(&self) -> Option<Mending> {
        let graph = &self
            .before
            .entries
            .iter()
            .find(|it| it.graph.is_expanded(&self.before.program))?
            .graph;
        let label = abort_label(self.before, graph);
        let aborts = stop::aborts(&self.site, &label);
        let mut ways = [(&[][..], true), (&[], false), (&aborts, true), (&aborts, false)].to_vec();
        ways.truncate(if aborts.is_empty() { 2 } else { 4 });
        ways.into_iter().find_map(|(lines, takes_rest)| {
            let edit = self.site.write(Handler::Lines(lines), takes_rest)?;
            let after = self.checked(&edit)?;
            let written = Span::new(edit.span.start, edit.span.start + edit.text.len() as u32);
            // The branch is last, and the crash branches in the rest of the block are the author's.
            let branch = after.tree().statement_at(self.site.statement.span.start)?;
            let is_choice =
                matches!(&branch.kind, StatementKind::Choice(it) if it.form.is_choice());
            let last = branch.blocks().last().filter(|_| takes_rest && is_choice);
            let written = last.map_or(written, |&block| after.tree()[block].span);
            stop::stops_all_work(&after, written, &label, self.search.effort)
                .then(|| Mending::new(after, STOP, 1))
        })
    }

    pub(super) fn carry_on(&self) -> Option<Mending> {
        let (tree, message) = (self.site.tree, self.site.message()?);
        let mut labels = Vec::from_iter(self.labelled_branches().map(|(label, _)| label));
        labels.extend(message.message.label.filter(|_| labels.is_empty()).map(|it| &tree[it.name]));
        let missing = if labels.is_empty() {
            "the message".to_owned()
        } else {
            format!("`{}`", labels.join("` or `"))
        };
        // What else concerns only the crashed role is best left out.
        let ways =
            [true, false].into_iter().filter(|&takes_rest| !takes_rest || self.rest_needs_sender());
        let after = ways
            .filter_map(|it| self.site.write(Handler::GoOnWithout(&missing), it))
            .find_map(|it| self.checked(&it))?;
        Some(Mending::new(after, CARRY_ON, 1))
    }

    fn rest_needs_sender(&self) -> bool {
        let is_sender =
            |&name: &Span| Some(&self.site.tree[self.site.mention(name)]) == self.sender();
        self.site.rest.iter().all(|statement| match &statement.kind {
            StatementKind::Transfer(it) => {
                it.sender.iter().any(is_sender) || it.receivers.iter().all(is_sender)
            }
            StatementKind::Choice(it) => it.chooser.iter().any(is_sender),
            _ => false,
        })
    }

    /// A branch for the author to finish.
    pub(super) fn empty_branch(&self) -> Option<Edit> {
        self.site.write(Handler::Unfinished, false)
    }

    /// The analysis after `edit`, if that mends a statement, keeps every run and harms nothing.
    fn checked(&self, edit: &Edit) -> Option<Analysis> {
        let Self { search, before, .. } = *self;
        let after = search
            .effort
            .analyse(before, apply_edits(before.tree().text(), std::slice::from_ref(edit)))?;
        let [old, new] = [before, &after].map(|it| recheck::count(it, Code::MissingCrashBranch));
        let helps = new < old
            && recheck::does_no_harm(before, &after)
            && recheck::keeps_runs(before, &after, Runs::All);
        (helps && search.broken_file(&after).is_none()).then_some(after)
    }
}
