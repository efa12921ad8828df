//! Local protocols that mention no size, as `project` prints them. Each is checked against one size
//! of its global protocol: the one in its `// mpst: size(…)` comment, or else the smallest that has
//! all the members it names.

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use super::sizes::{self, Size};
use super::template::Template;
use super::{expand_group, size_comment};
use crate::limits::Meter;
use crate::resolve::ProtocolId;
use crate::{Diagnostic, FileId, Sizes};

/// The local protocols of one group that mention no size.
pub(super) struct FixedSizeLocals<'a> {
    templates: &'a [Template<'a>],
    /// Those with a size comment that fits, and its sizes.
    marked: BTreeMap<ProtocolId, Sizes>,
    /// The others that name members.
    unmarked: Vec<&'a Template<'a>>,
}

impl<'a> FixedSizeLocals<'a> {
    /// Adds a warning to `faults` for each size comment that does not fit the group's `sizes`.
    pub(super) fn new(
        templates: &'a [Template<'a>],
        sizes: &[Size<'_>],
        faults: &mut Vec<Diagnostic>,
    ) -> Self {
        let mut locals = Self { templates, marked: BTreeMap::new(), unmarked: Vec::new() };
        for local in templates.iter().filter(|it| it.definition.global.is_some()) {
            match size_comment::read(local, sizes, faults) {
                Some(sizes) => _ = locals.marked.insert(local.id, sizes),
                None if local.protocol.indices.is_empty() || !is_fixed(local) => {}
                None => locals.unmarked.push(local),
            }
        }
        locals
    }

    /// Whether the analysed file has nothing else in the group, so that no other size matters.
    pub(super) fn are_all_there_is(&self) -> bool {
        let is_helper =
            |it: &Template<'_>| it.protocol.is_aux && it.protocol.local.is_some() && is_fixed(it);
        let mut own = self.templates.iter().filter(|it| it.definition.file == FileId::ROOT);
        !self.marked.is_empty() && own.all(|it| self.marked.contains_key(&it.id) || is_helper(it))
    }

    /// Adds the sizes in the comments to those that are checked, even past the first few of an
    /// endless range.
    pub(super) fn add_sizes(&self, combinations: &mut Vec<Sizes>, pinned: &Sizes) {
        let is_allowed = |sizes: &&Sizes| {
            sizes.iter().all(|(name, value)| pinned.get(name).is_none_or(|it| it == value))
        };
        let mut wanted = Vec::from_iter(self.marked.values().filter(is_allowed));
        wanted.sort_unstable();
        wanted.dedup();
        if self.are_all_there_is() && !wanted.is_empty() {
            combinations.clear();
        }
        wanted.retain(|sizes| !combinations.contains(sizes));
        combinations.extend(wanted.into_iter().cloned());
    }

    /// For each local protocol, the round in which it is checked.
    pub(super) fn rounds(
        &self,
        combinations: &[Sizes],
        meter: &Meter,
    ) -> BTreeMap<ProtocolId, Option<usize>> {
        let round_of = |sizes| combinations.iter().position(|it| it == sizes);
        let marked = self.marked.iter().map(|(&id, sizes)| (id, round_of(sizes)));
        let mut rounds = BTreeMap::from_iter(marked);
        for (round, sizes) in combinations.iter().enumerate().filter(|_| !self.unmarked.is_empty())
        {
            let Ok(expanded) = expand_group(self.templates, sizes, meter) else { break };
            let names = |id| {
                let index = self.templates.binary_search_by_key(&id, |it| it.id).ok();
                index.into_iter().flat_map(|it| &expanded[it].0).map(|role| &role.name)
            };
            for local in &self.unmarked {
                let global = local.definition.global.into_iter();
                let known = FxHashSet::from_iter(global.flat_map(|(id, _)| names(id)));
                if names(local.id).all(|name| known.contains(name)) {
                    rounds.entry(local.id).or_insert(Some(round));
                }
            }
        }
        for local in &self.unmarked {
            rounds.entry(local.id).or_insert(Some(0));
        }
        rounds
    }
}

fn is_fixed(template: &Template<'_>) -> bool {
    sizes::free_names(template).next().is_none()
}
