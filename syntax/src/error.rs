//! What the parser reports.

use crate::Span;

/// A spot that the parser could not read.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SyntaxError {
    /// Where it is.
    pub span: Span,
    /// What kind of problem it is.
    pub kind: SyntaxErrorKind,
    /// One plain sentence, such as "expected `;` after the message".
    pub message: String,
    /// What to write instead, if the mistake is a common one.
    pub help: Option<&'static str>,
}

/// The kinds of [`SyntaxError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum SyntaxErrorKind {
    /// The text is not in the grammar.
    Malformed,
    /// A `;` is due at this offset, and nothing else is wrong with the statement or item.
    MissingSemicolon(u32),
    /// An extension of Scribble that is read, but not checked.
    Unsupported,
    /// The file is past a limit on size, nesting, declarations or errors. The tree has no items.
    TooLarge,
}
