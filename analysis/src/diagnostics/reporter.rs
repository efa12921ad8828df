//! Collects diagnostics: each cause once, and always at a place in the analysed file.

use mpst_syntax::Span;
use rustc_hash::FxHashSet;

use super::{Code, Diagnostic, FileId, Location, Severity, Sink};
use crate::limits::Limit;

/// The part of a statement that a fault is in, whichever call led to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Cause {
    pub(crate) location: Location,
    /// Tells apart the receivers of one message.
    pub(crate) part: u32,
}

/// How a piece of code is reached from the analysed file.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Route {
    /// The file that the code is in.
    pub(crate) file: FileId,
    /// The last `do` in the analysed file on the way there.
    pub(crate) call: Option<Span>,
}

impl Route {
    pub(crate) const DIRECT: Self = Self { file: FileId::ROOT, call: None };

    /// A fault in this code as the analysed file shows it, if it does.
    pub(crate) fn show(self, fault: Diagnostic) -> Option<Diagnostic> {
        Some(match self.call {
            None => fault,
            Some(span) if self.file == FileId::ROOT => {
                fault.related(Location { span, file: self.file }, "when called here")
            }
            Some(span) if fault.code.reaches_callers() => fault.moved_to_caller(self.file, span),
            Some(_) if !fault.is_error() => return None,
            Some(span) => {
                fault.moved_from(self.file, span, "the error is in the module that this calls")
            }
        })
    }
}

#[derive(Default)]
pub(crate) struct Reporter {
    sink: Sink,
    seen: FxHashSet<(Code, Cause)>,
    /// Errors that were met, repeats included.
    errors_met: usize,
}

impl Reporter {
    /// Notes that a fault was met, and says whether it is still to be reported.
    pub(crate) fn is_new(&mut self, code: Code, cause: Cause) -> bool {
        self.errors_met += usize::from(code.severity() == Severity::Error);
        self.seen.insert((code, cause))
    }

    pub(crate) fn errors_met(&self) -> usize {
        self.errors_met
    }

    /// Adds a diagnostic whose span is in the file of `route`.
    pub(crate) fn add(&mut self, route: Route, fault: Diagnostic) -> Result<(), Limit> {
        route.show(fault).map_or(Ok(()), |fault| self.sink.push(fault))
    }

    pub(crate) fn finish(mut self) -> Vec<Diagnostic> {
        self.sink.take()
    }
}
