//! The logs that the command is given, read side by side.

use std::collections::HashSet;
use std::io;
use std::path::{Path, PathBuf};

use mpst_analysis::{Breach, Event, LogLine, Monitor};
use mpst_workspace::{Disk, FileSystem};

use super::decode::Decoder;
use super::scan::{LogCounts, Scanner};
use crate::cli::progress::Progress;
use crate::cli::terminal::count;
use crate::cli::{Failure, input};
use crate::disk::Log;

/// How many lines of one log are read in a row, and how many logs are open at once.
const LINES_PER_TURN: usize = 1024;
const MOST_OPEN: usize = 64;

pub(super) struct Logs {
    /// The name of each log in the output.
    pub(super) names: Vec<PathBuf>,
    sources: Vec<Log>,
    pub(super) decoder: Decoder,
}

impl Logs {
    pub(super) fn new(mut paths: Vec<PathBuf>, decoder: Decoder) -> Result<Self, Failure> {
        // Overlapping shell patterns can name a log twice, which would double its events.
        let mut seen = HashSet::new();
        paths.retain(|path| seen.insert(Disk.real_path(path)));
        let mut sources = Failure::all(paths.iter().map(|path| source(path)))?;
        let names = Vec::from_iter(paths.iter().map(|path| input::name(path).to_owned()));
        // Several logs may have to be read twice.
        if sources.len() > 1 {
            for (log, name) in sources.iter_mut().zip(&names) {
                log.keep().map_err(|error| unreadable(name, &error))?;
            }
        }
        Ok(Self { names, sources, decoder })
    }

    /// Gives every event to `monitor`, and to `report` each fault that it finds at once.
    pub(super) fn read(
        &self,
        monitor: &mut Monitor<'_>,
        progress: &mut Progress<'_>,
        mut report: impl FnMut(Breach, &mut Progress<'_>) -> Result<(), Failure>,
    ) -> Result<Vec<LogCounts>, Failure> {
        let size: Option<u64> = self.sources.iter().map(Log::size).sum();
        let (mut counts, mut open) = (vec![LogCounts::default(); self.names.len()], Vec::new());
        let (mut unopened, mut breaches) = (0..self.names.len() as u32, Vec::new());
        let (mut lines, mut bytes) = (0, 0);
        loop {
            for log in unopened.by_ref().take(MOST_OPEN - open.len()) {
                open.push((log, self.scanner(log)?));
            }
            let next = (0..open.len()).min_by_key(|&index| monitor.backlog(open[index].0));
            let Some(index) = next else { return Ok(counts) };
            let (log, scanner) = (open[index].0, &mut open[index].1);
            let (start, mut has_more) = (scanner.reader.position, true);
            for _ in 0..LINES_PER_TURN {
                let mut record = |session: &str, event: Event<&str>, line| {
                    if let Some(breach) = monitor.record(session, event, LogLine { log, line }) {
                        breaches.push(breach);
                    }
                };
                has_more = scanner.advance(&mut record).map_err(|it| self.unreadable(log, &it))?;
                if !breaches.is_empty() {
                    breaches.drain(..).try_for_each(|breach| report(breach, progress))?;
                }
                if !has_more {
                    break;
                }
                lines += 1;
            }
            bytes += scanner.reader.position - start;
            progress.show(|| {
                let percent = size.and_then(|size| (100 * bytes).checked_div(size));
                let share = percent.map(|percent| format!(" ({}%)", percent.min(100)));
                format!("Read {}{}", count(lines, "line"), share.unwrap_or_default())
            });
            if !has_more {
                counts[log as usize] = open.remove(index).1.counts;
            } else if size.is_some() {
                monitor.survey(|take| self.read_again(progress, take))?;
            }
        }
    }

    /// Passes on every event, log by log. No log may be a pipe.
    pub(super) fn read_again(
        &self,
        progress: &mut Progress<'_>,
        take: &mut dyn FnMut(&str, Event<&str>, LogLine),
    ) -> Result<(), Failure> {
        let mut lines = 0;
        for log in 0..self.names.len() as u32 {
            let mut scanner = self.scanner(log)?;
            let mut record = |session: &str, event: Event<&str>, line| {
                take(session, event, LogLine { log, line })
            };
            while scanner.advance(&mut record).map_err(|error| self.unreadable(log, &error))? {
                lines += 1;
                if lines % LINES_PER_TURN == 0 {
                    progress.show(|| format!("Read {} once more", count(lines, "line")));
                }
            }
        }
        Ok(())
    }

    fn scanner(&self, log: u32) -> Result<Scanner<'_>, Failure> {
        Scanner::new(&self.sources[log as usize], &self.decoder)
            .map_err(|error| self.unreadable(log, &error))
    }

    fn unreadable(&self, log: u32, error: &io::Error) -> Failure {
        unreadable(&self.names[log as usize], error)
    }
}

fn source(path: &Path) -> Result<Log, Failure> {
    if input::is_stdin(path) {
        return Ok(Log::Stdin);
    }
    input::require(path)?;
    if path.is_dir() {
        return Err(Failure::new(format!("`{}` is a folder, not a log", path.display()))
            .help(format!("name the logs in it, as in `{}`", path.join("*.jsonl").display())));
    }
    Ok(Log::at(path))
}

fn unreadable(name: &Path, error: &io::Error) -> Failure {
    Failure::new(format!("cannot read `{}`: {error}", name.display()))
}
