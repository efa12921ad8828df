//! Annotations for GitHub Actions.

use std::io::{self, Write};

use super::record::{Range, Record};
use crate::cli::terminal::printable;

pub(super) fn write(record: &Record, out: &mut dyn Write) -> io::Result<()> {
    let Record { place, severity, code, related, .. } = record;
    let Range { start, end } = place.range;
    let file = escape(&place.portable_path()).replace(':', "%3A").replace(',', "%2C");
    write!(out, "::{} file={file},line={},endLine={}", severity.name(), start.line, end.line)?;
    // Actions takes columns only within one line.
    if start.line == end.line {
        write!(out, ",col={},endColumn={}", start.column, end.column)?;
    }
    let mut lines: Vec<String> = record.paragraphs().map(escape).collect();
    lines.extend(related.iter().map(|it| escape(&format!("{}: {}", it.place, it.message))));
    writeln!(out, ",title={code}::{}", lines.join("%0A"))
}

fn escape(text: &str) -> String {
    printable(&text.replace('%', "%25").replace('\r', "%0D").replace('\n', "%0A"))
}
