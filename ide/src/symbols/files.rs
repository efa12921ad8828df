//! The files of several analyses, each counted once.

use std::collections::HashMap;

use mpst_analysis::{Analysis, FileId};
use mpst_syntax::ast::Path;
use mpst_syntax::{Span, Tree};

use crate::lookup;

/// A file, as one of the analyses knows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileRef {
    pub analysis: usize,
    pub id: FileId,
}

impl FileRef {
    /// The file that a request is about, whose analysis comes first.
    pub const CURRENT: Self = Self { analysis: 0, id: FileId::ROOT };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FileSpan {
    pub file: FileRef,
    pub span: Span,
}

pub struct FileSet<'a> {
    analyses: Vec<&'a Analysis>,
    /// Text that has no file has no name either, and is not in here.
    by_name: HashMap<&'a str, FileRef>,
}

impl<'a> FileSet<'a> {
    pub fn new(analyses: impl IntoIterator<Item = &'a Analysis>) -> Self {
        let mut sources = Self { analyses: Vec::from_iter(analyses), by_name: HashMap::new() };
        // A file's own analysis goes first, because it found the imports with the right settings.
        let (roots, imported): (Vec<FileRef>, Vec<FileRef>) =
            sources.with_repeats().partition(|file| file.id == FileId::ROOT);
        for file in roots.into_iter().chain(imported) {
            let name = sources.name(file);
            if !name.is_empty() {
                sources.by_name.entry(name).or_insert(file);
            }
        }
        sources
    }

    pub fn tree(&self, file: FileRef) -> &'a Tree {
        lookup::tree(self.analyses[file.analysis], file.id)
    }

    pub(crate) fn analyses(&self) -> &[&'a Analysis] {
        &self.analyses
    }

    pub(super) fn files(&self) -> impl Iterator<Item = FileRef> {
        self.with_repeats().filter(|&file| self.first(file) == file)
    }

    /// The file that `qualifier` stands for in `file`.
    pub(super) fn module(&self, file: FileRef, qualifier: &str) -> Option<FileRef> {
        let id = self.analyses[file.analysis].module(file.id, qualifier)?;
        Some(self.first(FileRef { id, ..file }))
    }

    pub(super) fn imports(&self, file: FileRef) -> impl Iterator<Item = FileRef> {
        let modules = self.analyses[file.analysis].modules(file.id);
        modules.map(move |(_, id)| self.first(FileRef { id, ..file }))
    }

    /// The file in which the last name of `path`, written in `file`, is declared.
    pub(super) fn file_of(&self, file: FileRef, path: Path) -> Option<FileRef> {
        let id = lookup::file_of(self.analyses[file.analysis], file.id, path)?;
        Some(self.first(FileRef { id, ..file }))
    }

    fn with_repeats(&self) -> impl Iterator<Item = FileRef> {
        let numbered = self.analyses.iter().enumerate();
        numbered
            .flat_map(|(analysis, it)| it.sources().map(move |(id, _)| FileRef { analysis, id }))
    }

    fn name(&self, file: FileRef) -> &'a str {
        self.analyses[file.analysis].source(file.id).name()
    }

    fn first(&self, file: FileRef) -> FileRef {
        self.by_name.get(self.name(file)).copied().unwrap_or(file)
    }
}
