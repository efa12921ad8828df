//! `--fix`, `--unsafe-fixes` and `--diff`.

mod files;
mod other_files;
mod proposal;
mod stdin;
mod summary;

use std::path::Path;

use clap::{ArgGroup, Args};
use mpst_analysis::{FileId, FixReport, Safety};
use mpst_workspace::{Checked, Workspace};

use super::report::{Counts, Format, Report};
use super::selection::Selection;
use super::terminal::{Palette, Terminal, count};
use super::{Failure, input};
use crate::disk::WriteError;
use other_files::Others;
use summary::Summary;

/// How often one file is fixed in a run. It takes more than once if a file that it imports changes.
const MAX_PASSES: usize = 8;

#[derive(Args)]
#[command(group = ArgGroup::new("fixing").multiple(true))]
pub(super) struct FixFlags {
    /// Apply the safe fixes, such as inserting crash branches, and report what remains
    #[arg(long, group = "fixing")]
    fix: bool,
    /// Also apply fixes that add messages to crash-free runs, carry on after a crash, or guess what was meant
    #[arg(long, requires = "fixing")]
    unsafe_fixes: bool,
    /// Print the fixes as a unified diff, and write nothing
    #[arg(long, group = "fixing")]
    diff: bool,
}

/// What a run of fixes did, and what it left.
#[derive(Default)]
pub(super) struct FixResults {
    reports: Vec<Report>,
    /// What was done to each file that was changed.
    summaries: String,
    /// A line for each protocol that was left with its errors.
    refusals: String,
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
    /// The colours of the stream that gets the diagnostics.
    palette: Palette,
    stderr_palette: Palette,
}

/// What remains in a file that gets no more fixes.
struct Unfixed {
    report: Report,
    refusals: String,
    has_unsafe_fixes: bool,
    is_too_large: bool,
}

impl FixFlags {
    pub(super) fn is_on(&self) -> bool {
        self.fix || self.diff
    }

    /// Fixes the `selection`, and prints everything but the summary.
    pub(super) fn run(
        &self,
        workspace: Workspace,
        selection: &Selection,
        format: Format,
        terminal: &Terminal,
    ) -> Result<FixResults, Failure> {
        if let Selection::Files(files) = selection
            && files.iter().any(|path| input::is_stdin(path))
        {
            return Err(Failure::new("standard input cannot be fixed together with files")
                .help("give `-` as the only path"));
        }
        let is_stdout_taken = self.diff || !matches!(selection, Selection::Files(_));
        if is_stdout_taken && !matches!(format, Format::Human | Format::Short) {
            let rival = if self.diff { "the diff" } else { "the fixed text" };
            return Err(Failure::new(format!(
                "this `--format` and {rival} both need standard output"
            ))
            .help("use `--format human` or `short`, which then go to standard error"));
        }
        let palette = if is_stdout_taken { terminal.stderr } else { terminal.stdout };
        let safety = if self.unsafe_fixes { Safety::Unsafe } else { Safety::Safe };
        let fixer = Fixer {
            safety,
            is_preview: self.diff,
            format,
            palette,
            stderr_palette: terminal.stderr,
        };
        let results = match selection {
            Selection::Files(files) => fixer.fix_files(workspace, files, terminal)?,
            Selection::Stdin(stdin) => fixer.fix_stdin(workspace, stdin, terminal)?,
            Selection::ExcludedStdin => {
                input::skip_stdin(!self.diff, terminal)?;
                FixResults { is_preview: self.diff, ..FixResults::default() }
            }
        };
        if is_stdout_taken {
            terminal.say_with(|out| format.write(&results.reports, palette, out));
        } else {
            terminal.print(|out| format.write(&results.reports, palette, out))?;
        }
        terminal.say(&results.summaries);
        terminal.say(&results.refusals);
        Ok(results)
    }
}

impl Fixer {
    fn fixes(&self, checked: &Checked, others: &Others<'_>) -> FixReport {
        checked.analysis.fix_report(self.safety, others)
    }

    /// `last` is the search that found no more fixes of the allowed kind, if there was one.
    fn unfixed(
        &self,
        checked: &Checked,
        name: &Path,
        last: Option<&FixReport>,
        others: &Others<'_>,
    ) -> Unfixed {
        let has_unsafe_fixes = last.is_some()
            && self.safety == Safety::Safe
            && has_edits(&checked.analysis.fix_report(Safety::Unsafe, others));
        let refusals = last.map_or(&[][..], |report| &report.refusals);
        Unfixed {
            report: Report::new(checked, name, self.format, self.palette),
            refusals: summary::refusals(
                refusals,
                name,
                checked.text(FileId::ROOT),
                self.stderr_palette,
            ),
            has_unsafe_fixes,
            is_too_large: !checked.diagnostics().is_empty()
                && checked.analysis.is_too_large_to_fix(),
        }
    }
}

fn has_edits(report: &FixReport) -> bool {
    !(report.edits.is_empty() && report.imported_edits.is_empty())
}

impl FixResults {
    fn note_fixed(&mut self, name: &Path, summary: &Summary, palette: Palette) {
        self.fixed += 1;
        self.summaries += &summary.render(name, self.is_preview, palette);
    }

    fn keep(&mut self, unfixed: Unfixed) {
        self.reports.push(unfixed.report);
        self.refusals += &unfixed.refusals;
        self.with_unsafe_fixes += usize::from(unfixed.has_unsafe_fixes);
        self.too_large += usize::from(unfixed.is_too_large);
    }

    fn refuse(&mut self, name: &Path, why: &WriteError) {
        self.fail(format!("cannot fix `{}`: {why}", name.display()));
    }

    fn fail(&mut self, cause: String) {
        let failure = Failure::new(cause);
        self.failure = self.failure.take().into_iter().chain([failure]).reduce(Failure::and);
    }

    pub(super) fn counts(&self) -> Counts {
        Counts::of(&self.reports)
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
    pub(super) fn fix_clause(&self) -> String {
        let verb = if self.is_preview { "would fix" } else { "fixed" };
        format!("{verb} {}, leaving ", count(self.fixed, "file"))
    }
}
