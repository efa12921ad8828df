//! The settings that an `mpst.toml` gives, together with the files that it extends.

mod file;
mod trace;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ignore::gitignore::Gitignore;
use indexmap::IndexMap;
use mpst_analysis::Options;

pub(super) use file::Loaded;
pub(crate) use file::{ConfigError, failure_label};
use file::{ConfigFile, Extend};
pub(crate) use trace::{Action, Field, FieldPath, TraceSettings};

use super::{ReadError, Workspace, entry_path, links_on, real_path, short_path};

pub(crate) const CONFIG_NAME: &str = "mpst.toml";

#[derive(Default)]
pub(super) struct Config {
    pub(super) options: Options,
    pub(super) import_paths: Vec<PathBuf>,
    /// The file that states `import_paths`.
    pub(super) import_paths_origin: PathBuf,
    exclude: Option<Arc<Gitignore>>,
    pub(super) trace: TraceSettings,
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
    pub(super) fn excludes(&self, real: &Path, is_folder: bool) -> bool {
        self.exclude.as_ref().is_some_and(|globs| {
            real.strip_prefix(globs.path())
                .is_ok_and(|path| globs.matched_path_or_any_parents(path, is_folder).is_ignore())
        })
    }
}

impl Workspace {
    /// The settings of the file at `path`. `note` is told of it and of each file that it extends,
    /// be that good, bad or missing.
    pub(super) fn load_config(
        &self,
        path: &Path,
        mut note: impl FnMut(&Path),
    ) -> Result<Config, ConfigError> {
        note(path);
        let mut file = self.config_file(path).map_err(|why| unreadable(path, &why))??;
        let mut chain = Chain::from([(path.to_owned(), Arc::clone(&file))]);
        while let Some(extend) = &file.extend {
            note(&extend.path);
            let base = extend.target();
            if let Some(start) = chain.get_index_of(&base) {
                return Err(cycle(&file, extend, chain.keys().skip(start).chain([&base])));
            }
            file = self.config_file(&base).map_err(|why| no_base(&file, extend, &why))??;
            chain.insert(base, Arc::clone(&file));
        }
        Ok(chain.values().rev().fold(Config::default(), |base, file| base.overridden_by(file)))
    }

    fn config_file(&self, path: &Path) -> Loaded {
        self.configs.get(path, || ConfigFile::load(path))
    }
}

/// Notes all that could change what is read from `path`.
pub(super) fn look_at(path: &Path, looked_at: &mut BTreeSet<PathBuf>) {
    looked_at.extend([entry_path(path), real_path(path)]);
    looked_at.extend(links_on(path));
}

fn unreadable(path: &Path, why: &ReadError) -> ConfigError {
    ConfigError::new(path, "", (0..0, format!("cannot read the file: {why}")))
}

fn no_base(file: &ConfigFile, extend: &Extend, why: &ReadError) -> ConfigError {
    let base = extend.target();
    let message = format!("`extend`: cannot read `{}`: {why}", short_path(&base).display());
    ConfigError { unread_base: Some(base), ..file.error((extend.span.clone(), message)) }
}

fn cycle<'a>(
    file: &ConfigFile,
    extend: &Extend,
    paths: impl Iterator<Item = &'a PathBuf>,
) -> ConfigError {
    let names: Vec<_> = paths.map(|path| short_path(path).display().to_string()).collect();
    file.error((extend.span.clone(), format!("`extend` forms a cycle: {}", names.join(" → "))))
}
