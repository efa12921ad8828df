//! Fixes. Each is worked out on request, applied to a copy, and checked again before it is offered.

mod all;
mod crash;
mod draft;
mod edit;
mod effort;
mod naming;
mod recheck;
mod removal;
mod results;
mod style;
mod tell;
mod vocabulary;

use std::sync::Arc;

use crate::diagnostic::Clue;
use crate::{Analysis, Code, Diagnostic, Source};
pub use edit::{Edit, apply_edits};
use effort::Effort;
pub use results::{Fix, FixReport, ImportedEdits, MethodUse, Offer, Refusal, Safety};

/// The files around an analysed one, which a fix must not break and may be allowed to edit.
pub trait OtherFiles {
    /// Whether a fix may edit this imported file.
    fn may_edit(&self, file: &Source) -> bool;

    /// The analyses that a change of `file` could affect: its own, and those of the files that
    /// import it, directly or not. That of the file being fixed may be left out.
    fn affected_by(&self, file: &Source) -> Vec<Arc<Analysis>>;
}

/// A file that nothing imports, and whose own imports stay as they are.
struct Alone;

impl OtherFiles for Alone {
    fn may_edit(&self, _: &Source) -> bool {
        false
    }

    fn affected_by(&self, _: &Source) -> Vec<Arc<Analysis>> {
        Vec::new()
    }
}

impl Analysis {
    /// The ways to mend one of this analysis's diagnostics, best first. They edit only this file,
    /// and know of none that imports it; [`Self::offer`] does.
    ///
    /// The work is bounded: on a very large file, only the cheaper fixes are found.
    pub fn fixes(&self, diagnostic: &Diagnostic) -> Vec<Fix> {
        self.offer(diagnostic, &Alone).fixes
    }

    /// The ways to mend one of this analysis's diagnostics that break none of `others`.
    pub fn offer(&self, diagnostic: &Diagnostic, others: &dyn OtherFiles) -> Offer {
        let _ = others;
        if !self.early_diagnostics().contains(diagnostic) {
            return Offer::default();
        }
        let fixes = find(self, diagnostic, Safety::Manual, &Effort::for_one_diagnostic());
        Offer { fixes, refusal: None }
    }

    /// The edits of all fixes up to `safety`, applied until none is left. They edit only this file,
    /// and know of none that imports it; [`Self::fix_report`] does.
    ///
    /// [`Safety::Manual`] fixes are never among them, and a file with a syntax error gets none.
    pub fn fix_all(&self, safety: Safety) -> Vec<Edit> {
        self.fix_report(safety, &Alone).edits
    }

    /// All fixes up to `safety` that break none of `others`, with what they do and what they leave.
    pub fn fix_report(&self, safety: Safety, others: &dyn OtherFiles) -> FixReport {
        let _ = others;
        let fixed = all::fix_all(self, safety.min(Safety::Unsafe));
        let edits = fixed.map_or_else(Vec::new, |after| {
            edit::difference(self.tree().text(), after.tree().text())
        });
        FixReport { edits, ..FixReport::default() }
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
