//! Which files depend on which.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use mpst_analysis::{Importer, Source};
use mpst_syntax::ast::Item;

use crate::Workspace;
use crate::imports::Imports;
use crate::paths::source_name;

/// Answers "which of these files depend on that one?", without analysing any of them.
///
/// A file depends on the modules that it imports. If it has local protocols, it also depends on the
/// files beside it that have a protocol of the same name.
#[derive(Debug, Default)]
pub struct Dependents {
    /// For the real path of each file that was added, the path that it was added under.
    added: HashMap<PathBuf, PathBuf>,
    /// For each file, the files that depend on it directly. All are real paths.
    direct: HashMap<PathBuf, Vec<PathBuf>>,
    /// The modules whose imports have been followed, with the import paths that applied.
    followed: HashSet<(PathBuf, Vec<PathBuf>)>,
}

impl Dependents {
    /// [Adds](Self::add) each of `paths`.
    pub fn among(workspace: &Workspace, paths: impl IntoIterator<Item = PathBuf>) -> Self {
        let mut dependents = Self::default();
        paths.into_iter().for_each(|path| dependents.add(workspace, &path));
        dependents
    }

    /// Records what the file at `path` depends on now. Adding it again keeps what was recorded before.
    pub fn add(&mut self, workspace: &Workspace, path: &Path) {
        let real = workspace.file_system().real_path(path);
        self.added.entry(real.clone()).or_insert_with(|| path.to_owned());
        let saved = || {
            let text = workspace.file_system().read_text(&real).ok()?.text;
            // Most files depend on nothing, and this tells so without parsing them.
            let may_depend = text.contains("import") || text.contains("local");
            may_depend.then(|| Arc::new(Source::new(source_name(&real), text)))
        };
        let Some(root) = workspace.overlay(&real).or_else(saved) else { return };
        let folder = workspace.folder_of(path);
        let config = workspace.config(Some(&folder), &mut BTreeSet::new()).unwrap_or_default();
        let imports = Imports::new(workspace, &config);
        imports.remember(&root, Some(&folder), Some(real.clone()));
        // A check loads the siblings of the checked file only, which is the first in the loop.
        let mut siblings = siblings_of(&root, &imports);
        let mut waiting = vec![(real, root)];
        while let Some((dependent, source)) = waiting.pop() {
            for module in imported_by(&source, &imports).into_iter().chain(siblings.drain(..)) {
                let Some(real) = imports.path_of(&module) else { continue };
                self.direct.entry(real.clone()).or_default().push(dependent.clone());
                if self.followed.insert((real.clone(), config.import_paths.clone())) {
                    waiting.push((real, module));
                }
            }
        }
    }

    /// The added files that are among `real_paths`, or depend on one of them directly or indirectly.
    /// Each has the path that it was added under.
    pub fn of<'a>(&'a self, real_paths: impl IntoIterator<Item = &'a Path>) -> Vec<&'a Path> {
        let (mut found, mut waiting) = (BTreeSet::new(), Vec::from_iter(real_paths));
        while let Some(real) = waiting.pop() {
            if found.insert(real.as_os_str()) {
                waiting.extend(self.direct.get(real).into_iter().flatten().map(PathBuf::as_path));
            }
        }
        found.into_iter().filter_map(|real| Some(&**self.added.get(Path::new(real))?)).collect()
    }

    /// The real paths of the files that some added file depends on, in any order.
    pub fn dependencies(&self) -> impl Iterator<Item = &Path> {
        self.direct.keys().map(PathBuf::as_path)
    }
}

/// The files beside `source` that its local protocols may be checked against.
fn siblings_of(source: &Source, imports: &Imports<'_>) -> Vec<Arc<Source>> {
    let has_locals = source.tree().protocols().any(|protocol| protocol.local.is_some());
    let names = BTreeSet::from_iter(source.protocol_names().filter(|_| has_locals));
    names.into_iter().flat_map(|name| imports.siblings(source, name)).collect()
}

fn imported_by(source: &Source, imports: &Imports<'_>) -> Vec<Arc<Source>> {
    let tree = source.tree();
    let module = |item: &Item| {
        let Item::Import(import) = item else { return None };
        let segments: Vec<&str> = tree.segments(import.path).map(|name| &tree[name]).collect();
        imports.import(source, &segments).ok()
    };
    tree.items().iter().filter_map(module).collect()
}
