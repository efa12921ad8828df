//! Reads Scribble protocol files into a tree that keeps every byte.
//!
//! Parsing never fails: it gives a [`Tree`], which lists its own errors.

pub mod ast;
mod error;
mod format;
mod lexer;
pub mod lines;
mod parser;
mod span;
mod token;
mod tree;

pub use error::{SyntaxError, SyntaxErrorKind};
pub use format::{FormatError, format};
pub use lexer::{is_dialect_word, is_keyword, is_name};
pub use parser::parse;
pub use span::Span;
pub use token::{Token, TokenKind};
pub use tree::Tree;

/// The largest text that is parsed, in bytes.
pub const MAX_FILE_SIZE: usize = 16 << 20;

/// The deepest nesting of braces that is parsed.
pub const MAX_NESTING: usize = 4096;
