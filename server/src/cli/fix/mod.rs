//! `--fix`, `--unsafe-fixes` and `--diff`.

mod files;
mod stdin;

use std::path::{Path, PathBuf};

use clap::{ArgGroup, Args};
use mpst_analysis::{FileId, Safety, apply_edits};

use super::report::{Format, Report, Tally};
use super::terminal::{Palette, Terminal, count};
use super::{Failure, input};
use crate::workspace::{Checked, Workspace, WriteError};

/// How often one file is fixed in a run. It takes more than once if a file that it imports changes.
const MAX_PASSES: usize = 8;

#[derive(Args)]
#[command(group = ArgGroup::new("fixing").multiple(true))]
pub(super) struct FixFlags {
    /// Apply the safe fixes, such as inserting crash branches, and report what remains
    #[arg(long, group = "fixing")]
    fix: bool,
    /// Also apply fixes that add messages to crash-free runs or guess what was meant
    #[arg(long, requires = "fixing")]
    unsafe_fixes: bool,
    /// Print the fixes as a unified diff, and write nothing
    #[arg(long, group = "fixing")]
    diff: bool,
}

/// What a run of fixes did, and what it left.
#[derive(Default)]
pub(super) struct Outcome {
    reports: Vec<Report>,
    /// The number of files that were changed, or that would be.
    fixed: usize,
    /// The number of files that `--unsafe-fixes` would change further.
    with_unsafe_fixes: usize,
    /// The number of files with diagnostics for which no fix was tried.
    too_large: usize,
    is_preview: bool,
    /// Why some files could not be changed.
    pub(super) failure: Option<Failure>,
}

struct Fixer {
    safety: Safety,
    is_preview: bool,
    format: Format,
    /// Of the stream that gets the diagnostics.
    palette: Palette,
}

/// What remains in a file that gets no more fixes.
struct Remainder {
    report: Report,
    has_unsafe_fixes: bool,
    is_too_large: bool,
}

impl FixFlags {
    pub(super) fn is_on(&self) -> bool {
        self.fix || self.diff
    }

    /// Fixes `files`, and prints everything but the summary.
    pub(super) fn run(
        &self,
        workspace: Workspace,
        files: &[PathBuf],
        format: Format,
        terminal: &Terminal,
    ) -> Result<Outcome, Failure> {
        let has_stdin = files.iter().any(|path| input::is_stdin(path));
        if has_stdin && files.len() > 1 {
            return Err(Failure::new("standard input cannot be fixed together with files")
                .help("give `-` as the only path"));
        }
        let is_stdout_taken = self.diff || has_stdin;
        if is_stdout_taken && !matches!(format, Format::Human | Format::Short) {
            let rival = if self.diff { "the diff" } else { "the fixed text" };
            return Err(Failure::new(format!(
                "this `--format` and {rival} both need standard output"
            ))
            .help("use `--format human` or `short`, which then go to standard error"));
        }
        let palette = if is_stdout_taken { terminal.stderr } else { terminal.stdout };
        let safety = if self.unsafe_fixes { Safety::Unsafe } else { Safety::Safe };
        let fixer = Fixer { safety, is_preview: self.diff, format, palette };
        let outcome = if has_stdin {
            fixer.fix_stdin(&workspace, terminal)?
        } else {
            fixer.fix_files(workspace, files, terminal)?
        };
        if is_stdout_taken {
            terminal.print_aside(|out| format.write(&outcome.reports, palette, out));
        } else {
            terminal.print(|out| format.write(&outcome.reports, palette, out))?;
        }
        Ok(outcome)
    }
}

impl Fixer {
    /// The text with every fix applied, unless there is none.
    fn fixed_text(&self, checked: &Checked) -> Option<String> {
        let edits = checked.analysis.fix_all(self.safety);
        (!edits.is_empty()).then(|| apply_edits(checked.text(FileId::ROOT), &edits))
    }

    /// `is_done` says that the file was found to have no more fixes of the allowed kind.
    fn remainder(&self, checked: &Checked, name: &Path, is_done: bool) -> Remainder {
        let has_unsafe_fixes = is_done
            && self.safety == Safety::Safe
            && !checked.analysis.fix_all(Safety::Unsafe).is_empty();
        Remainder {
            report: Report::new(checked, name, self.format, self.palette),
            has_unsafe_fixes,
            is_too_large: !checked.diagnostics().is_empty()
                && checked.analysis.is_too_large_to_fix(),
        }
    }
}

impl Outcome {
    fn keep(&mut self, remainder: Remainder) {
        self.reports.push(remainder.report);
        self.with_unsafe_fixes += usize::from(remainder.has_unsafe_fixes);
        self.too_large += usize::from(remainder.is_too_large);
    }

    fn refuse(&mut self, name: &Path, why: &WriteError) {
        let failure = Failure::new(format!("cannot fix `{}`: {why}", name.display()));
        self.failure = self.failure.take().into_iter().chain([failure]).reduce(Failure::and);
    }

    pub(super) fn tally(&self) -> Tally {
        Tally::of(&self.reports)
    }

    /// Whether there are fixes that were only shown.
    pub(super) fn is_pending(&self) -> bool {
        self.is_preview && self.fixed > 0
    }

    /// A line for each reason why fixes were left out.
    pub(super) fn hint(&self) -> String {
        let mut lines = String::new();
        if self.too_large > 0 {
            let files = count(self.too_large, "file");
            lines += &format!("Too large to fix: {files}; split large files into smaller ones.\n");
        }
        if self.with_unsafe_fixes > 0 {
            let files = count(self.with_unsafe_fixes, "file");
            lines += &format!(
                "`--unsafe-fixes` can fix more in {files}; preview with `--diff --unsafe-fixes`.\n"
            );
        }
        lines
    }

    /// The words of the summary that come before what remains.
    pub(super) fn deeds(&self) -> String {
        let verb = if self.is_preview { "would fix" } else { "fixed" };
        format!("{verb} {}, leaving ", count(self.fixed, "file"))
    }
}
