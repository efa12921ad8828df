//! Saves generated code in a folder, and keeps the files that the user may have edited.

use std::collections::BTreeSet;
use std::fmt;
use std::path::{Path, PathBuf};

use mpst_codegen::{Owner, ProjectFile};
use mpst_workspace::{Disk, FileSystem};

use super::WriteError;
use super::output::write_files;
use super::reminders::{Fit, Reminders};

/// Files that were already as they should be are in neither list.
#[derive(Default)]
pub(crate) struct Saved {
    pub(crate) written: Vec<PathBuf>,
    /// The user's own, which differ from what would have been written.
    pub(crate) kept: Vec<PathBuf>,
    /// The user's files that no longer fit the protocol, each with the reason.
    pub(crate) outdated: Vec<(PathBuf, String)>,
    /// The user's files that were outdated once and have been edited since, so may or may not fit.
    pub(crate) maybe_outdated: Vec<PathBuf>,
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
    let paths = Vec::from_iter(files.iter().map(|file| portable_path(folder, &file.path)));
    let generated = files.iter().zip(&paths).filter(|(file, _)| file.owner == Owner::Generator);
    let generated = generated.map(|(file, path)| (file.text.as_str(), text_at(path)));
    let mut reminders = Reminders::new(generated.collect());
    for (file, path) in files.iter().zip(paths.clone()) {
        if path.is_dir() {
            return Err(SaveError::NoFile(path));
        }
        let is_new = path.symlink_metadata().is_err();
        let existing = text_at(&path);
        match file.owner {
            _ if existing == file.text => {}
            _ if is_new || force || file.may_replace(&existing) => {
                saved.written.push(path);
                texts.push(file.text.as_str());
            }
            Owner::User => {
                match reminders.fit(file, &path, &existing) {
                    Fit::Fits => {}
                    Fit::Outdated(why) => saved.outdated.push((path.clone(), why.to_owned())),
                    Fit::Unknown => saved.maybe_outdated.push(path.clone()),
                }
                saved.kept.push(path);
            }
            Owner::Generator => return Err(SaveError::InTheWay(path)),
        }
    }
    let others = Vec::from_iter(others_beside(&paths));
    for path in others.iter().filter(|path| ProjectFile::is_skeleton(&text_at(path))) {
        reminders.keep(path);
        saved.outdated.push((path.clone(), "its role is gone".to_owned()));
    }
    let files = saved.written.iter().map(PathBuf::as_path).zip(texts);
    let files = Vec::from_iter(files.chain(reminders.files()));
    write_files(&files).map_err(|(path, why)| SaveError::Write(path.to_owned(), why))?;
    for path in others.iter().filter(|path| reminders.is_obsolete(path)) {
        std::fs::remove_file(path).map_err(|why| SaveError::Write(path.clone(), why.into()))?;
    }
    Ok(saved)
}

pub(super) fn text_at(path: &Path) -> String {
    Disk.read_text(path).map(|file| file.text).unwrap_or_default()
}

/// The other files in the folders of `paths`.
fn others_beside(paths: &[PathBuf]) -> impl Iterator<Item = PathBuf> {
    let folders = BTreeSet::from_iter(paths.iter().filter_map(|path| path.parent()));
    let entries = folders.into_iter().flat_map(std::fs::read_dir).flatten().flatten();
    let others =
        BTreeSet::from_iter(entries.map(|entry| entry.path()).filter(|it| !paths.contains(it)));
    others.into_iter().filter(|path| path.is_file())
}

/// Windows reserves names such as `aux` for devices, so they get a `_`. On other systems, a file or
/// folder that already has such a name keeps it.
fn portable_path(folder: &Path, relative: &str) -> PathBuf {
    relative.split('/').fold(folder.to_owned(), |path, name| {
        let (stem, extension) = name.split_at(name.find('.').unwrap_or(name.len()));
        let is_device = matches!(
            stem.to_ascii_lowercase().as_bytes(),
            b"aux"
                | b"con"
                | b"nul"
                | b"prn"
                | [b'c', b'o', b'm', b'0'..=b'9']
                | [b'l', b'p', b't', b'0'..=b'9']
        );
        match is_device && (cfg!(windows) || !path.join(name).exists()) {
            true => path.join(format!("{stem}_{extension}")),
            false => path.join(name),
        }
    })
}

impl fmt::Display for SaveError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoFolder(path) => write!(out, "`{}` is a file, not a folder", path.display()),
            Self::NoFile(path) => write!(out, "cannot write `{}`: it is a folder", path.display()),
            Self::InTheWay(path) => {
                write!(out, "`{}` is in the way, and was not written by mpst-lsp", path.display())
            }
            Self::Write(path, why) => write!(out, "cannot write `{}`: {why}", path.display()),
        }
    }
}
