//! A text that converts between byte offsets and the client's positions.

use mpst_syntax::lines;
use ropey::{Rope, RopeSlice};
use tower_lsp::lsp_types::{Position, Range};

/// What the `character` of a position counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Encoding {
    Utf8,
    #[default]
    Utf16,
}

/// One state of a document. Copies are cheap and never change with the original.
#[derive(Clone)]
pub(super) struct Text {
    rope: Rope,
    encoding: Encoding,
}

impl Text {
    pub(super) fn new(text: &str, encoding: Encoding) -> Self {
        Self { rope: Rope::from_str(text), encoding }
    }

    pub(super) fn contents(&self) -> String {
        String::from(&self.rope)
    }

    /// Replaces `range`, or without one the whole text.
    pub(super) fn replace(&mut self, range: Option<Range>, text: &str) {
        let Some(range) = range else {
            self.rope = Rope::from_str(text);
            return;
        };
        let [start, end] =
            [range.start, range.end].map(|it| self.rope.byte_to_char(self.offset(it)));
        self.rope.remove(start.min(end)..start.max(end));
        self.rope.insert(start.min(end), text);
    }

    /// The byte at `position`. Past the end of a line or of the text, it is that end; inside a
    /// character, it is the character's start.
    pub(super) fn offset(&self, position: Position) -> usize {
        let (number, column) = (position.line as usize, position.character as usize);
        let Some(line) = self.rope.get_line(number).map(without_line_end) else {
            return self.rope.len_bytes();
        };
        let characters = match self.encoding {
            Encoding::Utf8 => line.byte_to_char(column.min(line.len_bytes())),
            Encoding::Utf16 => line.utf16_cu_to_char(column.min(line.len_utf16_cu())),
        };
        self.rope.line_to_byte(number) + line.char_to_byte(characters)
    }

    /// The position of the byte at `offset`.
    pub(super) fn position(&self, offset: usize) -> Position {
        let end = self.rope.byte_to_char(offset.min(self.rope.len_bytes()));
        let line = self.rope.char_to_line(end);
        let start = self.rope.line_to_char(line);
        let is_inside_crlf = end > start && self.rope.char(end - 1) == '\r';
        let before = self.rope.slice(start..end - usize::from(is_inside_crlf));
        let column = match self.encoding {
            Encoding::Utf8 => before.len_bytes(),
            Encoding::Utf16 => before.len_utf16_cu(),
        };
        Position::new(line as u32, column as u32)
    }
}

fn without_line_end(line: RopeSlice<'_>) -> RopeSlice<'_> {
    let backwards = line.chars_at(line.len_chars()).reversed();
    line.slice(..line.len_chars() - backwards.take_while(|c| lines::ENDS.contains(c)).count())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    #[test]
    fn positions_are_clamped() {
        for (encoding, inside_emoji) in [(Encoding::Utf8, 4), (Encoding::Utf16, 2)] {
            let text = Text::new("a😀b\r\nc", encoding);
            assert_eq!(text.offset(Position::new(0, inside_emoji)), 1);
            assert_eq!(text.offset(Position::new(0, 99)), 6);
            assert_eq!(text.offset(Position::new(1, 99)), 9);
            assert_eq!(text.offset(Position::new(99, 0)), 9);
            assert_eq!(text.position(7), text.position(6));
            assert_eq!(text.position(99), Position::new(1, 1));
        }
    }

    #[test]
    fn only_lf_crlf_and_cr_end_a_line() {
        let text = Text::new("\n\r\n\r\u{2028}\u{2029}\u{85}\u{b}\u{c}", Encoding::Utf16);
        assert_eq!(text.position(usize::MAX), Position::new(3, 5));
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

        #[test]
        fn an_offset_survives_the_round_trip(source in "(a|é|😀|\u{2028}|\n|\r|\r\n){0,30}") {
            for encoding in [Encoding::Utf8, Encoding::Utf16] {
                let text = Text::new(&source, encoding);
                for (offset, character) in source.char_indices() {
                    let inside_crlf = character == '\n' && source[..offset].ends_with('\r');
                    let expected = offset - usize::from(inside_crlf);
                    prop_assert_eq!(text.offset(text.position(offset)), expected);
                }
            }
        }
    }
}
