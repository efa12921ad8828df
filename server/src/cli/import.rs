//! `mpst-lsp import`.

use std::fs::File;
use std::io;
use std::path::PathBuf;

use clap::Args;
use mpst_codegen::import_mermaid;
use mpst_workspace::{FileText, ReadError};

use super::terminal::Terminal;
use super::{Failure, Verdict, input};

#[derive(Args)]
pub(super) struct Import {
    /// A Mermaid sequence diagram, or Markdown that has some; `-` reads standard input
    #[arg(value_name = "FILE")]
    path: PathBuf,
}

impl Import {
    pub(super) fn run(self, terminal: &Terminal) -> Result<Verdict, Failure> {
        let name = input::name(&self.path).display();
        let text = if input::is_stdin(&self.path) {
            FileText::read(io::stdin().lock())
        } else {
            input::require(&self.path)?;
            File::open(&self.path).map_err(ReadError::from).and_then(FileText::read)
        };
        let text = text.map_err(|why| Failure::new(format!("cannot read `{name}`: {why}")))?;
        let protocol = import_mermaid(&text.text)
            .map_err(|why| Failure::new(format!("cannot import `{name}`: {why}")))?;
        terminal.print(|out| out.write_all(protocol.as_bytes()))?;
        Ok(Verdict::Accepted)
    }
}
