//! Diagnostics in each output format.

mod counts;
mod excerpt;
mod files;
mod github;
mod human;
mod json;
mod quote;
mod record;
mod sarif;

use std::borrow::Borrow;
use std::io::{self, Write};
use std::iter;
use std::path::Path;

use clap::ValueEnum;
use mpst_analysis::Diagnostic;
use serde::Serialize;

pub(super) use counts::Counts;
pub(super) use files::Files;
pub(super) use github::annotate;
pub(super) use json::{Array, object, write_json};
use record::Record;

use super::Verdict;
use super::terminal::{Palette, Terminal, printable};
use crate::workspace::Checked;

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
            report.records = diagnostics.iter().map(|it| Record::new(it, files)).collect();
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
        let records = diagnostics.iter().map(|it| Record::new(it, &files));
        self.write_either(drawings, records, palette, out)
    }

    /// Runs only the iterator that this format needs.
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
            Self::Github => records.try_for_each(|record| github::write(record.borrow(), out)),
            Self::Sarif => write_json(&sarif::log(records), out),
        }
    }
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
