//! The capped list of diagnostics. A fault can take two bytes to write and hundreds to explain.

use super::Diagnostic;
use crate::limits::{Limit, Meter};

/// A diagnostic counts once more for each so many bytes of its text, which may quote huge names.
const LONG_TEXT: usize = 512;

#[derive(Default)]
pub(crate) struct Sink {
    kept: Vec<Diagnostic>,
    meter: Meter,
}

impl Sink {
    /// Keeps `fault`, unless there are too many. Then the rest of the work could show no more.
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

    /// Hands over what it has kept. That still counts towards the cap.
    pub(crate) fn take(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.kept)
    }
}
