//! Files as the analysis sees them, and the way it asks for more.

use std::sync::{Arc, OnceLock};

use mpst_syntax::Tree;
use mpst_syntax::ast::Protocol;

use super::siblings::shared_name;
use crate::diagnostics::directives::Directives;

/// A parsed file.
#[derive(Debug)]
pub struct Source {
    name: String,
    tree: Tree,
    directives: OnceLock<Directives>,
}

impl Source {
    /// Parses `text`. The `name` is the host's own: two sources with one name are the same file.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self { name: name.into(), tree: mpst_syntax::parse(text), directives: OnceLock::new() }
    }

    /// The name that the host gave it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The syntax tree, which also holds the text.
    pub fn tree(&self) -> &Tree {
        &self.tree
    }

    pub(crate) fn directives(&self) -> &Directives {
        self.directives.get_or_init(|| Directives::of(&self.tree))
    }

    /// The names under which [`Importer::siblings`] finds it: those of its global protocols, and
    /// those of the protocols that its local ones are parts of. A name can come more than once.
    pub fn protocol_names(&self) -> impl Iterator<Item = &str> {
        let counts = |it: &&Protocol| it.name.is_some() && (it.local.is_none() || !it.is_aux);
        self.tree.protocols().filter(counts).map(|protocol| shared_name(&self.tree, protocol))
    }
}

/// Finds imported modules, so that the analysis needs no file system.
pub trait Importer {
    /// The file for `import a.b.C;` in `importer`, where `module` is `["a", "b", "C"]`.
    fn import(&self, importer: &Source, module: &[&str]) -> Result<Arc<Source>, ImportError>;

    /// The other files in the folder of `file` that have `protocol` among their
    /// [names](Source::protocol_names), always in the same order. It is asked when a local protocol
    /// lacks both its global protocol and some of the other roles. By default there are none.
    fn siblings(&self, file: &Source, protocol: &str) -> Vec<Arc<Source>> {
        let _ = (file, protocol);
        Vec::new()
    }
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
