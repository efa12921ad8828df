//! The files that a command is given. `-` is standard input.

use std::io;
use std::path::Path;

use super::Failure;
use crate::workspace::{Checked, ReadError, Workspace, read_stream};

pub(super) fn is_stdin(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// What the output calls it.
pub(super) fn name(path: &Path) -> &Path {
    if is_stdin(path) { Path::new("<stdin>") } else { path }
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
        check_piped(workspace, read_stream(io::stdin().lock()).map(|decoded| decoded.text))
    } else {
        require_config(workspace.check(path))
    }
}

/// Checks text from standard input, which counts as a file in the current folder.
pub(super) fn check_piped(
    workspace: &Workspace,
    text: Result<String, ReadError>,
) -> Result<Checked, Failure> {
    require_config(workspace.check_text(text, Some(Path::new("."))))
}

fn require_config(mut checked: Checked) -> Result<Checked, Failure> {
    checked.config_error.take().map_or(Ok(checked), |error| Err(error.into()))
}

/// Checks the file of a command that takes just one.
pub(super) fn check_one(workspace: &Workspace, path: &Path) -> Result<Checked, Failure> {
    if !is_stdin(path) {
        require(path)?;
        if path.is_dir() {
            return Err(Failure::new(format!("`{}` is a folder, not a file", path.display())));
        }
    }
    check(workspace, path)
}
