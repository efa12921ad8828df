//! `mpst-lsp`: a language server and CI checker for Scribble protocols in which roles may crash.

mod cli;
mod lines;
mod lsp;
mod steps;
mod workspace;

fn main() -> std::process::ExitCode {
    cli::run()
}
