//! Small helpers for writing messages.

/// The label of the branch that a receiver takes on noticing that the sender has crashed.
pub const CRASH: &str = "crash";

/// The word for a time-out. A plain message can have it as its label too, so ask
/// [`Branch::is_timeout`](crate::Branch::is_timeout).
pub const TIMEOUT: &str = "timeout";

/// How many names a list spells out before it counts the rest.
const LISTED: usize = 5;
/// How many bytes of a message or a role's name are quoted. One diagnostic may quote it 60 times.
pub(crate) const QUOTED: usize = 2000;

/// `parts` joined, but cut with `…` after `limit` bytes. The rest of them is not read.
pub(crate) fn clipped<'a>(parts: impl IntoIterator<Item = &'a str>, limit: usize) -> String {
    let mut text = String::new();
    for part in parts {
        let room = limit - text.len();
        if part.len() > room {
            let end = (0..=room).rfind(|&end| part.is_char_boundary(end)).unwrap_or(0);
            return text + &part[..end] + "…";
        }
        text += part;
    }
    text
}

/// A name between backticks, cut short after `limit` bytes. The empty label is written `()`.
pub(crate) fn quoted(name: &str, limit: usize) -> String {
    format!("`{}`", clipped([if name.is_empty() { "()" } else { name }], limit))
}

/// `label(One, Two)` or `crash`, [`clipped`].
pub(crate) fn message<'a>(
    label: &'a str,
    types: impl Iterator<Item = &'a str>,
    limit: usize,
) -> String {
    if label == CRASH {
        return CRASH.to_owned();
    }
    // The parentheses are what marks an empty label, or one like `or` or `par`, as a message.
    let types = types.flat_map(|name| [", ", name]).skip(1);
    clipped([label, "("].into_iter().chain(types).chain([")"]), limit)
}

/// Names in backquotes, as [`join`] lists them. After the first few, the rest are only counted.
pub fn list(names: impl IntoIterator<Item = impl AsRef<str>>, conjunction: &str) -> String {
    join(names.into_iter().map(|name| ["`", name.as_ref(), "`"].concat()), conjunction, LISTED)
}

/// An English list: "a", "a or b", "a, b or c", with `conjunction` before the last item. Items past
/// the first `limit` are counted, as in "a, b or 3 more".
pub fn join(items: impl IntoIterator<Item = String>, conjunction: &str, limit: usize) -> String {
    let mut items = items.into_iter();
    let mut parts = Vec::from_iter(items.by_ref().take(limit));
    // `size_hint` keeps this constant-time, however many diagnostics list the same names.
    match items.size_hint().0 {
        0 => parts.extend(items.next().map(|_| "more".to_owned())),
        rest => parts.push(format!("{rest} more")),
    }
    match parts.pop() {
        Some(last) if !parts.is_empty() => format!("{} {conjunction} {last}", parts.join(", ")),
        last => last.unwrap_or_default(),
    }
}

/// The last `limit` steps in their order, from an iterator that gives the latest first.
pub(crate) fn last_steps(steps: impl Iterator<Item = String>, limit: usize, joint: &str) -> String {
    let mut steps: Vec<String> = steps.take(limit + 1).collect();
    if let Some(cut) = steps.get_mut(limit) {
        *cut = "…".to_owned();
    }
    steps.reverse();
    steps.join(joint)
}

/// "1 role", "2 roles".
pub fn count(amount: usize, noun: &str) -> String {
    format!("{amount} {noun}{}", if amount == 1 { "" } else { "s" })
}

/// A time as a protocol writes it, in the largest unit that fits: "200ms", "90s", "2m".
pub fn time(time: std::time::Duration) -> String {
    let milliseconds = time.as_millis();
    let units = [(3_600_000, "h"), (60_000, "m"), (1000, "s")];
    let (size, unit) =
        units.into_iter().find(|(size, _)| milliseconds.is_multiple_of(*size)).unwrap_or((1, "ms"));
    format!("{}{unit}", milliseconds / size)
}

/// "1st", "2nd", "11th".
pub(crate) fn ordinal(number: usize) -> String {
    let suffix = match (number % 10, number % 100) {
        (_, 11..=13) => "th",
        (1, _) => "st",
        (2, _) => "nd",
        (3, _) => "rd",
        _ => "th",
    };
    thousands(number) + suffix
}

/// "1,000,000".
pub fn thousands(number: usize) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", thousands(number / 1000), number % 1000),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_read_as_prose() {
        assert_eq!(list(["a"], "or"), "`a`");
        assert_eq!(list(["a", "b", "c"], "or"), "`a`, `b` or `c`");
        let many = ["a", "b", "c", "d", "e", "f", "g"];
        assert_eq!(list(many, "and"), "`a`, `b`, `c`, `d`, `e` and 2 more");
    }

    #[test]
    fn a_long_message_is_cut_between_characters() {
        let cut = |limit| message("get", ["Key", "Café"].into_iter(), limit);
        assert_eq!([15, 14, 13].map(cut), ["get(Key, Café)", "get(Key, Café…", "get(Key, Caf…"]);
    }

    #[test]
    fn large_numbers_are_grouped() {
        assert_eq!(thousands(3_000_040), "3,000,040");
    }
}
