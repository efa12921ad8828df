//! The settings that an `mpst.toml` gives, together with the files that it extends.

mod file;
pub mod trace;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ignore::gitignore::Gitignore;
use indexmap::IndexMap;
use mpst_analysis::Options;

pub(crate) use file::Loaded;
pub use file::{ConfigError, failure_label};
use file::{ConfigFile, Extend};
use trace::TraceSettings;

use crate::{ReadError, Workspace, short_path};

/// The name of the file of settings.
pub const CONFIG_NAME: &str = "mpst.toml";

#[derive(Default)]
pub(crate) struct Config {
    pub(crate) options: Options,
    pub(crate) import_paths: Vec<PathBuf>,
    /// The file that states `import_paths`.
    pub(crate) import_paths_origin: PathBuf,
    exclude: Option<Arc<Gitignore>>,
    trace: TraceSettings,
}

/// Files by their paths. Each extends the next.
type Chain = IndexMap<PathBuf, Arc<ConfigFile>>;

impl Config {
    /// Lets the keys that `file` states win over those so far.
    fn overridden_by(mut self, file: &ConfigFile) -> Self {
        if let Some(assume_reliable) = file.assume_reliable {
            self.options.assume_reliable = assume_reliable;
        }
        if let Some(labels) = &file.failure_labels {
            self.options.failure_labels.clone_from(labels);
        }
        if let Some(paths) = &file.import_paths {
            self.import_paths.clone_from(paths);
            self.import_paths_origin.clone_from(&file.path);
        }
        self.exclude = file.exclude.clone().or(self.exclude);
        self.options.lints.extend(file.lints.iter().copied());
        self.trace.merge(file.trace.clone());
        self
    }

    /// Whether `exclude` matches `real` or a folder above it.
    pub(crate) fn excludes(&self, real: &Path, is_folder: bool) -> bool {
        self.exclude.as_ref().is_some_and(|globs| {
            real.strip_prefix(globs.path())
                .is_ok_and(|path| globs.matched_path_or_any_parents(path, is_folder).is_ignore())
        })
    }
}

impl Workspace {
    /// Fails if the `mpst.toml` that applies to the file at `path` is bad.
    pub fn validate_config(&self, path: &Path) -> Result<(), ConfigError> {
        self.trace_settings(path).map(drop)
    }

    /// The `[trace]` table that applies to the protocol file at `path`.
    pub fn trace_settings(&self, path: &Path) -> Result<TraceSettings, ConfigError> {
        Ok(self.config(Some(&self.folder_of(path)), &mut BTreeSet::new())?.trace)
    }

    /// The settings for the files in `folder`, which is a real path.
    pub(crate) fn config(
        &self,
        folder: Option<&Path>,
        looked_at: &mut BTreeSet<PathBuf>,
    ) -> Result<Config, ConfigError> {
        let path = self.given_config().or_else(|| {
            let mut candidates = folder?.ancestors().map(|folder| folder.join(CONFIG_NAME));
            candidates.find(|candidate| {
                looked_at.insert(candidate.clone());
                // A link that leads nowhere counts, so that it is reported.
                self.file_system().read_link(candidate).is_ok()
            })
        });
        let Some(path) = path else { return Ok(Config::default()) };
        self.load_config(&path, |file| self.look_at(file, looked_at))
    }

    /// The real path of the file that the overrides put in place of `mpst.toml`.
    pub(crate) fn given_config(&self) -> Option<PathBuf> {
        self.overrides.config.as_ref().map(|path| self.file_system().real_path(path))
    }

    /// The settings of the file at `path`. `note` is told of it and of each file that it extends,
    /// even one that is bad or missing.
    pub(crate) fn load_config(
        &self,
        path: &Path,
        mut note: impl FnMut(&Path),
    ) -> Result<Config, ConfigError> {
        note(path);
        let mut file = self.config_file(path).map_err(|why| unreadable(path, &why))??;
        let mut chain = Chain::from([(path.to_owned(), Arc::clone(&file))]);
        while let Some(extend) = &file.extend {
            note(&extend.path);
            let base = self.file_system().entry_path(&extend.path);
            if let Some(start) = chain.get_index_of(&base) {
                return Err(cycle(&file, extend, chain.keys().skip(start).chain([&base])));
            }
            file = self.config_file(&base).map_err(|why| no_base(&file, extend, &base, &why))??;
            chain.insert(base, Arc::clone(&file));
        }
        Ok(chain.values().rev().fold(Config::default(), |base, file| base.overridden_by(file)))
    }

    fn config_file(&self, path: &Path) -> Loaded {
        self.configs.get(self.file_system(), path, || ConfigFile::load(self.file_system(), path))
    }

    /// Adds to `looked_at` every path at which a change could change what is read from `path`.
    pub(crate) fn look_at(&self, path: &Path, looked_at: &mut BTreeSet<PathBuf>) {
        looked_at.extend([self.file_system().entry_path(path), self.file_system().real_path(path)]);
        looked_at.extend(self.links_on(path));
    }
}

fn unreadable(path: &Path, why: &ReadError) -> ConfigError {
    ConfigError::new(path, "", (0..0, format!("cannot read the file: {why}")))
}

fn no_base(file: &ConfigFile, extend: &Extend, base: &Path, why: &ReadError) -> ConfigError {
    let message = format!("`extend`: cannot read `{}`: {why}", short_path(base).display());
    ConfigError { unread_base: Some(base.to_owned()), ..file.error((extend.span.clone(), message)) }
}

fn cycle<'a>(
    file: &ConfigFile,
    extend: &Extend,
    paths: impl Iterator<Item = &'a PathBuf>,
) -> ConfigError {
    let names: Vec<_> = paths.map(|path| short_path(path).display().to_string()).collect();
    file.error((extend.span.clone(), format!("`extend` forms a cycle: {}", names.join(" → "))))
}
