//! Files that exist only in memory.

use std::collections::BTreeMap;
use std::ffi::{OsStr, OsString};
use std::io::{self, Cursor, ErrorKind, Read};
use std::ops::Bound::{Excluded, Unbounded};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use super::{FileKind, FileSystem, Metadata};
use crate::cache::lock;
use crate::paths::MAX_LINKS;

/// Files that exist only in memory. They can be changed while a workspace is using them.
///
/// A folder exists for as long as there is a file in it. Relative paths start at `/`.
#[derive(Debug, Default)]
pub struct Memory(Mutex<Tree>);

#[derive(Debug, Default)]
struct Tree {
    /// Sorted by path, so everything in a folder comes directly after that folder's path.
    entries: BTreeMap<PathBuf, Entry>,
    /// How many changes there have been. It is the version of every folder.
    changes: u128,
}

#[derive(Debug)]
enum Entry {
    File { bytes: Arc<[u8]>, version: u128 },
    Link(PathBuf),
}

impl Memory {
    /// Adds or replaces the file at `path`.
    pub fn insert(&self, path: impl AsRef<Path>, content: impl AsRef<[u8]>) {
        self.set(path.as_ref(), |version| {
            Some(Entry::File { bytes: content.as_ref().into(), version })
        });
    }

    /// Adds a symbolic link at `path`. A relative `target` starts in the link's folder.
    pub fn insert_link(&self, path: impl AsRef<Path>, target: impl Into<PathBuf>) {
        self.set(path.as_ref(), |_| Some(Entry::Link(target.into())));
    }

    /// Removes the file or link at `path`, if there is one.
    pub fn remove(&self, path: impl AsRef<Path>) {
        self.set(path.as_ref(), |_| None);
    }

    fn set(&self, path: &Path, entry: impl FnOnce(u128) -> Option<Entry>) {
        let (path, mut tree) = (self.entry_path(path), lock(&self.0));
        tree.changes += 1;
        match entry(tree.changes) {
            Some(entry) => tree.entries.insert(path, entry),
            None => tree.entries.remove(&path),
        };
    }
}

impl Tree {
    /// The paths of the files and links in the folder `real`, at any depth.
    fn inside(&self, real: &Path) -> impl Iterator<Item = &Path> {
        let after = self.entries.range::<Path, _>((Excluded(real), Unbounded));
        after.map_while(move |(path, _)| path.strip_prefix(real).ok())
    }
}

impl FileSystem for Memory {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read>> {
        let real = self.real_path(path);
        match lock(&self.0).entries.get(&real) {
            Some(Entry::File { bytes, .. }) => Ok(Box::new(Cursor::new(Arc::clone(bytes)))),
            _ => Err(ErrorKind::NotFound.into()),
        }
    }

    fn metadata(&self, path: &Path) -> io::Result<Metadata> {
        let (real, tree) = (self.real_path(path), lock(&self.0));
        match tree.entries.get(&real) {
            Some(Entry::File { bytes, version }) => {
                Ok(Metadata::new(FileKind::File, bytes.len() as u64, *version))
            }
            None if tree.inside(&real).next().is_some() => {
                Ok(Metadata::new(FileKind::Folder, 0, tree.changes))
            }
            _ => Err(ErrorKind::NotFound.into()),
        }
    }

    fn read_dir(&self, folder: &Path) -> io::Result<Vec<OsString>> {
        let (real, tree) = (self.real_path(folder), lock(&self.0));
        let mut names = Vec::from_iter(tree.inside(&real).filter_map(|path| path.iter().next()));
        names.dedup();
        if names.is_empty() {
            return Err(ErrorKind::NotFound.into());
        }
        Ok(names.into_iter().map(OsStr::to_owned).collect())
    }

    fn read_link(&self, path: &Path) -> io::Result<Option<PathBuf>> {
        let entry = self.entry_path(path);
        if let Some(Entry::Link(target)) = lock(&self.0).entries.get(&entry) {
            return Ok(Some(target.clone()));
        }
        self.metadata(&entry).map(|_| None)
    }

    fn real_path(&self, path: &Path) -> PathBuf {
        let (tree, mut real, mut links) = (lock(&self.0), PathBuf::from("/"), 0);
        let mut remaining = Vec::from_iter(path.iter().rev());
        while let Some(name) = remaining.pop() {
            if name == ".." {
                real.pop();
            } else if name != "." {
                real.push(name);
            }
            if let Some(Entry::Link(target)) = tree.entries.get(&real)
                && links < MAX_LINKS
            {
                links += 1;
                real.pop();
                remaining.extend(target.iter().rev());
            }
        }
        real
    }
}
