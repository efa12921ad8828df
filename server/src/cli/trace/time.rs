//! The times in logs. They are only ever compared with others of the same role.

use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::Offset;

/// Nanoseconds since 1970, or on a scale of the log's own.
pub(super) type Time = i128;

const SECOND: Time = 1_000_000_000;

/// Where common loggers put the time.
pub(super) const USUAL_KEYS: [&str; 6] =
    ["time", "timestamp", "ts", "@timestamp", "asctime", "__REALTIME_TIMESTAMP"];

/// A date with a time, or a Unix time in seconds, milliseconds, microseconds or nanoseconds. A small
/// number counts only if the user has said that it is the time, since `"time": 12` is often how long
/// something took.
pub(super) fn parse(text: &str, is_known_to_be_time: bool) -> Option<Time> {
    if text.as_bytes().get(4) == Some(&b'-') {
        let without_zone = || Offset::UTC.to_timestamp(text.parse::<DateTime>().ok()?).ok();
        return Some(text.parse::<Timestamp>().ok().or_else(without_zone)?.as_nanosecond());
    }
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    let whole = Time::from(whole.parse::<u64>().ok()?);
    let billionths: Time =
        if fraction.is_empty() { 0 } else { format!("{fraction:0<9.9}").parse().ok()? };
    let per_second = match whole.checked_ilog10() {
        None | Some(0..9) => is_known_to_be_time.then_some(1)?,
        Some(9..11) => 1,
        Some(11..14) => 1_000,
        Some(14..17) => 1_000_000,
        Some(17..) => SECOND,
    };
    Some((whole * SECOND + billionths) / per_second)
}

/// The time with which `prefix` starts, or that follows the name of a container in it.
pub(super) fn in_prefix(prefix: &str) -> Option<Time> {
    let words = Vec::from_iter(prefix.split([' ', '[', ']']).filter(|it| !it.is_empty()).take(5));
    let date = words
        .iter()
        .position(|word| matches!(word.as_bytes(), [b'1' | b'2', _, _, _, b'-' | b'/', ..]))?;
    match words[date].contains(':') {
        true => parse(words[date], false),
        false => parse(&words.get(date..date + 2)?.join("T").replace('/', "-"), false),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_of_one_moment_is_the_same_time() {
        let moment = Some(1_800_000_000_250_000_000);
        for text in [
            "2027-01-15T08:00:00.25Z",
            "2027-01-15T09:00:00.250+01:00",
            "2027-01-15 08:00:00,250",
            "1800000000.25",
            "1800000000250",
            "1800000000250000",
            "1800000000250000000",
        ] {
            assert_eq!(parse(text, false), moment, "{text}");
        }
        for prefix in [
            "2027-01-15T08:00:00.25Z stdout F ",
            "shop-1 | [2027-01-15 08:00:00,250] ",
            "2027/01/15 08:00:00.25 ",
        ] {
            assert_eq!(in_prefix(prefix), moment, "{prefix}");
        }
    }

    #[test]
    fn a_duration_is_no_time() {
        for text in ["12", "0.25", "12ms", "-1", "t", "", "1.é", "2027-13-45T00:00:00Z"] {
            assert_eq!(parse(text, false), None, "{text}");
        }
        assert!(parse("9", true) < parse("10", true));
    }
}
