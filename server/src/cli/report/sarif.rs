//! SARIF 2.1.0.

use std::borrow::Borrow;
use std::ffi::OsStr;
use std::path::Path;

use mpst_analysis::Code;
use percent_encoding::{AsciiSet, CONTROLS, NON_ALPHANUMERIC, percent_encode};
use serde::Serialize;
use serde_json::{Value, json};
use tower_lsp::lsp_types::Url;

use super::finding::{Finding, Place, Range};
use super::json::{Array, object};
use crate::workspace::short_path;

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

const ESCAPED_IN_NAME: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'.').remove(b'-').remove(b'_').remove(b'~');
/// `Url` does not escape these, but RFC 3986 allows none of them in a path.
const LEFT_BY_URL: &AsciiSet = &CONTROLS.add(b'[').add(b']').add(b'^').add(b'|').add(b'\\');

pub(super) fn log(findings: impl Iterator<Item: Borrow<Finding>> + Clone) -> impl Serialize {
    let rules: Value = Code::ALL.iter().copied().map(rule).collect();
    let driver = json!({"name": "mpst-lsp", "version": env!("CARGO_PKG_VERSION"), "rules": rules});
    let about = json!({"tool": {"driver": driver}, "columnKind": "unicodeCodePoints"});
    let run = object(about, "results", Array(findings.map(|it| outcome(it.borrow()))));
    object(json!({"$schema": SCHEMA, "version": "2.1.0"}), "runs", [run])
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

/// Typed, because building a `Value` for each takes several times as long as checking the file.
#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Outcome {
    rule_id: &'static str,
    rule_index: Option<usize>,
    level: &'static str,
    message: Message,
    locations: [Location; 1],
    related_locations: Vec<Location>,
}

#[derive(Serialize)]
struct Message {
    text: String,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Location {
    #[serde(skip_serializing_if = "Option::is_none")]
    id: Option<usize>,
    physical_location: PhysicalLocation,
    #[serde(skip_serializing_if = "Option::is_none")]
    message: Option<Message>,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct PhysicalLocation {
    artifact_location: Artifact,
    region: Region,
}

#[derive(Serialize)]
struct Artifact {
    uri: String,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Region {
    start_line: usize,
    start_column: usize,
    end_line: usize,
    end_column: usize,
}

fn outcome(finding: &Finding) -> Outcome {
    let related = finding.related.iter().enumerate().map(|(id, it)| Location {
        id: Some(id),
        message: Some(message(&it.message)),
        ..location(&it.place)
    });
    Outcome {
        rule_id: finding.code.name(),
        rule_index: Code::ALL.iter().position(|&code| code == finding.code),
        level: finding.severity.name(),
        message: message(&finding.paragraphs().collect::<Vec<_>>().join("\n")),
        locations: [location(&finding.place)],
        related_locations: related.collect(),
    }
}

/// In a SARIF message, a single brace starts a placeholder, and `[words](target)` is a link.
fn message(text: &str) -> Message {
    let mut text = text.replace('{', "{{").replace('}', "}}");
    // Only then, because some viewers show the backslashes.
    if text.contains("](") {
        text = text.replace('\\', r"\\").replace('[', r"\[").replace(']', r"\]");
    }
    Message { text }
}

/// It spells out the bytes of the path, so it finds a file whose name is not Unicode.
fn uri(file: &Path) -> String {
    let path = short_path(file);
    let escape =
        |name: &OsStr| percent_encode(name.as_encoded_bytes(), ESCAPED_IN_NAME).to_string();
    // Only a file outside the current folder still has an absolute path.
    match Url::from_file_path(path) {
        Ok(url) => {
            let escaped = percent_encode(url.path().as_bytes(), LEFT_BY_URL);
            format!("file://{}{escaped}", url.authority())
        }
        Err(()) => path.iter().map(escape).collect::<Vec<_>>().join("/"),
    }
}

fn location(place: &Place) -> Location {
    let Range { start, end } = place.range;
    let region = Region {
        start_line: start.line,
        start_column: start.column,
        end_line: end.line,
        end_column: end.column,
    };
    let artifact_location = Artifact { uri: uri(&place.file) };
    let physical_location = PhysicalLocation { artifact_location, region };
    Location { id: None, physical_location, message: None }
}
