//! What modules will be called once some files and folders have moved.

use std::path::{Path, PathBuf};

use super::imports::implied_root;
use super::modules::{module_name, module_path};
use super::paths::{EXTENSIONS, entry_path};
use super::{CONFIG_NAME, Checked, Workspace, real_path};

/// Moves that have not happened yet, each from an old path to a new one.
#[derive(Default)]
pub(crate) struct Moves(Vec<(PathBuf, PathBuf)>);

impl Moves {
    pub(crate) fn add(&mut self, old: &Path, new: &Path) {
        self.0.push((entry_path(old), entry_path(new)));
        // An import may reach it through any of the links on the way.
        for above in old.ancestors().skip(1) {
            if let (Ok(old), Ok(new)) = (old.strip_prefix(above), new.strip_prefix(above)) {
                let above = real_path(above);
                self.0.push((above.join(old), above.join(new)));
            }
        }
    }

    pub(crate) fn moves(&self, path: &Path) -> bool {
        self.0.iter().any(|(old, _)| path.starts_with(old))
    }

    fn destination(&self, path: &Path) -> PathBuf {
        let moved = self.0.iter().find_map(|(old, new)| rebased(path, old, new));
        moved.unwrap_or_else(|| path.to_owned())
    }

    /// Where the file that will be at `path` is now, if there will be one.
    fn origin(&self, path: &Path) -> Option<PathBuf> {
        let moved = self.0.iter().find_map(|(old, new)| rebased(path, new, old));
        moved.or_else(|| (!self.moves(path)).then(|| path.to_owned())).filter(|it| it.exists())
    }

    /// The new name for the line `module old;` of the file at `file`. A part of the name that did
    /// not follow the path stays as it is.
    pub(crate) fn own_name(&self, file: &Path, old: &str) -> Option<String> {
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
    pub(crate) fn import_roots(
        &self,
        workspace: &Workspace,
        file: &Path,
        own_name: Option<&str>,
    ) -> Vec<PathBuf> {
        let file = self.destination(file);
        let folder = file.parent().unwrap_or(&file);
        let mut roots: Vec<_> =
            workspace.overrides.import_paths.iter().map(|path| real_path(path)).collect();
        let config =
            workspace.overrides.config.as_deref().map(real_path).or_else(|| {
                folder.ancestors().find_map(|above| self.origin(&above.join(CONFIG_NAME)))
            });
        if let Some(path) = config
            && let Ok(config) = workspace.load_config(&path, |_| ())
        {
            // The paths are relative, so they move only if the file that states them does.
            let is_moved = self.moves(&config.import_paths_origin);
            let follow = |root: PathBuf| if is_moved { self.destination(&root) } else { root };
            roots.extend(config.import_paths.iter().map(|root| follow(real_path(root))));
        }
        roots.extend(own_name.and_then(|name| implied_root(name, folder)).map(Path::to_owned));
        roots.push(folder.to_owned());
        roots
    }

    /// The name that will lead from `roots` to `target`, which `importer` now knows as `old`.
    pub(crate) fn import_name(
        &self,
        importer: &Checked,
        old: &str,
        target: &Path,
        roots: &[PathBuf],
    ) -> Option<String> {
        let extension = target.extension()?;
        let mut ways =
            importer.import_roots.iter().map(|it| module_path(it, old).with_extension(extension));
        let target = self.destination(&ways.find(|way| real_path(way) == target)?);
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
