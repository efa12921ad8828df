//! The result of checking one file.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use mpst_analysis::{Analysis, Diagnostic, FileId, Source};

use super::ConfigError;

/// An analysis, and the files that it depends on.
pub(crate) struct Checked {
    /// Of an empty text, if the file could not be read.
    pub(crate) analysis: Analysis,
    /// Why `mpst.toml` was not used. The analysis then ran on the overrides alone.
    pub(crate) config_error: Option<ConfigError>,
    /// The [real path](super::real_path) of every file that was looked for, found or not, and the
    /// links that led there. The result holds until one of them changes. A search for siblings adds
    /// a [wildcard](super::wildcard_for) for each extension.
    pub(crate) looked_at: BTreeSet<PathBuf>,
    /// The real paths of the folders that the file's imports are looked for in, in order.
    pub(super) import_roots: Vec<PathBuf>,
    pub(super) paths: HashMap<FileId, PathBuf>,
    pub(super) unreadable: Option<Diagnostic>,
}

impl Checked {
    /// The faults of the file, a failure to read it included.
    pub(crate) fn diagnostics(&self) -> &[Diagnostic] {
        self.unreadable.as_ref().map_or(self.analysis.diagnostics(), std::slice::from_ref)
    }

    /// The faults that are known without a long search through the runs of a system.
    pub(crate) fn early_diagnostics(&self) -> &[Diagnostic] {
        self.unreadable.as_ref().map_or(self.analysis.early_diagnostics(), std::slice::from_ref)
    }

    /// The real path of a file of the analysis. Text that has no file has none.
    pub(crate) fn path(&self, file: FileId) -> Option<&Path> {
        self.paths.get(&file).map(PathBuf::as_path)
    }

    /// The real path of the file of the analysis that `source` is a version of.
    pub(crate) fn path_of(&self, source: &Source) -> Option<&Path> {
        let (file, _) = self.analysis.sources().find(|(_, known)| known.name() == source.name())?;
        self.path(file)
    }

    /// The text that the spans in `file` refer to.
    pub(crate) fn text(&self, file: FileId) -> &str {
        self.analysis.source(file).tree().text()
    }
}
