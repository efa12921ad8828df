//! The result of one or more fixes, with an account of what they did.

use indexmap::IndexSet;

use super::MethodUse;
use crate::Analysis;

#[derive(Default)]
pub(super) struct Mending {
    /// `None` until something has changed.
    pub(super) after: Option<Analysis>,
    pub(super) methods: Vec<MethodUse>,
    /// The messages that were added to crash-free runs.
    pub(super) added_messages: Vec<String>,
    /// The labels that sound like failures, and whose branches do more than the new crash branches.
    pub(super) likely_failures: IndexSet<String>,
}

impl Mending {
    pub(super) fn new(after: Analysis, method: impl Into<String>, places: usize) -> Self {
        let methods = vec![MethodUse { method: method.into(), places }];
        Self { after: Some(after), methods, ..Self::default() }
    }

    /// The latest analysis, where the fixes began with `start`.
    pub(super) fn latest<'a>(&'a self, start: &'a Analysis) -> &'a Analysis {
        self.after.as_ref().unwrap_or(start)
    }

    /// Goes on with fixes that began where these end.
    pub(super) fn extend(&mut self, later: Self) {
        self.after = later.after.or(self.after.take());
        self.added_messages.extend(later.added_messages);
        self.likely_failures.extend(later.likely_failures);
        for used in later.methods {
            match self.methods.iter_mut().find(|known| known.method == used.method) {
                Some(known) => known.places += used.places,
                None => self.methods.push(used),
            }
        }
    }

    pub(super) fn then(mut self, later: Self) -> Self {
        self.extend(later);
        self
    }
}
