//! Which errors belong to a protocol, and at which of its lines.

use rustc_hash::FxHashSet;

use super::{Line, Participant};
use crate::diagnostics::Clue;
use crate::projection::Entry;
use crate::resolve::body::{Step, StepId, StepKind};
use crate::resolve::{Definition, Program, ProtocolId};
use crate::{Analysis, Code, Diagnostic, Location, Severity};

/// An error in a [`Script`](super::Script)'s protocol, or in one that it calls.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct ScriptError<'a> {
    /// What is reported.
    pub diagnostic: &'a Diagnostic,
    /// Where the fault is. The diagnostic of one in an import is at the call instead.
    pub location: Location,
    /// Where the statement or the `or` branch that it is about starts. One in a header has none.
    anchor: Option<u32>,
}

impl<'a> ScriptError<'a> {
    fn new(program: &Program, diagnostic: &'a Diagnostic) -> Self {
        let location = diagnostic.origin();
        let (tree, span) = (program.tree(location.file), location.span);
        let anchor = tree.statement_at(span.start).map(|statement| {
            let is_branch = statement.blocks().iter().skip(1).any(|&it| tree[it].span == span);
            if is_branch { span.start } else { statement.span.start }
        });
        Self { diagnostic, location, anchor }
    }

    pub(super) fn is_at(&self, location: Location) -> bool {
        self.location.file == location.file && self.anchor == Some(location.span.start)
    }

    /// Whether it holds for `line`, which comes from `step`. A statement has a line for each
    /// receiver and each call, and its error may be about only some of them.
    pub(super) fn holds(&self, step: StepId, line: &Line, cast: &[Participant<'_>]) -> bool {
        match (self.diagnostic.code, line) {
            (Code::MissingCrashBranch, &(Line::Message { sender, .. } | Line::Choice(sender))) => {
                let is_other = matches!(self.diagnostic.clue, Clue::At(it) if it.part != step.0);
                !cast[sender].reliable && !is_other
            }
            (Code::SelfMessage, Line::Message { sender, receiver, .. }) => sender == receiver,
            _ => true,
        }
    }
}

impl Analysis {
    /// The errors of `entry`, unless one of them leaves a name without a meaning.
    pub(super) fn errors_of(&self, entry: &Entry) -> Option<Vec<ScriptError<'_>>> {
        let program = &self.program;
        let protocols = program.called_from(entry.graph.entry());
        if !entry.is_accepted && !protocols.iter().all(|&id| is_resolved(&program[id])) {
            return None;
        }
        let start = |&id: &ProtocolId| (program[id].file, program.syntax(id).span.start);
        let starts = FxHashSet::from_iter(protocols.iter().map(start));
        let is_inside = |Location { file, span }| {
            let protocol = program.tree(file).protocol_at(span.start);
            protocol.is_some_and(|it| starts.contains(&(file, it.span.start)))
        };
        // An error in a callee may arise only when another entry calls it, so keep just the errors
        // that this entry has.
        let locate = |node| entry.graph.locate(program, entry.graph[node].origin);
        let unhandled = FxHashSet::from_iter(entry.unhandled.iter().copied().map(locate));
        let conflicts = entry.projection.conflicts.iter();
        let conflicts = FxHashSet::from_iter(conflicts.map(|(_, it)| locate(it.choice)));
        let is_own = |error: &ScriptError<'_>| match (error.diagnostic.code, &error.diagnostic.clue)
        {
            (code, _) if entry.is_accepted => code.severity() == Severity::Warning,
            _ if self.is_at_other_sizes(error.diagnostic) => true,
            (Code::MissingCrashBranch, _) => unhandled.contains(&error.location),
            (Code::Unmergeable, Clue::At(cause)) => conflicts.contains(&cause.location),
            _ => true,
        };
        let errors = self.early_diagnostics().iter().filter(|it| it.is_error());
        let errors = errors.map(|diagnostic| ScriptError::new(program, diagnostic));
        Some(errors.filter(|error| is_inside(error.location) && is_own(error)).collect())
    }
}

/// A step can be unknown with no error in its own protocol, as when an import has failed.
fn is_resolved(definition: &Definition) -> bool {
    let cut = definition.flow_faults.iter().filter(|it| it.code == Code::NonTailRecursion);
    let cut = FxHashSet::from_iter(cut.map(|fault| fault.span));
    let is_known = |step: &Step| match step.kind {
        StepKind::Unknown(_) | StepKind::Lost => cut.contains(&step.span),
        _ => true,
    };
    !definition.has_error
        && definition.body.as_ref().is_some_and(|it| it.steps.iter().all(is_known))
}
