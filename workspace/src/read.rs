//! Reads text without hanging on a pipe or filling the memory.

use std::io::{self, Read};
use std::path::Path;

use mpst_analysis::{Code, Diagnostic, ImportError};
use mpst_syntax::{MAX_FILE_SIZE, Span};

use crate::{FileKind, FileSystem, FileText, encoding};

/// Why a file gave no text. It prints as a clause, to follow "cannot read …: ".
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ReadError {
    /// Its bytes are not text in any encoding that is understood.
    Binary,
    /// It is a folder.
    Folder,
    /// It is a pipe, socket or device.
    Special,
    /// It has more than [`MAX_FILE_SIZE`] bytes.
    TooLarge,
    /// Opening or reading it failed.
    Io(io::ErrorKind),
}

impl std::error::Error for ReadError {}

impl std::fmt::Display for ReadError {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Binary => write!(out, "it is binary, not UTF-8, UTF-16 or Windows-1252 text"),
            Self::Folder => write!(out, "it is a folder"),
            Self::Special => write!(out, "it is a pipe, socket or device"),
            Self::TooLarge => write!(out, "it is over the limit of {} MiB", MAX_FILE_SIZE >> 20),
            Self::Io(io::ErrorKind::NotFound) => write!(out, "there is no such file"),
            Self::Io(kind) => write!(out, "{kind}"),
        }
    }
}

impl From<io::Error> for ReadError {
    fn from(error: io::Error) -> Self {
        Self::Io(error.kind())
    }
}

impl From<ReadError> for ImportError {
    fn from(error: ReadError) -> Self {
        match error {
            ReadError::TooLarge => Self::TooLarge(error.to_string()),
            _ => Self::Unreadable(error.to_string()),
        }
    }
}

impl ReadError {
    pub(crate) fn diagnostic(&self) -> Diagnostic {
        let code = if *self == Self::TooLarge { Code::TooLarge } else { Code::Unreadable };
        let mut found = Diagnostic::new(code, Span::at(0), format!("cannot read the file: {self}"));
        let help = match self {
            Self::Binary => Some("if it is not a protocol, list it under `exclude` in mpst.toml"),
            Self::Special => Some("to check piped text, give `-` as the path"),
            Self::TooLarge => Some("split it into modules"),
            Self::Folder | Self::Io(_) => None,
        };
        found.help = help.map(str::to_owned);
        found
    }
}

pub(crate) fn read_file(
    files: &(impl FileSystem + ?Sized),
    path: &Path,
) -> Result<FileText, ReadError> {
    // Look before opening it, because opening a named pipe waits for a writer.
    let metadata = files.metadata(path)?;
    match metadata.kind {
        // `Workspace::search` returns a folder only if it could not open it, so report why not.
        FileKind::Folder => Err(files.read_dir(path).err().map_or(ReadError::Folder, Into::into)),
        FileKind::Special => Err(ReadError::Special),
        FileKind::File if metadata.size > MAX_FILE_SIZE as u64 => Err(ReadError::TooLarge),
        FileKind::File => read(files.open(path)?, metadata.size as usize),
    }
}

impl FileText {
    /// Reads `stream` to its end, or to the size limit, and decodes it as a file would be.
    pub fn read(stream: impl Read) -> Result<Self, ReadError> {
        read(stream, 0)
    }
}

fn read(stream: impl Read, expected_size: usize) -> Result<FileText, ReadError> {
    let mut bytes = Vec::with_capacity(expected_size);
    stream.take(MAX_FILE_SIZE as u64 + 1).read_to_end(&mut bytes)?;
    if bytes.len() > MAX_FILE_SIZE {
        return Err(ReadError::TooLarge);
    }
    encoding::decode(bytes).ok_or(ReadError::Binary)
}
