//! Which size of the old version is which of the new one.
//!
//! A size is known by the constants that range over several values. Those with one value, such as
//! `const Last = N - 1;`, are only numbers, and the constants may have been renamed.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexMap;
use mpst_analysis::{Analysis, System};
use mpst_syntax::ast::Item;

use super::versions::Version;

pub(super) struct Constants {
    /// The new name of each constant that has another one.
    renamed: BTreeMap<String, String>,
    /// The new names of those that range in the old version, and of those that do in the new one.
    ranging: [BTreeSet<String>; 2],
}

impl Constants {
    pub(super) fn new(old: Version<'_>, new: Version<'_>) -> Self {
        let (olds, news, mut renamed) = (declared(old), declared(new), BTreeMap::new());
        for ranges in [true, false] {
            let [gone, mut come] = [(&olds, &news), (&news, &olds)].map(|(own, other)| {
                let only =
                    own.iter().filter(|&(name, &it)| it == ranges && !other.contains_key(name));
                Vec::from_iter(only.map(|(name, _)| name.clone()))
            });
            if gone.len() != come.len() {
                continue;
            }
            // They may have been reordered too, so those with the same values are paired first.
            let mut others = Vec::new();
            for name in gone {
                match come.iter().position(|it| values(new, it) == values(old, &name)) {
                    Some(index) => _ = renamed.insert(name, come.remove(index)),
                    None => others.push(name),
                }
            }
            renamed.extend(others.into_iter().zip(come));
        }
        let ranging = [olds, news].map(|all| {
            let names = all.into_iter().filter_map(|(name, ranges)| ranges.then_some(name));
            names.map(|name| renamed.get(&name).cloned().unwrap_or(name)).collect()
        });
        Self { renamed, ranging }
    }

    /// What the new version calls the old one's `name`.
    pub(super) fn new_name<'a>(&'a self, name: &'a str) -> &'a str {
        self.renamed.get(name).map_or(name, String::as_str)
    }

    /// Constants that range must have the same value. If those are not the same ones in both, or
    /// there are none, the families must also have the same members.
    pub(super) fn are_the_same_size(&self, old: &System, new: &System) -> bool {
        let agrees = |(name, value): (&String, &i64)| {
            let name = self.new_name(name);
            !self.ranging.iter().any(|it| it.contains(name))
                || new.sizes.get(name).is_none_or(|it| it == value)
        };
        let are_told_apart = self.ranging[0] == self.ranging[1] && !self.ranging[0].is_empty();
        old.sizes.iter().all(agrees)
            && (are_told_apart || old.sizes == new.sizes || members(old) == members(new))
    }
}

/// The sizes of a protocol in the order of their declaration, each with whether it ranges.
fn declared((analysis, system): Version<'_>) -> IndexMap<String, bool> {
    let mut found = IndexMap::new();
    for (name, ranges) in constants(analysis).filter(|(name, _)| system.sizes.contains_key(*name)) {
        found.entry(name.to_owned()).or_insert(ranges);
    }
    // The rest are not declared, or are a module's own and have its name before them.
    for name in system.sizes.keys() {
        found.entry(name.clone()).or_insert(!name.contains('.'));
    }
    found
}

fn values((analysis, system): Version<'_>, name: &str) -> BTreeSet<i64> {
    analysis.sizes(&system.name).iter().filter_map(|sizes| sizes.get(name).copied()).collect()
}

fn constants(analysis: &Analysis) -> impl Iterator<Item = (&str, bool)> {
    analysis.sources().map(|(_, source)| source.tree()).flat_map(|tree| {
        tree.items().iter().filter_map(move |item| match item {
            Item::Constant(constant) => Some((&tree[constant.name], constant.range.last.is_some())),
            _ => None,
        })
    })
}

fn members(system: &System) -> BTreeSet<&str> {
    system.roles.iter().filter(|role| role.member.is_some()).map(|role| &*role.name).collect()
}
