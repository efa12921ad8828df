//! "Did you mean".

use crate::limits::{Limit, Meter};

/// Comparing is quadratic in the length, so longer names get no suggestion.
const LONGEST_NAME: usize = 128;
/// Long names cost more to compare: one extra unit for this many pairs of bytes.
const PAIRS_OF_BYTES: usize = 512;

/// The candidate that `name` is most likely a typo for. `None` if not all could be compared,
/// because a fix may act on the answer.
pub(crate) fn nearest<'a>(
    name: &str,
    candidates: impl IntoIterator<Item = &'a str>,
    meter: &Meter,
) -> Option<&'a str> {
    let lower = (name.len() <= LONGEST_NAME).then(|| name.to_lowercase())?;
    let (length, mut near) = (name.chars().count(), Vec::new());
    for candidate in candidates {
        let cost = 1 + name.len() * candidate.len().min(LONGEST_NAME) / PAIRS_OF_BYTES;
        meter.spend(Limit::Suggestions, cost).ok()?;
        if candidate.len() <= LONGEST_NAME && candidate != name {
            near.push((strsim::osa_distance(&lower, &candidate.to_lowercase()), candidate));
        }
    }
    let (distance, candidate) = near.into_iter().min()?;
    (distance < length && distance <= (length / 3).max(1)).then_some(candidate)
}
