//! What the search for fixes hands out.

use mpst_syntax::Span;

use super::edit::{Edit, difference};
use crate::{Analysis, FileId};

/// How freely a [`Fix`] may be applied.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Safety {
    /// It adds no error, changes no run that the protocol already had, and lets no work go ahead
    /// on a message that did not come.
    Safe,
    /// It adds no error, but it changes a crash-free run, carries on after a crash, or guesses
    /// what was meant.
    Unsafe,
    /// Only the author can decide on it, so it is never applied in bulk.
    Manual,
}

/// One way to mend a [`Diagnostic`](crate::Diagnostic).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fix {
    /// What it does, as a menu shows it.
    pub title: String,
    /// How freely it may be applied.
    pub safety: Safety,
    /// Whether an editor may apply it without showing a menu. At most one fix of a diagnostic is
    /// preferred.
    pub is_preferred: bool,
    /// Changes to the analysed file, in order and without overlap.
    pub edits: Vec<Edit>,
    /// Changes to imported files, which must be made together with `edits`.
    pub imported_edits: Vec<ImportedEdits>,
}

/// Changes to one imported file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ImportedEdits {
    /// The file, as the analysis that gave the fix numbers it.
    pub file: FileId,
    /// In order and without overlap.
    pub edits: Vec<Edit>,
}

/// What can be done about one diagnostic.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Offer {
    /// The fixes, best first.
    pub fixes: Vec<Fix>,
    /// Why a missing crash branch has no safe fix, or a failed merge in a protocol with `if` has
    /// none at all, in a sentence or two without a full stop.
    pub refusal: Option<String>,
}

/// All fixes of one file: their edits, what they do, and what they leave.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct FixReport {
    /// Changes to the analysed file, in order and without overlap.
    pub edits: Vec<Edit>,
    /// Changes to imported files, which must be made together with `edits`.
    pub imported_edits: Vec<ImportedEdits>,
    /// The methods that were used, in the order of their first use.
    pub methods: Vec<MethodUse>,
    /// Each message that was added to crash-free runs, such as `yesChosen() from B to C`.
    pub added_messages: Vec<String>,
    /// How many `TODO` comments were written, each with a question for the author.
    pub todos: usize,
    /// Labels that sound like failures, and whose branches send something that a new crash branch
    /// does not. Named in [`Options::failure_labels`](crate::Options::failure_labels), they would
    /// have been followed.
    pub likely_failure_labels: Vec<String>,
    /// Why protocols were left with their errors.
    pub refusals: Vec<Refusal>,
}

/// How often one way of mending was used.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MethodUse {
    /// What it does, such as `stop and tell the others`.
    pub method: String,
    /// How many places it mended.
    pub places: usize,
}

/// Why a protocol, or a whole file, was left as it is.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Refusal {
    /// The protocol's name, or the syntax error that stops all fixes, in the text before any edit.
    pub span: Span,
    /// What was left, why, and what would cure it. It makes sense by itself and has no full stop.
    pub message: String,
}

impl Offer {
    pub(super) fn of(fixes: impl IntoIterator<Item = Fix>) -> Self {
        Self { fixes: Vec::from_iter(fixes), refusal: None }
    }
}

impl Fix {
    pub(super) fn new(title: impl Into<String>, safety: Safety, edits: Vec<Edit>) -> Self {
        let imported_edits = Vec::new();
        Self { title: title.into(), safety, is_preferred: false, edits, imported_edits }
    }

    /// The fix that turns the files of `before` into those of `after`.
    pub(super) fn between(
        title: impl Into<String>,
        safety: Safety,
        before: &Analysis,
        after: &Analysis,
    ) -> Self {
        let (edits, imported_edits) = edits_between(before, after);
        Self { imported_edits, ..Self::new(title, safety, edits) }
    }

    pub(super) fn preferred(self) -> Self {
        Self { is_preferred: true, ..self }
    }
}

/// The edits of the analysed file, and those of its imports.
pub(super) fn edits_between(
    before: &Analysis,
    after: &Analysis,
) -> (Vec<Edit>, Vec<ImportedEdits>) {
    let imported = before.changed_in(after).filter(|&(file, _)| file != FileId::ROOT);
    let imported = imported.map(|(file, new)| ImportedEdits {
        file,
        edits: difference(before.source(file).tree().text(), new.tree().text()),
    });
    (difference(before.tree().text(), after.tree().text()), imported.collect())
}
