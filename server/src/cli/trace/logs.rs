//! The logs that the command is given, and their events.

use std::collections::{HashSet, VecDeque};
use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::Instant;

use mpst_analysis::LogLine;
use mpst_workspace::{Disk, FileSystem};

use super::decode::{Decoder, LoggedEvent};
use super::rotation;
use super::scan::{LogCounts, Scanner};
use crate::cli::progress::Progress;
use crate::cli::terminal::count;
use crate::cli::{Failure, input};
use crate::disk::Log;

/// How many lines are read between two looks at the progress.
pub(super) const LINES_PER_TURN: usize = 1024;
/// A log can be several files. So the line of a [`LogLine`] holds the index of its file, above this
/// many bits for the line in that file.
const LINE_BITS: u32 = 40;

pub(super) type Take<'f> = &'f mut dyn FnMut(LoggedEvent<'_>, LogLine);

pub(super) struct Logs {
    /// The name of each file in the output.
    pub(super) names: Vec<PathBuf>,
    files: Vec<Log>,
    /// The files of each log, which has several if it was rotated.
    logs: Vec<Range<usize>>,
    pub(super) decoder: Decoder,
}

/// How the numbers of rotated files are read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Numbering {
    /// As logrotate and most loggers have it.
    HighestIsOldest,
    /// As Log4j 2 has it, whose file without a number is the newest of all.
    HighestIsNewest,
    /// The file without a number is the oldest.
    UpFromUnnumbered,
}

/// Reads one log, file after file.
pub(super) struct LogScanner<'a> {
    logs: &'a Logs,
    pub(super) log: u32,
    /// The files that have not been read to their end. The first is open.
    files: VecDeque<usize>,
    scanner: Scanner<'a>,
    /// How many bytes the earlier files had.
    earlier: u64,
}

/// The index of the file that `place` is in, and the number of its line there.
pub(super) fn file_and_line(place: LogLine) -> (usize, u64) {
    ((place.line >> LINE_BITS) as usize, place.line % (1 << LINE_BITS))
}

impl Logs {
    pub(super) fn new(mut paths: Vec<PathBuf>, decoder: Decoder) -> Result<Self, Failure> {
        // Overlapping shell patterns can name a log twice, which would double its events.
        let mut seen = HashSet::new();
        paths.retain(|path| seen.insert(Disk.real_path(path)));
        let (is_alone, mut logs, mut ordered) = (paths.len() == 1, Vec::new(), Vec::new());
        for files in rotation::logs(paths) {
            logs.push(ordered.len()..ordered.len() + files.len());
            ordered.extend(files);
        }
        let files = Failure::all(ordered.iter().map(|path| source(path, is_alone)))?;
        let names = ordered.iter().map(|path| input::name(path).to_owned()).collect();
        Ok(Self { names, files, logs, decoder })
    }

    pub(super) fn count(&self) -> usize {
        self.logs.len()
    }

    /// How many bytes they have, unless one is a pipe that is read as it comes.
    pub(super) fn size(&self) -> Option<u64> {
        self.files.iter().map(Log::size).sum()
    }

    /// The logs of which a file is cut off. `counts` are those of each file.
    pub(super) fn cut_off(&self, counts: &[LogCounts]) -> impl Iterator<Item = u32> {
        let logs = (0..).zip(self.logs.iter().cloned());
        logs.filter_map(|(log, files)| {
            counts[files].iter().any(LogCounts::is_cut_off).then_some(log)
        })
    }

    /// Whether the [`Numbering`] decides the order of some files.
    pub(super) fn has_numbering(&self) -> bool {
        let mut rotated = self.logs.iter().filter(|files| files.len() > 1).cloned().flatten();
        rotated.any(|file| rotation::is_numbered(&self.names[file]))
    }

    fn files_of(&self, log: u32, numbering: Numbering) -> Vec<usize> {
        let mut files = Vec::from_iter(self.logs[log as usize].clone());
        let is_numbered = |&file: &usize| rotation::is_numbered(&self.names[file]);
        match numbering {
            Numbering::HighestIsNewest => {
                files.split_mut(|file| !is_numbered(file)).for_each(<[usize]>::reverse);
            }
            Numbering::UpFromUnnumbered if files.iter().any(is_numbered) => files.reverse(),
            _ => {}
        }
        files
    }

    pub(super) fn scan(&self, log: u32, numbering: Numbering) -> Result<LogScanner<'_>, Failure> {
        let files = VecDeque::from(self.files_of(log, numbering));
        Ok(LogScanner { logs: self, log, scanner: self.open(files[0])?, files, earlier: 0 })
    }

    /// Passes on every event, log by log. A pipe must have ended.
    pub(super) fn read_again(
        &self,
        numbering: Numbering,
        progress: &mut Progress<'_>,
        take: Take<'_>,
    ) -> Result<(), Failure> {
        let (mut lines, mut counts) = (0, vec![LogCounts::default(); self.files.len()]);
        for log in 0..self.count() as u32 {
            let mut scanner = self.scan(log, numbering)?;
            while scanner.advance(&mut counts, take)? {
                lines += 1;
                if lines % LINES_PER_TURN == 0 {
                    progress.show(|| format!("Read {} once more", count(lines, "line")));
                }
            }
        }
        Ok(())
    }

    fn open(&self, file: usize) -> Result<Scanner<'_>, Failure> {
        let scanner = Scanner::new(&self.files[file], &self.decoder);
        scanner.map_err(|error| unreadable(&self.names[file], &error))
    }
}

impl LogScanner<'_> {
    /// Reads one line, and returns `false` at the end of the log. At the end of each file it fills
    /// in that one's `counts`.
    pub(super) fn advance(
        &mut self,
        counts: &mut [LogCounts],
        take: Take<'_>,
    ) -> Result<bool, Failure> {
        let (log, file) = (self.log, self.files[0]);
        let place = |line| LogLine { log, line: (file as u64) << LINE_BITS | line };
        let has_more = self.scanner.advance(&mut |event, line| take(event, place(line)));
        if has_more.map_err(|error| unreadable(&self.logs.names[file], &error))? {
            return Ok(true);
        }
        counts[file] = std::mem::take(&mut self.scanner.counts);
        self.files.pop_front();
        if !self.files.is_empty() {
            self.earlier = self.position();
            self.scanner = self.logs.open(self.files[0])?;
        }
        Ok(!self.files.is_empty())
    }

    /// How many bytes have been read.
    pub(super) fn position(&self) -> u64 {
        self.earlier + self.scanner.reader.position
    }

    /// Whether this is a pipe that has no next line by `deadline`.
    pub(super) fn is_silent_until(&self, deadline: Instant) -> bool {
        self.logs.files[self.files[0]].is_silent_until(&self.scanner.reader, deadline)
    }
}

fn source(path: &Path, is_alone: bool) -> Result<Log, Failure> {
    let file = (!input::is_stdin(path)).then_some(path);
    file.map_or(Ok(()), input::require)?;
    if file.is_some_and(Path::is_dir) {
        return Err(Failure::new(format!("`{}` is a folder, not a log", path.display()))
            .help(format!("name the logs in it, as in `{}`", path.join("*.jsonl").display())));
    }
    Log::new(file, is_alone).map_err(|error| unreadable(input::name(path), &error))
}

fn unreadable(name: &Path, error: &io::Error) -> Failure {
    Failure::new(format!("cannot read `{}`: {error}", name.display()))
}
