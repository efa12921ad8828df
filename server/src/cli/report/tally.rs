//! Numbers of errors and warnings, for saying what a code host has no room for.

use mpst_analysis::Severity;

use crate::cli::terminal::count;

#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    pub(super) errors: usize,
    pub(super) warnings: usize,
}

impl Tally {
    pub(super) fn add(&mut self, severity: Severity) {
        match severity {
            Severity::Error => self.errors += 1,
            Severity::Warning => self.warnings += 1,
        }
    }

    /// Such as "1 error and 2 warnings", if there are any.
    pub(super) fn in_words(self) -> Option<String> {
        let numbers = [(self.errors, "error"), (self.warnings, "warning")];
        let present = numbers.into_iter().filter(|&(number, _)| number > 0);
        present.map(|(number, noun)| count(number, noun)).reduce(|a, b| format!("{a} and {b}"))
    }
}
