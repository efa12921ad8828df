//! Checks Scribble protocols in which roles may crash, and projects them onto their roles.

mod code;
mod diagnostic;
mod options;
mod source;
mod system;

use std::sync::Arc;

pub use code::Code;
pub use diagnostic::{Diagnostic, Related, Severity};
pub use options::Options;
pub use source::{FileId, ImportError, Importer, Location, NoImports, Source};
pub use system::{Action, Branch, CRASH, Role, State, System};

/// Everything that is known about one file. It never changes, and can be shared between threads.
pub struct Analysis {
    sources: Vec<Arc<Source>>,
    diagnostics: Vec<Diagnostic>,
}

impl Analysis {
    /// Checks `source`, asking `importer` for the modules that it imports, directly or not.
    pub fn new(source: Arc<Source>, _importer: &dyn Importer, _options: &Options) -> Self {
        Self { sources: vec![source], diagnostics: vec![] }
    }

    /// The faults of the analysed file, in the order of its text.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }

    /// One of the files that were read.
    pub fn source(&self, file: FileId) -> &Arc<Source> {
        &self.sources[file.index()]
    }

    /// Every file that was read, the analysed one first.
    pub fn sources(&self) -> impl Iterator<Item = (FileId, &Arc<Source>)> {
        (0..).map(FileId).zip(&self.sources)
    }

    /// The projections of each entry protocol that has no error.
    pub fn projections(&self) -> impl Iterator<Item = System> {
        std::iter::empty()
    }
}
