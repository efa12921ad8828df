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
    /// Why it was changed, where its own errors were not the cause.
    causes: IndexSet<String>,
}

impl Summary {
    /// For a file that held `text` before the run.
    pub(super) fn new(text: &str) -> Self {
        let lines = text.tokenize_lines().len();
        let (methods, added_messages, causes) = Default::default();
        Self { lines_before: lines, lines_after: lines, methods, added_messages, causes }
    }

    pub(super) fn note_text(&mut self, text: &str) {
        self.lines_after = text.tokenize_lines().len();
    }

    pub(super) fn note_fixes(&mut self, report: &FixReport) {
        for used in &report.methods {
            *self.methods.entry(used.method.clone()).or_default() += used.places;
        }
        self.added_messages.extend_from_slice(&report.added_messages);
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
        let details = methods.chain(messages).chain(self.causes.iter().cloned());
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
