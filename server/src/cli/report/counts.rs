//! Counts diagnostics for the summary.

use std::collections::BTreeSet;

use mpst_analysis::{Analysis, Code, Diagnostic, Severity};

use super::Report;
use crate::cli::terminal::{Palette, count};

#[derive(Default)]
pub(crate) struct Counts {
    pub(crate) errors: usize,
    pub(crate) warnings: usize,
    files: usize,
    /// The rules that hold. One in a module counts for each file that calls it.
    rules: usize,
    /// The files in which `assume-reliable` kept roles from crashing.
    without_crashes: usize,
    codes: BTreeSet<Code>,
}

impl Counts {
    pub(in crate::cli) fn of_file(diagnostics: &[Diagnostic], analysis: &Analysis) -> Self {
        let without_crashes = usize::from(analysis.ignores_crashes());
        let errors = diagnostics.iter().filter(|diagnostic| diagnostic.is_error()).count();
        let codes = diagnostics.iter().map(|diagnostic| diagnostic.code).collect();
        let (warnings, rules) = (diagnostics.len() - errors, analysis.kept_rules().len());
        Self { errors, warnings, files: 1, rules, without_crashes, codes }
    }

    pub(in crate::cli) fn of(reports: &[Report]) -> Self {
        let mut total = Self::default();
        for Report { counts, .. } in reports {
            total.errors += counts.errors;
            total.warnings += counts.warnings;
            total.files += counts.files;
            total.rules += counts.rules;
            total.without_crashes += counts.without_crashes;
            total.codes.extend(&counts.codes);
        }
        total
    }

    /// A line that says where to read more, or nothing if nothing was found.
    pub(crate) fn explain_hint(&self) -> String {
        let Some(first) = self.codes.first() else { return String::new() };
        let example = if self.codes.len() > 1 { " (or another code)" } else { "" };
        format!("For more information, run `mpst-lsp explain {first}`{example}.\n")
    }

    /// A line that says how many files were checked without crashes, if any were.
    pub(crate) fn without_crashes(&self) -> String {
        match self.without_crashes {
            0 => String::new(),
            1 => "1 file was checked without crashes, because of `assume-reliable`.\n".to_owned(),
            many => format!(
                "{many} files were checked without crashes, because of `assume-reliable`.\n"
            ),
        }
    }

    /// A line about `--fix`. It goes by the codes alone, because working out fixes takes time.
    pub(crate) fn fix_hint(&self) -> &'static str {
        if self.codes.contains(&Code::MissingCrashBranch) {
            "To have crash branches written for you, add `--fix`.\n"
        } else {
            ""
        }
    }

    /// `fix_clause` says what was done besides checking, and comes before the counts.
    pub(in crate::cli) fn summary(&self, fix_clause: &str, palette: Palette) -> String {
        let totals = [(Severity::Error, self.errors), (Severity::Warning, self.warnings)];
        let found: Vec<String> = totals
            .into_iter()
            .filter(|&(_, number)| number > 0)
            .map(|(severity, number)| palette.severity(severity, &count(number, severity.name())))
            .collect();
        let found = if found.is_empty() { "no errors".to_owned() } else { found.join(", ") };
        let rules = match self.rules {
            0 => String::new(),
            1 => "; 1 rule holds".to_owned(),
            many => format!("; {many} rules hold"),
        };
        format!("Checked {}: {fix_clause}{found}{rules}", count(self.files, "file"))
    }
}
