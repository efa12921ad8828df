//! Finds the files that a change to a module could break.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use mpst_analysis::{Analysis, Importer, Source};
use mpst_syntax::ast::Item;

use super::imports::Imports;
use super::paths::{folder_of, source_name};
use super::{Workspace, real_path};

/// Who imports whom among some files. Making it analyses none, and parses only those with imports
/// or local protocols, and what they need. Files go by the names of their sources.
#[derive(Default)]
pub(crate) struct Importers {
    /// The files that were added, each with the path that it is checked under.
    paths: HashMap<String, PathBuf>,
    /// For each module, the files that import it directly.
    direct: HashMap<String, Vec<String>>,
    /// The modules whose imports have been followed, with the import paths that applied.
    followed: HashSet<(String, Vec<PathBuf>)>,
}

impl Importers {
    pub(crate) fn among(workspace: &Workspace, paths: impl IntoIterator<Item = PathBuf>) -> Self {
        let mut importers = Self::default();
        paths.into_iter().for_each(|path| importers.add(workspace, &path));
        importers
    }

    /// Notes what the file at `path` imports now.
    pub(crate) fn add(&mut self, workspace: &Workspace, path: &Path) {
        let real = real_path(path);
        self.paths.entry(source_name(&real)).or_insert_with(|| path.to_owned());
        let on_disk = || {
            let may_need_others = |text: &String| text.contains("import") || text.contains("local");
            let text = Workspace::saved_text(&real).filter(may_need_others)?;
            Some(Arc::new(Source::new(source_name(&real), text)))
        };
        let Some(root) = workspace.overlay(&real).or_else(on_disk) else { return };
        let folder = folder_of(path);
        let config = workspace.config(Some(&folder), &mut BTreeSet::new()).unwrap_or_default();
        let imports = Imports::new(workspace, &config);
        imports.remember(&root, Some(&folder), Some(real));
        let mut siblings = siblings_of(&root, &imports);
        let mut waiting = vec![root];
        while let Some(source) = waiting.pop() {
            // Only the file itself has siblings, and it comes first.
            for module in imported_by(&source, &imports).into_iter().chain(siblings.drain(..)) {
                let name = module.name().to_owned();
                self.direct.entry(name.clone()).or_default().push(source.name().to_owned());
                if self.followed.insert((name, config.import_paths.clone())) {
                    waiting.push(module);
                }
            }
        }
    }

    /// The added files that are `file` or import it, directly or not, except for `fixed`.
    pub(crate) fn affected_by(&self, file: &Source, fixed: &Source) -> Vec<&Path> {
        let mut found = BTreeSet::from([file.name()]);
        let mut waiting = vec![file.name()];
        while let Some(module) = waiting.pop() {
            let importers = self.direct.get(module).into_iter().flatten().map(String::as_str);
            waiting.extend(importers.filter(|importer| found.insert(importer)));
        }
        found.remove(fixed.name());
        found.into_iter().filter_map(|name| Some(self.paths.get(name)?.as_path())).collect()
    }
}

/// The files that its local protocols may rest on.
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

/// The analyses that one search for fixes has asked for, so that it makes none twice.
#[derive(Default)]
pub(crate) struct Analyses(Mutex<Cached>);

#[derive(Default)]
struct Cached {
    analyses: HashMap<PathBuf, Arc<Analysis>>,
    looked_at: BTreeSet<PathBuf>,
}

impl Analyses {
    pub(crate) fn of(&self, workspace: &Workspace, paths: &[&Path]) -> Vec<Arc<Analysis>> {
        let Cached { analyses, looked_at } =
            &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let analysis = |&path: &&Path| {
            Arc::clone(analyses.entry(path.to_owned()).or_insert_with(|| {
                let checked = workspace.check(path);
                looked_at.extend(checked.looked_at);
                Arc::new(checked.analysis)
            }))
        };
        paths.iter().map(analysis).collect()
    }

    /// The real paths that they depend on.
    pub(crate) fn into_looked_at(self) -> BTreeSet<PathBuf> {
        self.0.into_inner().unwrap_or_else(PoisonError::into_inner).looked_at
    }
}
