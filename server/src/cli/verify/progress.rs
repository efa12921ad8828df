//! One line on a terminal that counts configurations during a long search.

use std::io::{self, IsTerminal};
use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use mpst_analysis::{Limits, System, Verification};

use super::human::configurations;
use crate::cli::terminal::{Terminal, shortened};

const INTERVAL: Duration = Duration::from_millis(250);
/// A line that wraps cannot be written over.
const LONGEST_NAME: usize = 30;

/// Verifies `system`, and leaves nothing of the count behind.
pub(super) fn verify(system: &System, limits: &Limits, terminal: &Terminal) -> Verification {
    if !io::stderr().is_terminal() {
        return system.verify(limits);
    }
    let name = shortened(&system.name, LONGEST_NAME);
    let (mut shown_at, mut width) = (Instant::now(), 0);
    let verification = system.verify_with_progress(limits, |reached| {
        if shown_at.elapsed() >= INTERVAL {
            let line = format!("Verifying `{name}`: {}", configurations(reached));
            (shown_at, width) = (Instant::now(), width.max(line.chars().count()));
            terminal.say(&format!("\r{line:width$}"));
        }
        ControlFlow::Continue(())
    });
    if width > 0 {
        terminal.say(&format!("\r{:width$}\r", ""));
    }
    verification
}
