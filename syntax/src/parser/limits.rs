//! What makes the parser give up on a file.

use crate::{MAX_FILE_SIZE, MAX_NESTING, Span, SyntaxError, SyntaxErrorKind};

/// Each protocol takes a few kilobytes to check, however short its text.
pub(super) const MAX_ITEMS: usize = 100_000;
/// An error can take three bytes to write, and hundreds to keep.
pub(super) const MAX_ERRORS: usize = 100_000;
/// A run of garbage (text that is nothing like a statement) is one error, but takes time to skip.
pub(super) const MAX_GARBAGE: usize = 1_000_000;

/// The limit that was passed.
#[derive(Clone, Copy)]
pub(super) enum Limit {
    FileSize,
    /// With the brace or head that goes too deep.
    Nesting(Span),
    /// With the start of the first item too many.
    Items(u32),
    /// With the end of the text, so that it comes after the errors that were found.
    Errors(u32),
    /// With the end of the text too.
    Garbage(u32),
}

impl Limit {
    pub(super) fn error(self) -> SyntaxError {
        let (span, message) = match self {
            Self::FileSize => {
                let mebibytes = MAX_FILE_SIZE >> 20;
                (Span::at(0), format!("the file is larger than the limit of {mebibytes} MiB"))
            }
            Self::Nesting(span) => {
                (span, format!("blocks are nested deeper than the limit of {MAX_NESTING}"))
            }
            Self::Items(at) => {
                (Span::at(at), format!("the file is past the limit of {MAX_ITEMS} declarations"))
            }
            Self::Errors(at) => {
                (Span::at(at), format!("the file is past the limit of {MAX_ERRORS} syntax errors"))
            }
            Self::Garbage(at) => {
                let what = "statements and braces that make no sense";
                (Span::at(at), format!("the file is past the limit of {MAX_GARBAGE} {what}"))
            }
        };
        let help = matches!(self, Self::Errors(_) | Self::Garbage(_))
            .then_some("mend the first syntax error, and remove any text that is not Scribble");
        SyntaxError { span, kind: SyntaxErrorKind::TooLarge, message, help }
    }
}
