//! `mpst-lsp fmt`.

use std::io;
use std::path::{Path, PathBuf};

use clap::Args;
use mpst_syntax::FormatError;
use mpst_workspace::{Disk, FileSystem, FileText, LineIndex, Position, Workspace, short_path};

use super::arguments::Settings;
use super::input::Stdin;
use super::selection::{Paths, Selection};
use super::terminal::{Palette, Terminal, count, printable};
use super::{Failure, Verdict, diff, input, parallel};
use crate::disk::{Rewrite, WriteError};

#[derive(Args)]
pub(super) struct Fmt {
    #[command(flatten)]
    paths: Paths,
    /// Write nothing; print a diff, and exit with 1 if there is one
    #[arg(long)]
    check: bool,
    #[command(flatten)]
    settings: Settings,
}

/// What became of one file.
enum FileResult {
    Unchanged,
    /// With its diff, under `--check`.
    Changed(Vec<u8>),
    /// The fault is in the file. It holds the message.
    Refused(String),
    Failed(Failure),
}

impl Fmt {
    pub(super) fn run(self, settings: Settings, terminal: &Terminal) -> Result<Verdict, Failure> {
        let Self { paths, check, settings: after } = self;
        let workspace = settings.workspace(after)?;
        // A bad mpst.toml excludes nothing, so going on could rewrite other people's files.
        let require_config = |path: &Path| Ok(workspace.validate_config(path)?);
        let results = match paths.select(&workspace, terminal)? {
            Selection::Files(files) if files.iter().any(|path| input::is_stdin(path)) => {
                return Err(Failure::new("standard input cannot be formatted together with files")
                    .help("give `-` as the only path"));
            }
            Selection::Files(files) => {
                Failure::all(files.iter().map(|path| require_config(path)))?;
                let palette = terminal.stdout;
                parallel::map(&files, PathBuf::as_path, |path| {
                    format_file(&workspace, path, check, palette)
                })
            }
            Selection::Stdin(stdin) => {
                require_config(stdin.name())?;
                vec![format_stdin(&stdin, check, terminal)?]
            }
            Selection::ExcludedStdin => {
                input::skip_stdin(!check, terminal)?;
                Vec::new()
            }
        };
        conclude(results, check, terminal)
    }
}

fn format_file(workspace: &Workspace, path: &Path, check: bool, palette: Palette) -> FileResult {
    let old = match Disk.read_text(path) {
        Ok(old) => old,
        Err(why) => return FileResult::Refused(cannot_format(path, why)),
    };
    let rewrite = match formatted(path, &old).map(|new| Rewrite::new(old, new)) {
        Ok(Ok(rewrite)) => rewrite,
        Ok(Err(why)) => return FileResult::unwritten(path, &why),
        Err(result) => return result,
    };
    if check {
        // `patch` does not follow links, so the diff names the target.
        return FileResult::preview(short_path(&Disk.real_path(path)), &rewrite, palette);
    }
    match rewrite.save(workspace, path) {
        Ok(()) => FileResult::Changed(Vec::new()),
        Err(why) => FileResult::unwritten(path, &why),
    }
}

/// As a filter: the text comes out again whether it was changed or not.
fn format_stdin(stdin: &Stdin, check: bool, terminal: &Terminal) -> Result<FileResult, Failure> {
    let name = stdin.name();
    let old = match FileText::read(io::stdin().lock()) {
        Ok(old) => old,
        Err(why) => return Ok(FileResult::Refused(cannot_format(name, why))),
    };
    let rewrite = formatted(name, &old).and_then(|new| {
        Rewrite::new(old.clone(), new).map_err(|why| FileResult::unwritten(name, &why))
    });
    match rewrite {
        Ok(rewrite) if check => {
            Ok(FileResult::preview(&stdin.diff_name(), &rewrite, terminal.stdout))
        }
        Ok(rewrite) => {
            terminal.print_content(&rewrite.new).map(|()| FileResult::Changed(Vec::new()))
        }
        Err(result) if check => Ok(result),
        Err(result) => terminal.print_content(&old.into()).map(|()| result),
    }
}

/// The new text, or why there is none.
fn formatted(name: &Path, old: &FileText) -> Result<String, FileResult> {
    let (text, source) = (old.text.as_str(), old.clone().into_source(""));
    match mpst_syntax::format(source.tree()) {
        Ok(new) if new == text => Err(FileResult::Unchanged),
        Ok(new) => Ok(new),
        Err(FormatError::Syntax(error)) => {
            let Position { line, column } = LineIndex::new(text).position(error.span.range().start);
            let place = format!("{}:{line}:{column}", name.display());
            Err(FileResult::Refused(format!(
                "cannot format {place}: {}",
                source.syntax_message(&error)
            )))
        }
        Err(why) => Err(FileResult::Refused(cannot_format(name, why))),
    }
}

fn cannot_format(name: &Path, why: impl std::fmt::Display) -> String {
    format!("cannot format `{}`: {why}", name.display())
}

impl FileResult {
    fn preview(name: &Path, rewrite: &Rewrite, palette: Palette) -> Self {
        let mut shown = Vec::new();
        let _infallible = diff::write(name, rewrite, palette, &mut shown);
        Self::Changed(shown)
    }

    fn unwritten(name: &Path, why: &WriteError) -> Self {
        match why {
            WriteError::TooLarge => Self::Refused(cannot_format(name, why)),
            _ => Self::Failed(Failure::new(cannot_format(name, why))),
        }
    }
}

/// Prints the diffs, the refusals and the summary.
fn conclude(
    results: Vec<FileResult>,
    check: bool,
    terminal: &Terminal,
) -> Result<Verdict, Failure> {
    let (total, mut changed, mut refused, mut failures) = (results.len(), 0, 0, Vec::new());
    for result in results {
        match result {
            FileResult::Unchanged => {}
            FileResult::Changed(diff) => {
                changed += 1;
                terminal.print(|out| out.write_all(&diff))?;
            }
            FileResult::Refused(why) => {
                refused += 1;
                terminal.say(&format!("{}: {}\n", terminal.stderr.error("error"), printable(&why)));
            }
            FileResult::Failed(failure) => failures.push(failure),
        }
    }
    let verb = if check { "Would reformat" } else { "Reformatted" };
    let rest = match refused + failures.len() {
        0 => String::new(),
        left => format!("; {left} could not be formatted"),
    };
    terminal.say(&format!("{verb} {changed} of {}{rest}.\n", count(total, "file")));
    match failures.into_iter().reduce(Failure::and) {
        Some(failure) => Err(failure),
        None if refused > 0 || (check && changed > 0) => Ok(Verdict::Refused),
        None => Ok(Verdict::Accepted),
    }
}
