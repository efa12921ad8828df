//! What the user can configure.

use std::collections::BTreeMap;

use crate::{Code, Severity};

/// Settings for one analysis.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// Treats every role as reliable in a file that uses none of `reliable`, `safe` and `crash`.
    pub assume_reliable: bool,
    /// A new severity for a warning, or `None` to hide it. Errors cannot be changed.
    pub lints: BTreeMap<Code, Option<Severity>>,
    /// Labels that stand for failure. Where a choice has one, its crash branch goes on as if the
    /// crashed role had sent it. The first that a choice has counts.
    pub failure_labels: Vec<String>,
}

impl Options {
    /// The severity that `code` is reported with, if it is reported.
    pub(crate) fn severity(&self, code: Code) -> Option<Severity> {
        match code.severity() {
            Severity::Error => Some(Severity::Error),
            Severity::Warning => *self.lints.get(&code).unwrap_or(&Some(Severity::Warning)),
        }
    }
}
