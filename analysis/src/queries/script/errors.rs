//! Which errors belong to a protocol, and at which of its lines.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Participant, ScriptLine};
use crate::diagnostics::Clue;
use crate::graph::NodeId;
use crate::projection::Entry;
use crate::resolve::body::{Step, StepId, StepKind};
use crate::resolve::{Definition, Program, ProtocolId};
use crate::{Analysis, Code, Diagnostic, FileId, Location, Severity};

/// An error in a [`FullScript`](super::FullScript)'s protocol, in one that it calls, or in a local protocol
/// of one of its roles.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct ScriptError<'a> {
    /// What is reported.
    pub diagnostic: &'a Diagnostic,
    /// Where the fault is. The diagnostic of one in an import is at the call instead.
    pub location: Location,
    /// Where the statement, the later branch or the rule that it is about starts. One in a header has none.
    anchor: Option<(FileId, u32)>,
}

impl<'a> ScriptError<'a> {
    fn new(program: &Program, diagnostic: &'a Diagnostic) -> Self {
        let location = diagnostic.origin();
        // A local protocol has no lines, so it is marked at the statement that it does not follow.
        let Location { file, span } = match &diagnostic.clue {
            Clue::Departure(departure) => departure.statement,
            _ => location,
        };
        let tree = program.tree(file);
        let anchor = tree.statement_at(span.start).map(|statement| {
            let is_branch = statement.blocks().iter().skip(1).any(|&it| tree[it].span == span);
            (file, if is_branch { span.start } else { statement.span.start })
        });
        let rules = tree.protocol_at(span.start).map_or(&[][..], |it| &it.rules);
        let rule = rules.get(rules.partition_point(|rule| rule.span.end <= span.start));
        let rule = rule.filter(|rule| rule.span.contains(span));
        Self { diagnostic, location, anchor: rule.map(|rule| (file, rule.span.start)).or(anchor) }
    }

    pub(super) fn is_at(&self, location: Location) -> bool {
        self.anchor == Some((location.file, location.span.start))
    }

    /// Whether it holds for `line`, which comes from `step`. A statement has a line for each
    /// receiver and each call, and its error may be about only some of them.
    pub(super) fn holds(&self, step: StepId, line: &ScriptLine, cast: &[Participant<'_>]) -> bool {
        match (self.diagnostic.code, line) {
            (
                Code::MissingCrashBranch,
                &(ScriptLine::Message { sender, .. } | ScriptLine::Choice(sender)),
            ) => {
                let is_other = matches!(self.diagnostic.clue, Clue::At(it) if it.part != step.0);
                !cast[sender].reliable && !is_other
            }
            (Code::SelfMessage, ScriptLine::Message { sender, receiver, .. }) => sender == receiver,
            _ => true,
        }
    }
}

impl Analysis {
    /// The errors of `entry`, each with its message in the entry's names, unless one of them leaves
    /// a name without a meaning.
    pub(super) fn errors_of(&self, entry: &Entry) -> Option<Vec<(ScriptError<'_>, String)>> {
        let (program, graph) = (&self.program, &entry.graph);
        let protocols = program.called_from(graph.entry());
        if !entry.is_accepted && !protocols.iter().all(|&id| is_resolved(&program[id])) {
            return None;
        }
        let start = |id: ProtocolId| (program[id].file, program.syntax(id).span.start);
        let around = |Location { file, span }| {
            program.tree(file).protocol_at(span.start).map(|it| (file, it.span.start))
        };
        let follows = |&id: &ProtocolId| program[id].global.is_some_and(|it| it.0 == graph.entry());
        let locals = program.own_protocols().filter(follows).flat_map(|id| program.called_from(id));
        let locals = FxHashSet::from_iter(locals.filter(|id| !protocols.contains(id)).map(start));
        let protocols = FxHashSet::from_iter(protocols.into_iter().map(start));
        // For each protocol, and for each node at fault, the first instance that has it.
        let instances = graph.instances.iter().enumerate().rev();
        let instances =
            FxHashMap::from_iter(instances.map(|(id, it)| (start(it.binding.protocol), id as u32)));
        let locate =
            |node: NodeId| (graph.locate(program, graph[node].origin), graph[node].origin.instance);
        let waits = entry.unhandled.iter().rev().flat_map(|&node| {
            graph.senders(node).into_iter().map(move |it| graph.wait_for(program, node, it))
        });
        let unhandled =
            FxHashMap::from_iter(waits.map(|at| (graph.locate(program, at), at.instance)));
        let conflicts = entry.projection.conflicts.iter().rev();
        let conflicts = FxHashMap::from_iter(conflicts.map(|(_, it)| locate(it.choice)));
        let broken = FxHashSet::from_iter(entry.verdicts.broken.iter().map(|it| it.0.location));
        let with_message = |diagnostic| {
            let error = ScriptError::new(program, diagnostic);
            let protocol = around(error.location)?;
            // An error in a callee may arise only when another entry calls it, so keep just the
            // errors that this entry has.
            let instance = match diagnostic.code {
                _ if locals.contains(&protocol) => None,
                _ if !protocols.contains(&protocol) => return None,
                code if entry.is_accepted && code.severity() == Severity::Error => return None,
                _ if self.is_at_other_sizes(diagnostic) => instances.get(&protocol),
                Code::MissingCrashBranch => Some(unhandled.get(&error.location)?),
                Code::BrokenRule if !broken.contains(&error.location) => return None,
                Code::Unmergeable => Some(conflicts.get(&error.location)?),
                _ => instances.get(&protocol),
            };
            let renamed = instance.map(|&it| self.message_in_entry(diagnostic, graph, it));
            Some((error, renamed.unwrap_or_else(|| diagnostic.message.clone())))
        };
        let errors = self.early_diagnostics().iter().filter(|it| it.is_error());
        Some(errors.filter_map(with_message).collect())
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
    // A rule with an unknown label is left out, and the statements mean what they did.
    definition.faults.iter().all(|it| !it.is_error() || it.code == Code::UnknownLabel)
        && definition.body.as_ref().is_some_and(|it| it.steps.iter().all(is_known))
}
