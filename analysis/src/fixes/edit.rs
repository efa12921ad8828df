//! Changes to a text.

use std::ops::Range;

use mpst_syntax::Span;
use similar::{Algorithm, DiffOp, DiffTag, DiffableStr};

/// Comparing is quadratic in the lines that differ, so past this many one edit replaces them all.
const COMPARED_LINES: usize = 8_000;

/// Replaces some bytes of the analysed file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Edit {
    /// What is replaced. It never splits a character or a CRLF.
    pub span: Span,
    /// What stands there afterwards.
    pub text: String,
}

impl Edit {
    /// Puts `text` in place of `span`.
    pub fn replace(span: Span, text: impl Into<String>) -> Self {
        Self { span, text: text.into() }
    }

    pub(super) fn insert(offset: u32, text: impl Into<String>) -> Self {
        Self::replace(Span::at(offset), text)
    }
}

/// The text after `edits`, which are in order and do not overlap.
pub fn apply_edits(text: &str, edits: &[Edit]) -> String {
    let mut result = String::with_capacity(text.len());
    let mut copied = 0;
    for edit in edits {
        result.push_str(&text[copied..edit.span.range().start]);
        result.push_str(&edit.text);
        copied = edit.span.range().end;
    }
    result + &text[copied..]
}

/// `text` after `edits`, unless two of them overlap. One that is there twice is made once.
pub(super) fn apply_in_any_order(text: &str, mut edits: Vec<Edit>) -> Option<String> {
    edits.sort_by_key(|edit| edit.span);
    edits.dedup();
    let is_disjoint = edits.windows(2).all(|pair| pair[0].span.end <= pair[1].span.start);
    is_disjoint.then(|| apply_edits(text, &edits))
}

/// Edits that turn `old` into `new`, and leave the lines that they share alone.
pub(super) fn difference(old: &str, new: &str) -> Vec<Edit> {
    let (old_lines, new_lines) = (old.tokenize_lines(), new.tokenize_lines());
    let same = |(old, new): &(&&str, &&str)| old == new;
    let start = old_lines.iter().zip(&new_lines).take_while(same).count();
    let (old_rest, new_rest) = (&old_lines[start..], &new_lines[start..]);
    let end = old_rest.iter().rev().zip(new_rest.iter().rev()).take_while(same).count();
    let (old_len, new_len) = (old_rest.len() - end, new_rest.len() - end);
    let hunks = match old_len + new_len {
        // This splits at unique lines such as headers, so many changed protocols cost their sum.
        ..=COMPARED_LINES => {
            similar::capture_diff_slices(Algorithm::Patience, &old_lines, &new_lines)
        }
        _ => vec![
            DiffOp::Equal { old_index: 0, new_index: 0, len: start },
            DiffOp::Replace { old_index: start, old_len, new_index: start, new_len },
        ],
    };
    let length =
        |lines: Range<usize>| old_lines[lines].iter().map(|line| line.len() as u32).sum::<u32>();
    let mut edits: Vec<Edit> = Vec::new();
    let mut offset = 0;
    for (tag, removed, added) in hunks.iter().map(DiffOp::as_tag_tuple) {
        let span = Span::new(offset, offset + length(removed));
        offset = span.end;
        match edits.last_mut() {
            _ if tag == DiffTag::Equal => {}
            Some(last) if last.span.end == span.start => {
                last.span.end = span.end;
                last.text += &new_lines[added].concat();
            }
            _ => edits.push(Edit::replace(span, new_lines[added].concat())),
        }
    }
    edits
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_difference_touches_only_the_lines_that_changed() {
        let (old, new) = ("a\r\nb\r\nc\r\nd", "a\r\nx\r\nc\r\nd\r\né");
        let edits = difference(old, new);
        assert_eq!(edits[0], Edit::replace(Span::new(3, 6), "x\r\n"));
        assert_eq!(apply_edits(old, &edits), new);
    }
}
