//! Breaks long labels into lines.

use unicode_width::UnicodeWidthChar;

const COLUMNS: usize = 44;

/// Splits `text` into lines without dropping anything, after a space or a bracket where possible.
pub(super) fn wrap(text: &str) -> Vec<&str> {
    let (mut lines, mut start, mut used) = (Vec::new(), 0, 0);
    let mut last_break = None;
    for (at, letter) in text.char_indices() {
        let width = letter.width().unwrap_or(0);
        if used + width > COLUMNS {
            let (end, before) = last_break.take().unwrap_or((at, used));
            lines.push(&text[start..end]);
            (start, used) = (end, used - before);
        }
        used += width;
        if matches!(letter, ' ' | '(' | '<') && used > COLUMNS / 3 {
            last_break = Some((at + 1, used));
        }
    }
    lines.push(&text[start..]);
    lines
}
