//! The sizes that a file depends on, and its analysis at one of them.

use std::sync::{Arc, PoisonError};

use crate::limits::Meter;
use crate::resolve::interner::Names;
use crate::resolve::{Program, Round};
use crate::{Analysis, CheckedSize, Diagnostic, FileId, Options, Sizes};

impl Analysis {
    /// Each size that a protocol of the analysed file depends on, in the order of their names.
    pub fn checked_sizes(&self) -> Vec<CheckedSize> {
        self.program.plan.checked_sizes()
    }

    /// The [`Self::checked_sizes`] that the file has when [`Options::sizes`] narrows none of them.
    /// This resolves names but checks nothing, so it is a cheap way to validate those options.
    pub fn possible_sizes(&self) -> Vec<CheckedSize> {
        if self.options.sizes.is_empty() {
            return self.checked_sizes();
        }
        let (root, round) = (Arc::clone(self.source(FileId::ROOT)), Round::First(&Sizes::new()));
        let program =
            Program::new(root, &self.imports, round, &mut Names::new(), &Meter::default());
        program.plan.checked_sizes()
    }

    /// The same file, checked with just these values for the sizes that `sizes` names.
    ///
    /// This always checks the file again, which [`Self::at_sizes`] avoids where it can.
    pub fn with_sizes(&self, sizes: Sizes) -> Self {
        let options = Options { sizes, ..self.options.clone() };
        let root = Arc::clone(self.source(FileId::ROOT));
        Self::run_passes(root, &self.imports, &options).with_advice(self.advisor)
    }

    /// Asks `question` of an analysis whose projections, systems and errors are those at `sizes`.
    ///
    /// That is this very analysis if it has them already, so its warnings and its lists of sizes
    /// may cover larger sizes too. Otherwise the file is checked again, and the result is kept
    /// until other sizes are asked for.
    pub fn at_sizes<T>(&self, sizes: &Sizes, question: impl FnOnce(&Self) -> T) -> T {
        if self.is_at(sizes) {
            return question(self);
        }
        let sizes = Sizes::from_iter(self.options.sizes.clone().into_iter().chain(sizes.clone()));
        let mut latest = self.latest_resized.lock().unwrap_or_else(PoisonError::into_inner);
        latest.take_if(|known| known.options.sizes != sizes);
        let resized = Arc::clone(latest.get_or_insert_with(|| Arc::new(self.with_sizes(sizes))));
        drop(latest);
        question(&resized)
    }

    fn is_at(&self, sizes: &Sizes) -> bool {
        let plan = &self.program.plan;
        // A file that is too large at all its sizes together may be fine at one of them.
        let is_planned = self.program.passed_limit.is_none();
        // An error at a larger size also stops the least size from being projected.
        let may_fail_later =
            || plan.rounds() > 1 && self.early_diagnostics().iter().any(Diagnostic::is_error);
        sizes.is_empty() || (is_planned && plan.starts_with(sizes) && !may_fail_later())
    }

    /// Whether `diagnostic` shows only at larger sizes than those of this analysis's graphs.
    pub(crate) fn is_at_other_sizes(&self, diagnostic: &Diagnostic) -> bool {
        let program = &self.program;
        let is_around = |&id: &_| program.syntax(id).span.contains(diagnostic.span);
        let own = || program.plan.sizes(program.own_protocols().find(is_around)?).first();
        !diagnostic.sizes.is_empty() && own() != Some(&diagnostic.sizes)
    }
}
