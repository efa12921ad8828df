//! Tests of the built binary that need only a Rust toolchain.

mod lsp;
mod support;
