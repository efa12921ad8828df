//! The actions on `missing-crash-branch`.

mod announce;
mod candidates;
pub(super) mod handlers;
mod mend;
mod method;
mod skeleton;
mod structure;
mod survey;
mod trial;
mod walk;

use super::{Edit, Effort, Fix, Safety, apply_edits, recheck};
use crate::diagnostic::Clue;
use crate::graph::NodeId;
use crate::{Analysis, Code, Diagnostic, prose};
pub(super) use announce::announce_and_mend;
pub(super) use candidates::mend_some;
use candidates::{Candidate, candidates, finish};
pub(super) use mend::mend_entry;
use method::Method;
pub(super) use survey::{Exit, Survey};

pub(super) fn fixes(
    analysis: &Analysis,
    diagnostic: &Diagnostic,
    clue: &Clue,
    effort: &Effort,
) -> Vec<Fix> {
    let Some((index, nodes)) = unhandled_nodes(analysis, diagnostic, clue) else {
        return Vec::new();
    };
    let mut fixes = Vec::new();
    if let Some(survey) = Survey::new(analysis, index, effort).filter(|_| *clue != Clue::Imported) {
        let is_misspelt = survey.has_misspelling(nodes[0]);
        fixes = safe_fixes(&survey, &nodes, effort);
        if fixes.is_empty() && !is_misspelt {
            fixes.extend(announcing_fix(&survey, effort));
        }
        for fix in fixes.iter_mut().filter(|_| is_misspelt) {
            // The branch is most likely there already, and only needs its spelling mended.
            (fix.safety, fix.is_preferred) = (Safety::Manual, false);
        }
    }
    fixes.extend(skeleton::fix(analysis, &analysis.entries[index].graph, nodes[0]));
    fixes.extend(declare_reliable(analysis, index, nodes[0]));
    fixes
}

/// The first entry that has the fault, and its nodes that do: one for each call that meets it.
fn unhandled_nodes(
    analysis: &Analysis,
    diagnostic: &Diagnostic,
    clue: &Clue,
) -> Option<(usize, Vec<NodeId>)> {
    analysis.entries.iter().enumerate().find_map(|(index, entry)| {
        let is_meant = |node: &NodeId| {
            let origin = entry.graph[*node].origin;
            match clue {
                Clue::At(cause) => entry.graph.cause(origin) == *cause,
                _ => diagnostic.related.first().is_some_and(|place| {
                    place.location == entry.graph.locate(&analysis.program, origin)
                }),
            }
        };
        let nodes: Vec<NodeId> = entry.unhandled.iter().copied().filter(is_meant).collect();
        (!nodes.is_empty()).then_some((index, nodes))
    })
}

fn safe_fixes(survey: &Survey<'_>, nodes: &[NodeId], effort: &Effort) -> Vec<Fix> {
    let mut fixes = candidates(survey, nodes, effort).into_iter().map(|found| {
        Fix::between(title(survey, nodes[0], &found), Safety::Safe, survey.analysis, &found.after)
    });
    fixes.next().map(Fix::preferred).into_iter().chain(fixes).collect()
}

fn title(survey: &Survey<'_>, node: NodeId, candidate: &Candidate) -> String {
    let (graph, missing) =
        (survey.graph, |analysis| recheck::count(analysis, Code::MissingCrashBranch));
    let sender = graph.name_at(&survey.analysis.program, graph[node].origin, graph[node].sender);
    let method = match candidate.strategy.method {
        Method::Stop(_) => "stop and tell the others".to_owned(),
        Method::CarryOn | Method::Rejoin => format!("carry on without `{sender}`"),
        Method::Imitate => "do as the other branch does".to_owned(),
    };
    match missing(survey.analysis) - missing(&candidate.after) - 1 {
        0 => format!("Insert crash branch: {method}"),
        more => format!(
            "Insert crash branch: {method} (also mends {})",
            prose::count(more, "other place")
        ),
    }
}

fn announcing_fix(survey: &Survey<'_>, effort: &Effort) -> Option<Fix> {
    let after = finish(survey, announce_and_mend(survey, effort)?, effort)?;
    let title = "Insert crash branches and announce choices (adds messages to crash-free runs)";
    Some(Fix::between(title, Safety::Unsafe, survey.analysis, &after))
}

/// This takes one analysis, so it is offered however large the file is.
fn declare_reliable(analysis: &Analysis, index: usize, node: NodeId) -> Option<Fix> {
    let (program, graph) = (&analysis.program, &analysis.entries[index].graph);
    let role = &program.syntax(graph.entry()).roles[graph[node].sender as usize];
    let edits = vec![Edit::insert(role.span.start, "reliable ")];
    let after = analysis.with_text(apply_edits(analysis.tree().text(), &edits));
    let title = format!("Declare `{}` reliable", &analysis.tree()[role.name]);
    recheck::does_no_harm(analysis, &after).then(|| Fix::new(title, Safety::Manual, edits))
}
