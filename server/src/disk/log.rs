//! Reads a log line by line. Unlike a protocol file, it can be a pipe, and of any size.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use encoding_rs_io::DecodeReaderBytesBuilder;

const BUFFER: usize = 64 << 10;

/// Where the lines of a log come from.
pub(crate) enum Log {
    Stdin,
    Pipe(PathBuf),
    /// With its size, so that every reading ends at the same place even if it grows.
    File(PathBuf, u64),
    /// A copy of all that a pipe gave. The file has no name, so it is gone even if we are killed.
    Copy(File),
}

pub(crate) struct LogReader {
    text: BufReader<Box<dyn Read>>,
    /// How many bytes it has given.
    pub(crate) position: u64,
}

/// Clones of a file share one position, so each reader keeps its own.
struct SharedFile {
    file: File,
    offset: u64,
}

impl Read for SharedFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.file.seek(SeekFrom::Start(self.offset))?;
        self.file.read(buffer).inspect(|&length| self.offset += length as u64)
    }
}

impl Log {
    /// The size limit of one record, in bytes. Only one record of a log is in memory at a time.
    pub(crate) const LONGEST_RECORD: usize = 256 << 20;

    pub(crate) fn at(path: &Path) -> Self {
        match path.metadata() {
            Ok(metadata) if metadata.is_file() => Self::File(path.to_owned(), metadata.len()),
            _ => Self::Pipe(path.to_owned()),
        }
    }

    /// `None` for a pipe, which can be read only once.
    pub(crate) fn size(&self) -> Option<u64> {
        match self {
            Self::Stdin | Self::Pipe(_) => None,
            Self::File(_, size) => Some(*size),
            Self::Copy(file) => file.metadata().ok().map(|metadata| metadata.len()),
        }
    }

    /// Reads a pipe to its end, so that it can be opened any number of times.
    pub(crate) fn keep(&mut self) -> io::Result<()> {
        if self.size().is_none() {
            let mut copy = tempfile::tempfile()?;
            io::copy(&mut self.bytes()?, &mut copy)?;
            *self = Self::Copy(copy);
        }
        Ok(())
    }

    /// The text is UTF-8, unless a byte-order mark says otherwise.
    pub(crate) fn open(&self) -> io::Result<LogReader> {
        let mut decoder = DecodeReaderBytesBuilder::new();
        let text = decoder.utf8_passthru(true).strip_bom(true).build(self.bytes()?);
        Ok(LogReader { text: BufReader::with_capacity(BUFFER, Box::new(text)), position: 0 })
    }

    fn bytes(&self) -> io::Result<Box<dyn Read>> {
        Ok(match self {
            Self::Stdin => Box::new(io::stdin()),
            Self::Pipe(path) => Box::new(File::open(path)?),
            Self::File(path, size) => Box::new(File::open(path)?.take(*size)),
            Self::Copy(file) => Box::new(SharedFile { file: file.try_clone()?, offset: 0 }),
        })
    }
}

impl LogReader {
    /// Puts the next line into `line`, with its end if it has one. It is empty after the last.
    pub(crate) fn read_line(&mut self, line: &mut Vec<u8>) -> io::Result<()> {
        line.clear();
        loop {
            let ready = self.text.fill_buf()?;
            let end = memchr::memchr(b'\n', ready);
            let length = end.map_or(ready.len(), |end| end + 1);
            line.extend_from_slice(&ready[..length]);
            self.text.consume(length);
            self.position += length as u64;
            if end.is_some() || length == 0 {
                return Ok(());
            }
            if line.len() > Log::LONGEST_RECORD {
                return Err(Self::too_long());
            }
        }
    }

    pub(crate) fn too_long() -> io::Error {
        io::Error::other(format!("it has a record of over {} MiB", Log::LONGEST_RECORD >> 20))
    }
}
