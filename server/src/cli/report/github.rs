//! Annotations for GitHub Actions.

use std::borrow::Borrow;
use std::env;
use std::io::{self, Write};
use std::path::MAIN_SEPARATOR;

use mpst_workspace::{Disk, FileSystem};

use super::record::{FileRange, Range, Record};
use super::tally::Tally;
use crate::cli::terminal::printable;

/// How many errors, and how many warnings, GitHub shows for one step.
const SHOWN: usize = 10;

/// Annotations past GitHub's limit are written too, since they still appear in the job's log.
pub(super) fn write_all(
    records: impl Iterator<Item: Borrow<Record>>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut tally = Tally::default();
    for record in records {
        tally.add(record.borrow().severity);
        write(record.borrow(), out)?;
    }
    let errors = tally.errors.saturating_sub(SHOWN);
    let warnings = tally.warnings.saturating_sub(SHOWN);
    let Some(rest) = (Tally { errors, warnings }).in_words() else { return Ok(()) };
    writeln!(
        out,
        "::notice title=mpst-lsp::GitHub shows {SHOWN} errors and {SHOWN} warnings for a step. \
         The log has the rest: {rest}."
    )
}

fn write(record: &Record, out: &mut dyn Write) -> io::Result<()> {
    let Record { place, severity, code, related, .. } = record;
    let related = related.iter().map(|it| format!("{}: {}", it.place, it.message));
    annotate(
        severity.name(),
        place,
        code.name(),
        record.paragraphs().map(str::to_owned).chain(related),
        out,
    )
}

pub(in crate::cli) fn annotate(
    level: &str,
    place: &FileRange,
    title: &str,
    lines: impl Iterator<Item = String>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let Range { start, end } = place.range;
    let file = escape(&in_workspace(place)).replace(':', "%3A").replace(',', "%2C");
    write!(out, "::{level} file={file},line={},endLine={}", start.line, end.line)?;
    // Actions takes columns only within one line.
    if start.line == end.line {
        write!(out, ",col={},endColumn={}", start.column, end.column)?;
    }
    let lines = Vec::from_iter(lines.map(|line| escape(&line)));
    writeln!(out, ",title={title}::{}", lines.join("%0A"))
}

/// A warning that belongs to no file.
pub(in crate::cli) fn annotate_run(title: &str, text: &str, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "::warning title={title}::{}", escape(text))
}

/// GitHub takes paths from the top of the checkout, in whichever folder the step runs.
fn in_workspace(place: &FileRange) -> String {
    let (path, top) =
        (place.portable_path(), env::var_os("GITHUB_WORKSPACE").filter(|it| !it.is_empty()));
    let inside = top.and_then(|top| {
        let real = Disk.entry_path(path.as_ref());
        Some(real.strip_prefix(Disk.real_path(top.as_ref())).ok()?.to_owned())
    });
    inside.map_or(path, |it| it.to_string_lossy().replace(MAIN_SEPARATOR, "/"))
}

fn escape(text: &str) -> String {
    printable(&text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A"))
}
