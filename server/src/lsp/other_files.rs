//! The files that a fix in the editor may edit, and those that it must not break.

use std::path::Path;
use std::sync::{Arc, OnceLock};

use mpst_analysis::{Analysis, FileId, OtherFiles, Source};
use mpst_workspace::Dependents;

use super::from_proto;
use super::snapshot::Snapshot;
use super::workspace_view::{Member, WorkspaceView};
use crate::affected::AffectedFiles;

/// The workspace as the fixes of one document see it. Nothing is read until a fix asks.
pub(super) struct FixScope {
    view: WorkspaceView,
    members: OnceLock<Vec<Member>>,
    dependents: OnceLock<Dependents>,
    affected: AffectedFiles,
    /// The analyses of the other documents that have no file.
    untitled: OnceLock<Vec<Arc<Analysis>>>,
}

/// The document that is being fixed, and the files around it.
pub(super) struct OtherFilesOf<'a> {
    pub(super) fixed: &'a Snapshot,
    pub(super) scope: &'a FixScope,
    pub(super) editable: EditableFiles,
}

/// Which files a fix may edit.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum EditableFiles {
    OwnFile,
    Imports,
}

impl FixScope {
    pub(super) fn new(view: WorkspaceView) -> Self {
        let (members, dependents, affected, untitled) = Default::default();
        Self { view, members, dependents, affected, untitled }
    }

    pub(super) fn view(&self) -> &WorkspaceView {
        &self.view
    }

    pub(super) fn members(&self) -> &[Member] {
        self.members.get_or_init(|| self.view.members())
    }
}

impl OtherFilesOf<'_> {
    /// The files beside the document, if no workspace folder covers it.
    pub(super) fn neighbours(&self) -> Vec<Member> {
        let own = self.fixed.checked.path(FileId::ROOT);
        own.map(|real| self.scope.view.neighbours(real)).unwrap_or_default()
    }

    fn dependents(&self) -> &Dependents {
        let FixScope { view, dependents, .. } = self.scope;
        dependents.get_or_init(|| {
            let beside = self.neighbours();
            let path = |member: &Member| from_proto::path(&member.uri);
            let files = self.scope.members().iter().chain(&beside);
            Dependents::among(view.workspace(), files.filter_map(path))
        })
    }

    fn untitled(&self) -> &[Arc<Analysis>] {
        let FixScope { view, untitled, .. } = self.scope;
        untitled.get_or_init(|| {
            let members = self.scope.members().iter();
            let others = members.filter(|it| it.real_path.is_none() && it.uri != self.fixed.uri);
            let check =
                |text: String| view.workspace().check_text(Ok(text.into()), view.home()).analysis;
            others.filter_map(|member| view.text(member)).map(check).map(Arc::new).collect()
        })
    }

    fn is_member(&self, real: &Path) -> bool {
        self.scope.members().iter().any(|member| member.real_path.as_deref() == Some(real))
    }
}

impl OtherFiles for OtherFilesOf<'_> {
    fn may_edit(&self, file: &Source) -> bool {
        let path =
            self.fixed.checked.path_of(file).filter(|_| self.editable == EditableFiles::Imports);
        file.tree().errors().is_empty() && path.is_some_and(|real| self.is_member(real))
    }

    fn affected_by(&self, file: &Source) -> Vec<Arc<Analysis>> {
        let checked = &self.fixed.checked;
        // Text that has no file cannot be imported.
        let Some(edited) = checked.path_of(file) else { return Vec::new() };
        let FixScope { view, affected, .. } = self.scope;
        let mut found = affected.by_edit(view.workspace(), self.dependents(), edited, checked);
        let imports_it =
            |it: &&Arc<Analysis>| it.sources().any(|(_, source)| source.name() == file.name());
        found.extend(self.untitled().iter().filter(imports_it).cloned());
        found
    }
}
