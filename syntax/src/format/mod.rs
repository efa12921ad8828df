//! The formatter. It copies the tokens in order, and chooses only the white space between them.

mod output;
mod printer;
mod rules;
mod spacing;

use crate::{MAX_FILE_SIZE, SyntaxError, SyntaxErrorKind, Tree};
use printer::Printer;

/// Why a text was not formatted. It prints as a clause, to follow "cannot format …: ".
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FormatError {
    /// The first of the tree's errors. Around one, the structure is only a guess.
    Syntax(SyntaxError),
    /// The result would be over [`MAX_FILE_SIZE`], and so could not be read again.
    TooLarge,
}

impl std::fmt::Display for FormatError {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::Syntax(error) => write!(out, "{}", error.message),
            Self::TooLarge => {
                write!(
                    out,
                    "with one statement a line and its indents, it would be over the limit of {} MiB",
                    MAX_FILE_SIZE >> 20
                )
            }
        }
    }
}

impl std::error::Error for FormatError {}

/// The text of `tree` in the standard layout. Only white space differs.
///
/// ```
/// let tree = mpst_syntax::parse("protocol P(role A,role B){hi() from A to B;}");
/// let formatted = "protocol P(role A, role B) {\n  hi() from A to B;\n}\n";
/// assert_eq!(mpst_syntax::format(&tree).unwrap(), formatted);
/// ```
///
/// # Errors
///
/// If the tree has an error other than an extension that is only read, or the result would be too large to parse.
pub fn format(tree: &Tree) -> Result<String, FormatError> {
    match tree.errors().iter().find(|error| error.kind != SyntaxErrorKind::Unsupported) {
        Some(error) => Err(FormatError::Syntax(error.clone())),
        None => Printer::new(tree).print(),
    }
}
