//! `mpst-lsp`: a language server and CI checker for Scribble protocols in which roles may crash.

mod lsp;
mod workspace;

fn main() -> std::process::ExitCode {
    lsp::serve(workspace::Overrides::default())
}
