//! What every step of one search for fixes shares.

use std::sync::Arc;

use super::crash::Obstacle;
use super::{Edit, Effort, Fix, OtherFiles, Safety, apply_edits, recheck, rules};
use crate::{Analysis, Code, Diagnostic, FileId, Source};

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

    /// Whether a change to the analysed file could affect another.
    pub(super) fn has_importers(self) -> bool {
        let own = self.original.source(FileId::ROOT);
        self.others.affected_by(own).iter().any(|it| it.source(FileId::ROOT).name() != own.name())
    }

    /// Whether `edits` of the analysed file leave the other files no worse.
    pub(super) fn spares_others(self, edits: &[Edit]) -> bool {
        let after = || self.original.with_text(apply_edits(self.original.tree().text(), edits));
        self.others.affected_by(self.original.source(FileId::ROOT)).is_empty()
            || self.broken_file(&after()).is_none()
    }

    /// The fix that makes `edits`, if they mend a fault like `diagnostic` and add no error.
    pub(super) fn manual_fix(
        self,
        diagnostic: &Diagnostic,
        title: impl Into<String>,
        edits: Vec<Edit>,
    ) -> Option<Fix> {
        let (before, code) = (self.original, diagnostic.code);
        let after = self.effort.analyse(before, apply_edits(before.tree().text(), &edits))?;
        // A malformed choice was not checked for crash branches, and those have fixes of their own.
        let was_hidden =
            |added: &Code| (code, *added) == (Code::WrongChooser, Code::MissingCrashBranch);
        let helps = recheck::count(&after, code) < recheck::count(before, code)
            && recheck::added_errors(before, &after).iter().all(was_hidden)
            && recheck::keeps_comments(before.tree(), after.tree())
            && rules::displaced(before.tree(), after.tree()).is_none()
            && self.broken_file(&after).is_none();
        helps.then(|| Fix::new(title, Safety::Manual, edits))
    }

    /// The sources of `after` that the fixes so far have changed.
    pub(super) fn changed_sources(self, after: &Analysis) -> Vec<Arc<Source>> {
        self.original.changed_in(after).map(|(_, source)| Arc::clone(source)).collect()
    }

    /// The name of another file that the texts of `after` would give a new error or warning.
    pub(super) fn broken_file(self, after: &Analysis) -> Option<String> {
        self.other_file(after, |old, new| !recheck::is_no_worse(old, new))
    }

    /// Like [`Self::broken_file`], as a reason to give.
    pub(super) fn harm_to_others(self, after: &Analysis) -> Option<Obstacle> {
        let mut rule = None;
        let file = self.other_file(after, |old, new| {
            let broken = rules::newly_broken(old, new);
            rule = broken.map(|at| rules::quoted(new.source(at.file).tree(), at.span));
            !recheck::is_no_worse(old, new)
        })?;
        Some(Obstacle::Breaks(file, rule))
    }

    /// The name of another file that `is_harmed`, given its analysis now and with the texts of `after`.
    pub(super) fn other_file(
        self,
        after: &Analysis,
        mut is_harmed: impl FnMut(&Analysis, &Analysis) -> bool,
    ) -> Option<String> {
        let (changes, sources) = (self.original.changed_in(after), self.changed_sources(after));
        let name = |analysis: &Analysis| analysis.source(FileId::ROOT).name().to_owned();
        let affected =
            changes.flat_map(|(file, _)| self.others.affected_by(self.original.source(file)));
        let mut others = affected.filter(|other| name(other) != name(self.original));
        others.find(|other| is_harmed(other, &other.with_sources(&sources))).map(|it| name(&it))
    }
}
