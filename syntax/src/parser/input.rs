//! The parser's input: the tokens without trivia, each with the indentation of its line.

use crate::Span;
pub(super) use crate::lexer::SyntaxKind;
use crate::lexer::lex;

const TAB_WIDTH: u16 = 4;

/// A token that is neither white space nor a comment.
#[derive(Clone, Copy, Debug)]
pub(super) struct CodeToken {
    pub(super) span: Span,
    pub(super) kind: SyntaxKind,
    pub(super) starts_line: bool,
    /// The indentation of the line that it is on.
    pub(super) indent: u16,
}

pub(super) fn code_tokens(text: &str) -> Vec<CodeToken> {
    let mut tokens = Vec::new();
    let (mut starts_line, mut indent) = (true, 0_u16);
    for (kind, span) in lex(text) {
        if !kind.is_trivia() {
            tokens.push(CodeToken { span, kind, starts_line, indent });
            starts_line = false;
            continue;
        }
        // Most trivia is the one space between two words.
        if !starts_line && &text.as_bytes()[span.range()] == b" " {
            continue;
        }
        for character in text[span.range()].chars() {
            match character {
                '\n' | '\r' => (starts_line, indent) = (true, 0),
                _ if !starts_line || kind != SyntaxKind::Space => {}
                '\u{FEFF}' => {}
                '\t' => indent = indent.saturating_add(TAB_WIDTH - indent % TAB_WIDTH),
                _ => indent = indent.saturating_add(1),
            }
        }
    }
    tokens
}

/// The kind at `index`, or [`SyntaxKind::End`].
pub(super) fn kind_at(tokens: &[CodeToken], index: usize) -> SyntaxKind {
    tokens.get(index).map_or(SyntaxKind::End, |token| token.kind)
}

/// The kinds of the first `N` tokens.
pub(super) fn kinds<const N: usize>(tokens: &[CodeToken]) -> [SyntaxKind; N] {
    std::array::from_fn(|index| kind_at(tokens, index))
}

/// Whether one of `tokens` has one of these `kinds`.
pub(super) fn has_any(tokens: &[CodeToken], kinds: &[SyntaxKind]) -> bool {
    tokens.iter().any(|token| kinds.contains(&token.kind))
}

/// From the first of `tokens` to the last.
pub(super) fn span_of(tokens: &[CodeToken]) -> Span {
    let ends = tokens.first().zip(tokens.last());
    ends.map_or_else(Span::default, |(first, last)| first.span.cover(last.span))
}
