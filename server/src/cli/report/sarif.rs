//! SARIF 2.1.0.

use std::borrow::Borrow;
use std::ffi::OsStr;
use std::path::Path;

use mpst_analysis::Code;
use percent_encoding::{AsciiSet, CONTROLS, NON_ALPHANUMERIC, percent_encode};
use serde::Serialize;
use serde_json::{Value, json};
use tower_lsp::lsp_types::Url;

use super::json::{Array, object};
use super::record::{FileRange, Range, Record, hosted_path};
use super::tally::Tally;

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

/// GitHub rejects a log with more results than this.
const MAX_RESULTS: usize = 25_000;

const ESCAPED_IN_NAME: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'.').remove(b'-').remove(b'_').remove(b'~');
/// `Url` does not escape these, but RFC 3986 allows none of them in a path.
const LEFT_BY_URL: &AsciiSet = &CONTROLS.add(b'[').add(b']').add(b'^').add(b'|').add(b'\\');

pub(super) fn log(records: impl Iterator<Item: Borrow<Record>> + Clone) -> impl Serialize {
    let rules: Value = Code::ALL.iter().copied().map(rule).collect();
    let driver = json!({"name": "mpst-lsp", "version": env!("CARGO_PKG_VERSION"), "rules": rules});
    let mut about = json!({"tool": {"driver": driver}, "columnKind": "unicodeCodePoints"});
    let mut found = Tally::default();
    records.clone().for_each(|record| found.add(record.borrow().severity));
    if let Some(text) = left_out(found) {
        let notifications = [json!({"level": "warning", "message": {"text": text}})];
        about["invocations"] =
            json!([{"executionSuccessful": true, "toolExecutionNotifications": notifications}]);
    }
    let results = records.take(MAX_RESULTS).map(|it| result(it.borrow()));
    let run = object(about, "results", Array(results));
    object(json!({"$schema": SCHEMA, "version": "2.1.0"}), "runs", [run])
}

/// A sentence that says how many diagnostics do not fit into the log. Errors are put in first.
pub(super) fn left_out(found: Tally) -> Option<String> {
    let errors = found.errors.saturating_sub(MAX_RESULTS);
    let warnings = found.warnings.saturating_sub(MAX_RESULTS.saturating_sub(found.errors));
    let rest = Tally { errors, warnings }.in_words()?;
    Some(format!("GitHub takes at most {MAX_RESULTS} results, so the log leaves out {rest}."))
}

fn rule(code: Code) -> Value {
    json!({
        "id": code.name(),
        "shortDescription": {"text": code.summary()},
        "fullDescription": {"text": code.summary()},
        "help": {"text": code.explanation(), "markdown": code.explanation()},
        "defaultConfiguration": {"level": code.severity().name()},
    })
}

fn result(record: &Record) -> Value {
    let related = record.related.iter().enumerate().map(|(id, it)| {
        let message = json!({"text": literal(&it.message, false)});
        json!({"id": id, "physicalLocation": location(&it.place), "message": message})
    });
    json!({
        "ruleId": record.code.name(),
        "ruleIndex": Code::ALL.iter().position(|&code| code == record.code),
        "level": record.severity.name(),
        "message": {"text": message(record)},
        "locations": [{"physicalLocation": location(&record.place)}],
        "relatedLocations": Value::from_iter(related),
        "partialFingerprints": {
            "primaryLocationLineHash": record.fingerprint.of_line(),
            "diagnostic/v1": record.fingerprint.of_diagnostic(),
        },
    })
}

/// GitHub shows a related location only if the message links to it.
fn message(record: &Record) -> String {
    let paragraphs = record.paragraphs().map(|text| literal(text, !record.related.is_empty()));
    let related = record.related.iter().enumerate();
    let links = related.map(|(id, it)| format!("[{}]({id})", literal(&it.message, true)));
    Vec::from_iter(paragraphs.chain(links)).join("\n")
}

/// In a SARIF message, a single brace starts a placeholder, and `[words](target)` is a link.
fn literal(text: &str, is_among_links: bool) -> String {
    let mut text = text.replace('{', "{{").replace('}', "}}");
    // Brackets are escaped only where they could form a link, because some viewers show the backslashes.
    if is_among_links || text.contains("](") {
        text = text.replace('\\', r"\\").replace('[', r"\[").replace(']', r"\]");
    }
    text
}

/// The URI percent-encodes the bytes of the path, so it works even if the name is not Unicode.
fn uri(file: &Path) -> String {
    let path = hosted_path(file);
    let escape =
        |name: &OsStr| percent_encode(name.as_encoded_bytes(), ESCAPED_IN_NAME).to_string();
    // Only a file outside the current folder still has an absolute path.
    match Url::from_file_path(&path) {
        Ok(url) => {
            let escaped = percent_encode(url.path().as_bytes(), LEFT_BY_URL);
            format!("file://{}{escaped}", url.authority())
        }
        Err(()) => path.iter().map(escape).collect::<Vec<_>>().join("/"),
    }
}

fn location(place: &FileRange) -> Value {
    let Range { start, end } = place.range;
    json!({
        "artifactLocation": {"uri": uri(&place.file)},
        "region": {
            "startLine": start.line,
            "startColumn": start.column,
            "endLine": end.line,
            "endColumn": end.column,
        },
    })
}
