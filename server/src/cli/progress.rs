//! One line on a terminal that says how far a long piece of work has come.

use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

use super::terminal::Terminal;

const INTERVAL: Duration = Duration::from_millis(250);

/// The line is erased when this is dropped.
pub(super) struct Progress<'a> {
    /// `None` unless standard error is a terminal.
    terminal: Option<&'a Terminal>,
    shown_at: Instant,
    width: usize,
}

impl<'a> Progress<'a> {
    pub(super) fn new(terminal: &'a Terminal) -> Self {
        let terminal = io::stderr().is_terminal().then_some(terminal);
        Self { terminal, shown_at: Instant::now(), width: 0 }
    }

    /// Writes `line` over the last one, at most once in each interval. It must fit on one line.
    pub(super) fn show(&mut self, line: impl FnOnce() -> String) {
        let Some(terminal) = self.terminal.filter(|_| self.shown_at.elapsed() >= INTERVAL) else {
            return;
        };
        let line = line();
        (self.shown_at, self.width) = (Instant::now(), self.width.max(line.chars().count()));
        terminal.say(&format!("\r{line:0$}", self.width));
    }

    /// Makes room for other output.
    pub(super) fn clear(&mut self) {
        let width = std::mem::take(&mut self.width);
        if let Some(terminal) = self.terminal.filter(|_| width > 0) {
            terminal.say(&format!("\r{:width$}\r", ""));
        }
    }
}

impl Drop for Progress<'_> {
    fn drop(&mut self) {
        self.clear();
    }
}
