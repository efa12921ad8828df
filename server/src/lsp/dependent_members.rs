//! Picks the files and open documents that depend on some others.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use mpst_workspace::Dependents;

use super::from_proto;
use super::workspace_view::{Member, WorkspaceView};

/// The members that a request may have to analyse, and what each depends on.
#[derive(Default)]
pub(super) struct DependentMembers {
    /// Each with the path that `dependents` knows it by.
    members: Vec<(Member, Option<PathBuf>)>,
    dependents: Dependents,
}

impl DependentMembers {
    pub(super) fn add(&mut self, view: &WorkspaceView, member: Member) {
        let path = from_proto::path(&member.uri);
        path.iter().for_each(|path| self.dependents.add(view.workspace(), path));
        self.members.push((member, path));
    }

    /// The real paths of the files that some member depends on.
    pub(super) fn dependencies(&self) -> impl Iterator<Item = &Path> {
        self.dependents.dependencies()
    }

    /// Takes out the members that are among `real_paths` or depend on one of them. Documents that
    /// have no file are few, so they are always taken.
    pub(super) fn take(&mut self, real_paths: &[PathBuf]) -> Vec<Member> {
        let found = self.dependents.of(real_paths.iter().map(PathBuf::as_path));
        let found: HashSet<&Path> = found.into_iter().collect();
        let taken = self
            .members
            .extract_if(.., |(_, path)| path.as_deref().is_none_or(|it| found.contains(it)));
        taken.map(|(member, _)| member).collect()
    }
}
