//! Fixes. Each is worked out on request, applied to a copy, and checked again before it is offered.

mod all;
mod crash;
mod draft;
mod edit;
mod effort;
mod naming;
mod recheck;
mod removal;
mod style;
mod tell;
mod vocabulary;

use crate::diagnostic::Clue;
use crate::{Analysis, Code, Diagnostic};
pub use edit::{Edit, apply_edits};
use effort::Effort;

/// How freely a [`Fix`] may be applied.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Safety {
    /// It adds no error and changes no run that the protocol already had.
    Safe,
    /// It adds no error, but it changes a crash-free run or guesses what was meant.
    Unsafe,
    /// Only the author can decide on it, so it is never applied in bulk.
    Manual,
}

/// One way to mend a [`Diagnostic`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fix {
    /// What it does, as a menu shows it.
    pub title: String,
    /// How freely it may be applied.
    pub safety: Safety,
    /// Whether it is the one to take without looking. At most one fix of a diagnostic is.
    pub is_preferred: bool,
    /// Changes to the analysed file, in order and without overlap.
    pub edits: Vec<Edit>,
}

impl Fix {
    fn new(title: impl Into<String>, safety: Safety, edits: Vec<Edit>) -> Self {
        Self { title: title.into(), safety, is_preferred: false, edits }
    }

    /// The fix that turns the text of `before` into that of `after`.
    fn between(
        title: impl Into<String>,
        safety: Safety,
        before: &Analysis,
        after: &Analysis,
    ) -> Self {
        Self::new(title, safety, edit::difference(before.tree().text(), after.tree().text()))
    }

    fn preferred(self) -> Self {
        Self { is_preferred: true, ..self }
    }
}

impl Analysis {
    /// The ways to mend one of this analysis's diagnostics, best first.
    ///
    /// The work is bounded: on a very large file, only the cheaper fixes are found.
    pub fn fixes(&self, diagnostic: &Diagnostic) -> Vec<Fix> {
        if !self.early_diagnostics().contains(diagnostic) {
            return Vec::new();
        }
        find(self, diagnostic, Safety::Manual, &Effort::for_one_diagnostic())
    }

    /// The edits of all fixes up to `safety`, applied until none is left.
    ///
    /// [`Safety::Manual`] fixes are never among them, and a file with a syntax error gets none.
    pub fn fix_all(&self, safety: Safety) -> Vec<Edit> {
        let fixed = all::fix_all(self, safety.min(Safety::Unsafe));
        fixed.map_or_else(Vec::new, |after| {
            edit::difference(self.tree().text(), after.tree().text())
        })
    }

    /// Whether [`Self::fix_all`] tries nothing, because several versions would not fit the memory.
    pub fn is_too_large_to_fix(&self) -> bool {
        all::is_too_heavy(self)
    }
}

/// The fixes for `diagnostic`. Those beyond `limit` may be left out to save work.
fn find(analysis: &Analysis, diagnostic: &Diagnostic, limit: Safety, effort: &Effort) -> Vec<Fix> {
    match (diagnostic.code, &diagnostic.clue) {
        _ if analysis.is_partial => Vec::new(),
        (Code::MissingCrashBranch, clue) => crash::fixes(analysis, diagnostic, clue, effort),
        (_, Clue::Imported) => Vec::new(),
        (Code::Unmergeable, Clue::At(cause)) => tell::fixes(analysis, *cause, effort),
        _ if limit == Safety::Safe => Vec::new(),
        _ => {
            let mut fixes = naming::fixes(analysis, diagnostic, limit, effort);
            if limit == Safety::Manual {
                fixes.extend(removal::fix(analysis, diagnostic, effort));
            }
            fixes
        }
    }
}
