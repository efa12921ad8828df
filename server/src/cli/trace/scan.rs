//! Cuts one log into texts, which are lines or pretty-printed blocks, and counts what is in them.

use std::borrow::Cow;
use std::io;

use super::decode::{Decoder, LoggedEvent, Record, uncoloured};
use super::json;
use super::split_lines::SplitLines;
use super::unread::{Format, Unread};
use crate::disk::{Log, LogReader};
use crate::surrogates::replace_lone_surrogates;

/// Takes an event and the number of its line.
type Sink<'f> = &'f mut dyn FnMut(LoggedEvent<'_>, u64);

/// How many lines of each kind one log has.
#[derive(Clone, Default)]
pub(super) struct LogCounts {
    pub(super) lines: u64,
    pub(super) events: usize,
    /// The events that name no session.
    pub(super) without_session: usize,
    /// The lines and records that are not events, including the unread ones.
    pub(super) skipped: usize,
    /// What may have been events: the reason, the line of the first, and how many there are.
    pub(super) unread: Vec<(Unread, u64, usize)>,
    /// The first format that is not read and that some line is in.
    pub(super) format: Option<Format>,
}

impl LogCounts {
    pub(super) fn unread_count(&self) -> usize {
        self.unread.iter().map(|&(.., count)| count).sum()
    }

    pub(super) fn is_cut_off(&self) -> bool {
        self.unread.iter().any(|&(why, ..)| why == Unread::CutOff)
    }

    fn add_unread(&mut self, why: Unread, line: u64) {
        match self.unread.iter_mut().find(|known| known.0 == why) {
            Some((.., count)) => *count += 1,
            None => self.unread.push((why, line, 1)),
        }
        if let Unread::In(format) = why {
            self.format = Some(format);
        }
    }
}

pub(super) struct Scanner<'a> {
    decoder: &'a Decoder,
    pub(super) reader: LogReader,
    pub(super) counts: LogCounts,
    line: Vec<u8>,
    split_lines: SplitLines,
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
        let (counts, line, split_lines, block) = Default::default();
        Ok(Self { decoder, reader: log.open()?, counts, line, split_lines, block })
    }

    /// Reads one line. Returns `false` at the end of the log.
    pub(super) fn advance(&mut self, sink: Sink<'_>) -> io::Result<bool> {
        let mut line = std::mem::take(&mut self.line);
        self.reader.read_line(&mut line)?;
        if line.is_empty() {
            self.close_block(true, sink);
            for text in self.split_lines.take_rest() {
                self.decode(&text, self.counts.lines, true, sink);
            }
            return Ok(false);
        }
        self.counts.lines += 1;
        if memchr::memchr(b'\\', &line).is_some() {
            replace_lone_surrogates(&mut line);
        }
        // On valid text, `from_utf8` is much faster than `from_utf8_lossy`.
        let text = str::from_utf8(&line).map_or_else(|_| String::from_utf8_lossy(&line), Cow::from);
        if let Some(whole) = self.split_lines.join(&text) {
            self.take_line(&uncoloured(&whole), !text.ends_with('\n'), sink);
        }
        self.line = line;
        let kept = self.split_lines.length() + self.block.as_ref().map_or(0, |it| it.text.len());
        if kept > Log::LONGEST_RECORD { Err(LogReader::too_long()) } else { Ok(true) }
    }

    fn take_line(&mut self, line: &str, is_last: bool, sink: Sink<'_>) {
        let content = line.trim_ascii_start();
        let indent = line.len() - content.len();
        if let Some(block) = &mut self.block {
            let is_outermost = indent <= block.indent;
            // The line before may have been cut off by a process that died and has started again.
            let starts_anew = (content.starts_with('{') && !block.awaits_item())
                || content.starts_with(char::is_alphabetic);
            if !(is_outermost && starts_anew) {
                block.text += line;
                if is_outermost && content.starts_with(['}', ']']) {
                    self.close_block(false, sink);
                }
                return;
            }
            self.close_block(false, sink);
        }
        let first_line = self.counts.lines;
        // Nearly every line ends with a brace, and so is spared being read twice.
        if !content.trim_ascii_end().ends_with('}') && json::is_unfinished(content) {
            self.block = Some(Block { text: content.to_owned(), first_line, indent });
        } else if !content.is_empty() {
            self.decode(content, first_line, is_last, sink);
        }
    }

    fn close_block(&mut self, is_last: bool, sink: Sink<'_>) {
        if let Some(Block { text, first_line, .. }) = self.block.take() {
            self.decode(&text, first_line, is_last && json::is_unfinished(&text), sink);
        }
    }

    /// If the log ends inside `text`, then what is not JSON there was cut off.
    fn decode(&mut self, text: &str, first_line: u64, ends_log: bool, sink: Sink<'_>) {
        let (counts, mut cursor) =
            (&mut self.counts, LineCursor { text, offset: 0, line: first_line });
        self.decoder.decode(text, &mut |offset, record| {
            counts.skipped += usize::from(!matches!(record, Record::Event(_)));
            match record {
                Record::Event(event) => {
                    counts.events += 1;
                    counts.without_session += usize::from(event.session.is_empty());
                    sink(event, cursor.line_at(offset));
                }
                Record::Unread(Unread::NotJson) if ends_log => {
                    counts.add_unread(Unread::CutOff, cursor.line_at(text.trim_ascii_end().len()));
                }
                Record::Unread(why) => counts.add_unread(why, cursor.line_at(offset)),
                Record::Other => {}
            }
        });
        // The format matters only for a log that has no events.
        if counts.events == 0 && counts.format.is_none() {
            counts.format = Format::of_line(text);
        }
    }
}

/// Finds the line of an offset in a text, counting from the offset that it found last.
struct LineCursor<'a> {
    text: &'a str,
    offset: usize,
    line: u64,
}

impl LineCursor<'_> {
    fn line_at(&mut self, offset: usize) -> u64 {
        let between = &self.text.as_bytes()[offset.min(self.offset)..offset.max(self.offset)];
        if !between.is_empty() {
            let ends = memchr::memchr_iter(b'\n', between).count() as u64;
            self.line = if offset > self.offset { self.line + ends } else { self.line - ends };
            self.offset = offset;
        }
        self.line
    }
}
