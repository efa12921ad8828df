//! The files that a fix on the command line may edit, and those that it must not break.

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use mpst_analysis::{Analysis, OtherFiles, Source};
use mpst_workspace::{Checked, Dependents, Disk, FileSystem, Workspace};

use crate::affected::AffectedFiles;

/// The files of one run.
pub(super) struct Scope<'a> {
    paths: &'a [PathBuf],
    /// The real paths of `paths`, less those that could not be written.
    editable: HashSet<PathBuf>,
    /// Made when the first fix is tried, so that a run with nothing to fix does not pay for it.
    dependents: OnceLock<Dependents>,
}

/// A [`Scope`] as the fixes of one file see it.
pub(super) struct Others<'a> {
    scope: &'a Scope<'a>,
    workspace: &'a Workspace,
    fixed: &'a Checked,
    affected: AffectedFiles,
}

impl<'a> Scope<'a> {
    pub(super) fn new(paths: &'a [PathBuf]) -> Self {
        let editable = paths.iter().map(|path| Disk.real_path(path)).collect();
        Self { paths, editable, dependents: OnceLock::new() }
    }

    pub(super) fn around(&'a self, fixed: &'a Checked, workspace: &'a Workspace) -> Others<'a> {
        Others { scope: self, workspace, fixed, affected: AffectedFiles::default() }
    }

    /// A fix may have given the file at `path` a new import.
    pub(super) fn note_change(&mut self, workspace: &Workspace, path: &Path) {
        if let Some(dependents) = self.dependents.get_mut() {
            dependents.add(workspace, path);
        }
    }

    pub(super) fn forbid_edits(&mut self, real: &Path) {
        self.editable.remove(real);
    }

    fn dependents(&self, workspace: &Workspace) -> &Dependents {
        self.dependents.get_or_init(|| {
            let mut nearby = workspace.project_files(self.paths);
            nearby.retain(|path| !self.editable.contains(path));
            Dependents::among(workspace, self.paths.iter().cloned().chain(nearby))
        })
    }
}

impl Others<'_> {
    /// The real paths that were read for the answers so far.
    pub(super) fn into_looked_at(self) -> BTreeSet<PathBuf> {
        self.affected.into_looked_at()
    }
}

impl OtherFiles for Others<'_> {
    fn may_edit(&self, file: &Source) -> bool {
        let path = self.fixed.path_of(file);
        file.tree().errors().is_empty() && path.is_some_and(|it| self.scope.editable.contains(it))
    }

    fn affected_by(&self, file: &Source) -> Vec<Arc<Analysis>> {
        // Text that has no file cannot be imported.
        let Some(edited) = self.fixed.path_of(file) else { return Vec::new() };
        let dependents = self.scope.dependents(self.workspace);
        self.affected.by_edit(self.workspace, dependents, edited, self.fixed)
    }
}
