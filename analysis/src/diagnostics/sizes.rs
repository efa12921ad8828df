//! The sizes of families, as they are written in messages and comments.

use std::collections::BTreeMap;

/// The value of each constant that sizes a family or a loop, by its name.
pub type Sizes = BTreeMap<String, i64>;

const COMMENT_START: &str = "// mpst: size(";

/// Such as `M = 2, N = 3`.
pub fn describe_sizes(sizes: &Sizes) -> String {
    Vec::from_iter(sizes.iter().map(|(name, value)| format!("{name} = {value}"))).join(", ")
}

/// The first line in the body of a local protocol that is meant for just these sizes.
pub(crate) fn comment(sizes: &Sizes) -> String {
    format!("{COMMENT_START}{})", describe_sizes(sizes))
}

/// The sizes of the [`comment`] that starts the text of a `block`.
pub(crate) fn in_comment(block: &str) -> Option<Sizes> {
    let rest = block.strip_prefix('{')?.trim_start().strip_prefix(COMMENT_START)?;
    let size = |text: &str| {
        let (name, value) = text.split_once('=')?;
        Some((name.trim().to_owned(), value.trim().parse().ok()?))
    };
    rest.split_once(')')?.0.split(',').map(size).collect()
}
