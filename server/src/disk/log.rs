//! Reads a log line by line. Unlike a protocol file, it can be a pipe, and of any size.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::time::Instant;

use encoding_rs_io::DecodeReaderBytesBuilder;
use flate2::bufread::MultiGzDecoder;

use super::pipe::Pipe;

const BUFFER: usize = 64 << 10;
const GZIP: &[u8] = b"\x1f\x8b";
/// How the files of other compressors start. As text they would be a log without events.
const UNREAD_COMPRESSORS: [(&str, &[u8]); 5] = [
    ("zstd", b"\x28\xb5\x2f\xfd"),
    ("xz", b"\xfd7zXZ"),
    ("bzip2", b"BZh"),
    ("lz4", b"\x04\x22\x4d\x18"),
    ("zip", b"PK\x03\x04"),
];

/// Where the lines of a log come from.
pub(crate) enum Log {
    /// With its size, so that every reading ends at the same place even if it grows.
    File(PathBuf, u64),
    Pipe(Pipe),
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

    /// The log at `path`, or else standard input. A pipe is read as it comes only if it `is_alone`,
    /// since one of several may have to be read twice before it has ended.
    pub(crate) fn new(path: Option<&Path>, is_alone: bool) -> io::Result<Self> {
        let mut source: Box<dyn Read + Send> = match path.map(|it| (it, it.metadata())) {
            Some((path, Ok(metadata))) if metadata.is_file() => {
                return Ok(Self::File(path.to_owned(), metadata.len()));
            }
            Some((path, _)) => Box::new(File::open(path)?),
            None => Box::new(io::stdin()),
        };
        if is_alone {
            return Ok(Self::Pipe(Pipe::new(source)));
        }
        let mut copy = tempfile::tempfile()?;
        io::copy(&mut source, &mut copy)?;
        Ok(Self::Copy(copy))
    }

    /// `None` for a pipe that is read as it comes.
    pub(crate) fn size(&self) -> Option<u64> {
        match self {
            Self::Pipe(_) => None,
            Self::File(_, size) => Some(*size),
            Self::Copy(file) => file.metadata().ok().map(|metadata| metadata.len()),
        }
    }

    /// Whether this is a pipe whose `reader` has no next line by `deadline`.
    pub(crate) fn is_silent_until(&self, reader: &LogReader, deadline: Instant) -> bool {
        matches!(self, Self::Pipe(pipe)
            if !reader.text.buffer().contains(&b'\n') && pipe.is_silent_until(deadline))
    }

    /// The text may be gzipped. It is UTF-8, unless a byte-order mark says otherwise.
    pub(crate) fn open(&self) -> io::Result<LogReader> {
        let mut bytes = BufReader::with_capacity(BUFFER, self.bytes()?);
        let start = bytes.fill_buf()?;
        if let Some((name, _)) = UNREAD_COMPRESSORS.iter().find(|it| start.starts_with(it.1)) {
            let advice = "only gzip is read, so unpack it first";
            return Err(io::Error::other(format!("it is compressed with {name}; {advice}")));
        }
        let bytes: Box<dyn Read> = match start.starts_with(GZIP) {
            true => Box::new(MultiGzDecoder::new(bytes)),
            false => Box::new(bytes),
        };
        let text = DecodeReaderBytesBuilder::new().utf8_passthru(true).strip_bom(true).build(bytes);
        Ok(LogReader { text: BufReader::with_capacity(BUFFER, Box::new(text)), position: 0 })
    }

    fn bytes(&self) -> io::Result<Box<dyn Read>> {
        let from_start = |file| Box::new(SharedFile { file, offset: 0 });
        Ok(match self {
            Self::File(path, size) => Box::new(File::open(path)?.take(*size)),
            Self::Pipe(pipe) => match pipe.copy() {
                Some(copy) => from_start(copy?),
                None => Box::new(pipe.clone()),
            },
            Self::Copy(file) => from_start(file.try_clone()?),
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
            // A file that is truncated while it is written starts with as many zeros as it had bytes.
            let zeros = ready.iter().take_while(|&&byte| byte == 0 && line.is_empty()).count();
            line.extend_from_slice(&ready[zeros..length]);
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
