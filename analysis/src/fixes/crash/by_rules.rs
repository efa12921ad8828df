//! Lets the rules say which branch of a choice is its failure.
//!
//! With `rule paid leads to shipped or refund;`, to stop when the shipper crashes would keep the
//! money. So would treating the crash like `shipped`, which nobody then sends. That leaves `lost`.

use super::Obstacle;
use super::copy_branches::{like_label, likely_failures};
use super::protocol_info::ProtocolInfo;
use super::sizes::at_some_size;
use super::whole_protocol::{STOPPING, mend_here};
use crate::Analysis;
use crate::fixes::Search;
use crate::fixes::mending::Mending;
use crate::graph::NodeId;

/// What the rules have made of the choices at which stopping would break one.
#[derive(Default)]
pub(super) struct Chosen {
    /// The crash branches of the choices at which just one label keeps every rule.
    pub(super) mending: Mending,
    /// Those labels.
    pub(super) labels: Vec<String>,
    /// The labels that keep every rule, at the first choice that has several.
    pub(super) undecided: Vec<String>,
}

pub(super) fn choose_failures(search: Search<'_>, before: &Analysis, index: usize) -> Chosen {
    let mut chosen = Chosen::default();
    let first_choice = |info: &ProtocolInfo<'_>| {
        let groups = info.groups().into_iter().take_while(|_| !search.effort.is_spent());
        let is_choice = |sites: &Vec<NodeId>| info.graph.messages(sites[0]).nth(1).is_some();
        let groups = groups.filter(is_choice).filter(|it| stopping_breaks_rule(search, info, it));
        let mut options = groups.map(|sites| {
            let labels = likely_failures(info, sites[0]).into_iter();
            let like = |it: &str| Some((it.to_owned(), like_label(search, info, &sites, it)?));
            Vec::from_iter(labels.filter_map(like))
        });
        // A label that was not tried for lack of effort might have kept the rules too.
        let found = options.find(|it| !it.is_empty()).filter(|_| !search.effort.is_spent());
        found.ok_or(Obstacle::Unwritable)
    };
    while let Ok(options) =
        at_some_size(chosen.mending.latest(before), index, search.effort, first_choice)
    {
        match <[_; 1]>::try_from(options) {
            Ok([(label, mended)]) => {
                chosen.labels.push(label);
                chosen.mending.extend(mended);
            }
            Err(several) => {
                chosen.undecided = several.into_iter().map(|(label, _)| label).collect();
                break;
            }
        }
    }
    chosen
}

pub(super) fn stopping_breaks_rule(
    search: Search<'_>,
    info: &ProtocolInfo<'_>,
    sites: &[NodeId],
) -> bool {
    matches!(mend_here(search, info, sites, STOPPING), Err(Obstacle::BreaksRule(_)))
}
