//! Standard output and standard error: buffering, colours, and text that is safe to show.

use std::cell::Cell;
use std::io::{self, BufWriter, IsTerminal, Write};

use clap::ColorChoice;
use clap::builder::styling::{AnsiColor, Style};
use mpst_analysis::Severity;
pub(super) use mpst_analysis::prose::count;
use similar::DiffableStr;

use super::Failure;
use crate::disk::Content;

pub(super) struct Terminal {
    pub(super) stdout: Palette,
    pub(super) stderr: Palette,
    is_closed: Cell<bool>,
}

impl Terminal {
    pub(super) fn new(choice: ColorChoice) -> Self {
        let [stdout_obeys, stderr_obeys] = enable_escape_codes();
        Self {
            stdout: Palette::new(choice, &io::stdout(), stdout_obeys),
            stderr: Palette::new(choice, &io::stderr(), stderr_obeys),
            is_closed: Cell::new(false),
        }
    }

    /// Writes results to standard output. A closed pipe is not a failure.
    pub(super) fn print(
        &self,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Failure> {
        let mut out = BufWriter::new(io::stdout().lock());
        match write(&mut out).and_then(|()| out.flush()) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => self.is_closed.set(true),
            Err(error) => return Err(Failure::new(format!("cannot write the output: {error}"))),
            Ok(()) => {}
        }
        Ok(())
    }

    /// Writes a whole file to standard output: its text in a terminal, and otherwise its exact bytes.
    pub(super) fn print_content(&self, content: &Content) -> Result<(), Failure> {
        self.print(|out| {
            if !self.stdout.has_reader {
                return out.write_all(&content.bytes);
            }
            let lines = content.text.tokenize_lines();
            lines.into_iter().try_for_each(|line| writeln!(out, "{}", printable_line(line)))
        })
    }

    /// Like [`Self::say`], for text that is written piece by piece.
    pub(super) fn say_with(&self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) {
        if !self.is_closed.get() {
            let _ = write(&mut BufWriter::new(io::stderr().lock()));
        }
    }

    pub(super) fn warn(&self, text: &str) {
        let title = self.stderr.severity(Severity::Warning, "warning");
        self.say(&format!("{title}: {}\n", printable(text)));
    }

    /// Writes whole lines to standard error, unless standard output has been closed.
    pub(super) fn say(&self, lines: &str) {
        if !self.is_closed.get() {
            // There is nowhere left to report a failure to.
            let _ = io::stderr().write_all(lines.as_bytes());
        }
    }
}

/// Asks a Windows console to obey escape codes, which it would otherwise print. The answers, for
/// standard output and standard error, are false only for a console that refuses.
#[cfg(windows)]
fn enable_escape_codes() -> [bool; 2] {
    use winapi_util::console::Console;
    [Console::stdout(), Console::stderr()].map(|console| {
        console.ok().is_none_or(|mut it| it.set_virtual_terminal_processing(true).is_ok())
    })
}

#[cfg(not(windows))]
fn enable_escape_codes() -> [bool; 2] {
    [true; 2]
}

/// Colours text, or leaves it plain.
#[derive(Clone, Copy)]
pub(super) struct Palette {
    pub(super) has_color: bool,
    /// Whether a person reads the stream: it is a terminal, or colours were asked for.
    pub(super) has_reader: bool,
}

impl Palette {
    fn new(choice: ColorChoice, stream: &impl IsTerminal, obeys_escape_codes: bool) -> Self {
        let has_color = match choice {
            ColorChoice::Always => true,
            ColorChoice::Never => false,
            ColorChoice::Auto => {
                std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
                    && std::env::var_os("TERM").is_none_or(|value| value != "dumb")
                    && stream.is_terminal()
                    && obeys_escape_codes
            }
        };
        Self { has_color, has_reader: has_color || stream.is_terminal() }
    }

    pub(super) fn severity(self, severity: Severity, text: &str) -> String {
        let color = match severity {
            Severity::Error => AnsiColor::Red,
            Severity::Warning => AnsiColor::Yellow,
        };
        self.paint(color.on_default().bold(), text)
    }

    pub(super) fn error(self, text: &str) -> String {
        self.severity(Severity::Error, text)
    }

    pub(super) fn accent(self, text: &str) -> String {
        self.paint(AnsiColor::Cyan.on_default().bold(), text)
    }

    pub(super) fn added(self, text: &str) -> String {
        self.paint(AnsiColor::Green.on_default(), text)
    }

    pub(super) fn removed(self, text: &str) -> String {
        self.paint(AnsiColor::Red.on_default(), text)
    }

    pub(super) fn bold(self, text: &str) -> String {
        self.paint(Style::new().bold(), text)
    }

    pub(super) fn dim(self, text: &str) -> String {
        self.paint(Style::new().dimmed(), text)
    }

    fn paint(self, style: Style, text: &str) -> String {
        if self.has_color { format!("{style}{text}{style:#}") } else { text.to_owned() }
    }
}

/// `text` on one line, with nothing that a terminal would obey. It keeps its number of characters.
pub(super) fn printable(text: &str) -> String {
    let replace = |character: char| match character {
        '\t' | '\n' | '\r' => ' ',
        // Line separators, and the marks that change the direction of writing.
        '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => {
            char::REPLACEMENT_CHARACTER
        }
        _ if character.is_control() => char::REPLACEMENT_CHARACTER,
        _ => character,
    };
    text.chars().map(replace).collect()
}

/// A line of a file, without its end and with its tabs.
pub(super) fn printable_line(line: &str) -> String {
    let parts: Vec<String> =
        line.trim_end_matches(mpst_syntax::lines::ENDS).split('\t').map(printable).collect();
    parts.join("\t")
}

/// Like [`printable`], but cut after `longest` characters.
pub(super) fn shortened(text: &str, longest: usize) -> String {
    match text.char_indices().nth(longest) {
        Some((end, _)) => printable(&text[..end]) + "…",
        None => printable(text),
    }
}
