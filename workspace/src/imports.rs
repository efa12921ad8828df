//! Finds the modules that one analysis imports, and the siblings that it asks for.

use std::cell::{Cell, OnceCell, RefCell};
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use indexmap::IndexSet;
use mpst_analysis::{Analysis, FileId, ImportError, Importer, Source};

use crate::config::Config;
use crate::paths::{EXTENSIONS, entries};
use crate::siblings::{Sibling, wildcard_for};
use crate::{Workspace, is_protocol_file, short_path};

/// How many modules are offered for "did you mean", over all imports that are not found.
const NEIGHBOURS: usize = 20_000;

pub(crate) struct Imports<'a> {
    workspace: &'a Workspace,
    import_paths: Vec<&'a Path>,
    /// Where each source came from, by its name.
    origins: RefCell<HashMap<String, Origin>>,
    folders: RefCell<HashMap<PathBuf, Rc<Folder>>>,
    neighbours_left: Cell<usize>,
    looked_at: RefCell<BTreeSet<PathBuf>>,
}

/// A folder that imports are looked for in. It is listed only once, however many are not found.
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
    pub(crate) fn new(workspace: &'a Workspace, config: &'a Config) -> Self {
        let import_paths = workspace.overrides.import_paths.iter().chain(&config.import_paths);
        let import_paths = import_paths.map(PathBuf::as_path).collect();
        let (origins, folders, looked_at) = Default::default();
        let neighbours_left = Cell::new(NEIGHBOURS);
        Self { workspace, import_paths, origins, folders, neighbours_left, looked_at }
    }

    /// Notes that `source` was found in `folder`, and has the real path `path`.
    pub(crate) fn remember(&self, source: &Source, folder: Option<&Path>, path: Option<PathBuf>) {
        self.origins.borrow_mut().entry(source.name().to_owned()).or_insert_with(|| {
            let real = |path: &&Path| self.workspace.file_system().real_path(path);
            let mut roots = IndexSet::from_iter(self.import_paths.iter().map(real));
            let module = source.tree().module().map(|name| source.tree().dotted(name));
            // If the file was reached through a link, both the link's folder and its own count.
            for folder in folder.into_iter().chain(path.as_deref().and_then(Path::parent)) {
                let implied = module.as_ref().and_then(|module| implied_root(module, folder));
                roots.extend(implied.map(Path::to_owned));
                roots.insert(folder.to_owned());
            }
            Origin { path, roots }
        });
    }

    /// The real path of `source`.
    pub(crate) fn path_of(&self, source: &Source) -> Option<PathBuf> {
        self.origins.borrow().get(source.name())?.path.clone()
    }

    /// Where the imports of `source` are looked for, in order.
    pub(crate) fn roots_of(&self, source: &Source) -> Vec<PathBuf> {
        let origins = self.origins.borrow();
        origins.get(source.name()).into_iter().flat_map(|it| it.roots.iter().cloned()).collect()
    }

    /// The real path of each file of `analysis`. Every path that was tried goes to `looked_at`.
    pub(crate) fn finish(
        self,
        analysis: &Analysis,
        looked_at: &mut BTreeSet<PathBuf>,
    ) -> HashMap<FileId, PathBuf> {
        looked_at.extend(self.looked_at.into_inner());
        let folders = self.folders.into_inner();
        let import_paths = self.import_paths.iter().copied().filter(|_| !folders.is_empty());
        let searched = folders.keys().map(PathBuf::as_path).chain(import_paths);
        looked_at.extend(searched.flat_map(|folder| self.workspace.links_on(folder)));
        let mut origins = self.origins.into_inner();
        let sources = analysis.sources();
        sources
            .filter_map(|(id, source)| Some((id, origins.remove(source.name())?.path?)))
            .collect()
    }

    fn try_file(&self, folder: &Folder, name: &OsStr) -> Option<Result<Arc<Source>, ImportError>> {
        let path = folder.real.join(name);
        let files = self.workspace.file_system();
        let link = files.read_link(&path);
        if let Ok(Some(_)) = link {
            self.looked_at.borrow_mut().extend(self.workspace.links_on(&path));
        }
        let real = if link.is_ok() { files.real_path(&path) } else { path };
        self.looked_at.borrow_mut().insert(real.clone());
        let found = self.workspace.module(&real)?;
        if let Ok(source) = &found {
            self.remember(source, Some(&folder.real), Some(real));
        }
        Some(found.map_err(ImportError::from))
    }

    fn folder(&self, path: PathBuf) -> Rc<Folder> {
        let new = |path: &PathBuf| {
            Rc::new(Folder {
                real: self.workspace.file_system().real_path(path),
                files: OnceCell::new(),
            })
        };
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
            folder
                .files(self.workspace)
                .get(name)?
                .iter()
                .find_map(|file| self.try_file(folder, file))
        };
        let found = folders.iter().find_map(as_usual);
        found.or_else(|| folders.iter().find_map(in_other_case)).unwrap_or_else(|| {
            let stems = folders.iter().flat_map(|folder| folder.files(self.workspace).keys());
            let stems = stems.filter(|&stem| stem != name).take(self.neighbours_left.get());
            let neighbours: Vec<_> =
                stems.map(|stem| [package, &[stem]].concat().join(".")).collect();
            self.neighbours_left.update(|left| left - neighbours.len());
            let searched = roots.iter().map(|root| short_path(root).display().to_string());
            Err(ImportError::NotFound { searched: searched.collect(), neighbours })
        })
    }

    fn siblings(&self, file: &Source, protocol: &str) -> Vec<Arc<Source>> {
        let Some(own) = self.path_of(file) else { return Vec::new() };
        let wildcards =
            EXTENSIONS.map(|extension| own.parent().map(|it| wildcard_for(it, extension)));
        self.looked_at.borrow_mut().extend(wildcards.into_iter().flatten());
        let note = |Sibling { entry, real, source }| {
            let links = if entry == real { Vec::new() } else { self.workspace.links_on(&entry) };
            self.looked_at.borrow_mut().extend(links.into_iter().chain([real.clone()]));
            self.remember(&source, own.parent(), Some(real));
            source
        };
        self.workspace.siblings(&own, protocol).into_iter().map(note).collect()
    }
}

impl Folder {
    fn files(&self, workspace: &Workspace) -> &BTreeMap<String, BTreeSet<OsString>> {
        self.files.get_or_init(|| {
            let mut files = BTreeMap::<_, BTreeSet<_>>::new();
            for path in entries(workspace.file_system(), &self.real) {
                if let Some(stem) = path.file_stem().and_then(OsStr::to_str)
                    && is_protocol_file(&path)
                {
                    files
                        .entry(stem.to_owned())
                        .or_default()
                        .extend(path.file_name().map(OsStr::to_owned));
                }
            }
            files
        })
    }
}

/// For `module a.b.C;` in the folder `root/a/b`, this is `root`.
pub(crate) fn implied_root<'a>(module: &str, folder: &'a Path) -> Option<&'a Path> {
    let mut package = module.rsplit('.').skip(1);
    package.try_fold(folder, |folder, name| folder.parent().filter(|_| folder.ends_with(name)))
}
