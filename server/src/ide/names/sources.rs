//! The files of several analyses, each counted once.

use std::collections::HashMap;

use mpst_analysis::{Analysis, FileId};
use mpst_syntax::ast::Path;
use mpst_syntax::{Span, Tree};

use crate::ide::lookup;

/// A file, as one of the analyses knows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct File {
    pub(crate) analysis: usize,
    pub(crate) id: FileId,
}

impl File {
    /// The file that a request is about, whose analysis comes first.
    pub(crate) const CURRENT: Self = Self { analysis: 0, id: FileId::ROOT };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Place {
    pub(crate) file: File,
    pub(crate) span: Span,
}

pub(crate) struct Sources<'a> {
    analyses: Vec<&'a Analysis>,
    /// Text that has no file has no name either, and is not in here.
    by_name: HashMap<&'a str, File>,
}

impl<'a> Sources<'a> {
    pub(crate) fn new(analyses: impl IntoIterator<Item = &'a Analysis>) -> Self {
        let mut sources = Self { analyses: Vec::from_iter(analyses), by_name: HashMap::new() };
        // A file's own analysis goes first, because it found the imports with the right settings.
        let (roots, imported): (Vec<File>, Vec<File>) =
            sources.with_repeats().partition(|file| file.id == FileId::ROOT);
        for file in roots.into_iter().chain(imported) {
            let name = sources.name(file);
            if !name.is_empty() {
                sources.by_name.entry(name).or_insert(file);
            }
        }
        sources
    }

    pub(crate) fn tree(&self, file: File) -> &'a Tree {
        lookup::tree(self.analyses[file.analysis], file.id)
    }

    pub(in crate::ide) fn analyses(&self) -> &[&'a Analysis] {
        &self.analyses
    }

    pub(super) fn files(&self) -> impl Iterator<Item = File> {
        self.with_repeats().filter(|&file| self.first(file) == file)
    }

    /// The file that `qualifier` stands for in `file`.
    pub(super) fn module(&self, file: File, qualifier: &str) -> Option<File> {
        let id = self.analyses[file.analysis].module(file.id, qualifier)?;
        Some(self.first(File { id, ..file }))
    }

    pub(super) fn imports(&self, file: File) -> impl Iterator<Item = File> {
        let modules = self.analyses[file.analysis].modules(file.id);
        modules.map(move |(_, id)| self.first(File { id, ..file }))
    }

    /// The file in which the last name of `path`, written in `file`, is declared.
    pub(super) fn file_of(&self, file: File, path: Path) -> Option<File> {
        let id = lookup::file_of(self.analyses[file.analysis], file.id, path)?;
        Some(self.first(File { id, ..file }))
    }

    fn with_repeats(&self) -> impl Iterator<Item = File> {
        let numbered = self.analyses.iter().enumerate();
        numbered.flat_map(|(analysis, it)| it.sources().map(move |(id, _)| File { analysis, id }))
    }

    fn name(&self, file: File) -> &'a str {
        self.analyses[file.analysis].source(file.id).name()
    }

    fn first(&self, file: File) -> File {
        self.by_name.get(self.name(file)).copied().unwrap_or(file)
    }
}
