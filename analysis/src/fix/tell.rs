//! The fix for `unmergeable`: a message that tells the role which branch was taken.

use super::crash::{Survey, mend_entry};
use super::recheck::{self, Runs};
use super::style::Style;
use super::{Edit, Effort, Fix, Safety, apply_edits};
use crate::graph::{Graph, Position, RoleId};
use crate::project::{CANCEL, Conflict, Difference};
use crate::report::Cause;
use crate::{Analysis, CRASH, Code, FileId};

/// Each round tells one role in one branch, or in all of them.
const ROUNDS: usize = 16;

#[derive(Clone, Copy)]
enum Way {
    /// The role already waits for someone in one branch, who now writes to it in the other too.
    Complete,
    /// Whoever is told of the choice passes it on in every branch.
    PassOn,
}

pub(super) fn fixes(analysis: &Analysis, cause: Cause, effort: &Effort) -> Vec<Fix> {
    let Some((index, role, _)) = conflict_at(analysis, |graph, at| graph.cause(at) == cause) else {
        return Vec::new();
    };
    let Some(after) =
        [Way::Complete, Way::PassOn].into_iter().find_map(|way| mend(analysis, cause, way, effort))
    else {
        return Vec::new();
    };
    let role = analysis.entries[index].graph.role_name(&analysis.program, role);
    let title = format!("Tell `{role}` which branch was taken");
    let fix = match recheck::keeps_runs(analysis, &after, Runs::CrashFree) {
        true => Fix::between(title, Safety::Safe, analysis, &after),
        false => Fix::between(
            title + " (adds messages to crash-free runs)",
            Safety::Unsafe,
            analysis,
            &after,
        ),
    };
    vec![fix.preferred()]
}

fn conflict_at(
    analysis: &Analysis,
    is_meant: impl Fn(&Graph, Position) -> bool,
) -> Option<(usize, RoleId, Conflict)> {
    analysis.entries.iter().enumerate().find_map(|(index, entry)| {
        let mut conflicts = entry.projection.conflicts.iter();
        let found = conflicts
            .find(|(_, conflict)| is_meant(&entry.graph, entry.graph[conflict.choice].origin));
        found.map(|&(role, conflict)| (index, role, conflict))
    })
}

fn mend(before: &Analysis, cause: Cause, way: Way, effort: &Effort) -> Option<Analysis> {
    let mut offset = before.program[cause.protocol].body.as_ref()?[cause.step].span.start;
    let mut told: Option<(Analysis, usize)> = None;
    for _ in 0..ROUNDS {
        let current = told.as_ref().map_or(before, |(analysis, _)| analysis);
        let is_meant = |graph: &Graph, origin| {
            let at = graph.locate(&current.program, origin);
            (at.file, at.span.start) == (FileId::ROOT, offset)
        };
        let Some((index, role, conflict)) = conflict_at(current, is_meant) else { break };
        let mut edits = edits(current, &current.entries[index].graph, role, conflict, way, effort)?;
        edits.sort_by_key(|edit| edit.span);
        let earlier = edits.iter().filter(|edit| edit.span.start <= offset);
        offset += earlier.map(|edit| edit.text.len() as u32).sum::<u32>();
        told = Some((effort.analyse(before, apply_edits(current.tree().text(), &edits))?, index));
    }
    let (mut after, index) = told?;
    // A message from a role that may crash needs a crash branch of its own.
    if recheck::added_errors(before, &after) == [Code::MissingCrashBranch] {
        after = mend_entry(&Survey::new(&after, index, effort)?, effort)?;
    }
    let is_gone =
        recheck::count(&after, Code::Unmergeable) < recheck::count(before, Code::Unmergeable);
    (is_gone && recheck::does_no_harm(before, &after)).then_some(after)
}

fn edits(
    analysis: &Analysis,
    graph: &Graph,
    role: RoleId,
    conflict: Conflict,
    way: Way,
    effort: &Effort,
) -> Option<Vec<Edit>> {
    let (style, choice) = (Style::of(analysis.tree()), &graph[conflict.choice]);
    let text = |label| Some(analysis.names.text(label)).filter(|&label| label != CRASH);
    match way {
        Way::Complete => {
            let remedy = conflict.remedy(graph, role)?;
            let Difference::Action { after, .. } = remedy.side.difference else { return None };
            let is_gone = remedy.side.branch.message.is_crash() && remedy.teller == choice.sender;
            let label = if is_gone { CRASH } else { remedy.label.and_then(text).unwrap_or(CANCEL) };
            let place = after.unwrap_or(remedy.side.branch).origin;
            Some(vec![message_after(analysis, graph, &style, place, label, (remedy.teller, role))?])
        }
        Way::PassOn => {
            let pass_on = graph.edges(conflict.choice).iter().map(|edge| {
                let label = text(edge.message.label).unwrap_or(CANCEL);
                let roles = (choice.receiver, role);
                effort.pay_for(message_after(analysis, graph, &style, edge.origin, label, roles)?)
            });
            pass_on.collect()
        }
    }
}

/// Inserts a message after the statement at `place`, if that is in this file and knows both roles.
pub(super) fn message_after(
    analysis: &Analysis,
    graph: &Graph,
    style: &Style<'_>,
    place: Position,
    label: &str,
    (sender, receiver): (RoleId, RoleId),
) -> Option<Edit> {
    let (program, bound) = (&analysis.program, &graph.instance(place).binding.roles);
    let at = graph.locate(program, place);
    (at.file == FileId::ROOT && bound.contains(&sender) && bound.contains(&receiver)).then(|| {
        let [sender, receiver] = [sender, receiver].map(|role| graph.name_at(program, place, role));
        style.insert_after(at.span, &style.message(label, sender, receiver))
    })
}
