//! `mpst-lsp --check`.

use std::path::PathBuf;

use clap::Args;

use super::arguments::Settings;
use super::fix::{FixFlags, Outcome};
use super::report::{Counts, Format, Report};
use super::terminal::Terminal;
use super::{Failure, Verdict, input, parallel};
use crate::workspace::Workspace;

#[derive(Args)]
pub(super) struct Check {
    /// Files, folders to search for .scr and .nuscr files, or `-` for standard input
    #[arg(value_name = "PATH", default_value = ".")]
    paths: Vec<PathBuf>,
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
        let files = find_files(&workspace, paths)?;
        let (counts, fixing) = if fixes.is_on() {
            let outcome = fixes.run(workspace, &files, format, terminal)?;
            (outcome.counts(), Some(outcome))
        } else {
            (report(&workspace, &files, format, terminal)?, None)
        };

        terminal.say(&format.left_out(&counts));
        if format == Format::Human {
            terminal.say(&counts.explain_hint());
        }
        match &fixing {
            Some(outcome) => terminal.say(&outcome.hint()),
            None if format == Format::Human => terminal.say(counts.fix_hint()),
            None => {}
        }
        let is_denied = deny_warnings && counts.errors == 0 && counts.warnings > 0;
        let reason = if is_denied { " (refused by --deny-warnings)" } else { "" };
        let fix_clause = fixing.as_ref().map(Outcome::fix_clause).unwrap_or_default();
        terminal.say(&format!("{}{reason}\n", counts.summary(&fix_clause, terminal.stderr)));

        let is_pending = fixing.as_ref().is_some_and(Outcome::is_pending);
        match fixing.and_then(|outcome| outcome.failure) {
            Some(failure) => Err(failure),
            None if counts.errors > 0 || is_denied || is_pending => Ok(Verdict::Refused),
            None => Ok(Verdict::Accepted),
        }
    }
}

/// Checks `files` and prints their diagnostics.
fn report(
    workspace: &Workspace,
    files: &[PathBuf],
    format: Format,
    terminal: &Terminal,
) -> Result<Counts, Failure> {
    let palette = terminal.stdout;
    if let [only] = files {
        let checked = input::check(workspace, only)?;
        terminal.print(|out| format.write_one(&checked, input::name(only), palette, out))?;
        return Ok(Counts::of_file(checked.diagnostics()));
    }
    let reports = Failure::all(parallel::map(files, PathBuf::as_path, |path| {
        Ok(Report::new(&input::check(workspace, path)?, input::name(path), format, palette))
    }))?;
    terminal.print(|out| format.write(&reports, palette, out))?;
    Ok(Counts::of(&reports))
}

pub(super) fn find_files(
    workspace: &Workspace,
    paths: Vec<PathBuf>,
) -> Result<Vec<PathBuf>, Failure> {
    let (mut stdin, paths): (Vec<_>, Vec<_>) =
        paths.into_iter().partition(|path| input::is_stdin(path));
    Failure::all(paths.iter().map(|path| input::require(path)))?;
    let mut files = workspace.search(&paths);
    files.extend(stdin.pop());
    if files.is_empty() {
        let folders: Vec<_> = paths.iter().map(|path| format!("`{}`", path.display())).collect();
        return Err(Failure::new(format!("no protocol files found in {}", folders.join(", ")))
            .help(
                "a search finds .scr and .nuscr files, unless they are hidden, in .gitignore, or \
                 under `exclude` in mpst.toml",
            ));
    }
    Ok(files)
}
