//! Which texts `--check` and `fmt` work on.

use std::path::{Path, PathBuf};

use clap::Args;
use mpst_workspace::Workspace;

use super::Failure;
use super::input::{self, Stdin};
use super::terminal::{Terminal, count};

#[derive(Args)]
pub(super) struct Paths {
    /// Files, folders to search for .scr and .nuscr files, or `-` for standard input [default: .]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Read standard input as this file, for its imports, settings and name
    #[arg(long, value_name = "FILE")]
    stdin_filename: Option<PathBuf>,
    /// Skip what mpst.toml excludes, even if it is named
    #[arg(long)]
    force_exclude: bool,
}

pub(super) enum Selection {
    /// These include `-` only if other paths were given too.
    Files(Vec<PathBuf>),
    Stdin(Stdin),
    /// Standard input, under a name that is to be skipped.
    ExcludedStdin,
}

impl Paths {
    /// Also says how many of the paths it skipped.
    pub(super) fn select(
        self,
        workspace: &Workspace,
        terminal: &Terminal,
    ) -> Result<Selection, Failure> {
        let Self { mut paths, stdin_filename, force_exclude } = self;
        let is_skipped = |path: &Path| force_exclude && workspace.excludes_named(path);
        if let Some(name) = stdin_filename {
            require_stdin_alone(&paths, &name)?;
            if is_skipped(&name) {
                say_skipped(1, terminal);
                return Ok(Selection::ExcludedStdin);
            }
            return Ok(Selection::Stdin(Stdin::named(name)));
        }
        if paths.is_empty() {
            paths.push(".".into());
        }
        let stdin = paths.extract_if(.., |path| input::is_stdin(path)).last();
        Failure::all(paths.iter().map(|path| input::require(path)))?;
        // A folder is searched all the same, since `!` may let some of its files back in.
        let mut skipped = paths.extract_if(.., |path| !path.is_dir() && is_skipped(path)).count();
        let mut files = workspace.search(&paths);
        if files.is_empty() {
            skipped += paths.extract_if(.., |folder| is_skipped(folder)).count();
        }
        say_skipped(skipped, terminal);
        match stdin {
            Some(_) if files.is_empty() => return Ok(Selection::Stdin(Stdin::default())),
            None if files.is_empty() && !paths.is_empty() => return Err(nothing_in(&paths)),
            _ => files.extend(stdin),
        }
        Ok(Selection::Files(files))
    }
}

fn require_stdin_alone(paths: &[PathBuf], name: &Path) -> Result<(), Failure> {
    if !paths.iter().all(|path| input::is_stdin(path)) {
        return Err(Failure::new("`--stdin-filename` cannot be used together with files")
            .help("give `-` as the only path, or none"));
    }
    if name.is_dir() {
        let name = name.display();
        return Err(Failure::new(format!("`--stdin-filename`: `{name}` is a folder, not a file")));
    }
    Ok(())
}

fn say_skipped(paths: usize, terminal: &Terminal) {
    if paths > 0 {
        terminal.say(&format!("Skipped {} that mpst.toml excludes.\n", count(paths, "path")));
    }
}

fn nothing_in(folders: &[PathBuf]) -> Failure {
    let folders: Vec<_> = folders.iter().map(|path| format!("`{}`", path.display())).collect();
    Failure::new(format!("no protocol files found in {}", folders.join(", "))).help(
        "a search finds .scr and .nuscr files, unless they are hidden, in .gitignore, or under \
         `exclude` in mpst.toml",
    )
}
