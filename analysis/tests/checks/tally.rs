//! Counts what has come up in a property test.

use std::collections::BTreeMap;

/// How often each thing has come up. Agreement means little on what hardly ever does.
#[derive(Debug, Default)]
pub(crate) struct Tally(BTreeMap<String, usize>);

impl Tally {
    pub(crate) fn add(&mut self, what: impl Into<String>, has_come_up: bool) {
        *self.0.entry(what.into()).or_default() += usize::from(has_come_up);
    }

    pub(crate) fn extend(&mut self, things: Vec<(String, bool)>) {
        things.into_iter().for_each(|(what, has_come_up)| self.add(what, has_come_up));
    }

    #[track_caller]
    pub(crate) fn assert_each_at_least(&self, least: usize) {
        println!("{self:#?}");
        assert!(self.0.values().all(|&count| count >= least), "each needs {least}: {self:#?}");
    }
}
