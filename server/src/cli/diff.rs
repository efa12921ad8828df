//! Unified diffs.

use std::fmt::Write as _;
use std::io::{self, Write};
use std::ops::Range;
use std::path::{Component, Path};
use std::time::{Duration, Instant};

use similar::{Algorithm, DiffTag, DiffableStr};

use super::terminal::{Palette, printable, printable_line};
use crate::disk::{Content, Rewrite};

const CONTEXT_LINES: usize = 3;

/// The time limit of the search for the shortest diff. Past it, the diff is correct but longer.
const TIME_LIMIT: Duration = Duration::from_secs(2);

/// In a terminal, this compares the texts. Otherwise it compares the bytes, so that `patch` can apply it.
pub(super) fn write(
    path: &Path,
    rewrite: &Rewrite,
    palette: Palette,
    out: &mut dyn Write,
) -> io::Result<()> {
    let (old, new) = (lines(&rewrite.old, palette), lines(&rewrite.new, palette));
    let deadline = Some(Instant::now() + TIME_LIMIT);
    let steps = similar::capture_diff_slices_deadline(Algorithm::Patience, &old, &new, deadline);
    writeln!(out, "{}", palette.bold(&format!("--- {}", file_name('a', path))))?;
    writeln!(out, "{}", palette.bold(&format!("+++ {}", file_name('b', path))))?;
    let (mut old_at, mut new_at) = (0, 0);
    for hunk in similar::group_diff_ops(steps, CONTEXT_LINES) {
        // Positions are counted here, because a deletion's place in the new text is only a hint.
        let Some(first) = hunk.first() else { continue };
        let skipped =
            if first.tag() == DiffTag::Equal { first.old_range().start - old_at } else { 0 };
        (old_at, new_at) = (old_at + skipped, new_at + skipped);
        let old_length: usize = hunk.iter().map(|step| step.old_range().len()).sum();
        let new_length: usize = hunk.iter().map(|step| step.new_range().len()).sum();
        let (from, to) = (range(old_at..old_at + old_length), range(new_at..new_at + new_length));
        writeln!(out, "{}", palette.accent(&format!("@@ -{from} +{to} @@")))?;
        (old_at, new_at) = (old_at + old_length, new_at + new_length);
        for (tag, in_old, in_new) in hunk.iter().map(similar::DiffOp::as_tag_tuple) {
            if tag == DiffTag::Equal {
                write_lines(' ', &old[in_old], palette, out)?;
            } else {
                write_lines('-', &old[in_old], palette, out)?;
                write_lines('+', &new[in_new], palette, out)?;
            }
        }
    }
    Ok(())
}

/// The lines with their endings. To `patch`, only LF ends a line.
fn lines(content: &Content, palette: Palette) -> Vec<&[u8]> {
    if palette.has_reader {
        content.text.tokenize_lines().into_iter().map(str::as_bytes).collect()
    } else {
        content.bytes.split_inclusive(|&byte| byte == b'\n').collect()
    }
}

fn write_lines(
    sign: char,
    lines: &[&[u8]],
    palette: Palette,
    out: &mut dyn Write,
) -> io::Result<()> {
    for line in lines {
        let has_end = if palette.has_reader {
            let shown = format!("{sign}{}", printable_line(&String::from_utf8_lossy(line)));
            match sign {
                '-' => writeln!(out, "{}", palette.removed(&shown))?,
                '+' => writeln!(out, "{}", palette.added(&shown))?,
                _ => writeln!(out, "{shown}")?,
            }
            matches!(line.last(), Some(b'\n' | b'\r'))
        } else {
            write!(out, "{sign}")?;
            out.write_all(line.strip_suffix(b"\n").unwrap_or(line))?;
            writeln!(out)?;
            line.ends_with(b"\n")
        };
        if !has_end {
            writeln!(out, "\\ No newline at end of file")?;
        }
    }
    Ok(())
}

/// An empty range is named after the line before it.
fn range(lines: Range<usize>) -> String {
    format!("{},{}", lines.start + usize::from(!lines.is_empty()), lines.len())
}

/// As Git writes it: in quotes if it has odd characters, and ended by a tab if it has spaces.
fn file_name(side: char, path: &Path) -> String {
    let mut bytes = vec![side as u8];
    for component in path.components().filter(|it| matches!(it, Component::Normal(_))) {
        bytes.push(b'/');
        bytes.extend(component.as_os_str().as_encoded_bytes());
    }
    match str::from_utf8(&bytes) {
        Ok(name) if printable(name) == name && !name.contains(['"', '\\']) => {
            format!("{name}{}", if name.contains(' ') { "\t" } else { "" })
        }
        _ => {
            let mut quoted = String::from('"');
            for byte in bytes {
                let _infallible = match byte {
                    b'"' | b'\\' => write!(quoted, "\\{}", char::from(byte)),
                    b' '..=b'~' => write!(quoted, "{}", char::from(byte)),
                    _ => write!(quoted, "\\{byte:03o}"),
                };
            }
            quoted + "\""
        }
    }
}
