//! The safe ways to mend one diagnostic, and to mend a protocol as far as it can be.

use std::cmp::Reverse;

use super::mend::{Prospect, mend, mend_entry, prospect};
use super::method::Strategy;
use super::survey::Survey;
use crate::fix::{Effort, recheck};
use crate::graph::NodeId;
use crate::{Analysis, Code};

pub(super) struct Candidate {
    pub(super) strategy: Strategy,
    pub(super) after: Analysis,
    prospect: Prospect,
    /// Whether it had to mend sites that have nothing to do with this one.
    is_sweeping: bool,
}

/// For each of stopping and going on, the smallest change that leads into no dead end. Best first.
pub(super) fn candidates(survey: &Survey<'_>, nodes: &[NodeId], effort: &Effort) -> Vec<Candidate> {
    let before = prospect(survey, None, Prospect::ByAnnouncing, effort);
    let found = [true, false].map(|stops| candidate(survey, nodes, stops, before, effort));
    let mut found: Vec<Candidate> = found.into_iter().flatten().collect();
    found.sort_by_key(|found| (Reverse(found.prospect), found.is_sweeping));
    found.dedup_by(|one, other| one.after.tree().text() == other.after.tree().text());
    found
}

fn candidate(
    survey: &Survey<'_>,
    nodes: &[NodeId],
    stops: bool,
    before: Prospect,
    effort: &Effort,
) -> Option<Candidate> {
    effort.spend(survey.entry.unhandled.len())?;
    let merged = survey.sites_for(survey.with_merged(nodes));
    let related = merged.len();
    let mut groups = vec![survey.sites_for(nodes.iter().copied()), merged];
    groups.extend((before == Prospect::Safe).then(|| survey.all_sites()));
    groups.dedup();
    let strategies = || survey.strategies().filter(move |strategy| strategy.stops() == stops);
    let mut attempts = groups.iter().flat_map(|sites| strategies().map(move |way| (way, sites)));
    attempts.find_map(|(strategy, sites)| {
        let after = finish(survey, mend(survey, strategy, sites, effort)?, effort)?;
        let rest = Survey::new(&after, survey.index, effort)?;
        let prospect = prospect(&rest, Some(strategy), before, effort);
        // A search that ran out of effort has not shown that there is no dead end.
        let is_sound = prospect >= before && (prospect == Prospect::Safe || !effort.is_spent());
        let is_sweeping = sites.len() > related;
        is_sound.then_some(Candidate { strategy, after, prospect, is_sweeping })
    })
}

/// Makes sure that the diagnostic goes, which other entries that call the same code may prevent.
pub(super) fn finish(
    survey: &Survey<'_>,
    mut after: Analysis,
    effort: &Effort,
) -> Option<Analysis> {
    let missing = |analysis: &Analysis| recheck::count(analysis, Code::MissingCrashBranch);
    let mut others = (0..after.entries.len()).filter(|&index| index != survey.index);
    while missing(&after) >= missing(survey.analysis) {
        let mended = mend_entry(&Survey::new(&after, others.next()?, effort)?, effort);
        after = mended.unwrap_or(after);
    }
    Some(after)
}

/// Goes once through the sites of an entry that no one method mends, and mends those that it can.
///
/// It has a budget of its own and gives nothing when that runs out, so that its result depends on
/// the text alone, and a second run stops where the first did.
pub(in crate::fix) fn mend_some(survey: &Survey<'_>, total: &Effort) -> Option<Analysis> {
    total.within(Effort::for_one_pass(), |effort| {
        let before = prospect(survey, None, Prospect::ByAnnouncing, effort);
        let (mut mended, mut skipped) = (None, 0);
        loop {
            let current = mended.as_ref().unwrap_or(survey.analysis);
            let current = Survey::new(current, survey.index, effort)?;
            let faults = current.faults();
            let untried = faults.iter().enumerate().skip(skipped);
            let next = untried.take_while(|_| !effort.is_spent()).find_map(|(place, nodes)| {
                let attempt = |stops| candidate(&current, nodes, stops, before, effort);
                Some((place, attempt(true).or_else(|| attempt(false))?))
            });
            let Some((place, found)) = next else { return mended };
            (mended, skipped) = (Some(found.after), place);
            if found.prospect > before {
                return mended;
            }
        }
    })
}
