//! `mpst-lsp --check`.

use std::path::{Path, PathBuf};

use clap::Args;
use mpst_workspace::{Checked, Workspace};

use super::arguments::Settings;
use super::fix::{FixFlags, FixResults};
use super::report::{Counts, Format, Report};
use super::selection::{Paths, Selection};
use super::terminal::Terminal;
use super::{Failure, Verdict, input, parallel};

#[derive(Args)]
pub(super) struct Check {
    #[command(flatten)]
    paths: Paths,
    /// How to print the diagnostics
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    /// Exit with 1 on warnings too
    #[arg(long)]
    deny_warnings: bool,
    #[command(flatten)]
    fixes: FixFlags,
    #[command(flatten)]
    settings: Settings,
}

impl Check {
    pub(super) fn run(self, settings: Settings, terminal: &Terminal) -> Result<Verdict, Failure> {
        let Self { paths, format, deny_warnings, fixes, settings: after } = self;
        let workspace = settings.workspace(after)?;
        let selection = paths.select(&workspace, terminal)?;
        let (counts, fixing) = if fixes.is_on() {
            let results = fixes.run(workspace, &selection, format, terminal)?;
            (results.counts(), Some(results))
        } else {
            (report(&workspace, &selection, format, terminal)?, None)
        };

        terminal.say(&format.left_out(&counts));
        if format == Format::Human {
            terminal.say(&counts.explain_hint());
        }
        match &fixing {
            Some(results) => terminal.say(&results.hint()),
            None if format == Format::Human => terminal.say(counts.fix_hint()),
            None => {}
        }
        terminal.say(&counts.without_crashes());
        let is_denied = deny_warnings && counts.errors == 0 && counts.warnings > 0;
        let reason = if is_denied { " (refused by --deny-warnings)" } else { "" };
        let fix_clause = fixing.as_ref().map(FixResults::fix_clause).unwrap_or_default();
        terminal.say(&format!("{}{reason}\n", counts.summary(&fix_clause, terminal.stderr)));

        let is_pending = fixing.as_ref().is_some_and(FixResults::is_pending);
        match fixing.and_then(|results| results.failure) {
            Some(failure) => Err(failure),
            None if counts.errors > 0 || is_denied || is_pending => Ok(Verdict::Refused),
            None => Ok(Verdict::Accepted),
        }
    }
}

/// Checks the `selection` and prints its diagnostics.
fn report(
    workspace: &Workspace,
    selection: &Selection,
    format: Format,
    terminal: &Terminal,
) -> Result<Counts, Failure> {
    let palette = terminal.stdout;
    let report_one = |checked: Checked, name: &Path| {
        terminal.print(|out| format.write_one(&checked, name, palette, out))?;
        Ok(Counts::of_file(checked.diagnostics(), &checked.analysis))
    };
    let files: &[PathBuf] = match selection {
        Selection::Files(files) => files,
        Selection::Stdin(stdin) => return report_one(stdin.check(workspace)?, stdin.name()),
        Selection::ExcludedStdin => {
            input::skip_stdin(false, terminal)?;
            &[]
        }
    };
    if let [only] = files {
        return report_one(input::check(workspace, only)?, only);
    }
    let reports = Failure::all(parallel::map(files, PathBuf::as_path, |path| {
        Ok(Report::new(&input::check(workspace, path)?, input::name(path), format, palette))
    }))?;
    terminal.print(|out| format.write(&reports, palette, out))?;
    Ok(Counts::of(&reports))
}
