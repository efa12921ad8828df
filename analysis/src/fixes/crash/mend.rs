//! Mends a group of sites by one strategy, and judges what can still be done afterwards.

use super::announce;
use super::handlers::Handlers;
use super::method::{Method, Strategy};
use super::protocol_info::ProtocolInfo;
use super::{trial_projection, synthesis};
use crate::Analysis;
use crate::fixes::Effort;
use crate::fixes::draft::{self, Sharing};
use crate::fixes::recheck::{self, Runs};
use crate::graph::NodeId;

/// How the remaining sites of a protocol can be mended, worst first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Prospect {
    Unknown,
    ByAnnouncing,
    Safe,
}

fn plan(
    info: &ProtocolInfo<'_>,
    strategy: Strategy,
    sites: &[NodeId],
    effort: &Effort,
) -> Option<Handlers> {
    synthesis::handlers(info, strategy, sites, effort)
        .filter(|found| trial_projection::merges(info, found, effort))
}

/// The analysis of a text in which `sites` have crash branches, if that keeps the promise.
pub(super) fn mend(
    info: &ProtocolInfo<'_>,
    strategy: Strategy,
    sites: &[NodeId],
    effort: &Effort,
) -> Option<Analysis> {
    let before = info.analysis;
    let handlers = plan(info, strategy, sites, effort)?.minimised(effort)?;
    let falls_through = strategy.method == Method::Rejoin;
    let mut tried = None;
    [Sharing::InPlace, Sharing::PerCall].into_iter().find_map(|sharing| {
        let text = draft::write(info, &handlers, falls_through, sharing, effort)?;
        if tried.replace(text.clone()).as_ref() == Some(&text) {
            return None;
        }
        effort.analyse(before, text).filter(|after| {
            unhandled(after) < unhandled(before)
                && recheck::does_no_harm(before, after)
                && recheck::keeps_runs(before, after, Runs::All)
                && is_mended(info, after, sites)
        })
    })
}

fn unhandled(analysis: &Analysis) -> usize {
    analysis.entries.iter().map(|entry| entry.unhandled.len()).sum()
}

/// Editing a shared protocol in place may have reached only some of the sites.
fn is_mended(info: &ProtocolInfo<'_>, after: &Analysis, sites: &[NodeId]) -> bool {
    after.entries[info.index].unhandled.len() + sites.len() <= info.entry.unhandled.len()
}

/// Mends every site of the entry at once, by the first strategy that can.
pub(in crate::fixes) fn mend_entry(info: &ProtocolInfo<'_>, effort: &Effort) -> Option<Analysis> {
    let sites = info.all_sites();
    let mut strategies = info.strategies().filter(|_| !sites.is_empty());
    strategies.find_map(|strategy| mend(info, strategy, &sites, effort))
}

/// Whether one strategy works for all sites. `likely` is tried first.
pub(super) fn is_mendable(info: &ProtocolInfo<'_>, likely: Option<Strategy>, effort: &Effort) -> bool {
    let sites = info.all_sites();
    let mut strategies =
        likely.into_iter().chain(info.strategies().filter(|&other| Some(other) != likely));
    sites.is_empty() || strategies.any(|strategy| plan(info, strategy, &sites, effort).is_some())
}

/// Announcements are costly to try, so they are only if that is what is `asked` about.
pub(super) fn prospect(
    info: &ProtocolInfo<'_>,
    likely: Option<Strategy>,
    asked: Prospect,
    effort: &Effort,
) -> Prospect {
    if is_mendable(info, likely, effort) {
        Prospect::Safe
    } else if asked == Prospect::ByAnnouncing && add_messages::would_help(info, effort) {
        Prospect::ByAnnouncing
    } else {
        Prospect::Unknown
    }
}
