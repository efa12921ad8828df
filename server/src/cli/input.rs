//! The files that a command is given. `-` is standard input.

use std::io;
use std::path::{Path, PathBuf};

use mpst_workspace::{Checked, Disk, FileSystem, FileText, ReadError, Workspace, short_path};

use super::Failure;
use super::terminal::Terminal;

const STDIN_NAME: &str = "<stdin>";

/// Standard input, which stands in for the file at `path`, or else for one in the current folder.
#[derive(Default)]
pub(super) struct Stdin {
    path: Option<PathBuf>,
}

impl Stdin {
    pub(super) fn named(path: PathBuf) -> Self {
        Self { path: Some(path) }
    }

    /// The file that it stands in for, if any.
    pub(super) fn files(&self) -> &[PathBuf] {
        self.path.as_slice()
    }

    /// What the output calls it.
    pub(super) fn name(&self) -> &Path {
        self.path.as_deref().unwrap_or(Path::new(STDIN_NAME))
    }

    /// What a diff calls it. `patch` does not follow links, so that is the target.
    pub(super) fn diff_name(&self) -> PathBuf {
        let target = |path| short_path(&Disk.real_path(path)).to_owned();
        self.path.as_deref().map_or_else(|| STDIN_NAME.into(), target)
    }

    /// Reads and checks it.
    pub(super) fn check(&self, workspace: &Workspace) -> Result<Checked, Failure> {
        let text = FileText::read(io::stdin().lock());
        self.check_text(&mut workspace.clone(), text)
    }

    /// Checks `text` as standard input. If that stands in for a file, `text` becomes its overlay.
    pub(super) fn check_text(
        &self,
        workspace: &mut Workspace,
        text: Result<FileText, ReadError>,
    ) -> Result<Checked, Failure> {
        require_config(match (&self.path, text) {
            (Some(path), Ok(text)) => {
                workspace.set_overlay(path, text);
                workspace.check(path)
            }
            (Some(path), unreadable) => {
                workspace.check_text(unreadable, Disk.entry_path(path).parent())
            }
            (None, text) => workspace.check_text(text, Some(Path::new("."))),
        })
    }
}

/// Reads standard input to its end, so that its writer does not fail. If the command
/// `is_filter`, the input is copied to standard output.
pub(super) fn skip_stdin(is_filter: bool, terminal: &Terminal) -> Result<(), Failure> {
    let mut stdin = io::stdin().lock();
    let failure = |why: ReadError| Failure::new(format!("cannot read standard input: {why}"));
    if !is_filter {
        io::copy(&mut stdin, &mut io::sink()).map(drop).map_err(|error| failure(error.into()))
    } else if terminal.stdout.has_reader {
        terminal.print_content(&FileText::read(stdin).map_err(failure)?.into())
    } else {
        // Copy the bytes as they are, since excluded input may be binary or over the size limit.
        terminal.print(|out| io::copy(&mut stdin, out).map(drop))
    }
}

pub(super) fn is_stdin(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// What the output calls it.
pub(super) fn name(path: &Path) -> &Path {
    if is_stdin(path) { Path::new(STDIN_NAME) } else { path }
}

/// Fails if there is nothing at `path`. Whether it can be read is found out later.
pub(super) fn require(path: &Path) -> Result<(), Failure> {
    match path.metadata().map_err(|error| error.kind()) {
        Err(io::ErrorKind::NotFound | io::ErrorKind::NotADirectory) => {
            Err(Failure::new(format!("`{}` does not exist", path.display())))
        }
        _ => Ok(()),
    }
}

/// Checks one file, or standard input.
pub(super) fn check(workspace: &Workspace, path: &Path) -> Result<Checked, Failure> {
    if is_stdin(path) {
        Stdin::default().check(workspace)
    } else {
        require_config(workspace.check(path))
    }
}

fn require_config(mut checked: Checked) -> Result<Checked, Failure> {
    checked.config_error.take().map_or(Ok(checked), |error| Err(error.into()))
}
