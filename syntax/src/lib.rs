//! Reads Scribble protocol files into a tree that keeps every byte.
//!
//! Parsing never fails: it gives a [`Tree`], which lists its own errors.

pub mod ast;
mod error;
mod span;
mod tree;

pub use error::{SyntaxError, SyntaxErrorKind};
pub use span::Span;
pub use tree::Tree;

/// The largest text that is parsed, in bytes.
pub const MAX_FILE_SIZE: usize = 16 << 20;

/// The deepest nesting of braces that is parsed.
pub const MAX_NESTING: usize = 4096;

/// A token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    /// What it is.
    pub kind: TokenKind,
    /// Where it is.
    pub span: Span,
}

/// The kinds of token.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    /// Any word, keywords included.
    Name,
}

/// Parses a file.
pub fn parse(text: impl Into<String>) -> Tree {
    Tree { text: text.into(), tokens: vec![], items: vec![], blocks: vec![], errors: vec![] }
}
