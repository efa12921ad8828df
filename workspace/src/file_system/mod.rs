//! The one way in which files are read.

#[cfg(not(target_family = "wasm"))]
mod disk;
#[cfg(not(target_family = "wasm"))]
mod git;
mod memory;

use std::ffi::OsString;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

pub use memory::Memory;
#[cfg(not(target_family = "wasm"))]
pub use {disk::Disk, git::GitError, git::GitRevision};

use crate::{FileText, ReadError, paths, read};

/// Files, folders and symbolic links that can be read.
pub trait FileSystem: Send + Sync {
    /// The bytes of the file at `path`.
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read>>;

    /// What is at `path`, after following links.
    fn metadata(&self, path: &Path) -> io::Result<Metadata>;

    /// The names of everything directly in `folder`, in any order.
    fn read_dir(&self, folder: &Path) -> io::Result<Vec<OsString>>;

    /// The target of the link at `path`, or `None` if something else is there. It fails if nothing is.
    fn read_link(&self, path: &Path) -> io::Result<Option<PathBuf>>;

    /// `path` made absolute, with links followed as far as it exists.
    fn real_path(&self, path: &Path) -> PathBuf;

    /// Like [`Self::real_path`], except that if `path` itself is a link, it is not followed.
    fn entry_path(&self, path: &Path) -> PathBuf {
        match path.file_name() {
            Some(name) => self.real_path(paths::parent(path)).join(name),
            None => self.real_path(path),
        }
    }

    /// Whether `path` leads to anything.
    fn exists(&self, path: &Path) -> bool {
        self.metadata(path).is_ok()
    }

    /// Whether `path` leads to a folder.
    fn is_folder(&self, path: &Path) -> bool {
        self.metadata(path).is_ok_and(|metadata| metadata.kind == FileKind::Folder)
    }

    /// The text of the file at `path`, decoded as a check decodes it.
    fn read_text(&self, path: &Path) -> Result<FileText, ReadError> {
        read::read_file(self, path)
    }
}

/// What a [`FileSystem`] knows of a path without opening it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Metadata {
    /// What is there.
    pub kind: FileKind,
    /// The size in bytes.
    pub size: u64,
    /// Any number that changes when the content does, such as the time of the last write. What was
    /// read from a file or folder is used again for as long as its metadata stays the same.
    pub version: u128,
}

impl Metadata {
    /// For implementations of [`FileSystem`].
    pub fn new(kind: FileKind, size: u64, version: u128) -> Self {
        Self { kind, size, version }
    }
}

/// What a path can lead to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FileKind {
    /// An ordinary file.
    File,
    /// A folder.
    Folder,
    /// A pipe, socket or device.
    Special,
}
