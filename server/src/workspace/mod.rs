//! The one place where files are read and written, so that the editor and CI cannot disagree.

mod cache;
mod checked;
mod config;
mod encoding;
mod generated;
mod git;
mod importers;
mod imports;
mod log;
mod modules;
mod moves;
mod output;
mod paths;
mod read;
mod search;
mod siblings;
mod write;

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use mpst_analysis::{Analysis, Source};

use cache::FileCache;
pub(crate) use checked::Checked;
use config::Config;
pub(crate) use config::{
    Action, CONFIG_NAME, ConfigError, Field, FieldPath, TraceSettings, failure_label,
};
pub(crate) use generated::{SaveError, Saved, save_generated};
pub(crate) use git::{GitError, Repository};
pub(crate) use importers::{Analyses, Importers};
use imports::Imports;
pub(crate) use log::{Log, LogReader};
pub(crate) use moves::Moves;
pub(crate) use paths::{entry_path, is_protocol_file, links_on, real_path, short_path};
pub(crate) use read::{ReadError, read_file, read_stream};
use siblings::FolderIndex;
pub(crate) use siblings::wildcard_for;
pub(crate) use write::{Content, Revision, WriteError};

/// Settings from flags or from the editor. They win over `mpst.toml`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Overrides {
    /// `None` leaves it to `mpst.toml`.
    pub(crate) assume_reliable: Option<bool>,
    /// Unless empty, they replace those of `mpst.toml`.
    pub(crate) failure_labels: Vec<String>,
    /// Searched before those of `mpst.toml`.
    pub(crate) import_paths: Vec<PathBuf>,
    /// Used in place of the nearest `mpst.toml`.
    pub(crate) config: Option<PathBuf>,
}

/// The files on disk, seen through the editor's unsaved buffers.
///
/// A clone is a cheap snapshot: it keeps its own buffers and overrides, and shares the caches.
#[derive(Clone, Default)]
pub(crate) struct Workspace {
    pub(crate) overrides: Overrides,
    overlays: HashMap<PathBuf, Arc<Overlay>>,
    sources: Arc<FileCache<Result<Arc<Source>, ReadError>>>,
    configs: Arc<FileCache<config::Loaded>>,
    folders: Arc<FileCache<Arc<FolderIndex>>>,
}

/// An unsaved buffer, parsed when it is first needed.
struct Overlay {
    text: String,
    source: OnceLock<Arc<Source>>,
}

impl Workspace {
    pub(crate) fn new(overrides: Overrides) -> Self {
        Self { overrides, ..Self::default() }
    }

    /// Makes `text` the content of `path`, whatever the disk holds. The file need not exist.
    pub(crate) fn set_overlay(&mut self, path: &Path, text: String) {
        self.overlays.insert(real_path(path), Arc::new(Overlay { text, source: OnceLock::new() }));
    }

    /// Goes back to the disk for the file that had the real path `real`.
    pub(crate) fn remove_overlay(&mut self, real: &Path) {
        self.overlays.remove(real);
    }

    /// Drops what was read from `path`. A new size or modification time is noticed without this.
    pub(crate) fn forget(&self, path: &Path) {
        self.configs.forget(&entry_path(path));
        self.folders.forget(&paths::folder_of(path));
        let path = real_path(path);
        path.parent().into_iter().for_each(|folder| self.folders.forget(folder));
        self.sources.forget(&path);
        self.configs.forget(&path);
    }

    /// Checks the file at `path`, or its unsaved buffer.
    pub(crate) fn check(&self, path: &Path) -> Checked {
        let real = real_path(path);
        // Only imports are worth keeping: a run over a large folder would hold every tree.
        let source = match self.overlay(&real) {
            Some(source) => Ok(source),
            None => self.sources.peek(&real).unwrap_or_else(|| parse_file(&real)),
        };
        self.analyse(source, Some(&paths::folder_of(path)), Some(real))
    }

    /// Checks text that has no file. Imports and `mpst.toml` are looked for from `folder`.
    pub(crate) fn check_text(
        &self,
        text: Result<String, ReadError>,
        folder: Option<&Path>,
    ) -> Checked {
        let source = text.map(|text| Arc::new(Source::new("", text)));
        self.analyse(source, folder.map(real_path).as_deref(), None)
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

    /// Fails if the `mpst.toml` that applies to the file at `path` is bad.
    pub(crate) fn require_config(&self, path: &Path) -> Result<(), ConfigError> {
        self.config(Some(&paths::folder_of(path)), &mut BTreeSet::new()).map(drop)
    }

    /// The `[trace]` table that applies to the protocol file at `path`.
    pub(crate) fn trace_settings(&self, path: &Path) -> Result<TraceSettings, ConfigError> {
        Ok(self.config(Some(&paths::folder_of(path)), &mut BTreeSet::new())?.trace)
    }

    /// The settings for the files in `folder`, which is a real path.
    fn config(
        &self,
        folder: Option<&Path>,
        looked_at: &mut BTreeSet<PathBuf>,
    ) -> Result<Config, ConfigError> {
        let path = self.overrides.config.as_deref().map(real_path).or_else(|| {
            let mut candidates = folder?.ancestors().map(|folder| folder.join(CONFIG_NAME));
            candidates.find(|candidate| {
                looked_at.insert(candidate.clone());
                candidate.symlink_metadata().is_ok()
            })
        });
        let Some(path) = path else { return Ok(Config::default()) };
        self.load_config(&path, |file| config::look_at(file, looked_at))
    }

    fn overlay(&self, real: &Path) -> Option<Arc<Source>> {
        let overlay = self.overlays.get(real)?;
        let parse = || Arc::new(Source::new(paths::source_name(real), &*overlay.text));
        Some(Arc::clone(overlay.source.get_or_init(parse)))
    }

    /// The module in the file at `real`, or `None` if there is no such file.
    fn module(&self, real: &Path) -> Option<Result<Arc<Source>, ReadError>> {
        let on_disk = || real.exists().then(|| self.sources.get(real, || parse_file(real)));
        self.overlay(real).map(Ok).or_else(on_disk)
    }
}

fn parse_file(real: &Path) -> Result<Arc<Source>, ReadError> {
    Ok(Arc::new(Source::new(paths::source_name(real), read::read_file(real)?.text)))
}
