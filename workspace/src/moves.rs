//! What modules will be called once some files and folders have moved.

use std::path::{Path, PathBuf};

use crate::imports::implied_root;
use crate::modules::{module_name, module_path};
use crate::paths::EXTENSIONS;
use crate::{CONFIG_NAME, Checked, Workspace};

/// Files and folders that are about to be moved or renamed, and what modules will then be called.
pub struct Moves<'a> {
    workspace: &'a Workspace,
    /// Each old path with its new one.
    pairs: Vec<(PathBuf, PathBuf)>,
}

impl<'a> Moves<'a> {
    /// No moves yet.
    pub fn new(workspace: &'a Workspace) -> Self {
        Self { workspace, pairs: Vec::new() }
    }

    /// The file or folder at `old` is going to be at `new`.
    pub fn add(&mut self, old: &Path, new: &Path) {
        let files = self.workspace.file_system();
        self.pairs.push((files.entry_path(old), files.entry_path(new)));
        // An import may reach `old` through a link in any folder above it, so add those paths too.
        for above in old.ancestors().skip(1) {
            if let (Ok(old), Ok(new)) = (old.strip_prefix(above), new.strip_prefix(above)) {
                let above = files.real_path(above);
                self.pairs.push((above.join(old), above.join(new)));
            }
        }
    }

    /// Whether what is at the absolute `path` moves, by itself or with a folder above it.
    pub fn includes(&self, path: &Path) -> bool {
        self.pairs.iter().any(|(old, _)| path.starts_with(old))
    }

    fn destination(&self, path: &Path) -> PathBuf {
        let moved = self.pairs.iter().find_map(|(old, new)| rebased(path, old, new));
        moved.unwrap_or_else(|| path.to_owned())
    }

    /// Where the file that will be at `path` is now, if there will be one.
    fn origin(&self, path: &Path) -> Option<PathBuf> {
        let moved = self.pairs.iter().find_map(|(old, new)| rebased(path, new, old));
        moved
            .or_else(|| (!self.includes(path)).then(|| path.to_owned()))
            .filter(|it| self.workspace.file_system().exists(it))
    }

    /// The new name for the line `module old;` of the file at `file`. A part of the name that did
    /// not follow the path stays as it is.
    pub fn module_line(&self, file: &Path, old: &str) -> Option<String> {
        let stem =
            old.rsplit('.').next().filter(|&stem| file.file_stem() == Some(stem.as_ref()))?;
        let moved = self.destination(file);
        let new_stem = module_name(moved.parent()?, &moved)?;
        Some(match implied_root(old, file.parent()?) {
            Some(root) => module_name(&self.destination(root), &moved).unwrap_or(new_stem),
            None => format!("{}{new_stem}", old.strip_suffix(stem)?),
        })
    }

    /// The folders that the file at `file` will import from, if its `module` line says `own_name`.
    pub fn import_roots(&self, file: &Path, own_name: Option<&str>) -> Vec<PathBuf> {
        let (workspace, file) = (self.workspace, self.destination(file));
        let real_path = |path: &Path| workspace.file_system().real_path(path);
        let folder = file.parent().unwrap_or(&file);
        let mut roots: Vec<_> =
            workspace.overrides.import_paths.iter().map(|path| real_path(path)).collect();
        let config = workspace
            .given_config()
            .or_else(|| folder.ancestors().find_map(|above| self.origin(&above.join(CONFIG_NAME))));
        if let Some(path) = config
            && let Ok(config) = workspace.load_config(&path, |_| ())
        {
            // The paths are relative, so they move only if the file that states them does.
            let is_moved = self.includes(&config.import_paths_origin);
            let follow = |root: PathBuf| if is_moved { self.destination(&root) } else { root };
            roots.extend(config.import_paths.iter().map(|root| follow(real_path(root))));
        }
        roots.extend(own_name.and_then(|name| implied_root(name, folder)).map(Path::to_owned));
        roots.push(folder.to_owned());
        roots
    }

    /// The new name for the line `import old;` in `importer`, which now leads to the real path
    /// `target`. `roots` are its [`Self::import_roots`]. `None` if no name will lead there.
    pub fn import_name(
        &self,
        importer: &Checked,
        old: &str,
        target: &Path,
        roots: &[PathBuf],
    ) -> Option<String> {
        let extension = target.extension()?;
        let mut ways =
            importer.import_roots.iter().map(|it| module_path(it, old).with_extension(extension));
        let target = self
            .destination(&ways.find(|way| self.workspace.file_system().real_path(way) == target)?);
        let leads_there = |name: &String| {
            let mut files = roots.iter().map(|root| module_path(root, name)).flat_map(|path| {
                let extensions =
                    EXTENSIONS.map(AsRef::as_ref).into_iter().chain(target.extension());
                extensions.map(move |extension| path.with_extension(extension))
            });
            files.find(|file| self.origin(file).is_some() || *file == target).as_ref()
                == Some(&target)
        };
        let names = roots.iter().filter_map(|root| module_name(root, &target));
        names.filter(leads_there).min_by_key(|name| name != old)
    }
}

/// `path` with its start `from` replaced by `to`.
fn rebased(path: &Path, from: &Path, to: &Path) -> Option<PathBuf> {
    Some(to.iter().chain(path.strip_prefix(from).ok()?).collect())
}
