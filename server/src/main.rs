//! `mpst-lsp`: a language server and CI checker for Scribble protocols in which roles may crash.

mod workspace;

fn main() {}
