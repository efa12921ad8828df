//! The operating system's files.

use std::ffi::OsString;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::time::UNIX_EPOCH;

use super::{FileKind, FileSystem, Metadata};

/// The operating system's files. Relative paths start in the current folder.
#[derive(Clone, Copy, Debug, Default)]
pub struct Disk;

impl FileSystem for Disk {
    fn open(&self, path: &Path) -> io::Result<Box<dyn Read>> {
        Ok(Box::new(File::open(path)?))
    }

    fn metadata(&self, path: &Path) -> io::Result<Metadata> {
        let found = path.metadata()?;
        let kind = match found.file_type() {
            kind if kind.is_file() => FileKind::File,
            kind if kind.is_dir() => FileKind::Folder,
            _ => FileKind::Special,
        };
        let written = found.modified().ok().and_then(|time| time.duration_since(UNIX_EPOCH).ok());
        Ok(Metadata::new(kind, found.len(), written.unwrap_or_default().as_nanos()))
    }

    fn read_dir(&self, folder: &Path) -> io::Result<Vec<OsString>> {
        folder.read_dir()?.map(|entry| Ok(entry?.file_name())).collect()
    }

    fn read_link(&self, path: &Path) -> io::Result<Option<PathBuf>> {
        path.symlink_metadata()?.is_symlink().then(|| path.read_link()).transpose()
    }

    fn real_path(&self, path: &Path) -> PathBuf {
        let absolute = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
        let resolve = |known: &Path| {
            let mut real = dunce::canonicalize(known).ok()?;
            real.extend(absolute.strip_prefix(known).ok()?);
            Some(real)
        };
        let resolved = resolve(&absolute).or_else(|| {
            // An import can name a path of a million folders, too many to try one by one.
            let ancestors: Vec<&Path> = absolute.ancestors().collect();
            let missing = ancestors.partition_point(|ancestor| !ancestor.exists());
            ancestors[missing..].iter().copied().find_map(resolve)
        });
        resolved.unwrap_or(absolute)
    }
}
