//! Finds the protocol files in folders.

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use ignore::{DirEntry, WalkBuilder};

use super::config::look_at;
use super::paths::folder_of;
use super::read::read_file;
use super::{CONFIG_NAME, Workspace, entry_path, is_protocol_file, real_path};

impl Workspace {
    /// The files among `paths` and the protocol files in the folders among them, sorted, each once.
    ///
    /// What cannot be opened is listed too, so that checking it reports the cause.
    pub(crate) fn search(&self, paths: &[PathBuf]) -> Vec<PathBuf> {
        let mut found = Vec::new();
        for path in paths {
            if path.is_dir() {
                found.extend(self.walk(path, None));
            } else {
                found.push(path.clone());
            }
        }
        let without_dot = |path: PathBuf| match path.strip_prefix(".") {
            Ok(rest) if !rest.as_os_str().is_empty() => rest.to_owned(),
            _ => path,
        };
        let sorted: BTreeSet<PathBuf> = found.into_iter().map(without_dot).collect();
        let mut seen = HashSet::new();
        sorted.into_iter().filter(|path| seen.insert(real_path(path))).collect()
    }

    /// The protocol files directly in `folder`, sorted.
    pub(crate) fn list(&self, folder: &Path) -> BTreeSet<PathBuf> {
        self.walk(folder, Some(1)).collect()
    }

    /// The protocol files that may import `files`: all under the project root of each, or those
    /// beside one that has none.
    pub(crate) fn files_around(&self, files: &[PathBuf]) -> BTreeSet<PathBuf> {
        let folders: BTreeSet<PathBuf> = files.iter().map(|file| folder_of(file)).collect();
        let (mut roots, mut found) = (BTreeSet::new(), BTreeSet::new());
        for folder in &folders {
            match self.project_root(folder) {
                Some(root) if roots.insert(root) => found.extend(self.walk(root, None)),
                Some(_) => {}
                None => found.extend(self.list(folder)),
            }
        }
        found
    }

    /// The folder of the nearest `mpst.toml`, or of the highest one above it that it extends.
    fn project_root<'a>(&self, folder: &'a Path) -> Option<&'a Path> {
        let nearest = folder.ancestors().find(|above| above.join(CONFIG_NAME).exists())?;
        let mut chain = HashSet::new();
        let _reported_by_a_check = self.load_config(&nearest.join(CONFIG_NAME), |file| {
            chain.insert(entry_path(file));
        });
        nearest.ancestors().filter(|above| chain.contains(&above.join(CONFIG_NAME))).last()
    }

    /// What the disk holds at `path`, neither parsed nor kept. `None` if that is not text.
    pub(crate) fn saved_text(path: &Path) -> Option<String> {
        read_file(path).ok().map(|decoded| decoded.text)
    }

    fn walk(&self, folder: &Path, max_depth: Option<usize>) -> impl Iterator<Item = PathBuf> {
        let workspace = self.clone();
        // Inside a repository, a `.gitignore` above its root must not count.
        let in_repository = real_path(folder).ancestors().any(|above| above.join(".git").exists());
        // Links that fork and join again would give exponentially many ways to one folder.
        let linked = Mutex::new(HashSet::new());
        let is_first_way = move |entry: &DirEntry| {
            !(is_folder(entry) && entry.path_is_symlink())
                || linked.lock().is_ok_and(|mut seen| seen.insert(real_path(entry.path())))
        };
        WalkBuilder::new(folder)
            .max_depth(max_depth)
            .follow_links(true)
            .sort_by_file_name(Ord::cmp)
            .require_git(in_repository)
            // These differ between machines, and a check must not.
            .git_global(false)
            .git_exclude(false)
            .ignore(false)
            .filter_entry(move |entry| {
                workspace.admits(entry.path(), is_folder(entry)) && is_first_way(entry)
            })
            .build()
            .filter_map(|entry| match entry {
                Ok(entry) => (!is_folder(&entry)).then(|| entry.into_path()),
                Err(error) => failed_path(&error)
                    .filter(|path| !is_hidden(path) && self.admits(path, path.is_dir()))
                    .map(Path::to_owned),
            })
    }

    fn admits(&self, path: &Path, is_folder: bool) -> bool {
        (is_folder || is_protocol_file(path)) && !self.excludes(path, is_folder)
    }

    /// Every `mpst.toml` above `path` has a say, because what is excluded, such as another
    /// repository's files, may bring its own. A bad one excludes nothing: checking a file reports it.
    pub(crate) fn excludes(&self, path: &Path, is_folder: bool) -> bool {
        let folder = folder_of(path);
        let path = folder.join(path.file_name().unwrap_or_default());
        self.excluding_configs(&folder).iter().any(|config| config.excludes(&path, is_folder))
    }

    /// The settings that have a say in what `folder` excludes.
    pub(super) fn excluding_configs(&self, folder: &Path) -> Vec<super::Config> {
        let files = self.configs_above(folder).into_iter().filter(|file| file.exists());
        files.flat_map(|file| self.load_config(&file, |_| ())).collect()
    }

    /// Whether `exclude` would keep a search from the file or folder that the user calls `path`.
    pub(crate) fn excludes_named(&self, path: &Path) -> bool {
        // `vendor/**` matches all that is in the folder, but not the folder.
        let path = if path.is_dir() { path.join("*") } else { path.to_owned() };
        // One of these may be a link that leads out of the reach of the pattern.
        let mut folders = path.ancestors().skip(1).take_while(|it| it.file_name().is_some());
        self.excludes(&path, false) || folders.any(|folder| self.excludes(folder, true))
    }

    /// The paths that [`Self::excludes`] depends on for the file at `path`, found or not.
    pub(crate) fn exclusion_sources(&self, path: &Path) -> BTreeSet<PathBuf> {
        let mut sources = BTreeSet::new();
        for file in self.configs_above(&folder_of(path)) {
            let _bad_or_missing = self.load_config(&file, |file| look_at(file, &mut sources));
        }
        sources
    }

    /// Where a file could be that has a say in what `folder` excludes.
    fn configs_above(&self, folder: &Path) -> Vec<PathBuf> {
        match &self.overrides.config {
            Some(given) => vec![real_path(given)],
            None => folder.ancestors().map(|above| above.join(CONFIG_NAME)).collect(),
        }
    }
}

fn is_folder(entry: &DirEntry) -> bool {
    entry.file_type().is_some_and(|kind| kind.is_dir())
}

fn is_hidden(path: &Path) -> bool {
    path.file_name().is_some_and(|name| name.as_encoded_bytes().starts_with(b"."))
}

/// The file or folder that could not be opened. A loop of links has none: nothing was missed.
fn failed_path(error: &ignore::Error) -> Option<&Path> {
    match error {
        ignore::Error::WithPath { path, .. } => Some(path),
        ignore::Error::WithDepth { err, .. } => failed_path(err),
        _ => None,
    }
}
