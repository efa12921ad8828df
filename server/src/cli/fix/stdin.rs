//! Fixes standard input, as a filter: the text comes out again whether it was changed or not.

use std::io;

use mpst_analysis::{FileId, apply_edits};
use mpst_workspace::{FileText, Workspace};

use super::other_files::Scope;
use super::summary::Summary;
use super::{FixResults, Fixer, MAX_PASSES};
use crate::cli::input::Stdin;
use crate::cli::terminal::Terminal;
use crate::cli::{Failure, diff};
use crate::disk::{Content, Rewrite};

impl Fixer {
    pub(super) fn fix_stdin(
        &self,
        mut workspace: Workspace,
        stdin: &Stdin,
        terminal: &Terminal,
    ) -> Result<FixResults, Failure> {
        let name = stdin.name();
        let mut results = FixResults { is_preview: self.is_preview, ..FixResults::default() };
        // No other file is changed for standard input.
        let scope = Scope::new(stdin.files());
        let original = match FileText::read(io::stdin().lock()) {
            Ok(original) => original,
            Err(why) => {
                let checked = stdin.check_text(&mut workspace, Err(why))?;
                let others = scope.around(&checked, &workspace);
                results.keep(self.unfixed(&checked, name, None, &others));
                return Ok(results);
            }
        };
        let mut checked = stdin.check_text(&mut workspace, Ok(original.clone()))?;
        let (mut summary, mut last) = (Summary::new(&original.text), None);
        for _ in 0..MAX_PASSES {
            let report = self.fixes(&checked, &scope.around(&checked, &workspace));
            if report.edits.is_empty() {
                last = Some(report);
                break;
            }
            summary.note_fixes(&report);
            let fixed = apply_edits(checked.text(FileId::ROOT), &report.edits);
            checked = stdin.check_text(&mut workspace, Ok(fixed.into()))?;
        }
        let mut output = Content::from(original.clone());
        let text = checked.text(FileId::ROOT);
        if text != original.text {
            match Rewrite::new(original, text.to_owned()) {
                Ok(rewrite) => {
                    if self.is_preview {
                        let name = stdin.diff_name();
                        terminal.print(|out| diff::write(&name, &rewrite, terminal.stdout, out))?;
                    }
                    summary.note_text(&rewrite.new.text);
                    results.note_fixed(name, &summary, terminal.stderr);
                    output = rewrite.new;
                }
                Err(why) => {
                    results.refuse(name, &why);
                    checked = stdin.check_text(&mut workspace, Ok(output.text.clone().into()))?;
                    last = None;
                }
            }
        }
        if !self.is_preview {
            terminal.print_content(&output)?;
        }
        let others = scope.around(&checked, &workspace);
        results.keep(self.unfixed(&checked, name, last.as_ref(), &others));
        Ok(results)
    }
}
