//! Checks a file with the settings and the other files that apply to it.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use mpst_analysis::{Analysis, Sizes, Source};

use crate::cache::FileCache;
use crate::config::{self, Config};
use crate::imports::Imports;
use crate::paths::source_name;
use crate::siblings::FolderIndex;
use crate::{Checked, FileSystem, FileText, ReadError};

/// Settings from flags or from the editor. They win over `mpst.toml`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Overrides {
    /// Whether all roles are reliable in files that never mention crashes. `None` leaves it
    /// to `mpst.toml`.
    pub assume_reliable: Option<bool>,
    /// The labels that fixes treat a crash like. Unless empty, they replace those of `mpst.toml`.
    pub failure_labels: Vec<String>,
    /// Folders to look for imports in, before those of `mpst.toml`.
    pub import_paths: Vec<PathBuf>,
    /// A file to use in place of the nearest `mpst.toml`.
    pub config: Option<PathBuf>,
    /// The one value at which each of these sizes is checked, in place of all that it may have.
    pub sizes: Sizes,
}

/// The protocol files of a [`FileSystem`]. An *overlay*, such as an editor's unsaved text, can stand
/// in for any of them.
///
/// A clone is cheap: it keeps its own overlays and overrides, and shares what has been read.
#[derive(Clone)]
pub struct Workspace {
    /// Settings that win over `mpst.toml`.
    pub overrides: Overrides,
    file_system: Arc<dyn FileSystem>,
    pub(crate) overlays: HashMap<PathBuf, Arc<Overlay>>,
    sources: Arc<FileCache<Result<Arc<Source>, ReadError>>>,
    pub(crate) configs: Arc<FileCache<config::Loaded>>,
    pub(crate) folders: Arc<FileCache<Arc<FolderIndex>>>,
}

/// Text that stands in for a file. It is parsed when it is first needed.
pub(crate) struct Overlay {
    text: FileText,
    source: OnceLock<Arc<Source>>,
}

impl Workspace {
    /// A workspace with no overlays and no overrides.
    pub fn new(file_system: Arc<dyn FileSystem>) -> Self {
        let (overrides, overlays, sources, configs, folders) = Default::default();
        Self { overrides, file_system, overlays, sources, configs, folders }
    }

    /// The files without the overlays.
    pub fn file_system(&self) -> &dyn FileSystem {
        &*self.file_system
    }

    /// Makes `text` the content of `path`, whatever the file holds. The file need not exist.
    pub fn set_overlay(&mut self, path: &Path, text: impl Into<FileText>) {
        self.overlays.insert(
            self.file_system.real_path(path),
            Arc::new(Overlay { text: text.into(), source: OnceLock::new() }),
        );
    }

    /// Undoes [`Self::set_overlay`] for the file that had the real path `real`.
    pub fn remove_overlay(&mut self, real: &Path) {
        self.overlays.remove(real);
    }

    /// Drops what was read from `path`. Call it when a file has changed, because the list of the
    /// protocols in a folder is otherwise made again only when the folder's own metadata changes.
    pub fn forget(&self, path: &Path) {
        self.configs.forget(&self.file_system.entry_path(path));
        self.folders.forget(&self.folder_of(path));
        let path = self.file_system.real_path(path);
        path.parent().into_iter().for_each(|folder| self.folders.forget(folder));
        self.sources.forget(&path);
        self.configs.forget(&path);
    }

    /// Checks the file at `path`, or its overlay.
    pub fn check(&self, path: &Path) -> Checked {
        let real = self.file_system.real_path(path);
        // Only imports are cached. Otherwise a run over a large folder would keep every tree.
        let source = match self.overlay(&real) {
            Some(source) => Ok(source),
            None => {
                self.sources.peek(self.file_system(), &real).unwrap_or_else(|| self.parse(&real))
            }
        };
        self.analyse(source, Some(&self.folder_of(path)), Some(real))
    }

    /// Checks text that has no file, or reports why it could not be read. Imports and `mpst.toml`
    /// are looked for from `folder`.
    pub fn check_text(&self, text: Result<FileText, ReadError>, folder: Option<&Path>) -> Checked {
        let source = text.map(|text| Arc::new(text.into_source("")));
        self.analyse(source, folder.map(|it| self.file_system.real_path(it)).as_deref(), None)
    }

    fn analyse(
        &self,
        source: Result<Arc<Source>, ReadError>,
        folder: Option<&Path>,
        path: Option<PathBuf>,
    ) -> Checked {
        let mut looked_at = BTreeSet::from_iter(path.clone());
        let (config, config_error) = match self.config(folder, &mut looked_at) {
            Ok(config) => (config, None),
            Err(error) => (Config::default(), Some(error)),
        };
        let mut options = config.options.clone();
        options.assume_reliable = self.overrides.assume_reliable.unwrap_or(options.assume_reliable);
        options.sizes.clone_from(&self.overrides.sizes);
        if !self.overrides.failure_labels.is_empty() {
            options.failure_labels.clone_from(&self.overrides.failure_labels);
        }
        let (source, unreadable) = match source {
            Ok(source) => (source, None),
            Err(error) => (Arc::new(Source::new("", "")), Some(error.diagnostic())),
        };
        let imports = Imports::new(self, &config);
        imports.remember(&source, folder, path);
        let import_roots = imports.roots_of(&source);
        let analysis = Analysis::new(source, &imports, &options);
        let paths = imports.finish(&analysis, &mut looked_at);
        Checked { analysis, config_error, looked_at, import_roots, paths, unreadable }
    }

    pub(crate) fn overlay(&self, real: &Path) -> Option<Arc<Source>> {
        let overlay = self.overlays.get(real)?;
        let parse = || Arc::new(overlay.text.clone().into_source(source_name(real)));
        Some(Arc::clone(overlay.source.get_or_init(parse)))
    }

    /// The module in the file at `real`, or `None` if there is no such file.
    pub(crate) fn module(&self, real: &Path) -> Option<Result<Arc<Source>, ReadError>> {
        let files = self.file_system();
        let saved =
            || files.exists(real).then(|| self.sources.get(files, real, || self.parse(real)));
        self.overlay(real).map(Ok).or_else(saved)
    }

    pub(crate) fn parse(&self, real: &Path) -> Result<Arc<Source>, ReadError> {
        Ok(Arc::new(self.file_system.read_text(real)?.into_source(source_name(real))))
    }
}
