//! Cuts one log into JSON texts, which are lines or pretty-printed blocks, and counts what is in them.

use std::borrow::Cow;
use std::io;

use mpst_analysis::Event;
use mpst_workspace::trace::Field;

use super::decode::{Decoder, Record};
use crate::disk::{Log, LogReader};

/// Takes a session's name, an event and the number of its line.
pub(super) trait Sink: FnMut(&str, Event<&str>, u64) {}

impl<F: FnMut(&str, Event<&str>, u64)> Sink for F {}

/// How many lines of each kind one log has.
#[derive(Clone, Default)]
pub(super) struct LogCounts {
    pub(super) lines: u64,
    pub(super) events: usize,
    /// The events that name no session.
    pub(super) without_session: usize,
    /// The lines and records that are not events, including the three kinds below.
    pub(super) skipped: usize,
    /// How many lines start like an object but are not JSON, and the line number of the first.
    pub(super) damaged: Option<(usize, u64)>,
    /// How many are nearly events, the line number of the first, and the field that it lacks.
    pub(super) partial: Option<(usize, u64, Field)>,
    /// The number of the last line, if it is cut off in the middle of an object.
    pub(super) cut_off: Option<u64>,
}

pub(super) struct Scanner<'a> {
    decoder: &'a Decoder,
    pub(super) reader: LogReader,
    pub(super) counts: LogCounts,
    line: Vec<u8>,
    block: Option<Block>,
}

/// The lines read so far of a JSON text that spans several lines.
struct Block {
    text: String,
    first_line: u64,
    indent: usize,
}

impl Block {
    fn awaits_item(&self) -> bool {
        self.text.starts_with('[') && self.text.trim_ascii_end().ends_with(['[', ','])
    }
}

impl<'a> Scanner<'a> {
    pub(super) fn new(log: &Log, decoder: &'a Decoder) -> io::Result<Self> {
        let (counts, line, block) = Default::default();
        Ok(Self { decoder, reader: log.open()?, counts, line, block })
    }

    /// Reads one line. Returns `false` at the end of the log.
    pub(super) fn advance(&mut self, sink: &mut impl Sink) -> io::Result<bool> {
        let mut line = std::mem::take(&mut self.line);
        self.reader.read_line(&mut line)?;
        if line.is_empty() {
            self.close_block(true, sink);
            return Ok(false);
        }
        self.counts.lines += 1;
        // On valid text, `from_utf8` is much faster than `from_utf8_lossy`.
        let text = str::from_utf8(&line).map_or_else(|_| String::from_utf8_lossy(&line), Cow::from);
        self.take_line(&text, sink);
        self.line = line;
        match &self.block {
            Some(block) if block.text.len() > Log::LONGEST_RECORD => Err(LogReader::too_long()),
            _ => Ok(true),
        }
    }

    fn take_line(&mut self, line: &str, sink: &mut impl Sink) {
        let content = line.trim_ascii_start();
        let indent = line.len() - content.len();
        if let Some(block) = &mut self.block {
            let is_outermost = indent <= block.indent;
            // The line before may have been cut off by a process that died and has started again.
            if !(is_outermost && content.starts_with('{') && !block.awaits_item()) {
                block.text += line;
                if is_outermost && content.starts_with(['}', ']']) {
                    self.close_block(false, sink);
                }
                return;
            }
            self.close_block(false, sink);
        }
        let number = self.counts.lines;
        match self.decode(content, number, sink) {
            Ok(()) => {}
            Err(error)
                if error.is_eof() && !content.is_empty() && content.starts_with(['{', '[']) =>
            {
                self.block = Some(Block { text: content.to_owned(), first_line: number, indent });
            }
            Err(_) => self.skip(content, number),
        }
    }

    fn close_block(&mut self, is_last: bool, sink: &mut impl Sink) {
        let Some(Block { text, first_line, .. }) = self.block.take() else { return };
        let Err(error) = self.decode(&text, first_line, sink) else { return };
        let is_cut_off =
            is_last && (error.is_eof() || text.trim_ascii_end().lines().nth(1).is_none());
        let mut lines = (first_line..).zip(text.lines().map(str::trim_ascii_start));
        if is_cut_off {
            self.counts.cut_off =
                Some(first_line + text.trim_ascii_end().lines().count() as u64 - 1);
            self.counts.skipped += 1;
        } else if let Some((number, first)) = lines.next() {
            self.skip(first, number);
        }
        // Complete lines may have followed one that was cut off.
        for (number, line) in lines.skip(usize::from(is_cut_off)) {
            if self.decode(line, number, sink).is_err() {
                self.counts.skipped += usize::from(!line.is_empty());
            }
        }
    }

    fn decode(
        &mut self,
        text: &str,
        first_line: u64,
        sink: &mut impl Sink,
    ) -> serde_json::Result<()> {
        let (counts, mut cursor) =
            (&mut self.counts, LineCursor { text, offset: 0, line: first_line });
        self.decoder.decode(text, &mut |part, record| match record {
            Record::Event { session, event } => {
                counts.events += 1;
                counts.without_session += usize::from(session.is_empty());
                sink(session, event, cursor.line_of(part));
            }
            Record::Lacks(field) => {
                counts.skipped += 1;
                counts.partial.get_or_insert_with(|| (0, cursor.line_of(part), field)).0 += 1;
            }
            Record::Other => counts.skipped += 1,
        })
    }

    fn skip(&mut self, line: &str, number: u64) {
        self.counts.skipped += usize::from(!line.is_empty());
        if line.starts_with('{') {
            self.counts.damaged.get_or_insert((0, number)).0 += 1;
        }
    }
}

/// Finds the line on which a part of a text starts, counting from the part that it found last.
struct LineCursor<'a> {
    text: &'a str,
    offset: usize,
    line: u64,
}

impl LineCursor<'_> {
    fn line_of(&mut self, part: &str) -> u64 {
        let offset = part.as_ptr().addr() - self.text.as_ptr().addr();
        let between = &self.text.as_bytes()[offset.min(self.offset)..offset.max(self.offset)];
        if !between.is_empty() {
            let ends = memchr::memchr_iter(b'\n', between).count() as u64;
            self.line = if offset > self.offset { self.line + ends } else { self.line - ends };
            self.offset = offset;
        }
        self.line
    }
}
