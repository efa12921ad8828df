//! The one diagnostic type, and how diagnostics are collected. Every output format is a view of it.

mod code;
pub(crate) mod directives;
mod location;
mod options;
pub(crate) mod prose;
mod reporter;
mod sink;
mod sizes;
mod title;
mod too_large;
mod wording;

use std::ops::Range;

use mpst_syntax::Span;

pub use code::Code;
pub use location::{FileId, Location};
pub use options::Options;
pub(crate) use reporter::{Cause, Reporter, Route};
pub(crate) use sink::Sink;
pub use sizes::{Sizes, describe_sizes};
pub(crate) use title::{ROLE, Title};
pub(crate) use too_large::too_many;

/// How much a diagnostic matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Severity {
    /// Worth a look, but the protocol is accepted.
    Warning,
    /// The protocol is refused.
    Error,
}

impl Severity {
    /// `warning` or `error`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Warning => "warning",
            Self::Error => "error",
        }
    }
}

/// Something to tell the author of the analysed file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// The stable name of this kind of fault.
    pub code: Code,
    /// The code's own severity, unless [`Options::lints`](crate::Options::lints) changes it.
    pub severity: Severity,
    /// Where it is, always in the analysed file.
    pub span: Span,
    /// A one-line title that makes sense by itself.
    pub message: String,
    /// A few words to show at `span`.
    pub label: Option<String>,
    /// Other places that bear on it, in any file.
    pub related: Vec<Related>,
    /// A run that shows the fault, with a numbered line for each step. A long one has gaps.
    pub run: Vec<String>,
    /// Background, a sentence or two each.
    pub notes: Vec<String>,
    /// What to do about it.
    pub help: Option<String>,
    /// The least sizes at which an error shows, if its protocol has any. Its message names them.
    pub sizes: Sizes,
    // The fields above are for people. Code that must know what a fault is about uses those below,
    // so that the wording and the order of notes can change freely.
    pub(crate) clue: Clue,
    imported: Option<Box<Imported>>,
    /// Where `message` names roles of the protocol around the fault.
    parameters: Vec<Range<usize>>,
}

/// A fault in another file, which is shown where the analysed file uses that one.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Imported {
    /// Where the fault is in the other file.
    location: Location,
    /// The clue that it had there.
    clue: Clue,
    /// What to say at the place in the analysed file.
    label: &'static str,
}

/// What a check found out about a fault. Fixes and bad runs are worked out from it on request.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Clue {
    None,
    /// The text that was probably meant at the diagnostic's span.
    Meant(Box<str>),
    /// The offset at which a `;` is due.
    Semicolon(u32),
    /// The step that the fault is at.
    At(Cause),
    /// The system of local protocols that goes wrong, identified by the name in its first header.
    System(Location),
    /// The head of the `select` that leaves a loop without a message, once it has no sender.
    SkippedSelect(Location),
    /// The message that opens a branch, and looks like the request of an `or on`.
    Request(Location),
    /// Where a local protocol leaves its projection.
    Departure(Box<Departure>),
    /// The fault is in another file, so there is nothing to mend at the diagnostic's span.
    Imported,
}

/// In each array of two here, the local protocol comes first and its projection second.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Departure {
    /// The name in the header of the global protocol.
    pub(crate) global: Location,
    /// The statement of the global protocol that the local one does not follow.
    pub(crate) statement: Location,
    /// The role, unless another of its local protocols is the one that runs.
    pub(crate) role: Option<usize>,
    pub(crate) states: [usize; 2],
    /// The transition of each state that the other lacks, or has with another payload.
    pub(crate) transitions: [Option<usize>; 2],
}

/// Another place that bears on a [`Diagnostic`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Related {
    /// Where it is.
    pub location: Location,
    /// What happens there.
    pub message: String,
}

impl Diagnostic {
    /// A diagnostic with the code's own severity and nothing but a title.
    pub fn new(code: Code, span: Span, message: impl Into<String>) -> Self {
        Self {
            code,
            severity: code.severity(),
            span,
            message: message.into(),
            label: None,
            related: Vec::new(),
            run: Vec::new(),
            notes: Vec::new(),
            help: None,
            sizes: Sizes::new(),
            clue: Clue::None,
            imported: None,
            parameters: Vec::new(),
        }
    }

    /// Whether the protocol is refused because of it.
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// Where the fault itself is. That is [`Self::span`], unless the fault is in an imported file
    /// and only shown at the call that leads there.
    ///
    /// The code and the text at this place identify a fault across edits elsewhere in the file.
    pub fn origin(&self) -> Location {
        let own = Location { file: FileId::ROOT, span: self.span };
        self.imported.as_ref().map_or(own, |imported| imported.location)
    }

    /// The step that the fault is at, in whichever file.
    pub(crate) fn cause(&self) -> Option<Cause> {
        match self.imported.as_ref().map_or(&self.clue, |imported| &imported.clue) {
            Clue::At(cause) => Some(*cause),
            _ => None,
        }
    }

    /// Shows a fault of `file` at `span` in the analysed file, with `label`. A file must not pass
    /// when something that it imports is broken.
    pub(crate) fn moved_from(mut self, file: FileId, span: Span, label: &'static str) -> Self {
        let location = Location { file, span: std::mem::replace(&mut self.span, span) };
        let clue = std::mem::replace(&mut self.clue, Clue::Imported);
        Self { imported: Some(Box::new(Imported { location, clue, label })), ..self }
    }

    /// Shows a warning that something in `file` is only partly checked at the `call` that leads there.
    pub(crate) fn moved_to_caller(self, file: FileId, call: Span) -> Self {
        self.moved_from(file, call, "what this calls is only partly checked")
    }

    pub(crate) fn label(mut self, label: impl Into<String>) -> Self {
        self.label = Some(label.into());
        self
    }

    pub(crate) fn related(mut self, location: Location, message: impl Into<String>) -> Self {
        self.related.push(Related { location, message: message.into() });
        self
    }

    pub(crate) fn clue(mut self, clue: Clue) -> Self {
        self.clue = clue;
        self
    }

    pub(crate) fn note(mut self, note: impl Into<String>) -> Self {
        self.notes.push(note.into());
        self
    }

    /// Sets the help to "did you mean", when there is a suggestion.
    pub(crate) fn suggest(self, suggestion: Option<&str>) -> Self {
        match suggestion {
            Some(name) => {
                self.help(format!("did you mean `{name}`?")).clue(Clue::Meant(name.into()))
            }
            None => self,
        }
    }

    pub(crate) fn help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }
}
