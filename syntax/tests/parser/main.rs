//! The lexer and the parser, through the crate's public interface.

mod dialects;
mod format;
mod help;
mod limits;
mod outline;
mod properties;
mod recovery;
mod rules;
#[path = "../support/mod.rs"]
mod support;
mod timeouts;
mod tokens;

/// A valid file that uses every part of the grammar.
const DIALECTS: &str = include_str!("../samples/dialects.scr");
