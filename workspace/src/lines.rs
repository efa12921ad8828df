//! Lines and columns for byte offsets.

use std::ops::Range;

use mpst_syntax::lines;

/// The index keeps a count of characters at every multiple of this many bytes, so that finding a
/// column never scans a whole long line.
const STRIDE: usize = 256;

/// A line and a column, which counts Unicode characters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
pub struct Position {
    /// The first line is 1.
    pub line: usize,
    /// The first column is 1.
    pub column: usize,
}

/// The lines of a text. LF, CRLF and CR each end one.
pub struct LineIndex<'a> {
    text: &'a str,
    starts: Vec<usize>,
    characters_before_stride: Vec<usize>,
}

impl<'a> LineIndex<'a> {
    /// Finds the lines of `text`.
    pub fn new(text: &'a str) -> Self {
        let bytes = text.as_bytes();
        let mut starts = vec![0];
        starts.extend(lines::endings(text).map(|ending| ending.end));
        let mut characters_before_stride = vec![0];
        characters_before_stride.extend(bytes.chunks(STRIDE).scan(0, |total, chunk| {
            *total += count_characters(chunk);
            Some(*total)
        }));
        Self { text, starts, characters_before_stride }
    }

    /// The text that was indexed.
    pub fn text(&self) -> &'a str {
        self.text
    }

    /// The position of the byte at `offset`, or of the end if the text is shorter.
    pub fn position(&self, offset: usize) -> Position {
        let offset = offset.min(self.text.len());
        let line = self.line_at(offset);
        let start = self.starts[line - 1];
        let before = if offset - start < STRIDE {
            count_characters(&self.text.as_bytes()[start..offset])
        } else {
            self.characters_before(offset) - self.characters_before(start)
        };
        Position { line, column: before + 1 }
    }

    /// The number of the line that holds `offset`.
    pub fn line_at(&self, offset: usize) -> usize {
        self.starts.partition_point(|&start| start <= offset)
    }

    /// The bytes of the line with this number, without its line ending. It panics if the text has
    /// no such line.
    pub fn line(&self, line: usize) -> Range<usize> {
        let start = self.starts[line - 1];
        let next = self.starts.get(line).copied().unwrap_or(self.text.len());
        start..start + self.text[start..next].trim_end_matches(lines::ENDS).len()
    }

    fn characters_before(&self, offset: usize) -> usize {
        let rest = &self.text.as_bytes()[offset - offset % STRIDE..offset];
        self.characters_before_stride[offset / STRIDE] + count_characters(rest)
    }
}

fn count_characters(utf8: &[u8]) -> usize {
    utf8.iter().filter(|&&byte| byte & 0b1100_0000 != 0b1000_0000).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_lf_crlf_and_cr_end_a_line() {
        let text = "a\nb\r\nc\rd\u{2028}\u{c}e";
        let index = LineIndex::new(text);
        let lines: Vec<&str> = (1..=4).map(|line| &text[index.line(line)]).collect();
        assert_eq!(lines, ["a", "b", "c", "d\u{2028}\u{c}e"]);
        assert_eq!(index.position(text.len()), Position { line: 4, column: 5 });
    }

    #[test]
    fn columns_count_characters_across_strides() {
        let line = "aé€🙂".repeat(200);
        let text = format!("é\n{line}");
        let index = LineIndex::new(&text);
        for (before, (offset, _)) in line.char_indices().enumerate() {
            assert_eq!(index.position(3 + offset), Position { line: 2, column: before + 1 });
        }
    }
}
