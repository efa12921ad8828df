//! Fixes standard input, as a filter: the text comes out again whether it was changed or not.

use std::io;
use std::path::Path;

use mpst_analysis::{FileId, apply_edits};

use super::other_files::Scope;
use super::summary::Summary;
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
        // Nothing imports standard input, and no file is changed for it.
        let scope = Scope::default();
        let original = match read_stream(io::stdin().lock()) {
            Ok(original) => original,
            Err(why) => {
                let checked = input::check_piped(workspace, Err(why))?;
                let others = scope.around(&checked, workspace);
                outcome.keep(self.unfixed(&checked, name, None, &others));
                return Ok(outcome);
            }
        };
        let check = |text: &str| input::check_piped(workspace, Ok(text.to_owned()));
        let mut checked = check(&original.text)?;
        let (mut summary, mut last) = (Summary::new(&original.text), None);
        for _ in 0..MAX_PASSES {
            let report = self.fixes(&checked, &scope.around(&checked, workspace));
            if report.edits.is_empty() {
                last = Some(report);
                break;
            }
            summary.note_fixes(&report);
            checked = check(&apply_edits(checked.text(FileId::ROOT), &report.edits))?;
        }
        let mut output = Content::from(original.clone());
        let text = checked.text(FileId::ROOT);
        if text != original.text {
            match Revision::new(original, text.to_owned()) {
                Ok(revision) => {
                    if self.is_preview {
                        terminal.print(|out| diff::write(name, &revision, terminal.stdout, out))?;
                    }
                    summary.note_text(&revision.new.text);
                    outcome.note_fixed(name, &summary, terminal.stderr);
                    output = revision.new;
                }
                Err(why) => {
                    outcome.refuse(name, &why);
                    checked = check(&output.text)?;
                    last = None;
                }
            }
        }
        if !self.is_preview {
            terminal.print_content(&output)?;
        }
        let others = scope.around(&checked, workspace);
        outcome.keep(self.unfixed(&checked, name, last.as_ref(), &others));
        Ok(outcome)
    }
}
