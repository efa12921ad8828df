//! Finds JSON in a text, and values in JSON.

use std::borrow::Cow;

use jiter::{Jiter, JiterErrorType, JsonErrorType, JsonValue};

/// After this many `{` that start no JSON, the rest of a text is given up, to keep the work linear.
const MOST_FALSE_STARTS: usize = 32;

/// A part of a text.
pub(super) enum Piece<'t> {
    Json(JsonValue<'t>),
    /// What stands before, between or after values.
    Text(&'t str),
}

/// The value with which `text` starts, and what follows it. Loggers write `NaN` and `Infinity`.
fn first_value(text: &str) -> Result<(JsonValue<'_>, &str), JiterErrorType> {
    let mut json = Jiter::new(text.as_bytes()).with_allow_inf_nan();
    let value = json.next_value().map_err(|error| error.error_type)?;
    Ok((value, &text[json.current_index()..]))
}

/// The object with which `text` starts.
pub(super) fn object(text: &str) -> Option<JsonValue<'_>> {
    let text = Some(text.trim_ascii_start()).filter(|text| text.starts_with('{'))?;
    Some(first_value(text).ok()?.0)
}

/// If `text` is just one object, passes on the strings and numbers under the keys that are `wanted`,
/// each with what that gives for its key. This builds no value for the rest.
pub(super) fn pick<'t, K>(
    text: &'t str,
    wanted: impl Fn(&str) -> Option<K>,
    mut take: impl FnMut(K, Cow<'t, str>),
) -> Option<()> {
    let mut json = Jiter::new(text.as_bytes()).with_allow_inf_nan();
    let mut next = json.next_object().ok()?.map(&wanted);
    while let Some(key) = next {
        match key {
            None => json.next_skip().ok()?,
            Some(key) => match json.next_value().ok()? {
                JsonValue::Str(value) => take(key, value),
                other => {
                    if let Some(value) = self::text(&other) {
                        take(key, value.into_owned().into());
                    }
                }
            },
        }
        next = json.next_key().ok()?.map(&wanted);
    }
    json.finish().ok()
}

/// Whether `text` is the start of an object or a list, which more text could finish.
pub(super) fn is_unfinished(text: &str) -> bool {
    use JsonErrorType::*;
    text.starts_with(['{', '['])
        && matches!(
            first_value(text),
            Err(JiterErrorType::JsonError(
                EofWhileParsingList
                    | EofWhileParsingObject
                    | EofWhileParsingString
                    | EofWhileParsingValue
            ))
        )
}

/// Cuts `text` into the objects in it and the rest. A list counts only at the very start, since
/// prefixes are full of brackets.
pub(super) fn pieces<'t>(mut text: &'t str, mut take: impl FnMut(Piece<'t>)) {
    let (mut from, mut false_starts) = (0, 0);
    let mut list = text.starts_with('[').then_some(0);
    while false_starts < MOST_FALSE_STARTS
        && let Some(start) =
            list.take().or_else(|| Some(from + memchr::memchr(b'{', &text.as_bytes()[from..])?))
    {
        match first_value(&text[start..]) {
            Ok((value, rest)) if text[start..].starts_with('{') || rest.trim_ascii().is_empty() => {
                if start > 0 {
                    take(Piece::Text(&text[..start]));
                }
                take(Piece::Json(value));
                (text, from) = (rest.trim_ascii_start(), 0);
            }
            _ => (from, false_starts) = (start + 1, false_starts + 1),
        }
    }
    if !text.is_empty() {
        take(Piece::Text(text));
    }
}

pub(super) fn entries<'v, 't>(value: &'v JsonValue<'t>) -> &'v [(Cow<'t, str>, JsonValue<'t>)] {
    if let JsonValue::Object(entries) = value { entries } else { &[] }
}

pub(super) fn items<'v, 't>(value: &'v JsonValue<'t>) -> &'v [JsonValue<'t>] {
    if let JsonValue::Array(items) = value { items } else { &[] }
}

/// The value under one of `keys`, or else null.
pub(super) fn get<'v, 't>(object: &'v JsonValue<'t>, keys: &[&str]) -> &'v JsonValue<'t> {
    let found = entries(object).iter().find(|(key, _)| keys.contains(&&**key));
    found.map_or(&JsonValue::Null, |(_, value)| value)
}

/// The string, number or truth value at `path`. A dot leads into an object, a list or a string that
/// holds an object, or is part of a key. It calls itself only as often as `path` has dots.
pub(super) fn text_at<'v>(value: &'v JsonValue<'_>, path: &str) -> Option<Cow<'v, str>> {
    let follow = |key: &str, value| match path.strip_prefix(key)? {
        "" => text(value),
        rest => text_at(value, rest.strip_prefix('.')?),
    };
    match value {
        JsonValue::Object(entries) => {
            // Most keys differ in their first letter, which is far cheaper to compare.
            let alike = entries.iter().filter(|(key, _)| key.bytes().next() == path.bytes().next());
            alike.rev().find_map(|(key, inner)| follow(key, inner))
        }
        JsonValue::Array(items) => {
            let index = path.split('.').next()?;
            follow(index, items.get(index.parse::<usize>().ok()?)?)
        }
        JsonValue::Str(inner) => Some(text_at(&object(inner)?, path)?.into_owned().into()),
        _ => None,
    }
}

pub(super) fn text<'v>(value: &'v JsonValue<'_>) -> Option<Cow<'v, str>> {
    Some(match value {
        JsonValue::Str(text) => Cow::Borrowed(&**text),
        JsonValue::Int(number) => number.to_string().into(),
        JsonValue::BigInt(number) => number.to_string().into(),
        JsonValue::Float(number) => number.to_string().into(),
        JsonValue::Bool(truth) => truth.to_string().into(),
        JsonValue::Null | JsonValue::Array(_) | JsonValue::Object(_) => return None,
    })
}

/// Where `object` starts in `text`, if it was read from there. A value has no position, but its
/// first key is a slice of the text.
pub(super) fn offset_in(text: &str, object: &JsonValue<'_>) -> Option<usize> {
    let key = entries(object).first()?.0.as_ptr().addr().checked_sub(text.as_ptr().addr())?;
    text.get(..key)?.rfind('{')
}
