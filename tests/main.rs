//! Tests of the built binary that need only a Rust toolchain.

mod cli;
mod lsp;
mod support;
