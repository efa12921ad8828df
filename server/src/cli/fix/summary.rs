//! What the fixes did to a file, in words for standard error.

use std::path::Path;

use indexmap::{IndexMap, IndexSet};
use mpst_analysis::{FixReport, Refusal};
use mpst_workspace::LineIndex;
use similar::DiffableStr;

use crate::cli::terminal::{Palette, count, printable};

/// All that one run did to one file.
pub(super) struct Summary {
    lines_before: usize,
    lines_after: usize,
    /// How many places each method mended.
    methods: IndexMap<String, usize>,
    added_messages: Vec<String>,
    todos: usize,
    likely_failure_labels: IndexSet<String>,
    /// Why it was changed, where its own errors were not the cause.
    causes: IndexSet<String>,
}

impl Summary {
    /// For a file that held `text` before the run.
    pub(super) fn new(text: &str) -> Self {
        let lines = text.tokenize_lines().len();
        let (methods, added_messages, todos, likely_failure_labels, causes) = Default::default();
        Self {
            lines_before: lines,
            lines_after: lines,
            methods,
            added_messages,
            todos,
            likely_failure_labels,
            causes,
        }
    }

    pub(super) fn note_text(&mut self, text: &str) {
        self.lines_after = text.tokenize_lines().len();
    }

    pub(super) fn note_fixes(&mut self, report: &FixReport) {
        for used in &report.methods {
            *self.methods.entry(used.method.clone()).or_default() += used.places;
        }
        self.added_messages.extend_from_slice(&report.added_messages);
        self.todos += report.todos;
        self.likely_failure_labels.extend(report.likely_failure_labels.iter().cloned());
    }

    pub(super) fn note_importer(&mut self, importer: &Path) {
        self.causes.insert(format!("changed for the calls in {}", importer.display()));
    }

    pub(super) fn render(&self, name: &Path, is_preview: bool, palette: Palette) -> String {
        let verb = if is_preview { "Would fix" } else { "Fixed" };
        let name = palette.bold(&printable(&name.to_string_lossy()));
        let (before, after) = (self.lines_before, count(self.lines_after, "line"));
        let methods =
            self.methods.iter().map(|(how, &places)| format!("{how}: {}", count(places, "place")));
        let messages =
            self.added_messages.iter().map(|it| format!("added to crash-free runs: {it}"));
        let todos =
            (self.todos > 0).then(|| format!("{} to look at", count(self.todos, "TODO comment")));
        let labels = Vec::from_iter(self.likely_failure_labels.iter().map(String::as_str));
        let labels = (!labels.is_empty()).then(|| {
            format!(
                "to do what the failure branches do, fix with `--failure-labels {}` instead",
                labels.join(",")
            )
        });
        let details =
            methods.chain(messages).chain(todos).chain(labels).chain(self.causes.iter().cloned());
        let details: String = details.map(|line| format!("  {}\n", printable(&line))).collect();
        format!("{verb} {name} ({before} → {after})\n{details}")
    }
}

/// A line for each of the `refusals` in `text`.
pub(super) fn refusals(refusals: &[Refusal], name: &Path, text: &str, palette: Palette) -> String {
    if refusals.is_empty() {
        return String::new();
    }
    let (lines, name) = (LineIndex::new(text), printable(&name.to_string_lossy()));
    let line = |refusal: &Refusal| {
        let place = format!("{name}:{}", lines.line_at(refusal.span.range().start));
        format!("Not fixed: {}: {}\n", palette.bold(&place), printable(&refusal.message))
    };
    refusals.iter().map(line).collect()
}
