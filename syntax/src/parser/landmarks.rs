//! Keeps the places of the few lexemes that a pass over a whole file or protocol looks at.

use super::layout::is_item_word;
use super::lexeme::Symbol::{self, Braced, Bracketed, CloseBrace, OpenBrace, Quoted, Unclosed};

pub(super) fn is_landmark(symbol: Symbol) -> bool {
    matches!(symbol, OpenBrace | CloseBrace | Quoted | Braced | Bracketed | Unclosed)
        || is_item_word(symbol)
}

/// The landmarks that the parser has not passed yet.
pub(super) struct Landmarks<'a> {
    indices: &'a [u32],
    lexeme_count: usize,
}

impl<'a> Landmarks<'a> {
    pub(super) fn new(indices: &'a [u32], lexeme_count: usize) -> Self {
        Self { indices, lexeme_count }
    }

    /// Their indices among the last `count` lexemes of the file. Earlier ones are forgotten.
    pub(super) fn among_last(&mut self, count: usize) -> impl Iterator<Item = usize> + use<'a> {
        let first = (self.lexeme_count - count) as u32;
        let passed = self.indices.iter().take_while(|&&index| index < first).count();
        self.indices = &self.indices[passed..];
        self.indices.iter().map(move |&index| (index - first) as usize)
    }
}
