//! Turns the spans of an analysis into file names, lines and columns.

use std::cell::OnceCell;
use std::collections::HashMap;
use std::path::Path;

use mpst_analysis::{FileId, Location};
use mpst_workspace::{Checked, LineIndex, short_path};

use super::record::{FileRange, Range};

/// The names and lines of the files of one analysis, each worked out when it is first needed.
pub(in crate::cli) struct Files<'a> {
    pub(super) checked: &'a Checked,
    root_name: &'a Path,
    known: HashMap<FileId, OnceCell<(&'a Path, LineIndex<'a>)>>,
}

impl<'a> Files<'a> {
    pub(in crate::cli) fn new(checked: &'a Checked, root_name: &'a Path) -> Self {
        let known = checked.analysis.sources().map(|(file, _)| (file, OnceCell::new())).collect();
        Self { checked, root_name, known }
    }

    pub(in crate::cli) fn name(&self, file: FileId) -> &Path {
        self.get(file).0
    }

    pub(in crate::cli) fn lines(&self, file: FileId) -> &LineIndex<'a> {
        &self.get(file).1
    }

    pub(in crate::cli) fn range(&self, Location { file, span }: Location) -> FileRange {
        let position = |offset: u32| self.lines(file).position(offset as usize);
        let range = Range { start: position(span.start), end: position(span.end) };
        FileRange { file: self.name(file).to_owned(), range }
    }

    fn get(&self, file: FileId) -> &(&'a Path, LineIndex<'a>) {
        self.known[&file].get_or_init(|| {
            let imported = self.checked.path(file).filter(|_| file != FileId::ROOT);
            (imported.map_or(self.root_name, short_path), LineIndex::new(self.checked.text(file)))
        })
    }
}
