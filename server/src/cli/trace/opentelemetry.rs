//! OpenTelemetry's JSON for a batch of logs, an `ExportLogsServiceRequest`.
//!
//! Each record becomes a plain object, so that a path such as `attributes.rpc.method` leads into it.

use mpst_workspace::trace::Field;
use serde::Deserialize;
use serde_json::value::RawValue;
use serde_json::{Map, Value, json};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct ResourceLogs<'a> {
    #[serde(default)]
    resource: Value,
    #[serde(default, borrow, alias = "scope_logs")]
    scope_logs: Vec<ScopeLogs<'a>>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct ScopeLogs<'a> {
    #[serde(default)]
    scope: Value,
    #[serde(default, borrow, alias = "log_records")]
    log_records: Vec<&'a RawValue>,
}

/// Where a field is looked for in a record, unless the user gives a path.
pub(super) fn usual_paths(field: Field) -> Vec<String> {
    let own = ["attributes", "body"].map(|part| format!("{part}.{}", field.name()));
    let service = (field == Field::Role).then(|| "resource.service.name".to_owned());
    own.into_iter().chain(service).collect()
}

impl<'a> ResourceLogs<'a> {
    /// The text of each record, and the record as a plain object.
    pub(super) fn records(&self) -> serde_json::Result<Vec<(&'a str, Value)>> {
        // Both `resource.service.name` and `resource.attributes.service.name` are in use.
        let mut resource = pairs(&self.resource["attributes"]);
        resource["attributes"] = resource.clone();
        let mut records = Vec::new();
        for ScopeLogs { scope, log_records } in &self.scope_logs {
            let scope = json!({"name": scope["name"], "attributes": pairs(&scope["attributes"])});
            let mut latest = 0;
            for text in log_records.iter().map(|record| record.get()) {
                let mut record: Map<String, Value> = serde_json::from_str(text)?;
                latest = time(&record).max(latest);
                record.entry("attributes").and_modify(|it| *it = pairs(it));
                record.entry("body").and_modify(|it| *it = body(it));
                record.insert("resource".to_owned(), resource.clone());
                record.insert("scope".to_owned(), scope.clone());
                records.push((latest, text, Value::Object(record)));
            }
        }
        // An SDK groups a batch by logger, so only the timestamps say how the loggers alternated.
        // `latest` never decreases, so each logger's records keep their order.
        records.sort_by_key(|&(latest, ..)| latest);
        Ok(records.into_iter().map(|(_, text, record)| (text, record)).collect())
    }
}

fn time(record: &Map<String, Value>) -> u64 {
    let keys =
        ["timeUnixNano", "time_unix_nano", "observedTimeUnixNano", "observed_time_unix_nano"];
    let times = keys.iter().filter_map(|&key| record.get(key));
    let mut times = times.filter_map(|it| it.as_u64().or_else(|| it.as_str()?.parse().ok()));
    times.find(|&time| time > 0).unwrap_or(0)
}

/// A body is often a line of JSON that a collector has picked up.
fn body(value: &Value) -> Value {
    let body = plain(value);
    let object = body.as_str().and_then(|text| serde_json::from_str(text).ok());
    object.map_or(body, Value::Object)
}

/// An object, from a list such as `[{"key": "k", "value": {"stringValue": "v"}}]`.
fn pairs(list: &Value) -> Value {
    let pairs = list.as_array().into_iter().flatten();
    pairs.filter_map(|pair| Some((pair["key"].as_str()?, plain(&pair["value"])))).collect()
}

/// A value without the object that names its type. serde_json has limited its depth.
fn plain(value: &Value) -> Value {
    match value.as_object().and_then(|typed| typed.values().next()) {
        Some(list @ Value::Object(_)) => pairs(&list["values"]),
        Some(scalar) => scalar.clone(),
        None => Value::Null,
    }
}
