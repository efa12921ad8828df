//! Hashes of 32 bits, for tables that keep them beside their entries.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHasher;

#[inline]
pub(crate) fn hash<T: Hash>(items: &[T]) -> u32 {
    let mut hasher = FxHasher::default();
    T::hash_slice(items, &mut hasher);
    hasher.finish() as u32
}

/// A table reads both ends of a hash.
pub(crate) fn widen(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}
