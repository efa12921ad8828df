//! The limit on one file's diagnostics. A fault can take two bytes to write and hundreds to explain.

use mpst_syntax::Span;

use crate::{Code, Diagnostic, prose};

const DIAGNOSTICS: usize = 100_000;
/// A diagnostic counts once more for each so many bytes of its text, which may quote huge names.
const LONG_TEXT: usize = 512;

/// How many more diagnostics may be kept. Whoever drops one must see that [`too_many`] is reported.
#[derive(Clone, Copy, Default)]
pub(crate) struct Allowance {
    used: usize,
}

impl Allowance {
    /// Counts `fault`, and says whether it may be kept.
    pub(crate) fn admits(&mut self, fault: &Diagnostic) -> bool {
        let Diagnostic { message, label, related, notes, help, .. } = fault;
        let texts = label.iter().chain(notes).chain(help).chain([message]);
        let length: usize =
            texts.chain(related.iter().map(|it| &it.message)).map(String::len).sum();
        self.used += 1 + length / LONG_TEXT;
        !self.is_passed()
    }

    pub(crate) fn is_passed(self) -> bool {
        self.used > DIAGNOSTICS
    }
}

/// A list that drops what its allowance does not admit.
pub(crate) struct Faults {
    pub(crate) kept: Vec<Diagnostic>,
    pub(crate) allowance: Allowance,
}

impl Faults {
    pub(crate) fn push(&mut self, fault: Diagnostic) {
        self.extend([fault]);
    }

    pub(crate) fn extend(&mut self, faults: impl IntoIterator<Item = Diagnostic>) {
        self.kept.extend(faults.into_iter().take_while(|fault| self.allowance.admits(fault)));
    }
}

pub(crate) fn too_many() -> Diagnostic {
    let limit = prose::thousands(DIAGNOSTICS);
    let message =
        format!("the file has too many faults to check: the limit is {limit} diagnostics");
    Diagnostic::new(Code::TooLarge, Span::at(0), message)
        .label("checked only in part")
        .note(
            "warnings count too, even those that are turned off; a very long one counts as several",
        )
        .help("mend those that are listed, or split the file")
}
