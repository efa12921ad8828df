//! The sizes of role families, in words.

use mpst_analysis::prose;

/// How many values are listed before the rest is left out.
const MAX_LISTED: usize = 8;

/// Such as `3`, `2 to 6` or `2, 4 or 6`, where "or" is the `conjunction`. `values` ascend.
pub fn describe_values(values: &[i64], conjunction: &str) -> String {
    let join = |items: Vec<String>| prose::join(items, conjunction, usize::MAX);
    let listed = values.iter().map(i64::to_string);
    let has_gaps = values.windows(2).any(|pair| pair[0] + 1 != pair[1]);
    match values {
        [first, _, .., last] if !has_gaps => format!("{first} to {last}"),
        [.., last] if values.len() > MAX_LISTED => {
            join(listed.take(MAX_LISTED - 1).chain(["…".to_owned(), last.to_string()]).collect())
        }
        _ => join(listed.collect()),
    }
}
