//! Mends a group of sites by one strategy, and judges what can still be done afterwards.

use super::announce;
use super::handlers::Handlers;
use super::method::{Method, Strategy};
use super::survey::Survey;
use super::{trial, walk};
use crate::Analysis;
use crate::fix::Effort;
use crate::fix::draft::{self, Sharing};
use crate::fix::recheck::{self, Runs};
use crate::graph::NodeId;

/// How the remaining sites of a protocol can be mended, worst first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Prospect {
    Unknown,
    ByAnnouncing,
    Safe,
}

fn plan(
    survey: &Survey<'_>,
    strategy: Strategy,
    sites: &[NodeId],
    effort: &Effort,
) -> Option<Handlers> {
    walk::handlers(survey, strategy, sites, effort)
        .filter(|found| trial::merges(survey, found, effort))
}

/// The analysis of a text in which `sites` have crash branches, if that keeps the promise.
pub(super) fn mend(
    survey: &Survey<'_>,
    strategy: Strategy,
    sites: &[NodeId],
    effort: &Effort,
) -> Option<Analysis> {
    let before = survey.analysis;
    let handlers = plan(survey, strategy, sites, effort)?.minimised(effort)?;
    let falls_through = strategy.method == Method::Rejoin;
    let mut tried = None;
    [Sharing::InPlace, Sharing::PerCall].into_iter().find_map(|sharing| {
        let text = draft::write(survey, &handlers, falls_through, sharing, effort)?;
        if tried.replace(text.clone()).as_ref() == Some(&text) {
            return None;
        }
        effort.analyse(before, text).filter(|after| {
            unhandled(after) < unhandled(before)
                && recheck::does_no_harm(before, after)
                && recheck::keeps_runs(before, after, Runs::All)
                && is_mended(survey, after, sites)
        })
    })
}

fn unhandled(analysis: &Analysis) -> usize {
    analysis.entries.iter().map(|entry| entry.unhandled.len()).sum()
}

/// Editing a shared protocol in place may have reached only some of the sites.
fn is_mended(survey: &Survey<'_>, after: &Analysis, sites: &[NodeId]) -> bool {
    after.entries[survey.index].unhandled.len() + sites.len() <= survey.entry.unhandled.len()
}

/// Mends every site of the entry at once, by the first strategy that can.
pub(in crate::fix) fn mend_entry(survey: &Survey<'_>, effort: &Effort) -> Option<Analysis> {
    let sites = survey.all_sites();
    let mut strategies = survey.strategies().filter(|_| !sites.is_empty());
    strategies.find_map(|strategy| mend(survey, strategy, &sites, effort))
}

/// Whether one strategy works for all sites. `likely` is tried first.
pub(super) fn is_mendable(survey: &Survey<'_>, likely: Option<Strategy>, effort: &Effort) -> bool {
    let sites = survey.all_sites();
    let mut strategies =
        likely.into_iter().chain(survey.strategies().filter(|&other| Some(other) != likely));
    sites.is_empty() || strategies.any(|strategy| plan(survey, strategy, &sites, effort).is_some())
}

/// Announcements are costly to try, so they are only if that is what is `asked` about.
pub(super) fn prospect(
    survey: &Survey<'_>,
    likely: Option<Strategy>,
    asked: Prospect,
    effort: &Effort,
) -> Prospect {
    if is_mendable(survey, likely, effort) {
        Prospect::Safe
    } else if asked == Prospect::ByAnnouncing && announce::would_help(survey, effort) {
        Prospect::ByAnnouncing
    } else {
        Prospect::Unknown
    }
}
