//! The actions on `missing-crash-branch`.

mod announce;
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
pub(super) use mend::mend_entry;
use mend::{Prospect, mend, prospect};
use method::Strategy;
pub(super) use survey::{Exit, Survey};

pub(super) fn fixes(
    analysis: &Analysis,
    diagnostic: &Diagnostic,
    clue: &Clue,
    limit: Safety,
    effort: &Effort,
) -> Vec<Fix> {
    let Some((index, nodes)) = unhandled_nodes(analysis, diagnostic, clue) else {
        return Vec::new();
    };
    let mut fixes = Vec::new();
    if let Some(survey) = Survey::new(analysis, index, effort).filter(|_| *clue != Clue::Imported) {
        let is_misspelt = survey.has_misspelling(nodes[0]);
        fixes = safe_fixes(&survey, &nodes, limit, effort);
        if fixes.is_empty() && limit >= Safety::Unsafe && !is_misspelt {
            fixes.extend(announcing_fix(&survey, effort));
        }
        for fix in fixes.iter_mut().filter(|_| is_misspelt) {
            // The branch is most likely there already, and only needs its spelling mended.
            (fix.safety, fix.is_preferred) = (Safety::Manual, false);
        }
    }
    if limit == Safety::Manual {
        let graph = &analysis.entries[index].graph;
        fixes.extend(skeleton::fix(analysis, graph, nodes[0]));
        fixes.extend(declare_reliable(analysis, index, nodes[0]));
    }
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

struct Candidate {
    strategy: Strategy,
    after: Analysis,
    prospect: Prospect,
    /// Whether it had to mend sites that have nothing to do with this one.
    is_sweeping: bool,
}

/// For each of stopping and carrying on, the smallest change that leads into no dead end.
fn safe_fixes(survey: &Survey<'_>, nodes: &[NodeId], limit: Safety, effort: &Effort) -> Vec<Fix> {
    let before = prospect(survey, None, effort);
    let own = survey.sites_for(nodes.iter().copied());
    let mut groups = vec![own, survey.sites_for(survey.with_merged(nodes))];
    groups.extend((before == Prospect::Safe).then(|| survey.all_sites()));
    groups.dedup();
    let mut candidates: Vec<Candidate> = Vec::new();
    for stops in [true, false] {
        if limit < Safety::Manual && candidates.iter().any(|found| found.prospect == Prospect::Safe)
        {
            break;
        }
        let strategies = || survey.strategies().filter(move |strategy| strategy.stops() == stops);
        let mut attempts =
            groups.iter().flat_map(|sites| strategies().map(move |way| (way, sites)));
        candidates.extend(attempts.find_map(|(strategy, sites)| {
            let after = finish(survey, mend(survey, strategy, sites, effort)?, effort)?;
            let prospect =
                prospect(&Survey::new(&after, survey.index, effort)?, Some(strategy), effort);
            let is_sweeping = sites.len() > groups[..2.min(groups.len())].last()?.len();
            // A search that ran out of effort has not shown that there is no dead end.
            let is_sound = prospect >= before && (prospect == Prospect::Safe || !effort.is_spent());
            is_sound.then_some(Candidate { strategy, after, prospect, is_sweeping })
        }));
    }
    candidates.sort_by_key(|found| (std::cmp::Reverse(found.prospect), found.is_sweeping));
    candidates.dedup_by(|one, other| one.after.tree().text() == other.after.tree().text());
    let fix = |found: &Candidate| {
        Fix::between(title(survey, nodes[0], found), Safety::Safe, survey.analysis, &found.after)
    };
    let mut fixes = candidates.iter().map(fix);
    fixes.next().map(Fix::preferred).into_iter().chain(fixes).collect()
}

/// Makes sure that the diagnostic goes, which other entries that call the same code may prevent.
fn finish(survey: &Survey<'_>, mut after: Analysis, effort: &Effort) -> Option<Analysis> {
    let missing = |analysis: &Analysis| recheck::count(analysis, Code::MissingCrashBranch);
    let mut others = (0..after.entries.len()).filter(|&index| index != survey.index);
    while missing(&after) >= missing(survey.analysis) {
        let mended = mend_entry(&Survey::new(&after, others.next()?, effort)?, effort);
        after = mended.unwrap_or(after);
    }
    Some(after)
}

fn title(survey: &Survey<'_>, node: NodeId, candidate: &Candidate) -> String {
    let (graph, missing) =
        (survey.graph, |analysis| recheck::count(analysis, Code::MissingCrashBranch));
    let sender = graph.name_at(&survey.analysis.program, graph[node].origin, graph[node].sender);
    let method = match candidate.strategy.stops() {
        true => "stop and tell the others".to_owned(),
        false => format!("carry on without `{sender}`"),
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
