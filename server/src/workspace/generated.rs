//! Saves generated code in a folder, and keeps the files that the user may have edited.

use std::fmt;
use std::path::{Path, PathBuf};

use mpst_codegen::{Owner, ProjectFile};

use super::output::write_files;
use super::{WriteError, read_file};

/// Files that were already as they should be are in neither list.
#[derive(Default)]
pub(crate) struct Saved {
    pub(crate) written: Vec<PathBuf>,
    /// The user's own, which differ from what would have been written.
    pub(crate) kept: Vec<PathBuf>,
}

/// Why the folder was left as it was.
pub(crate) enum SaveError {
    NoFolder(PathBuf),
    NoFile(PathBuf),
    /// A file that the generator did not write is where one of its own belongs.
    InTheWay(PathBuf),
    Write(PathBuf, WriteError),
}

/// With `force`, the user's files are overwritten too.
pub(crate) fn save_generated(
    files: &[ProjectFile],
    folder: &Path,
    force: bool,
) -> Result<Saved, SaveError> {
    if folder.is_file() {
        return Err(SaveError::NoFolder(folder.to_owned()));
    }
    let (mut saved, mut texts) = (Saved::default(), Vec::new());
    for file in files {
        let path = folder.join(&file.path);
        if path.is_dir() {
            return Err(SaveError::NoFile(path));
        }
        let is_new = path.symlink_metadata().is_err();
        let existing = read_file(&path).map(|decoded| decoded.text).unwrap_or_default();
        match file.owner {
            _ if existing == file.text => {}
            _ if is_new || force || file.may_replace(&existing) => {
                saved.written.push(path);
                texts.push(file.text.as_str());
            }
            Owner::User => saved.kept.push(path),
            Owner::Generator => return Err(SaveError::InTheWay(path)),
        }
    }
    let files: Vec<_> = saved.written.iter().map(PathBuf::as_path).zip(texts).collect();
    write_files(&files).map_err(|(path, why)| SaveError::Write(path.to_owned(), why))?;
    Ok(saved)
}

impl fmt::Display for SaveError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoFolder(path) => write!(out, "`{}` is a file, not a folder", path.display()),
            Self::NoFile(path) => write!(out, "cannot write `{}`: it is a folder", path.display()),
            Self::InTheWay(path) => {
                write!(out, "`{}` is in the way, and was not generated", path.display())
            }
            Self::Write(path, why) => write!(out, "cannot write `{}`: {why}", path.display()),
        }
    }
}
