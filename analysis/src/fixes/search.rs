//! What every step of one search for fixes shares.

use super::{Edit, Effort, OtherFiles, apply_edits, recheck};
use crate::{Analysis, FileId};

#[derive(Clone, Copy)]
pub(super) struct Search<'a> {
    /// The analysis of the files as they are, before any fix.
    pub(super) original: &'a Analysis,
    pub(super) others: &'a dyn OtherFiles,
    pub(super) effort: &'a Effort,
}

impl<'a> Search<'a> {
    pub(super) fn with_effort(self, effort: &'a Effort) -> Self {
        Self { effort, ..self }
    }

    pub(super) fn may_edit(self, file: FileId) -> bool {
        file == FileId::ROOT || self.others.may_edit(self.original.source(file))
    }

    /// Whether `edits` of the analysed file leave the other files no worse.
    pub(super) fn spares_others(self, edits: &[Edit]) -> bool {
        let after = || self.original.with_text(apply_edits(self.original.tree().text(), edits));
        self.others.affected_by(self.original.source(FileId::ROOT)).is_empty()
            || self.broken_file(&after()).is_none()
    }

    /// The name of another file that the texts of `after` would give a new error or warning.
    pub(super) fn broken_file(self, after: &Analysis) -> Option<String> {
        let changes = Vec::from_iter(self.original.changed_in(after));
        let sources = Vec::from_iter(changes.iter().map(|&(_, source)| source.clone()));
        let name = |analysis: &Analysis| analysis.source(FileId::ROOT).name().to_owned();
        let affected = changes
            .iter()
            .flat_map(|&(file, _)| self.others.affected_by(self.original.source(file)));
        let mut others = affected.filter(|other| name(other) != name(self.original));
        let broken =
            others.find(|other| !recheck::is_no_worse(other, &other.with_sources(&sources)));
        broken.map(|other| name(&other))
    }
}
