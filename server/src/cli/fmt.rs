//! `mpst-lsp fmt`.

use std::io;
use std::path::{Path, PathBuf};

use clap::Args;
use mpst_syntax::FormatError;

use super::arguments::Settings;
use super::input::Stdin;
use super::selection::{Paths, Selection};
use super::terminal::{Palette, Terminal, count, printable};
use super::{Failure, Verdict, diff, input, parallel};
use crate::lines::{LineIndex, Position};
use crate::workspace::{
    Revision, Workspace, WriteError, read_file, read_stream, real_path, short_path,
};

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
enum Outcome {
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
        let require_config = |path: &Path| Ok(workspace.require_config(path)?);
        let outcomes = match paths.select(&workspace, terminal)? {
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
        conclude(outcomes, check, terminal)
    }
}

fn format_file(workspace: &Workspace, path: &Path, check: bool, palette: Palette) -> Outcome {
    let old = match read_file(path) {
        Ok(old) => old,
        Err(why) => return Outcome::Refused(cannot_format(path, why)),
    };
    let revision = match formatted(path, &old.text).map(|new| Revision::new(old, new)) {
        Ok(Ok(revision)) => revision,
        Ok(Err(why)) => return Outcome::unwritten(path, &why),
        Err(outcome) => return outcome,
    };
    if check {
        // `patch` does not follow links, so the diff names the target.
        return Outcome::preview(short_path(&real_path(path)), &revision, palette);
    }
    match workspace.write(path, &revision) {
        Ok(()) => Outcome::Changed(Vec::new()),
        Err(why) => Outcome::unwritten(path, &why),
    }
}

/// As a filter: the text comes out again whether it was changed or not.
fn format_stdin(stdin: &Stdin, check: bool, terminal: &Terminal) -> Result<Outcome, Failure> {
    let name = stdin.name();
    let old = match read_stream(io::stdin().lock()) {
        Ok(old) => old,
        Err(why) => return Ok(Outcome::Refused(cannot_format(name, why))),
    };
    let revision = formatted(name, &old.text).and_then(|new| {
        Revision::new(old.clone(), new).map_err(|why| Outcome::unwritten(name, &why))
    });
    match revision {
        Ok(revision) if check => {
            Ok(Outcome::preview(&stdin.diff_name(), &revision, terminal.stdout))
        }
        Ok(revision) => {
            terminal.print_content(&revision.new).map(|()| Outcome::Changed(Vec::new()))
        }
        Err(outcome) if check => Ok(outcome),
        Err(outcome) => terminal.print_content(&old.into()).map(|()| outcome),
    }
}

/// The new text, or why there is none.
fn formatted(name: &Path, text: &str) -> Result<String, Outcome> {
    match mpst_syntax::format(&mpst_syntax::parse(text)) {
        Ok(new) if new == text => Err(Outcome::Unchanged),
        Ok(new) => Ok(new),
        Err(FormatError::Syntax(error)) => {
            let Position { line, column } = LineIndex::new(text).position(error.span.range().start);
            let place = format!("{}:{line}:{column}", name.display());
            Err(Outcome::Refused(format!("cannot format {place}: {}", error.message)))
        }
        Err(why) => Err(Outcome::Refused(cannot_format(name, why))),
    }
}

fn cannot_format(name: &Path, why: impl std::fmt::Display) -> String {
    format!("cannot format `{}`: {why}", name.display())
}

impl Outcome {
    fn preview(name: &Path, revision: &Revision, palette: Palette) -> Self {
        let mut shown = Vec::new();
        let _infallible = diff::write(name, revision, palette, &mut shown);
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
fn conclude(outcomes: Vec<Outcome>, check: bool, terminal: &Terminal) -> Result<Verdict, Failure> {
    let (total, mut changed, mut refused, mut failures) = (outcomes.len(), 0, 0, Vec::new());
    for outcome in outcomes {
        match outcome {
            Outcome::Unchanged => {}
            Outcome::Changed(diff) => {
                changed += 1;
                terminal.print(|out| out.write_all(&diff))?;
            }
            Outcome::Refused(why) => {
                refused += 1;
                terminal.say(&format!("{}: {}\n", terminal.stderr.error("error"), printable(&why)));
            }
            Outcome::Failed(failure) => failures.push(failure),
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
