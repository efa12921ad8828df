//! The files of several analyses, each counted once.

use std::collections::HashMap;

use mpst_analysis::{Analysis, FileId, Location, SourceMap};
use mpst_syntax::{Span, Tree};

/// A file, as one of the analyses knows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct FileRef {
    pub analysis: usize,
    pub id: FileId,
}

impl FileRef {
    /// The file that a request is about, whose analysis comes first.
    pub const CURRENT: Self = Self { analysis: 0, id: FileId::ROOT };

    /// The file that the analysis with this index is of.
    pub fn root_of(analysis: usize) -> Self {
        Self { analysis, id: FileId::ROOT }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct FileSpan {
    pub file: FileRef,
    pub span: Span,
}

pub struct FileSet<'a> {
    pub(crate) analyses: Vec<&'a Analysis>,
    /// Text that has no file has no name either, and is not in here.
    by_name: HashMap<&'a str, FileRef>,
}

impl<'a> FileSet<'a> {
    pub fn new(analyses: impl IntoIterator<Item = &'a Analysis>) -> Self {
        let mut files = Self { analyses: Vec::from_iter(analyses), by_name: HashMap::new() };
        // A file's own analysis goes first, because it found the imports with the right settings.
        let (roots, imported): (Vec<_>, Vec<_>) =
            files.with_repeats().partition(|file| file.id == FileId::ROOT);
        for file in roots.into_iter().chain(imported) {
            let name = files.name(file);
            if !name.is_empty() {
                files.by_name.entry(name).or_insert(file);
            }
        }
        files
    }

    pub(crate) fn tree(&self, file: FileRef) -> &'a Tree {
        self.analyses[file.analysis].source(file.id).tree()
    }

    pub(crate) fn source_map(&self, file: FileRef) -> &'a SourceMap {
        self.analyses[file.analysis].source_map(file.id)
    }

    pub(super) fn distinct(&self) -> impl Iterator<Item = FileRef> {
        self.with_repeats().filter(|&file| self.canonical(file) == file)
    }

    /// The files of one analysis.
    pub(super) fn read_by(&self, analysis: usize) -> impl Iterator<Item = FileRef> {
        let ids = self.analyses[analysis].sources().map(|(id, _)| id);
        ids.map(move |id| self.canonical(FileRef { analysis, id }))
    }

    /// Converts a location from the source map of `file`.
    pub(super) fn locate(&self, file: FileRef, location: Location) -> FileSpan {
        FileSpan {
            file: self.canonical(FileRef { id: location.file, ..file }),
            span: location.span,
        }
    }

    fn with_repeats(&self) -> impl Iterator<Item = FileRef> {
        let all = self.analyses.iter().enumerate();
        all.flat_map(|(analysis, it)| it.sources().map(move |(id, _)| FileRef { analysis, id }))
    }

    fn name(&self, file: FileRef) -> &'a str {
        self.analyses[file.analysis].source(file.id).name()
    }

    pub(super) fn canonical(&self, file: FileRef) -> FileRef {
        self.by_name.get(self.name(file)).copied().unwrap_or(file)
    }
}
