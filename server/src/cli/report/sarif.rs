//! SARIF 2.1.0.

use std::path::Path;

use mpst_analysis::Code;
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};
use tower_lsp::lsp_types::Url;

use super::finding::{Finding, Place, Range};

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

const ESCAPED_IN_PATH: &AsciiSet =
    &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_').remove(b'~');

pub(super) fn log<'a>(findings: impl Iterator<Item = &'a Finding>) -> Value {
    let rules: Value = Code::ALL.iter().copied().map(rule).collect();
    let driver = json!({"name": "mpst-lsp", "version": env!("CARGO_PKG_VERSION"), "rules": rules});
    let mut log = json!({
        "$schema": SCHEMA,
        "version": "2.1.0",
        "runs": [{"tool": {"driver": driver}, "columnKind": "unicodeCodePoints"}],
    });
    log["runs"][0]["results"] = findings.map(result).collect();
    log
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

fn result(finding: &Finding) -> Value {
    let related = finding.related.iter().enumerate().map(|(id, it)| {
        json!({"id": id, "physicalLocation": location(&it.place), "message": message(&it.message)})
    });
    json!({
        "ruleId": finding.code.name(),
        "ruleIndex": Code::ALL.iter().position(|&code| code == finding.code),
        "level": finding.severity.name(),
        "message": message(&finding.paragraphs().collect::<Vec<_>>().join("\n")),
        "locations": [{"physicalLocation": location(&finding.place)}],
        "relatedLocations": related.collect::<Value>(),
    })
}

/// In a SARIF message, a single brace starts a placeholder.
fn message(text: &str) -> Value {
    json!({"text": text.replace('{', "{{").replace('}', "}}")})
}

fn location(place: &Place) -> Value {
    let Range { start, end } = place.range;
    let path = place.portable_path();
    // Only a file outside the current folder still has an absolute path.
    let uri = Url::from_file_path(Path::new(&path))
        .map_or_else(|()| utf8_percent_encode(&path, ESCAPED_IN_PATH).to_string(), String::from);
    json!({
        "artifactLocation": {"uri": uri},
        "region": {
            "startLine": start.line,
            "startColumn": start.column,
            "endLine": end.line,
            "endColumn": end.column,
        },
    })
}
