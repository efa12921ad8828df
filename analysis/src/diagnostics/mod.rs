//! The one diagnostic type, and how diagnostics are collected. Every output format is a view of it.

mod code;
pub(crate) mod directives;
mod location;
mod options;
pub(crate) mod prose;
mod reporter;
mod sink;
pub(crate) mod sizes;
mod too_large;

use mpst_syntax::Span;

pub use code::Code;
pub use location::{FileId, Location};
pub use options::Options;
pub(crate) use reporter::{Cause, IN_AN_IMPORT, Reporter, Route, move_from_import};
pub(crate) use sink::Sink;
pub use sizes::{Sizes, describe_sizes};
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
    /// Background, a sentence or two each.
    pub notes: Vec<String>,
    /// What to do about it.
    pub help: Option<String>,
    /// The least sizes at which an error shows, if its protocol has any. Its message names them.
    pub sizes: Sizes,
    pub(crate) clue: Clue,
}

/// What a check leaves behind for the fixes, which are only worked out on request.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Clue {
    None,
    /// The text that was probably meant at the diagnostic's span.
    Meant(Box<str>),
    /// The offset at which a `;` is due.
    Semicolon(u32),
    /// The step that the fault is at.
    At(Cause),
    /// The fault is in another file.
    Imported,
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
            notes: Vec::new(),
            help: None,
            sizes: Sizes::new(),
            clue: Clue::None,
        }
    }

    /// Whether the protocol is refused because of it.
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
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
