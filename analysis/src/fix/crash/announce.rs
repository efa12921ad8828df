//! Where no safe fix exists: the chooser tells a third role which branch it took.

use rustc_hash::FxHashSet;

use super::mend::{is_mendable, mend_entry};
use super::survey::Survey;
use crate::fix::style::Style;
use crate::fix::{Effort, apply_edits, recheck, tell};
use crate::graph::{NodeId, RoleId};
use crate::project::{Next, Outlooks};
use crate::{Analysis, Code};

/// A choice, and a role that learns of it only through others.
type Announcement = (NodeId, RoleId);

/// The protocol with announcements and all its crash branches.
pub(in crate::fix) fn announce_and_mend(survey: &Survey<'_>, effort: &Effort) -> Option<Analysis> {
    let announced = announced(survey, effort)?;
    let mended = mend_entry(&Survey::new(&announced, survey.index, effort)?, effort)?;
    recheck::does_no_harm(survey.analysis, &mended).then_some(mended)
}

/// Whether the protocol can be mended after some announcements.
pub(super) fn would_help(survey: &Survey<'_>, effort: &Effort) -> bool {
    let all = candidates(survey, effort).unwrap_or_default();
    let style = Style::of(survey.analysis.tree());
    let singles = all.chunks(1).filter(|_| all.len() > 1);
    [&all[..]]
        .into_iter()
        .chain(singles)
        .any(|some| attempt(survey, &style, some, effort).is_some())
}

/// The protocol with few enough announcements that none can be spared, if it can then be mended.
fn announced(survey: &Survey<'_>, effort: &Effort) -> Option<Analysis> {
    let mut needed = candidates(survey, effort)?;
    let style = Style::of(survey.analysis.tree());
    let attempt = |announcements: &[Announcement]| attempt(survey, &style, announcements, effort);
    if let Some(found) = needed.iter().find_map(|&only| attempt(&[only])) {
        return Some(found);
    }
    let mut best = attempt(&needed).filter(|_| needed.len() > 1)?;
    for index in (0..needed.len()).rev() {
        let spared = needed.remove(index);
        match (needed.len() > 1).then(|| attempt(&needed)).flatten() {
            Some(found) => best = found,
            None => needed.insert(index, spared),
        }
    }
    Some(best)
}

fn attempt(
    survey: &Survey<'_>,
    style: &Style<'_>,
    announcements: &[Announcement],
    effort: &Effort,
) -> Option<Analysis> {
    let (before, graph) = (survey.analysis, survey.graph);
    effort.spend(announcements.len()).filter(|()| !announcements.is_empty())?;
    let mut edits = Vec::new();
    for &(choice, role) in announcements {
        for edge in graph.edges(choice) {
            let label = before.names.text(edge.message.label);
            let roles = (graph[choice].sender, role);
            let edit = tell::message_after(before, graph, style, edge.origin, label, roles)?;
            edits.push(effort.pay_for(edit)?);
        }
    }
    edits.sort_by_key(|edit| edit.span);
    edits.dedup();
    let after = effort.analyse(before, apply_edits(before.tree().text(), &edits))?;
    let is_sound =
        recheck::added_errors(before, &after).iter().all(|&code| code == Code::MissingCrashBranch);
    (is_sound && is_mendable(&Survey::new(&after, survey.index, effort)?, None, effort))
        .then_some(after)
}

fn candidates(survey: &Survey<'_>, effort: &Effort) -> Option<Vec<Announcement>> {
    let graph = survey.graph;
    effort.spend(graph.size() * graph.roles().len())?;
    let mut choices = graph.crash_free_nodes();
    choices.retain(|&node| graph.messages(node).nth(1).is_some());
    let mut found = Vec::new();
    let mut seen = FxHashSet::default();
    for role in graph.roles() {
        let mut outlooks = Outlooks::new(graph, role);
        for &choice in choices.iter().filter(|&&choice| !graph[choice].involves(role)) {
            let futures: Vec<_> =
                graph.messages(choice).map(|edge| outlooks.at(edge.next)).collect();
            let differs = futures.iter().any(|future| future.stand_in != futures[0].stand_in);
            let is_told = matches!(futures[0].next, Next::Acts(next) if graph[next].sender == graph[choice].sender);
            if differs && !is_told && seen.insert((graph.cause(graph[choice].origin), role)) {
                found.push((choice, role));
            }
        }
    }
    found.sort_unstable();
    Some(found)
}
