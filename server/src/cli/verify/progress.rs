//! One line on a terminal that counts configurations during a long search.

use std::ops::ControlFlow;

use mpst_analysis::{Limits, System, Verification};

use super::human::configurations;
use crate::cli::progress::Progress;
use crate::cli::terminal::{Terminal, shortened};

/// A line that wraps cannot be written over.
const LONGEST_NAME: usize = 30;

/// Verifies `system`, and erases the count afterwards.
pub(super) fn verify(system: &System, limits: &Limits, terminal: &Terminal) -> Verification {
    let (name, mut progress) = (shortened(&system.name, LONGEST_NAME), Progress::new(terminal));
    system.verify_with_progress(limits, |reached| {
        progress.show(|| format!("Verifying `{name}`: {}", configurations(reached)));
        ControlFlow::Continue(())
    })
}
