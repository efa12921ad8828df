//! What is not read as an event: lines that look like one, and formats that we know by name.

use memchr::memmem::Finder;
use mpst_workspace::trace::Field;

use super::json::{self, Piece};

/// Keys that only spans have, in OTLP, Jaeger, Zipkin and OpenTelemetry's console exporter.
const SPAN_KEYS: [&str; 5] =
    ["resourceSpans", "resource_spans", "operationName", "localEndpoint", "parent_id"];

/// Why something that may have been an event was not read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Unread {
    NotJson,
    /// Such as a compressed log that was joined to a plain one.
    NotText,
    CutOff,
    /// It is JSON, and has an action, but not where we look for it.
    Elsewhere,
    /// This field is missing, or is an unknown action.
    Lacks(Field),
    In(Format),
}

/// A format that is not read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Format {
    Spans,
    Logfmt,
    Python,
}

impl Format {
    pub(super) fn of_line(line: &str) -> Option<Self> {
        let mut format = None;
        json::pieces(line, |piece| match piece {
            Piece::Json(value) => {
                let keys = json::entries(json::items(&value).first().unwrap_or(&value));
                let has_spans = keys.iter().any(|(key, _)| SPAN_KEYS.contains(&&**key));
                format = format.or(has_spans.then_some(Self::Spans));
            }
            Piece::Text(text) => format = format.or(Self::of_text(text)),
        });
        format
    }

    pub(super) fn of_text(text: &str) -> Option<Self> {
        let is_key =
            |key: &str| !key.is_empty() && key.chars().all(|it| is_in_word(it) || it == '.');
        let pairs =
            text.split(' ').filter(|word| word.split_once('=').is_some_and(|it| is_key(it.0)));
        if text.contains("{'") {
            Some(Self::Python)
        } else {
            (pairs.count() >= 3).then_some(Self::Logfmt)
        }
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Spans => "spans",
            Self::Logfmt => "logfmt",
            Self::Python => "a Python dict",
        }
    }

    pub(super) fn advice(self) -> &'static str {
        match self {
            Self::Spans => {
                "a span does not say when each message was sent or taken, so log those as records"
            }
            Self::Logfmt => "switch the logger to its JSON format",
            Self::Python => "write each event with `json.dumps`",
        }
    }
}

fn is_in_word(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

/// The words that `text` gives as values of `key`, in whatever notation.
pub(super) fn values_of<'t>(key: &Finder<'_>, text: &'t str) -> impl Iterator<Item = &'t str> {
    key.find_iter(text.as_bytes()).filter_map(|start| {
        let rest = text[start + key.needle().len()..].trim_start_matches(['"', '\'', '\\', ' ']);
        let rest = rest.strip_prefix([':', '=', ','])?;
        let mut words = rest.split(|it| !is_in_word(it));
        // OpenTelemetry puts these between a key and its value.
        words.find(|word| !matches!(*word, "" | "value" | "stringValue" | "string_value"))
    })
}
