//! Bounds the search for fixes. Work is counted, not timed, so every machine finds the same ones.

use std::cell::Cell;

use super::Edit;
use crate::Analysis;

/// A unit is about one byte analysed, or one node visited.
const ONE_DIAGNOSTIC: usize = 2_000_000;
const ONE_PASS: usize = 10_000_000;
const WHOLE_FILE: usize = 60_000_000;

pub(super) struct Effort(Cell<usize>);

impl Effort {
    pub(super) fn for_one_diagnostic() -> Self {
        Self(Cell::new(ONE_DIAGNOSTIC))
    }

    pub(super) fn for_one_pass() -> Self {
        Self(Cell::new(ONE_PASS))
    }

    pub(super) fn for_whole_file() -> Self {
        Self(Cell::new(WHOLE_FILE))
    }

    pub(super) fn left(&self) -> usize {
        self.0.get()
    }

    pub(super) fn is_spent(&self) -> bool {
        self.left() == 0
    }

    /// Takes `amount`, and gives `None` when that leaves nothing.
    pub(super) fn spend(&self, amount: usize) -> Option<()> {
        self.0.set(self.left().saturating_sub(amount));
        (!self.is_spent()).then_some(())
    }

    /// Pays for the text of `edit`, of which there may be thousands that each repeat a long name.
    pub(super) fn pay_for(&self, edit: Edit) -> Option<Edit> {
        self.spend(edit.text.len()).map(|()| edit)
    }

    /// The result of `work` if `share` is enough for it. What it takes comes out of this effort.
    pub(super) fn within<T>(
        &self,
        share: Self,
        work: impl FnOnce(&Self) -> Option<T>,
    ) -> Option<T> {
        let given = share.left();
        let result = work(&share);
        self.spend(given - share.left());
        result.filter(|_| !share.is_spent())
    }

    /// Analyses `text` in place of the text of `before`, if there is effort left for that.
    pub(super) fn analyse(&self, before: &Analysis, text: String) -> Option<Analysis> {
        let size = text.len();
        self.spend(size)?;
        let after = before.with_text(text);
        self.spend(after.cost - size);
        Some(after)
    }
}
