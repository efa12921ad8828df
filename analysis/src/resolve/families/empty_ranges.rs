//! Finds the ranges that have no value at any size, so that what they cover is never checked.

use std::collections::BTreeMap;

use mpst_syntax::Span;

use crate::{Code, Diagnostic};

/// The ranges of one file that have been worked out, and whether each ever had a value.
#[derive(Default)]
pub(crate) struct Ranges(BTreeMap<Span, bool>);

impl Ranges {
    pub(super) fn add(&mut self, range: Span, has_value: bool) {
        *self.0.entry(range).or_default() |= has_value;
    }

    /// Adds what another protocol or another size has shown.
    pub(crate) fn merge(&mut self, other: Self) {
        other.0.into_iter().for_each(|(range, has_value)| self.add(range, has_value));
    }

    /// A warning for each range that was always empty. Every size must have been merged by now.
    pub(crate) fn warnings(&self) -> impl Iterator<Item = Diagnostic> {
        self.0.iter().filter(|&(_, has_value)| !has_value).map(|(&span, _)| {
            Diagnostic::new(Code::EmptyRange, span, "this range is empty at every size")
                .label("what it covers never happens, and is not checked")
                .note("a range counts up, so it is empty if its first value is the larger")
                .help("write the smaller end first, or declare a size at which it has a value")
        })
    }
}
