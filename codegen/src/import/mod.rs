//! Writes protocols for Mermaid sequence diagrams. `markdown` finds the diagrams, `reader` makes a
//! `diagram` of each, and `writer` prints it. docs/import.md has the rules.

mod arrows;
mod diagram;
mod markdown;
mod names;
mod reader;
mod text;
mod writer;

use std::fmt;

use names::Names;

/// The deepest nesting of blocks. It bounds the recursion of every walk over a diagram.
const MAX_DEPTH: usize = 100;

const PREAMBLE: &str = "\
// Imported from Mermaid. Each role may crash unless you call it `reliable role`.
// The checker then shows who would be left waiting.
";

/// Why a text gives no protocol.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ImportError {
    /// The text has no sequence diagram.
    NoDiagram,
    /// A diagram's blocks are nested too deep.
    TooDeep,
    /// The text, or the protocol for it, is larger than a protocol file can be.
    TooLarge,
}

impl fmt::Display for ImportError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NoDiagram => out.write_str(
                "there is no Mermaid sequence diagram: no line starts with `sequenceDiagram`",
            ),
            Self::TooDeep => write!(
                out,
                "the diagram's blocks nest more than {MAX_DEPTH} deep, where a `break` holds the rest of its block"
            ),
            Self::TooLarge => out.write_str("the diagram is too large for a protocol file"),
        }
    }
}

impl std::error::Error for ImportError {}

/// A Scribble file with a protocol for each Mermaid sequence diagram in `text`, which is a diagram
/// or Markdown. The file always parses, and has a `TODO` comment wherever it had to guess.
///
/// ```
/// let protocol = mpst_codegen::import_mermaid("sequenceDiagram\n  A->>B: hello").unwrap();
/// assert!(protocol.contains("hello() from A to B;"));
/// ```
pub fn import_mermaid(text: &str) -> Result<String, ImportError> {
    if text.len() > mpst_syntax::MAX_FILE_SIZE {
        return Err(ImportError::TooLarge);
    }
    let found = markdown::diagrams(text);
    if found.is_empty() {
        return Err(ImportError::NoDiagram);
    }
    let (mut out, mut protocols) = (PREAMBLE.to_owned(), Names::default());
    for source in found {
        let diagram = reader::read(&source)?;
        let name = diagram.title.as_deref().and_then(names::capitalised);
        let name = protocols.claim(name.unwrap_or_else(|| "Imported".to_owned()));
        writer::write(&diagram, &name, &mut out)?;
    }
    Ok(out)
}
