//! Files as the analysis sees them, and the way it asks for more.

use std::sync::Arc;

use mpst_syntax::Tree;

/// A parsed file.
#[derive(Debug)]
pub struct Source {
    name: String,
    tree: Tree,
}

impl Source {
    /// Parses `text`. The `name` is the host's own: two sources with one name are the same file.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self { name: name.into(), tree: mpst_syntax::parse(text) }
    }

    /// The name that the host gave it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The syntax tree, which also holds the text.
    pub fn tree(&self) -> &Tree {
        &self.tree
    }
}

/// Finds imported modules, so that the analysis needs no file system.
pub trait Importer {
    /// The file for `import a.b.C;` in `importer`, where `module` is `["a", "b", "C"]`.
    fn import(&self, importer: &Source, module: &[&str]) -> Result<Arc<Source>, ImportError>;
}

/// Why an import gave no file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ImportError {
    /// There is no such file.
    NotFound {
        /// The folders that were searched.
        searched: Vec<String>,
        /// Dotted names of modules that do exist nearby, for "did you mean".
        neighbours: Vec<String>,
    },
    /// The file is not text or cannot be opened, for the reason given.
    Unreadable(String),
    /// The file is past the size limit, which the text names.
    TooLarge(String),
}

/// An [`Importer`] for text that stands alone: it finds nothing.
#[derive(Clone, Copy, Debug)]
pub struct NoImports;

impl Importer for NoImports {
    fn import(&self, _: &Source, _: &[&str]) -> Result<Arc<Source>, ImportError> {
        Err(ImportError::NotFound { searched: Vec::new(), neighbours: Vec::new() })
    }
}
