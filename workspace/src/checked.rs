//! The result of checking one file.

use std::collections::{BTreeSet, HashMap};
use std::ops::Bound;
use std::path::{Path, PathBuf};

use mpst_analysis::{Analysis, Diagnostic, FileId, Source};

use crate::siblings::wildcard_for;
use crate::{ConfigError, LineIndex, Position, short_path};

/// The analysis of one file, and the files that it was made from.
#[non_exhaustive]
pub struct Checked {
    /// If the file could not be read, this is of an empty text: see [`Self::diagnostics`].
    pub analysis: Analysis,
    /// Why `mpst.toml` was not used. The analysis then ran on the overrides alone.
    pub config_error: Option<ConfigError>,
    /// The real path of every file that was looked for, found or not, and of the links that led
    /// there. The result holds until one of them changes. If a folder was searched for siblings,
    /// `*.scr` and `*.nuscr` in that folder are among them.
    pub looked_at: BTreeSet<PathBuf>,
    /// The real paths of the folders that the file's imports are looked for in, in order.
    pub(crate) import_roots: Vec<PathBuf>,
    pub(crate) paths: HashMap<FileId, PathBuf>,
    pub(crate) unreadable: Option<Diagnostic>,
}

impl Checked {
    /// Every reason why `mpst-lsp --check` would fail for this file, a bad `mpst.toml` included.
    /// Each starts with `file:line:column:`. If there is none, the file passes.
    pub fn error_messages(&self) -> Vec<String> {
        let name = self.path(FileId::ROOT).map_or(Path::new("<text>"), short_path).display();
        let lines = LineIndex::new(self.text(FileId::ROOT));
        let errors = self.diagnostics().iter().filter(|it| it.is_error()).map(|error| {
            let Position { line, column } = lines.position(error.span.range().start);
            format!("{name}:{line}:{column}: error[{}]: {}", error.code, error.message)
        });
        self.config_error.iter().map(ConfigError::to_string).chain(errors).collect()
    }

    /// The errors and warnings of the file, a failure to read it included.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        self.unreadable.as_ref().map_or(self.analysis.diagnostics(), std::slice::from_ref)
    }

    /// Those of [`Self::diagnostics`] that need no long search through the runs of a system.
    pub fn early_diagnostics(&self) -> &[Diagnostic] {
        self.unreadable.as_ref().map_or(self.analysis.early_diagnostics(), std::slice::from_ref)
    }

    /// Whether the file could not be read, so that [`Self::analysis`] is of an empty text.
    pub fn is_unreadable(&self) -> bool {
        self.unreadable.is_some()
    }

    /// The real path of a file of the analysis. Text that has no file has none.
    pub fn path(&self, file: FileId) -> Option<&Path> {
        self.paths.get(&file).map(PathBuf::as_path)
    }

    /// The real path of the file of the analysis that `source` is a version of.
    pub fn path_of(&self, source: &Source) -> Option<&Path> {
        let (file, _) = self.analysis.sources().find(|(_, known)| known.name() == source.name())?;
        self.path(file)
    }

    /// The text that the spans in `file` refer to.
    pub fn text(&self, file: FileId) -> &str {
        self.analysis.source(file).tree().text()
    }

    /// Whether creating, changing or removing the file or folder at `real` could change the result.
    pub fn depends_on(&self, real: &Path) -> bool {
        let mut from_here =
            self.looked_at.range::<Path, _>((Bound::Included(real), Bound::Unbounded));
        // An import that was looked for as `A.scr` may turn up as `A.SCR`.
        let extension = real.extension().unwrap_or_default().to_ascii_lowercase();
        from_here.next().is_some_and(|path| path.starts_with(real))
            || self.looked_at.contains(&real.with_extension(&extension))
            || self.looked_at.contains(&wildcard_for(real.parent().unwrap_or(real), extension))
    }
}
