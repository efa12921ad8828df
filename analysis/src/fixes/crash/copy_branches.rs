//! Crash branches that do what the author has written elsewhere: for the same crash, or for a
//! label that stands for failure.

use super::protocol_info::ProtocolInfo;
use super::sizes::{at_some_size, larger_sizes};
use super::strategy::Strategy;
use super::write::{mend, write};
use super::{Obstacle, failures};
use crate::Analysis;
use crate::fixes::draft::Content;
use crate::fixes::mending::Mending;
use crate::fixes::{Search, recheck};
use crate::graph::{Edge, NodeId};

pub(super) const LIKE_THE_OTHER: &str = "do as the other branch does";

pub(super) fn like_method(label: &str) -> String {
    format!("treat it like `{label}`")
}

/// Mends each site that its receiver cannot tell from one that has a crash branch, by copying that.
pub(super) fn like_twins(search: Search<'_>, before: &Analysis, index: usize) -> Mending {
    let applies = |info: &ProtocolInfo<'_>, site| info.twins.handler(site).is_some();
    each_group(search, before, index, &applies, &|info, sites| {
        let model = |site| info.twins.handler(site);
        mend(search, info, (LIKE_THE_OTHER, &Strategy::COPY), sites, &model).ok()
    })
}

/// Mends each choice that has one of the failure labels that the user has named.
pub(super) fn like_named_failures(search: Search<'_>, before: &Analysis, index: usize) -> Mending {
    let mut mending = Mending::default();
    for label in &before.options.failure_labels {
        let current = mending.latest(before);
        let applies = |info: &ProtocolInfo<'_>, site| branch(info, site, label).is_some();
        let mended = each_group(search, current, index, &applies, &|info, sites| {
            like_label(search, info, sites, label)
        });
        mending.extend(mended);
    }
    mending
}

/// Lets a crash at `sites` go on as if `label` had been sent, if each is a choice that has it.
pub(super) fn like_label(
    search: Search<'_>,
    info: &ProtocolInfo<'_>,
    sites: &[NodeId],
    label: &str,
) -> Option<Mending> {
    let model = |site| branch(info, site, label);
    let like = |&site: &NodeId| Some((site, model(site)?));
    let models: Vec<(NodeId, Edge)> = sites.iter().map(like).collect::<Option<_>>()?;
    let shared = write(search, info, Content::LikeBranches(&models));
    let shared = shared.map(|after| Mending::new(after, like_method(label), info.places(sites)));
    let copy = |strategies| mend(search, info, (&like_method(label), strategies), sites, &model);
    if !info.graph.has_if() && !info.has_retry() {
        return shared.or_else(|_| copy(&Strategy::COPY)).ok();
    }
    // `if no { … }` does not count a crash as a `no`, so a branch that falls through may go astray.
    // So may one that is copied from the first attempt of a `retry`, and then serves for all.
    let is_alike = |it: &Mending| goes_on_like(search, info, it.latest(info.before), label);
    let mut copies = Strategy::COPY.chunks(1).filter_map(|strategy| copy(strategy).ok());
    shared.ok().filter(is_alike).or_else(|| copies.find(is_alike))
}

/// Whether the new crash branches of `after` go on just as `label` does, at every size.
fn goes_on_like(
    search: Search<'_>,
    info: &ProtocolInfo<'_>,
    after: &Analysis,
    label: &str,
) -> bool {
    recheck::crashes_go_on_like(info.before, after, label)
        && larger_sizes(info.before, info.index).iter().all(|sizes| {
            let [old, new] = [info.before, after].map(|it| search.effort.analyse_at(it, sizes));
            old.zip(new).is_some_and(|(old, new)| recheck::crashes_go_on_like(&old, &new, label))
        })
}

/// The branch that starts with `label`, if `site` is a choice.
fn branch(info: &ProtocolInfo<'_>, site: NodeId, label: &str) -> Option<Edge> {
    let edges = Some(info.graph.edges(site)).filter(|edges| edges.len() > 1)?;
    edges.iter().find(|edge| info.analysis.names.text(edge.message.label) == label).copied()
}

/// The labels of a choice, those that sound like failure first, and then the later ones.
pub(super) fn likely_failures<'a>(info: &ProtocolInfo<'a>, site: NodeId) -> Vec<&'a str> {
    let names = &info.analysis.names;
    let labels = info.graph.messages(site).map(|edge| names.text(edge.message.label));
    let mut labels = Vec::from_iter(labels.filter(|label| !label.is_empty()));
    // A choice over a family has the same label once for each member.
    labels.dedup();
    labels.reverse();
    labels.sort_by_cached_key(|label| {
        let is_named = info.analysis.options.failure_labels.iter().any(|named| named == label);
        (!is_named, failures::rank(label))
    });
    labels
}

type Attempt<'a> = dyn Fn(&ProtocolInfo<'_>, &[NodeId]) -> Option<Mending> + 'a;

/// Lets `attempt` mend the sites that it `applies` to: all at once, or else each group of twins.
fn each_group(
    search: Search<'_>,
    before: &Analysis,
    index: usize,
    applies: &dyn Fn(&ProtocolInfo<'_>, NodeId) -> bool,
    attempt: &Attempt<'_>,
) -> Mending {
    let (mut mending, mut skipped) = (Mending::default(), 0);
    while let Ok((place, mended)) =
        at_some_size(mending.latest(before), index, search.effort, |info| {
            let mut groups = info.groups();
            groups.retain(|group| group.iter().all(|&site| applies(info, site)));
            let is_first_try = mending.after.is_none() && groups.len() > 1;
            let at_once = is_first_try.then(|| attempt(info, &info.sites_for(&groups.concat())));
            let untried = groups.iter().enumerate().skip(skipped);
            let mut untried = untried.take_while(|_| !search.effort.is_spent());
            (at_once.flatten().map(|mended| (0, mended)))
                .or_else(|| untried.find_map(|(place, sites)| Some((place, attempt(info, sites)?))))
                .ok_or(Obstacle::Unwritable)
        })
    {
        skipped = place;
        mending.extend(mended);
    }
    mending
}
