//! Line endings. LF, CRLF and CR each end a line, as in LSP; no other character does.
//!
//! ```
//! use mpst_syntax::lines;
//!
//! let text = "one\r\ntwo\rthree";
//! assert_eq!(Vec::from_iter(lines::split(text)), ["one", "two", "three"]);
//! assert_eq!(Vec::from_iter(lines::endings(text).map(|span| span.end)), [5, 9]);
//! assert_eq!(lines::first_ending(text), Some("\r\n"));
//! ```

use std::ops::Range;

/// The characters that line endings are made of, for use as a pattern in `str`'s methods.
pub const ENDS: [char; 2] = ['\n', '\r'];

/// The bytes of each line ending in `text`.
pub fn endings(text: &str) -> impl Iterator<Item = Range<usize>> {
    let bytes = text.as_bytes();
    memchr::memchr2_iter(b'\n', b'\r', bytes).filter_map(|at| match bytes[..=at] {
        [.., b'\r', b'\n'] => Some(at - 1..at + 1),
        _ if bytes[at..].starts_with(b"\r\n") => None,
        _ => Some(at..at + 1),
    })
}

/// The lines of `text`, without their endings. After a final line ending comes an empty line.
pub fn split(text: &str) -> impl Iterator<Item = &str> {
    let mut start = 0;
    let ends = endings(text).chain(std::iter::once(text.len()..text.len()));
    ends.map(move |ending| &text[std::mem::replace(&mut start, ending.end)..ending.start])
}

/// The first line ending in `text`, which is the one that lines added to it should have.
pub fn first_ending(text: &str) -> Option<&'static str> {
    let first = &text[endings(text).next()?];
    ["\n", "\r\n", "\r"].into_iter().find(|&ending| ending == first)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cr_before_an_lf_is_no_ending_of_its_own() {
        let texts = ["", " \t", "\n", "\r", "\r\n", "\n\r", "\r \n", "\r\r\n\u{A0}\n"];
        assert_eq!(texts.map(|text| endings(text).count()), [0, 0, 1, 1, 1, 2, 2, 3]);
    }

    #[test]
    fn only_lf_crlf_and_cr_end_a_line() {
        let lines = Vec::from_iter(split("a\nb\r\nc\rd\u{2028}\u{c}e\n"));
        assert_eq!(lines, ["a", "b", "c", "d\u{2028}\u{c}e", ""]);
    }
}
