//! The budget of a search for fixes, which is [`Limit::FixSearch`], and the share of it that each
//! step gets. Work is counted and not timed, so that every machine finds the same fixes.

use std::sync::Arc;

use super::Edit;
use crate::limits::{Limit, Meter};
use crate::{Analysis, FileId, Options, Sizes, Source};

/// The budget of one method on one protocol. A unit is about one byte analysed, or one node
/// visited.
const ONE_METHOD: usize = 40_000_000;
const WHOLE_FILE: usize = Limit::FixSearch.amount();
/// An editor asks at every move of the cursor, so a file past this size gets only a short search.
const LARGE_FILE: usize = 100_000;
const IN_A_LARGE_FILE: usize = 2_000_000;
/// Advice is tried in every check, so its budget is small.
const ADVICE: usize = 400_000;
/// The budget of one synthesis, for each node and edge of the graph. One that needs more would give
/// branches that are too long to write.
const WALK_PER_NODE: usize = 4_000;

pub(super) struct Effort {
    given: usize,
    meter: Meter,
}

impl Effort {
    fn new(given: usize) -> Self {
        Self { given, meter: Meter::capped(Limit::FixSearch, given) }
    }

    pub(super) fn for_one_diagnostic(analysis: &Analysis) -> Self {
        Self::new(if analysis.cost > LARGE_FILE { IN_A_LARGE_FILE } else { WHOLE_FILE })
    }

    pub(super) fn for_one_method(total: &Self) -> Self {
        Self::new(total.left().min(ONE_METHOD))
    }

    pub(super) fn for_one_walk(graph_size: usize, total: &Self) -> Self {
        Self::new(total.left().min(WALK_PER_NODE.saturating_mul(graph_size)))
    }

    pub(super) fn half_of(total: &Self) -> Self {
        Self::new(total.left() / 2)
    }

    pub(super) fn for_advice() -> Self {
        Self::new(ADVICE)
    }

    pub(super) fn for_whole_file() -> Self {
        Self::new(WHOLE_FILE)
    }

    pub(super) fn left(&self) -> usize {
        self.meter.left(Limit::FixSearch)
    }

    pub(super) fn is_half_spent(&self) -> bool {
        self.left() < self.given / 2
    }

    pub(super) fn is_spent(&self) -> bool {
        self.left() == 0
    }

    pub(super) fn spend(&self, amount: usize) -> Option<()> {
        self.meter.spend(Limit::FixSearch, amount).ok()
    }

    /// Charges for the text of `edit`. There may be thousands of edits, each repeating a long name.
    pub(super) fn pay_for(&self, edit: Edit) -> Option<Edit> {
        self.spend(edit.text.len()).map(|()| edit)
    }

    /// Runs `work` on the budget `share`, and charges what it uses to this one.
    pub(super) fn within<T>(&self, share: Self, work: impl FnOnce(&Self) -> T) -> T {
        let result = work(&share);
        self.spend(share.given - share.left());
        result
    }

    /// Analyses `text` in place of the text of `before`, if there is effort left for that.
    pub(super) fn analyse(&self, before: &Analysis, text: String) -> Option<Analysis> {
        self.analyse_files(before, vec![(FileId::ROOT, text)])
    }

    /// Analyses the same text at just one combination of sizes, without the cost of advice.
    pub(super) fn analyse_at(&self, analysis: &Analysis, sizes: &Sizes) -> Option<Analysis> {
        let options = Options { sizes: sizes.clone(), ..analysis.options.clone() };
        let root = Arc::clone(analysis.source(FileId::ROOT));
        let sized =
            (!self.is_spent()).then(|| Analysis::run_passes(root, &analysis.imports, &options))?;
        self.spend(sized.cost).map(|()| sized)
    }

    /// Like [`Self::analyse`], for new texts of any of its files.
    pub(super) fn analyse_files(
        &self,
        before: &Analysis,
        texts: Vec<(FileId, String)>,
    ) -> Option<Analysis> {
        let size = texts.iter().map(|(_, text)| text.len()).sum();
        self.spend(size)?;
        let source = |(file, text)| Arc::new(Source::new(before.source(file).name(), text));
        let after = before.with_sources(&Vec::from_iter(texts.into_iter().map(source)));
        self.spend(after.cost.saturating_sub(size));
        Some(after)
    }
}
