//! Finds the modules that one analysis imports, and the siblings that it asks for.

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use indexmap::IndexSet;
use mpst_analysis::{Analysis, FileId, ImportError, Importer, Source};

use super::config::Config;
use super::paths::{EXTENSIONS, links_on};
use super::siblings::{Sibling, wildcards};
use super::{Workspace, is_protocol_file, real_path, short_path};

/// How many modules are offered for "did you mean", over all imports that miss.
const NEIGHBOURS: usize = 20_000;

pub(super) struct Imports<'a> {
    workspace: &'a Workspace,
    import_paths: Vec<&'a Path>,
    /// By the name of the source.
    origins: RefCell<HashMap<String, Origin>>,
    folders: RefCell<HashMap<PathBuf, Rc<Folder>>>,
    neighbours_left: Cell<usize>,
    looked_at: RefCell<BTreeSet<PathBuf>>,
}

/// It is resolved and listed once, however many imports miss in it.
struct Folder {
    real: PathBuf,
    /// The names of its protocol files, by their stems.
    files: OnceCell<BTreeMap<String, BTreeSet<OsString>>>,
}

struct Origin {
    path: Option<PathBuf>,
    /// Where its imports are looked for, in order.
    roots: IndexSet<PathBuf>,
}

impl<'a> Imports<'a> {
    pub(super) fn new(workspace: &'a Workspace, config: &'a Config) -> Self {
        let import_paths = workspace.overrides.import_paths.iter().chain(&config.import_paths);
        let import_paths = import_paths.map(PathBuf::as_path).collect();
        let (origins, folders, looked_at) = Default::default();
        let neighbours_left = Cell::new(NEIGHBOURS);
        Self { workspace, import_paths, origins, folders, neighbours_left, looked_at }
    }

    /// Notes that `source` was found in `folder`, and has the real path `path`.
    pub(super) fn remember(&self, source: &Source, folder: Option<&Path>, path: Option<PathBuf>) {
        self.origins.borrow_mut().entry(source.name().to_owned()).or_insert_with(|| {
            let mut roots: IndexSet<_> = self.import_paths.iter().copied().map(real_path).collect();
            let module = source.tree().module().map(|name| source.tree().dotted(name));
            // The two differ for a link.
            for folder in folder.into_iter().chain(path.as_deref().and_then(Path::parent)) {
                let implied = module.as_ref().and_then(|module| implied_root(module, folder));
                roots.extend(implied.map(Path::to_owned));
                roots.insert(folder.to_owned());
            }
            Origin { path, roots }
        });
    }

    /// Where the imports of `source` are looked for, in order.
    pub(super) fn roots_of(&self, source: &Source) -> Vec<PathBuf> {
        let origins = self.origins.borrow();
        origins.get(source.name()).into_iter().flat_map(|it| it.roots.iter().cloned()).collect()
    }

    /// The real path of each file of `analysis`. Every path that was tried goes to `looked_at`.
    pub(super) fn finish(
        self,
        analysis: &Analysis,
        looked_at: &mut BTreeSet<PathBuf>,
    ) -> HashMap<FileId, PathBuf> {
        looked_at.extend(self.looked_at.into_inner());
        let folders = self.folders.into_inner();
        let import_paths = self.import_paths.iter().copied().filter(|_| !folders.is_empty());
        looked_at
            .extend(folders.keys().map(PathBuf::as_path).chain(import_paths).flat_map(links_on));
        let mut origins = self.origins.into_inner();
        let sources = analysis.sources();
        sources
            .filter_map(|(id, source)| Some((id, origins.remove(source.name())?.path?)))
            .collect()
    }

    fn try_file(&self, folder: &Folder, name: &OsStr) -> Option<Result<Arc<Source>, ImportError>> {
        let path = folder.real.join(name);
        let metadata = path.symlink_metadata();
        if metadata.as_ref().is_ok_and(|it| it.is_symlink()) {
            self.looked_at.borrow_mut().extend(links_on(&path));
        }
        let real = if metadata.is_ok() { real_path(&path) } else { path };
        self.looked_at.borrow_mut().insert(real.clone());
        let found = self.workspace.module(&real)?;
        if let Ok(source) = &found {
            self.remember(source, Some(&folder.real), Some(real));
        }
        Some(found.map_err(ImportError::from))
    }

    fn folder(&self, path: PathBuf) -> Rc<Folder> {
        let new =
            |path: &PathBuf| Rc::new(Folder { real: real_path(path), files: OnceCell::new() });
        Rc::clone(self.folders.borrow_mut().entry(path).or_insert_with_key(new))
    }
}

impl Importer for Imports<'_> {
    fn import(&self, importer: &Source, module: &[&str]) -> Result<Arc<Source>, ImportError> {
        let roots = self.roots_of(importer);
        let (&name, package) = module.split_last().unwrap_or((&"", &[]));
        let folder = |root: &PathBuf| self.folder(root.join(PathBuf::from_iter(package)));
        let folders: Vec<_> = roots.iter().map(folder).collect();
        let as_usual = |folder: &Rc<Folder>| {
            let mut names = EXTENSIONS.iter().map(|extension| format!("{name}.{extension}"));
            names.find_map(|file| self.try_file(folder, file.as_ref()))
        };
        let in_other_case = |folder: &Rc<Folder>| {
            folder.files().get(name)?.iter().find_map(|file| self.try_file(folder, file))
        };
        let found = folders.iter().find_map(as_usual);
        found.or_else(|| folders.iter().find_map(in_other_case)).unwrap_or_else(|| {
            let stems = folders.iter().flat_map(|folder| folder.files().keys());
            let stems = stems.filter(|&stem| stem != name).take(self.neighbours_left.get());
            let neighbours: Vec<_> =
                stems.map(|stem| [package, &[stem]].concat().join(".")).collect();
            self.neighbours_left.update(|left| left - neighbours.len());
            let searched = roots.iter().map(|root| short_path(root).display().to_string());
            Err(ImportError::NotFound { searched: searched.collect(), neighbours })
        })
    }

    fn siblings(&self, file: &Source, protocol: &str) -> Vec<Arc<Source>> {
        let own = self.origins.borrow().get(file.name()).and_then(|origin| origin.path.clone());
        let Some(own) = own else { return Vec::new() };
        self.looked_at.borrow_mut().extend(own.parent().into_iter().flat_map(wildcards));
        let note = |Sibling { entry, real, source }| {
            let links = if entry == real { Vec::new() } else { links_on(&entry) };
            self.looked_at.borrow_mut().extend(links.into_iter().chain([real.clone()]));
            self.remember(&source, own.parent(), Some(real));
            source
        };
        self.workspace.siblings(&own, protocol).into_iter().map(note).collect()
    }
}

impl Folder {
    fn files(&self) -> &BTreeMap<String, BTreeSet<OsString>> {
        self.files.get_or_init(|| {
            let mut files = BTreeMap::<_, BTreeSet<_>>::new();
            for entry in self.real.read_dir().into_iter().flatten().flatten() {
                let path = entry.path();
                if let Some(stem) = path.file_stem().and_then(OsStr::to_str)
                    && is_protocol_file(&path)
                {
                    files.entry(stem.to_owned()).or_default().insert(entry.file_name());
                }
            }
            files
        })
    }
}

/// For `module a.b.C;` in the folder `root/a/b`, this is `root`.
pub(super) fn implied_root<'a>(module: &str, folder: &'a Path) -> Option<&'a Path> {
    let mut package = module.rsplit('.').skip(1);
    package.try_fold(folder, |folder, name| folder.parent().filter(|_| folder.ends_with(name)))
}
