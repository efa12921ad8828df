//! Files as the analysis sees them, and the way it asks for more.

use std::sync::{Arc, OnceLock};

use mpst_syntax::ast::Protocol;
use mpst_syntax::{SyntaxError, Tree, lines};

use super::siblings::shared_name;
use crate::diagnostics::directives::Directives;

/// A parsed file.
#[derive(Debug)]
pub struct Source {
    name: String,
    tree: Tree,
    directives: OnceLock<Directives>,
    /// The line, counted from 1, of the byte that [`Self::with_stray_byte`] was given.
    stray_line: Option<usize>,
}

impl Source {
    /// Parses `text`. The `name` is the host's own: two sources with one name are the same file.
    pub fn new(name: impl Into<String>, text: impl Into<String>) -> Self {
        let (name, tree) = (name.into(), mpst_syntax::parse(text));
        Self { name, tree, directives: OnceLock::new(), stray_line: None }
    }

    /// Records that the file is UTF-8 but for the byte that became the character at this `offset`,
    /// and was read as Windows-1252 because of it.
    #[must_use]
    pub fn with_stray_byte(self, offset: Option<usize>) -> Self {
        let before = offset.and_then(|offset| self.tree.text().get(..offset));
        Self { stray_line: before.map(|text| lines::endings(text).count() + 1), ..self }
    }

    /// The message of one of the tree's errors. If [a stray byte](Self::with_stray_byte) has
    /// garbled the text there, it names that as the cause.
    pub fn syntax_message(&self, error: &SyntaxError) -> String {
        // The garbled text can start just after the error, or end just before it.
        let is_garbled = |_: &usize| {
            let (before, after) = self.tree.text().split_at(error.span.range().start);
            let around = before.chars().rev().take(2).chain(after.chars().take(2));
            !self.tree[error.span].is_ascii() || !String::from_iter(around).is_ascii()
        };
        match self.stray_line.filter(is_garbled) {
            Some(line) => format!(
                "{}, because a byte on line {line} is not UTF-8, so the whole file is read as \
                 Windows-1252",
                error.message
            ),
            None => error.message.clone(),
        }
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
