//! Finds the protocol files in folders, and says which files `mpst.toml` excludes.

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};

use crate::config::Config;
use crate::{CONFIG_NAME, Workspace};

impl Workspace {
    /// The files among `paths` and the protocol files in the folders among them, sorted, each once.
    ///
    /// In a folder it skips what is hidden, listed in `.gitignore` or excluded by `mpst.toml`. What
    /// cannot be opened is listed, so that checking it reports the cause.
    pub fn search(&self, paths: &[PathBuf]) -> Vec<PathBuf> {
        let files = self.file_system();
        let found = paths.iter().flat_map(|path| match files.is_folder(path) {
            true => self.walk(path, usize::MAX),
            false => vec![path.clone()],
        });
        let without_dot = |path: PathBuf| match path.strip_prefix(".") {
            Ok(rest) if !rest.as_os_str().is_empty() => rest.to_owned(),
            _ => path,
        };
        let (sorted, mut seen) = (BTreeSet::from_iter(found.map(without_dot)), HashSet::new());
        sorted.into_iter().filter(|path| seen.insert(files.real_path(path))).collect()
    }

    /// Like [`Self::search`] for one folder, without its subfolders.
    pub fn search_folder(&self, folder: &Path) -> Vec<PathBuf> {
        self.walk(folder, 1)
    }

    /// The protocol files in the same project as one of the files at `paths`. A project is the
    /// folder of the nearest `mpst.toml`, or of the highest one above it that it extends. For a file
    /// with no `mpst.toml`, these are the files beside it.
    pub fn project_files(&self, paths: &[PathBuf]) -> BTreeSet<PathBuf> {
        let folders = BTreeSet::from_iter(paths.iter().map(|path| self.folder_of(path)));
        let (mut roots, mut found) = (BTreeSet::new(), BTreeSet::new());
        for folder in &folders {
            match self.project_root(folder) {
                Some(root) if roots.insert(root) => found.extend(self.walk(root, usize::MAX)),
                Some(_) => {}
                None => found.extend(self.search_folder(folder)),
            }
        }
        found
    }

    fn project_root<'a>(&self, folder: &'a Path) -> Option<&'a Path> {
        let files = self.file_system();
        let nearest = folder.ancestors().find(|above| files.exists(&above.join(CONFIG_NAME)))?;
        let mut chain = HashSet::new();
        let _reported_by_a_check = self.load_config(&nearest.join(CONFIG_NAME), |file| {
            chain.insert(files.entry_path(file));
        });
        nearest.ancestors().filter(|above| chain.contains(&above.join(CONFIG_NAME))).last()
    }

    /// Whether an `mpst.toml` in the real folder of the file at `path`, or above it, excludes the file.
    pub fn excludes(&self, path: &Path) -> bool {
        self.excludes_entry(path, false)
    }

    /// Like [`Self::excludes`] for a file or a folder, but a link on the way is judged by its own
    /// path too. This suits a path as a user typed it.
    pub fn excludes_named(&self, path: &Path) -> bool {
        // `vendor/**` matches all that is in the folder, but not the folder.
        let is_folder = self.file_system().is_folder(path);
        let path = if is_folder { path.join("*") } else { path.to_owned() };
        let mut folders = path.ancestors().skip(1).take_while(|it| it.file_name().is_some());
        self.excludes(&path) || folders.any(|folder| self.excludes_entry(folder, true))
    }

    /// The real paths at which a change could change [`Self::excludes`] for `path`, whether or not
    /// anything is there: the files of settings, and the links on the way to `path`.
    pub fn exclusion_inputs(&self, path: &Path) -> BTreeSet<PathBuf> {
        let mut inputs = BTreeSet::from_iter(self.links_on(path));
        for file in self.configs_above(&self.folder_of(path)) {
            let _bad_or_missing = self.load_config(&file, |file| self.look_at(file, &mut inputs));
        }
        inputs
    }

    fn excludes_entry(&self, path: &Path, is_folder: bool) -> bool {
        let folder = self.folder_of(path);
        let path = folder.join(path.file_name().unwrap_or_default());
        self.excluding_configs(&folder).iter().any(|config| config.excludes(&path, is_folder))
    }

    /// The settings whose `exclude` applies in `folder`. Every `mpst.toml` above it counts, not only
    /// the nearest, because an excluded folder may have one of its own. A bad one excludes nothing;
    /// checking a file reports it.
    pub(crate) fn excluding_configs(&self, folder: &Path) -> Vec<Config> {
        let existing =
            self.configs_above(folder).into_iter().filter(|it| self.file_system().exists(it));
        existing.flat_map(|file| self.load_config(&file, |_| ())).collect()
    }

    /// The places where those settings could be.
    fn configs_above(&self, folder: &Path) -> Vec<PathBuf> {
        match self.given_config() {
            Some(given) => vec![given],
            None => folder.ancestors().map(|above| above.join(CONFIG_NAME)).collect(),
        }
    }
}
