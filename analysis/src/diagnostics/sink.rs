//! A list of diagnostics with a limit on its size. A fault can take two bytes to write and hundreds
//! to explain, so a small file could otherwise fill the memory.

use super::Diagnostic;
use crate::limits::{Limit, Meter};

/// A diagnostic may quote huge names, so each time its text reaches another multiple of this many
/// bytes, it counts once more towards the limit.
const LONG_TEXT: usize = 512;

#[derive(Default)]
pub(crate) struct Sink {
    kept: Vec<Diagnostic>,
    meter: Meter,
}

impl Sink {
    /// Keeps `fault`, or fails if there are too many. The check then stops, since it could report
    /// nothing more.
    pub(crate) fn push(&mut self, fault: Diagnostic) -> Result<(), Limit> {
        let Diagnostic { message, label, related, notes, help, .. } = &fault;
        let texts = label.iter().chain(notes).chain(help).chain([message]);
        let length: usize =
            texts.chain(related.iter().map(|it| &it.message)).map(String::len).sum();
        self.meter.spend(Limit::Diagnostics, 1 + length / LONG_TEXT)?;
        self.kept.push(fault);
        Ok(())
    }

    pub(crate) fn kept(&self) -> &[Diagnostic] {
        &self.kept
    }

    /// Removes and returns the diagnostics. They still count towards the limit.
    pub(crate) fn take(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.kept)
    }
}
