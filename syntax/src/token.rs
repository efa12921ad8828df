//! The tokens that tile a text.

use crate::Span;

/// A word, a mark, a comment or a run of white space.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    /// What it is.
    pub kind: TokenKind,
    /// Where it is.
    pub span: Span,
}

/// The kinds of [`Token`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum TokenKind {
    /// Any word, keywords included.
    Name,
    /// `"…"` with its quotes, or a note in `'…'` or `<…>`.
    String,
    /// `[…]`, or `{…}` after a payload, with its brackets: a refinement, an index or an interval.
    Refinement,
    /// `(`
    OpenParen,
    /// `)`
    CloseParen,
    /// `{`
    OpenBrace,
    /// `}`
    CloseBrace,
    /// `<`
    OpenAngle,
    /// `>`
    CloseAngle,
    /// `,`
    Comma,
    /// `.`
    Dot,
    /// `:`
    Colon,
    /// `;`
    Semicolon,
    /// `@`
    AtSign,
    /// `->`
    Arrow,
    /// `=`
    Equals,
    /// `+`, `-`, `*`, `/` or `%`.
    Operator,
    /// Spaces, tabs, line ends, no-break spaces and byte-order marks.
    Whitespace,
    /// `// …` or `(*) …`, without the line end.
    LineComment,
    /// `/* … */` or `(* … *)`.
    BlockComment,
    /// A block comment that is never closed, up to the end of the text.
    UnclosedComment,
    /// A string that is never closed, up to the end of its line.
    UnclosedString,
    /// Characters that the language has no use for, or a whole text that is too large.
    Unknown,
    /// `==`, `!=`, `<=` or `>=`. A lone `<` or `>` is an angle, also where it compares.
    Comparison,
}

impl TokenKind {
    /// Whether it is white space or a well-formed comment, which may stand between any two tokens.
    pub fn is_trivia(self) -> bool {
        matches!(self, Self::Whitespace | Self::LineComment | Self::BlockComment)
    }
}
