//! Counts diagnostics for the summary.

use std::collections::BTreeSet;

use mpst_analysis::{Code, Diagnostic, Severity};

use super::Report;
use crate::cli::terminal::{Palette, count};

#[derive(Default)]
pub(crate) struct Tally {
    pub(crate) errors: usize,
    pub(crate) warnings: usize,
    files: usize,
    codes: BTreeSet<Code>,
}

impl Tally {
    pub(in crate::cli) fn of_file(diagnostics: &[Diagnostic]) -> Self {
        let errors = diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).count();
        let codes = diagnostics.iter().map(|diagnostic| diagnostic.code).collect();
        Self { errors, warnings: diagnostics.len() - errors, files: 1, codes }
    }

    pub(in crate::cli) fn of(reports: &[Report]) -> Self {
        let mut total = Self::default();
        for Report { tally, .. } in reports {
            total.errors += tally.errors;
            total.warnings += tally.warnings;
            total.files += tally.files;
            total.codes.extend(&tally.codes);
        }
        total
    }

    /// A line that says where to read more, or nothing if nothing was found.
    pub(crate) fn pointer(&self) -> String {
        let Some(first) = self.codes.first() else { return String::new() };
        let example = if self.codes.len() > 1 { " (or another code)" } else { "" };
        format!("For more information, run `mpst-lsp explain {first}`{example}.\n")
    }

    /// A line about `--fix`. It goes by the codes alone, because working out fixes takes time.
    pub(crate) fn fix_hint(&self) -> &'static str {
        if self.codes.contains(&Code::MissingCrashBranch) {
            "To have crash branches written for you, add `--fix`.\n"
        } else {
            ""
        }
    }

    /// `deeds` says what was done besides checking, and comes before the counts.
    pub(in crate::cli) fn summary(&self, deeds: &str, palette: Palette) -> String {
        let counts = [(Severity::Error, self.errors), (Severity::Warning, self.warnings)];
        let found: Vec<String> = counts
            .into_iter()
            .filter(|&(_, number)| number > 0)
            .map(|(severity, number)| palette.severity(severity, &count(number, severity.name())))
            .collect();
        let found = if found.is_empty() { "no errors".to_owned() } else { found.join(", ") };
        format!("Checked {}: {deeds}{found}", count(self.files, "file"))
    }
}
