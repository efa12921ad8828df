//! Finds the modules that one analysis imports.

use std::cell::RefCell;
use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use indexmap::IndexSet;
use mpst_analysis::{Analysis, FileId, ImportError, Importer, Source};

use super::paths::{EXTENSIONS, folder_of};
use super::{Workspace, is_protocol_file, real_path, short_path};

pub(super) struct Imports<'a> {
    workspace: &'a Workspace,
    import_paths: Vec<&'a Path>,
    /// By the name of the source.
    origins: RefCell<HashMap<String, Origin>>,
    /// Each folder is listed once, however many imports miss in it.
    listings: RefCell<HashMap<PathBuf, Vec<PathBuf>>>,
    looked_at: RefCell<BTreeSet<PathBuf>>,
}

struct Origin {
    path: Option<PathBuf>,
    /// Where its imports are looked for, in order.
    roots: IndexSet<PathBuf>,
}

impl<'a> Imports<'a> {
    pub(super) fn new(workspace: &'a Workspace, import_paths: Vec<&'a Path>) -> Self {
        let (origins, listings, looked_at) = Default::default();
        Self { workspace, import_paths, origins, listings, looked_at }
    }

    /// Notes that `source` was found in `folder`, and has the real path `path`.
    pub(super) fn remember(&self, source: &Source, folder: Option<&Path>, path: Option<PathBuf>) {
        self.origins.borrow_mut().entry(source.name().to_owned()).or_insert_with(|| {
            let mut roots: IndexSet<_> = self.import_paths.iter().copied().map(real_path).collect();
            // The two differ for a link.
            for folder in folder.into_iter().chain(path.as_deref().and_then(Path::parent)) {
                roots.extend(implied_root(source, folder).map(Path::to_owned));
                roots.insert(folder.to_owned());
            }
            Origin { path, roots }
        });
    }

    /// The real path of each file of `analysis`. Every path that was tried goes to `looked_at`.
    pub(super) fn finish(
        self,
        analysis: &Analysis,
        looked_at: &mut BTreeSet<PathBuf>,
    ) -> HashMap<FileId, PathBuf> {
        looked_at.extend(self.looked_at.into_inner());
        let mut origins = self.origins.into_inner();
        let sources = analysis.sources();
        sources
            .filter_map(|(id, source)| Some((id, origins.remove(source.name())?.path?)))
            .collect()
    }

    fn try_file(&self, path: &Path) -> Option<Result<Arc<Source>, ImportError>> {
        let real = real_path(path);
        self.looked_at.borrow_mut().insert(real.clone());
        let found = self.workspace.module(&real)?;
        if let Ok(source) = &found {
            self.remember(source, Some(&folder_of(path)), Some(real));
        }
        Some(found.map_err(ImportError::from))
    }

    /// The protocol files in `folder`, in order.
    fn list(&self, folder: &Path) -> Vec<PathBuf> {
        let read = || {
            let entries = folder.read_dir().into_iter().flatten().flatten();
            let mut paths: Vec<_> =
                entries.map(|entry| entry.path()).filter(|path| is_protocol_file(path)).collect();
            paths.sort();
            paths
        };
        self.listings.borrow_mut().entry(folder.to_owned()).or_insert_with(read).clone()
    }
}

impl Importer for Imports<'_> {
    fn import(&self, importer: &Source, module: &[&str]) -> Result<Arc<Source>, ImportError> {
        let roots = self.origins.borrow().get(importer.name()).map(|origin| origin.roots.clone());
        let roots = roots.unwrap_or_default();
        let (name, package) = module.split_last().unwrap_or((&"", &[]));
        let folders = roots.iter().map(|root| root.join(PathBuf::from_iter(package)));
        let mut candidates = folders.clone().flat_map(|folder| {
            EXTENSIONS.map(|extension| folder.join(format!("{name}.{extension}")))
        });
        if let Some(found) = candidates.find_map(|path| self.try_file(&path)) {
            return found;
        }
        let mut neighbours = Vec::new();
        for path in folders.flat_map(|folder| self.list(&folder)) {
            let Some(stem) = path.file_stem().and_then(|stem| stem.to_str()) else { continue };
            if stem != *name {
                neighbours.push([package, &[stem]].concat().join("."));
            } else if let Some(found) = self.try_file(&path) {
                // Its extension is in another letter case.
                return found;
            }
        }
        let searched = roots.iter().map(|root| short_path(root).display().to_string()).collect();
        Err(ImportError::NotFound { searched, neighbours })
    }
}

/// For `module a.b.C;` in the folder `root/a/b`, this is `root`.
fn implied_root<'a>(source: &Source, folder: &'a Path) -> Option<&'a Path> {
    let tree = source.tree();
    let mut package: Vec<&str> = tree.segments(tree.module()?).map(|name| &tree[name]).collect();
    package.pop();
    package
        .iter()
        .try_rfold(folder, |folder, name| folder.parent().filter(|_| folder.ends_with(name)))
}
