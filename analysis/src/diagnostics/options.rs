//! What the user can configure.

use std::collections::BTreeMap;

use crate::{Code, Diagnostic, Severity};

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
    /// Checks these sizes at just these values. The others keep all of theirs.
    pub sizes: BTreeMap<String, i64>,
}

impl Options {
    /// Applies the lint levels, and sorts into the order of the text.
    pub(crate) fn as_shown(&self, mut diagnostics: Vec<Diagnostic>) -> Vec<Diagnostic> {
        diagnostics.retain_mut(|diagnostic| {
            self.severity(diagnostic.code).map(|level| diagnostic.severity = level).is_some()
        });
        diagnostics.sort_by_key(|diagnostic| (diagnostic.span.start, diagnostic.code));
        diagnostics
    }

    /// The severity that `code` is reported with, if it is reported.
    fn severity(&self, code: Code) -> Option<Severity> {
        match code.severity() {
            Severity::Error => Some(Severity::Error),
            Severity::Warning => {
                let by_default = code.is_on_by_default().then_some(Severity::Warning);
                self.lints.get(&code).copied().unwrap_or(by_default)
            }
        }
    }
}
