//! Compares two versions of one protocol, at each size that both check.

use std::iter;

use mpst_analysis::{Analysis, Sizes, System, Upgrade};

use super::constants::Constants;
use super::pairing::systems;
use super::rules::{self, RuleChange};

pub(super) struct Comparison {
    /// One for each size that both versions have, the smallest first. A protocol without sizes has
    /// exactly one.
    pub(super) upgrades: Vec<SizedUpgrade>,
    /// The sizes of the old version that nothing was compared with.
    pub(super) dropped: Vec<Sizes>,
    /// The old rules that are gone or changed. No deployed role depends on them.
    pub(super) rules: Vec<RuleChange>,
    /// The constants that have no upper end, if the text has changed. Only a few values are compared.
    pub(super) sampled: Vec<String>,
}

pub(super) struct SizedUpgrade {
    pub(super) sizes: Sizes,
    pub(super) upgrade: Upgrade,
}

/// A protocol's projections at its least size, with the analysis that they come from.
pub(super) type Version<'a> = (&'a Analysis, &'a System);

impl Comparison {
    pub(super) fn new(old: Version<'_>, new: Version<'_>) -> Self {
        let olds = Vec::from_iter(at_each_size(old));
        let mut dropped = old.0.sizes(&old.1.name).to_vec();
        let (constants, mut upgrades) = (Constants::new(old, new), Vec::new());
        for is in at_each_size(new) {
            for was in olds.iter().filter(|was| constants.are_the_same_size(was, &is)) {
                dropped.retain(|sizes| *sizes != was.sizes);
                let sizes = if is.sizes.is_empty() { &was.sizes } else { &is.sizes }.clone();
                upgrades.push(SizedUpgrade { sizes, upgrade: Upgrade::between(was, &is) });
            }
        }
        let rules = rules::changes(old.0, new.0, &new.1.name, &constants);
        let open = old
            .0
            .checked_sizes()
            .into_iter()
            .filter(|it| it.is_open && old.1.sizes.contains_key(&it.name));
        let mut sampled = Vec::from_iter(open.map(|it| constants.new_name(&it.name).to_owned()));
        if texts(old.0).eq(texts(new.0)) {
            sampled.clear();
        }
        Self { upgrades, dropped, rules, sampled }
    }

    pub(super) fn is_none(&self) -> bool {
        self.dropped.is_empty()
            && self.rules.is_empty()
            && !self.upgrades.is_empty()
            && self.upgrades.iter().all(SizedUpgrade::is_none)
    }

    pub(super) fn is_breaking(&self, allow_rolling: bool) -> bool {
        self.upgrades.is_empty() || self.upgrades.iter().any(|it| it.is_breaking(allow_rolling))
    }

    /// The least size at which the change is at its worst.
    pub(super) fn worst(&self) -> Option<&SizedUpgrade> {
        let mildness =
            |it: &&SizedUpgrade| (!it.is_breaking(true), !it.is_breaking(false), it.is_none());
        self.upgrades.iter().min_by_key(mildness)
    }
}

impl SizedUpgrade {
    pub(super) fn is_none(&self) -> bool {
        self.upgrade.order().is_empty()
    }

    pub(super) fn is_breaking(&self, allow_rolling: bool) -> bool {
        match allow_rolling {
            true => self.upgrade.order().iter().any(|group| group.len() > 1),
            false => self.upgrade.roles.iter().any(|role| role.misfit.is_some()),
        }
    }
}

fn at_each_size((analysis, least): Version<'_>) -> impl Iterator<Item = System> {
    let larger = analysis.sizes(&least.name).iter().skip(1).filter_map(|sizes| {
        analysis.at_sizes(sizes, |sized| systems(sized).find(|it| it.name == least.name))
    });
    iter::once(least.clone()).chain(larger)
}

fn texts(analysis: &Analysis) -> impl Iterator<Item = &str> {
    analysis.sources().map(|(_, source)| source.tree().text())
}
