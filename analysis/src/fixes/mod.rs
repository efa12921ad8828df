//! Fixes. Each is worked out on request, applied to a copy, and checked again before it is offered.

mod advice;
mod apart;
mod aux_keyword;
mod crash;
mod directives;
mod draft;
mod edit;
mod effort;
mod fix_all;
mod guards;
mod insertion;
mod mending;
mod new_names;
mod origins;
mod recheck;
mod removal;
mod results;
mod rules;
mod search;
mod select_loop;
mod style;
mod typos;
mod unmergeable;

use std::sync::Arc;

use mpst_syntax::Span;

use crate::diagnostics::Clue;
use crate::{Analysis, Code, Diagnostic, Source};
pub(crate) use advice::advice;
pub use edit::{Edit, apply_edits};
use effort::Effort;
pub use results::{Fix, FixReport, ImportedEdits, MethodUse, Offer, Refusal, Safety};
use search::Search;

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
        if self.is_partial || !self.early_diagnostics().contains(diagnostic) {
            return Offer::default();
        }
        let effort = &Effort::for_one_diagnostic(self);
        let search = Search { original: self, others, effort };
        // First, since a search for crash branches may spend all the effort.
        let aux = aux_keyword::fix(search, diagnostic);
        let mut offer = match (diagnostic.code, &diagnostic.clue) {
            (Code::MissingCrashBranch, _) => crash::offer(search, diagnostic),
            (_, Clue::Imported) => Offer::default(),
            (Code::Unmergeable, &Clue::At(cause)) => unmergeable::offer(search, cause),
            (Code::MessageNamedTimeout, _) => Offer::of(guards::named_timeout(search, diagnostic)),
            (Code::RetriesCrashedRole, _) => {
                Offer::of(guards::retry_after_timeout(search, diagnostic))
            }
            (_, &Clue::Request(message)) => Offer::of(guards::request(search, diagnostic, message)),
            (_, &Clue::SkippedSelect(select)) => {
                Offer::of(select_loop::fix(search, diagnostic, select))
            }
            _ => {
                let mut fixes = typos::fixes(self, diagnostic, Safety::Manual, effort);
                fixes.extend(removal::fix(self, diagnostic, effort));
                fixes.retain(|fix| search.spares_others(&fix.edits));
                Offer::of(fixes)
            }
        };
        offer.fixes.extend(aux);
        offer.fixes.extend(directives::allow(self, diagnostic));
        offer
    }

    /// The changes that are offered at `span` of this file though they mend no diagnostic, such as
    /// making a crash branch a time-out. They are [`Safety::Manual`], and may leave new errors.
    pub fn rewrites(&self, span: Span, others: &dyn OtherFiles) -> Vec<Fix> {
        let search = Search { original: self, others, effort: &Effort::for_one_diagnostic(self) };
        Vec::from_iter((!self.is_partial).then(|| guards::crash_to_timeout(search, span)).flatten())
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
        let search = Search { original: self, others, effort: &Effort::for_whole_file() };
        fix_all::fix_all(search, safety.min(Safety::Unsafe))
    }

    /// Whether [`Self::fix_all`] tries nothing, because several versions would not fit the memory.
    pub fn is_too_large_to_fix(&self) -> bool {
        fix_all::is_too_heavy(self)
    }
}
