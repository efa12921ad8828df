//! The sizes of families, as they are written in messages.

use std::collections::BTreeMap;

/// The value of each constant that sizes a family or a loop, by its name.
pub type Sizes = BTreeMap<String, i64>;

/// Such as `M = 2, N = 3`.
pub fn describe_sizes(sizes: &Sizes) -> String {
    Vec::from_iter(sizes.iter().map(|(name, value)| format!("{name} = {value}"))).join(", ")
}
