//! Replaces a file's text: all of it or none, and in the form that the file had.

use std::fs::{File, Metadata};
use std::io::{self, Write};
use std::path::Path;

use mpst_syntax::MAX_FILE_SIZE;
use mpst_workspace::{Disk, FileSystem, FileText, ReadError, Workspace};

/// Why a file was left as it was. It prints as a clause, to follow "cannot fix …: ".
#[derive(Debug)]
pub(crate) enum WriteError {
    Changed,
    ReadOnly,
    TooLarge,
    /// It holds the name of the encoding.
    Unencodable(&'static str),
    Read(ReadError),
    Folder(io::ErrorKind),
    Io(io::ErrorKind),
}

impl std::fmt::Display for WriteError {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Changed => write!(out, "it has changed on disk since it was read"),
            Self::ReadOnly => write!(out, "it is read-only"),
            Self::TooLarge => {
                write!(out, "it would be over the limit of {} MiB", MAX_FILE_SIZE >> 20)
            }
            Self::Unencodable(name) => {
                write!(out, "its encoding, {name}, cannot hold the new text; save it as UTF-8")
            }
            Self::Read(error) => write!(out, "{error}"),
            Self::Folder(kind) => write!(out, "no new file can be made in its folder ({kind})"),
            Self::Io(io::ErrorKind::FileTooLarge) => {
                write!(out, "it would be over the system's limit on the size of a file")
            }
            Self::Io(kind) => write!(out, "writing failed ({kind})"),
        }
    }
}

impl From<io::Error> for WriteError {
    fn from(error: io::Error) -> Self {
        Self::Io(error.kind())
    }
}

/// A text, and the bytes that store it.
pub(crate) struct Content {
    pub(crate) text: String,
    pub(crate) bytes: Vec<u8>,
}

impl From<FileText> for Content {
    fn from(file: FileText) -> Self {
        Self { bytes: file.encode(&file.text), text: file.text }
    }
}

/// A file before and after a change, with the same encoding and byte-order mark.
pub(crate) struct Rewrite {
    pub(crate) old: Content,
    pub(crate) new: Content,
}

impl Rewrite {
    pub(crate) fn new(old: FileText, text: String) -> Result<Self, WriteError> {
        let bytes = old.encode(&text);
        if bytes.len() > MAX_FILE_SIZE {
            return Err(WriteError::TooLarge);
        }
        // Reading it back also catches bytes that would be taken for another encoding.
        if !FileText::read(&bytes[..]).is_ok_and(|read| read.text == text) {
            return Err(WriteError::Unencodable(old.encoding()));
        }
        Ok(Self { old: old.into(), new: Content { text, bytes } })
    }

    /// Fails unless the file still holds the text `old`.
    pub(crate) fn of_file(path: &Path, old: &str, new: String) -> Result<Self, WriteError> {
        Self::new(read_unchanged(path, old)?, new)
    }

    /// Replaces the file at `path`, or the target of that link. A failure changes nothing.
    pub(crate) fn save(&self, workspace: &Workspace, path: &Path) -> Result<(), WriteError> {
        let Self { old, new } = self;
        require_size_allowed(new.bytes.len())?;
        let result = replace(&Disk.real_path(path), &old.text, |file| file.write_all(&new.bytes));
        workspace.forget(path);
        result
    }
}

fn replace(
    real: &Path,
    old: &str,
    fill: impl FnOnce(&mut File) -> io::Result<()>,
) -> Result<(), WriteError> {
    let metadata = require_writable(real)?;
    // Beside the file, because a rename is atomic only within one file system.
    let mut draft = tempfile::Builder::new()
        .prefix(".mpst-")
        .tempfile_in(real.parent().unwrap_or(real))
        .map_err(|error| WriteError::Folder(error.kind()))?;
    let file = draft.as_file_mut();
    fill(file)?;
    // The owner first: changing it clears some permissions.
    #[cfg(unix)]
    copy_owner(&metadata, file);
    // File systems such as FAT refuse to set permissions, and give every file the same.
    if file.metadata()?.permissions() != metadata.permissions() {
        file.set_permissions(metadata.permissions())?;
    }
    file.sync_all()?;
    read_unchanged(real, old)?;
    draft.persist(real).map_err(|failure| failure.error)?;
    Ok(())
}

fn read_unchanged(path: &Path, text: &str) -> Result<FileText, WriteError> {
    let now = Disk.read_text(path).map_err(WriteError::Read)?;
    if now.text == text { Ok(now) } else { Err(WriteError::Changed) }
}

/// A rename needs only the folder's permission, so the file's own is checked here.
pub(super) fn require_writable(real: &Path) -> Result<Metadata, WriteError> {
    let metadata = real.metadata()?;
    if metadata.permissions().readonly() {
        return Err(WriteError::ReadOnly);
    }
    match File::options().write(true).open(real).map_err(|error| error.kind()) {
        Ok(_) => Ok(metadata),
        Err(io::ErrorKind::PermissionDenied) => Err(WriteError::ReadOnly),
        Err(kind) => Err(WriteError::Io(kind)),
    }
}

/// Writing past `ulimit -f` raises a signal, which would end the program and leave the temporary file.
pub(super) fn require_size_allowed(size: usize) -> io::Result<()> {
    #[cfg(unix)]
    let limit = rustix::process::getrlimit(rustix::process::Resource::Fsize).current;
    #[cfg(not(unix))]
    let limit: Option<u64> = None;
    match limit {
        Some(limit) if size as u64 > limit => Err(io::ErrorKind::FileTooLarge.into()),
        _ => Ok(()),
    }
}

/// As far as the system allows: only root may give a file away, but a member may set its group.
#[cfg(unix)]
fn copy_owner(from: &Metadata, to: &File) {
    use std::os::unix::fs::{MetadataExt, fchown};

    let _ = fchown(to, None, Some(from.gid()));
    let _ = fchown(to, Some(from.uid()), None);
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    /// Why replacing a file that held "old" failed, and every file in its folder afterwards.
    fn fail(fill: impl FnOnce(&Path, &mut File) -> io::Result<()>) -> (WriteError, Vec<String>) {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("a.scr");
        fs::write(&path, "old").unwrap();
        let error = replace(&path, "old", |file| fill(&path, file)).unwrap_err();
        let entries = folder.path().read_dir().unwrap();
        (error, entries.map(|entry| fs::read_to_string(entry.unwrap().path()).unwrap()).collect())
    }

    #[test]
    fn a_disk_that_fills_up_half_way_loses_nothing() {
        let (error, files) =
            fail(|_, file| file.write_all(b"ne").and(Err(io::ErrorKind::StorageFull.into())));
        assert!(matches!(error, WriteError::Io(io::ErrorKind::StorageFull)), "{error}");
        assert_eq!(files, ["old"]);
    }

    #[test]
    fn what_someone_saves_meanwhile_is_kept() {
        let (error, files) = fail(|path, file| file.write_all(b"new").and(fs::write(path, "own")));
        assert!(matches!(error, WriteError::Changed), "{error}");
        assert_eq!(files, ["own"]);
    }

    #[test]
    fn text_that_would_not_be_read_back_is_refused() {
        // The second is stored as bytes that are also UTF-8, for "é".
        for text in ["café λ", "Ã©"] {
            let rewrite = Rewrite::new(FileText::read(&b"caf\xe9"[..]).unwrap(), text.to_owned());
            assert!(matches!(rewrite, Err(WriteError::Unencodable("windows-1252"))), "{text}");
        }
    }
}
