//! A Code Quality report for GitLab.

use std::borrow::Borrow;

use mpst_analysis::Severity;
use serde::Serialize;
use serde_json::{Value, json};

use super::json::Array;
use super::record::{Range, Record};

pub(super) fn report(records: impl Iterator<Item: Borrow<Record>> + Clone) -> impl Serialize {
    Array(records.map(|record| finding(record.borrow())))
}

fn finding(record: &Record) -> Value {
    let Range { start, end } = record.place.range;
    json!({
        "description": record.message,
        "check_name": record.code.name(),
        "fingerprint": record.fingerprint.of_diagnostic(),
        "severity": match record.severity {
            Severity::Error => "major",
            Severity::Warning => "minor",
        },
        "location": {
            "path": record.place.portable_path(),
            "lines": {"begin": start.line, "end": end.line},
        },
    })
}
