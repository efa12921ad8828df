//! Diagnostics in each output format.

mod counts;
mod excerpt;
mod files;
mod fingerprint;
mod github;
mod gitlab;
mod human;
mod json;
mod quote;
mod record;
mod sarif;
mod tally;

use std::borrow::Borrow;
use std::io::{self, Write};
use std::iter;
use std::path::Path;

use clap::ValueEnum;
use mpst_analysis::{Diagnostic, Severity};
use mpst_workspace::Checked;
use serde::Serialize;

pub(super) use counts::Counts;
pub(super) use files::Files;
pub(super) use github::{annotate, annotate_run};
pub(super) use json::{Array, object, write_json};
pub(super) use record::FileRange;
use record::Record;
use tally::Tally;

use super::Verdict;
use super::terminal::{Palette, Terminal, printable};

#[derive(Clone, Copy, Default, PartialEq, Eq, ValueEnum)]
pub(super) enum Format {
    /// Reports that quote the source
    #[default]
    Human,
    /// One line each: file:line:column: severity[code]: message
    Short,
    /// One JSON array
    Json,
    /// GitHub Actions annotations
    Github,
    /// A GitLab Code Quality report
    Gitlab,
    /// SARIF 2.1.0, for code scanning
    Sarif,
}

/// What is left to print of one file, once its text and analysis are gone.
#[derive(Default)]
pub(super) struct Report {
    counts: Counts,
    /// For [`Format::Human`].
    drawing: String,
    /// For the other formats.
    records: Vec<Record>,
}

impl Report {
    pub(super) fn new(checked: &Checked, name: &Path, format: Format, palette: Palette) -> Self {
        Self::of(checked.diagnostics(), &Files::new(checked, name), format, palette)
    }

    fn of(diagnostics: &[Diagnostic], files: &Files<'_>, format: Format, palette: Palette) -> Self {
        let mut report = Self {
            counts: Counts::of_file(diagnostics, &files.checked.analysis),
            ..Self::default()
        };
        if format == Format::Human {
            report.drawing = human::draw(diagnostics, files, palette);
        } else {
            report.records = format.records(diagnostics, files).collect();
        }
        report
    }
}

impl Format {
    /// Writes `reports`, which were made for this format.
    pub(super) fn write(
        self,
        reports: &[Report],
        palette: Palette,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let drawings = reports.iter().map(|report| &report.drawing);
        let records = reports.iter().flat_map(|report| &report.records);
        self.write_either(drawings, records, palette, out)
    }

    /// Like [`Self::write`] for a single file, without first making a copy of all its diagnostics.
    pub(super) fn write_one(
        self,
        checked: &Checked,
        name: &Path,
        palette: Palette,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        let (diagnostics, files) = (checked.diagnostics(), Files::new(checked, name));
        let drawings = iter::once_with(|| human::draw(diagnostics, &files, palette));
        let records = self.records(diagnostics, &files);
        self.write_either(drawings, records, palette, out)
    }

    /// A line that says what this format has no room for, or nothing.
    pub(super) fn left_out(self, counts: &Counts) -> String {
        let found = Tally { errors: counts.errors, warnings: counts.warnings };
        let said = sarif::left_out(found).filter(|_| self == Self::Sarif);
        said.map(|line| line + "\n").unwrap_or_default()
    }

    fn records(
        self,
        diagnostics: &[Diagnostic],
        files: &Files<'_>,
    ) -> impl Iterator<Item = Record> + Clone {
        let is_tracked = matches!(self, Self::Gitlab | Self::Sarif);
        let fingerprints =
            if is_tracked { fingerprint::of_each(diagnostics, files) } else { Vec::new() };
        let fingerprints = fingerprints.into_iter().chain(iter::repeat(Default::default()));
        iter::zip(diagnostics, fingerprints).map(|(it, print)| Record::new(it, print, files))
    }

    /// Writes the `drawings` for the human format and the `records` for any other. Only that iterator
    /// is run.
    fn write_either(
        self,
        mut drawings: impl Iterator<Item: AsRef<[u8]>>,
        mut records: impl Iterator<Item: Borrow<Record> + Serialize> + Clone,
        palette: Palette,
        out: &mut dyn Write,
    ) -> io::Result<()> {
        match self {
            Self::Human => drawings.try_for_each(|drawing| out.write_all(drawing.as_ref())),
            Self::Short => records.try_for_each(|it| write_short(it.borrow(), palette, out)),
            Self::Json => write_json(&Array(records), out),
            Self::Github => github::write_all(errors_first(records), out),
            Self::Gitlab => write_json(&gitlab::report(errors_first(records)), out),
            Self::Sarif => write_json(&sarif::log(errors_first(records)), out),
        }
    }
}

/// Code hosts show only the start of a long list.
fn errors_first<R: Borrow<Record>>(
    records: impl Iterator<Item = R> + Clone,
) -> impl Iterator<Item = R> + Clone {
    let is_error = |record: &R| record.borrow().severity == Severity::Error;
    records.clone().filter(is_error).chain(records.filter(move |record| !is_error(record)))
}

/// Reports on standard error, for a command whose results are something else.
pub(super) fn to_stderr(checked: &Checked, name: &Path, terminal: &Terminal) -> Verdict {
    let found = checked.diagnostics().iter().chain(checked.analysis.output_limit());
    some_to_stderr(&Vec::from_iter(found.cloned()), &Files::new(checked, name), terminal)
}

/// Like [`to_stderr`], for only some of a file's diagnostics.
pub(super) fn some_to_stderr(
    found: &[Diagnostic],
    files: &Files<'_>,
    terminal: &Terminal,
) -> Verdict {
    let Report { counts, drawing, .. } = Report::of(found, files, Format::Human, terminal.stderr);
    if !drawing.is_empty() {
        terminal.say(&format!(
            "{drawing}{}{}\n",
            counts.explain_hint(),
            counts.summary("", terminal.stderr)
        ));
    }
    if counts.errors > 0 { Verdict::Refused } else { Verdict::Accepted }
}

fn write_short(record: &Record, palette: Palette, out: &mut dyn Write) -> io::Result<()> {
    let Record { place, severity, code, message, .. } = record;
    let title = palette.severity(*severity, &format!("{}[{code}]", severity.name()));
    writeln!(out, "{place}: {title}: {}", printable(message))
}
