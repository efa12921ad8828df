//! `mpst-lsp --check`.

use std::path::PathBuf;

use clap::Args;

use super::arguments::Settings;
use super::report::{Format, Report, Tally};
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
    settings: Settings,
}

impl Check {
    pub(super) fn run(self, settings: Settings, terminal: &Terminal) -> Result<Verdict, Failure> {
        let Self { paths, format, deny_warnings, settings: after } = self;
        let workspace = settings.workspace(after)?;
        let palette = terminal.stdout;
        let reports = all(parallel::map(&find_files(&workspace, paths)?, |path| {
            Ok(Report::new(&input::check(&workspace, path)?, input::name(path), format, palette))
        }))?;
        terminal.print(|out| format.write(&reports, palette, out))?;

        let tally = Tally::of(&reports);
        let is_denied = deny_warnings && tally.errors == 0 && tally.warnings > 0;
        if format == Format::Human {
            terminal.say(&tally.pointer());
        }
        let reason = if is_denied { " (refused by --deny-warnings)" } else { "" };
        terminal.say(&format!("{}{reason}\n", tally.summary(terminal.stderr)));
        Ok(if tally.errors > 0 || is_denied { Verdict::Refused } else { Verdict::Accepted })
    }
}

fn find_files(workspace: &Workspace, paths: Vec<PathBuf>) -> Result<Vec<PathBuf>, Failure> {
    let (mut stdin, paths): (Vec<_>, Vec<_>) =
        paths.into_iter().partition(|path| input::is_stdin(path));
    all(paths.iter().map(|path| input::require(path)))?;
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

/// Every value, or every failure.
fn all<T>(results: impl IntoIterator<Item = Result<T, Failure>>) -> Result<Vec<T>, Failure> {
    let mut values = Vec::new();
    let failures = results.into_iter().filter_map(|result| result.map(|it| values.push(it)).err());
    failures.reduce(Failure::and).map_or(Ok(values), Err)
}
