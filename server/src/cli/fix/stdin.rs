//! Fixes standard input, as a filter: the text comes out again whether it was changed or not.

use std::io;
use std::path::Path;

use mpst_analysis::FileId;

use super::{Fixer, MAX_PASSES, Outcome};
use crate::cli::terminal::Terminal;
use crate::cli::{Failure, diff, input};
use crate::workspace::{Content, Revision, Workspace, read_stream};

impl Fixer {
    pub(super) fn fix_stdin(
        &self,
        workspace: &Workspace,
        terminal: &Terminal,
    ) -> Result<Outcome, Failure> {
        let name = input::name(Path::new("-"));
        let mut outcome = Outcome { is_preview: self.is_preview, ..Outcome::default() };
        let original = match read_stream(io::stdin().lock()) {
            Ok(original) => original,
            Err(why) => {
                outcome.keep(self.remainder(
                    &input::check_piped(workspace, Err(why))?,
                    name,
                    false,
                ));
                return Ok(outcome);
            }
        };
        let check = |text: &str| input::check_piped(workspace, Ok(text.to_owned()));
        let mut checked = check(&original.text)?;
        for _ in 0..MAX_PASSES {
            let Some(text) = self.fixed_text(&checked) else { break };
            checked = check(&text)?;
        }
        let mut output = Content::from(original.clone());
        let text = checked.text(FileId::ROOT);
        if text != original.text {
            match Revision::new(original, text.to_owned()) {
                Ok(revision) => {
                    if self.is_preview {
                        terminal.print(|out| diff::write(name, &revision, terminal.stdout, out))?;
                    }
                    outcome.fixed = 1;
                    output = revision.new;
                }
                Err(why) => {
                    outcome.refuse(name, &why);
                    checked = check(&output.text)?;
                }
            }
        }
        if !self.is_preview {
            terminal.print_content(&output)?;
        }
        outcome.keep(self.remainder(&checked, name, outcome.failure.is_none()));
        Ok(outcome)
    }
}
