//! Editor features, as plain functions from an analysis and byte offsets to plain data.
//!
//! Nothing here knows of LSP or the file system, and everything works on half-typed text. The
//! exports are those that `mpst-lsp` needs. They change with it, and are no stable interface.

#![expect(missing_docs, reason = "results are plain data, documented where a name does not say it")]

mod callees;
mod comments;
pub mod completion;
mod cursor;
pub mod folding;
pub mod formatting;
pub mod hints;
pub mod hover;
mod lookup;
pub mod navigation;
pub mod outline;
pub mod projections;
pub mod rename;
pub mod selection;
pub mod signature;
pub mod simulation;
pub mod symbols;
pub mod systems;
pub mod tokens;

/// LF, CRLF and CR each count once.
fn line_breaks(text: &str) -> usize {
    text.matches(['\n', '\r']).count() - text.matches("\r\n").count()
}
