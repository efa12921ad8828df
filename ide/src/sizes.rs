//! The sizes of role families, in words.

/// How many values are listed before the rest is left out.
const MAX_LISTED: usize = 8;

/// Such as `3`, `2 to 6` or `2, 4 or 6`, where "or" is the `conjunction`. `values` ascend.
pub fn describe_values(values: &[i64], conjunction: &str) -> String {
    let listed = |values: &[i64]| Vec::from_iter(values.iter().map(i64::to_string)).join(", ");
    let has_gaps = values.windows(2).any(|pair| pair[0] + 1 != pair[1]);
    match values {
        [first, _, .., last] if !has_gaps => format!("{first} to {last}"),
        [.., last] if values.len() > MAX_LISTED => {
            format!("{}, … {conjunction} {last}", listed(&values[..MAX_LISTED - 1]))
        }
        [others @ .., last] if !others.is_empty() => {
            format!("{} {conjunction} {last}", listed(others))
        }
        _ => listed(values),
    }
}
