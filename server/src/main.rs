//! `mpst-lsp`: a language server and CI checker for Scribble protocols in which roles may crash.
//!
//! For WebAssembly only the language server is compiled, and its host drives it through `lsp::wasm`.

#![cfg_attr(target_family = "wasm", allow(dead_code), no_main)]

mod affected;
#[cfg(not(target_family = "wasm"))]
mod cli;
#[cfg(not(target_family = "wasm"))]
mod disk;
mod lsp;
mod steps;
mod surrogates;

#[cfg(not(target_family = "wasm"))]
fn main() -> std::process::ExitCode {
    cli::run()
}
