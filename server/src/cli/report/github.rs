//! Annotations for GitHub Actions.

use std::io::{self, Write};

use super::record::{FileRange, Range, Record};
use crate::cli::terminal::printable;

pub(super) fn write(record: &Record, out: &mut dyn Write) -> io::Result<()> {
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
    let file = escape(&place.portable_path()).replace(':', "%3A").replace(',', "%2C");
    write!(out, "::{level} file={file},line={},endLine={}", start.line, end.line)?;
    // Actions takes columns only within one line.
    if start.line == end.line {
        write!(out, ",col={},endColumn={}", start.column, end.column)?;
    }
    let lines = Vec::from_iter(lines.map(|line| escape(&line)));
    writeln!(out, ",title={title}::{}", lines.join("%0A"))
}

fn escape(text: &str) -> String {
    printable(&text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A"))
}
