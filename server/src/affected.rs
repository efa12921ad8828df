//! Analyses the files that a fix must not break, for the command line and the editor alike.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use mpst_analysis::{Analysis, FileId};
use mpst_workspace::{Checked, Dependents, Workspace};

/// The analyses that one search for fixes has asked for, so that it makes none twice.
#[derive(Default)]
pub(crate) struct AffectedFiles(Mutex<Cached>);

#[derive(Default)]
struct Cached {
    analyses: HashMap<PathBuf, Arc<Analysis>>,
    looked_at: BTreeSet<PathBuf>,
}

impl AffectedFiles {
    /// The analyses of the file at the real path `edited` and of its `dependents`. The file that is
    /// being `fixed` is left out.
    pub(crate) fn by_edit(
        &self,
        workspace: &Workspace,
        dependents: &Dependents,
        edited: &Path,
        fixed: &Checked,
    ) -> Vec<Arc<Analysis>> {
        let Cached { analyses, looked_at } =
            &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let own = fixed.path(FileId::ROOT);
        let is_other = |path: &&Path| own != Some(&workspace.file_system().real_path(path));
        let analysis = |path: &Path| {
            Arc::clone(analyses.entry(path.to_owned()).or_insert_with(|| {
                let checked = workspace.check(path);
                looked_at.extend(checked.looked_at);
                Arc::new(checked.analysis)
            }))
        };
        dependents.of([edited]).into_iter().filter(is_other).map(analysis).collect()
    }

    /// The real paths that the analyses depend on.
    pub(crate) fn into_looked_at(self) -> BTreeSet<PathBuf> {
        self.0.into_inner().unwrap_or_else(PoisonError::into_inner).looked_at
    }
}
