//! "Did you mean".

use std::cell::Cell;

use crate::Diagnostic;
use crate::diagnostic::Clue;

/// Names compared for one file, so that thousands of unknown names stay cheap.
const COMPARISONS: usize = 20_000;
/// Comparing is quadratic in the length, so longer names get no suggestion.
const LONGEST_NAME: usize = 128;
/// A comparison counts once more for each so many pairs of bytes.
const PAIRS_OF_BYTES: usize = 512;

pub(crate) struct Suggester {
    comparisons_left: Cell<usize>,
}

impl Suggester {
    pub(crate) fn new() -> Self {
        Self { comparisons_left: Cell::new(COMPARISONS) }
    }

    /// The candidate that `name` is most likely a slip for. `None` unless all were compared, for a
    /// fix may act on it.
    pub(crate) fn nearest<'a>(
        &self,
        name: &str,
        candidates: impl IntoIterator<Item = &'a str>,
    ) -> Option<&'a str> {
        if name.len() > LONGEST_NAME || self.is_spent() {
            return None;
        }
        let length = name.chars().count();
        let lower = name.to_lowercase();
        candidates
            .into_iter()
            .take_while(|candidate| self.spend(name, candidate))
            .filter(|candidate| candidate.len() <= LONGEST_NAME && *candidate != name)
            .map(|candidate| (strsim::osa_distance(&lower, &candidate.to_lowercase()), candidate))
            .filter(|&(distance, _)| distance < length && distance <= (length / 3).max(1))
            .min()
            .map(|(_, candidate)| candidate)
            .filter(|_| !self.is_spent())
    }

    fn is_spent(&self) -> bool {
        self.comparisons_left.get() == 0
    }

    fn spend(&self, name: &str, candidate: &str) -> bool {
        let cost = 1 + name.len() * candidate.len().min(LONGEST_NAME) / PAIRS_OF_BYTES;
        self.comparisons_left.set(self.comparisons_left.get().saturating_sub(cost));
        !self.is_spent()
    }
}

impl Diagnostic {
    /// Sets the help to "did you mean", when there is a suggestion.
    pub(crate) fn suggest(self, suggestion: Option<&str>) -> Self {
        match suggestion {
            Some(name) => {
                self.help(format!("did you mean `{name}`?")).clue(Clue::Meant(name.into()))
            }
            None => self,
        }
    }
}
