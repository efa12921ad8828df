//! OpenTelemetry's JSON for a batch of logs, an `ExportLogsServiceRequest`.
//!
//! Each record becomes a plain object, so that a path such as `attributes.rpc.method` leads into it.

use std::hash::BuildHasher;

use jiter::JsonValue;
use mpst_workspace::trace::Field;
use rustc_hash::FxBuildHasher;

use super::json::{self, entries, get, items};
use super::time::Time;

/// One record of a batch.
pub(super) struct Exported<'t> {
    pub(super) object: JsonValue<'t>,
    pub(super) time: Option<Time>,
}

/// Where a field is looked for in a record, unless the user gives a path.
pub(super) fn usual_paths(field: Field) -> Vec<String> {
    if field == Field::Time {
        return Vec::new();
    }
    let own = ["attributes", "body"].map(|part| format!("{part}.{}", field.name()));
    let service = (field == Field::Role).then(|| "resource.service.name".to_owned());
    own.into_iter().chain(service).collect()
}

/// The records of `batch`, or `None` if it is something else.
pub(super) fn records<'t>(batch: &JsonValue<'t>) -> Option<Vec<Exported<'t>>> {
    let JsonValue::Array(resources) = get(batch, &["resourceLogs", "resource_logs"]) else {
        return None;
    };
    Some(resources.iter().flat_map(of_resource).collect())
}

/// The same for a record and its copy in a batch that was sent again.
pub(super) fn fingerprint(record: &JsonValue<'_>) -> u64 {
    let own = entries(record).iter().filter(|(key, _)| key != "resource" && key != "scope");
    FxBuildHasher.hash_one(Vec::from_iter(own.flat_map(|(_, value)| value.to_json())))
}

fn of_resource<'t>(logs: &JsonValue<'t>) -> Vec<Exported<'t>> {
    // Both `resource.service.name` and `resource.attributes.service.name` are in use.
    let attributes = pairs(get(get(logs, &["resource"]), &["attributes"]));
    let resource = with(&attributes, [("attributes", attributes.clone())]);
    let mut records = Vec::new();
    for logger in items(get(logs, &["scopeLogs", "scope_logs"])) {
        let scope = get(logger, &["scope"]);
        let scope = with(scope, [("attributes", pairs(get(scope, &["attributes"])))]);
        let mut latest = None;
        for record in items(get(logger, &["logRecords", "log_records"])) {
            latest = time(record).max(latest);
            let parts = [
                ("attributes", pairs(get(record, &["attributes"]))),
                ("body", plain(get(record, &["body"]))),
                ("resource", resource.clone()),
                ("scope", scope.clone()),
            ];
            records.push(Exported { object: with(record, parts), time: latest });
        }
    }
    // An SDK groups a batch by logger, so only the timestamps say how the loggers alternated.
    // `latest` never decreases, so each logger's records keep their order.
    records.sort_by_key(|record| record.time);
    records
}

fn time(record: &JsonValue<'_>) -> Option<Time> {
    let keys =
        ["timeUnixNano", "time_unix_nano", "observedTimeUnixNano", "observed_time_unix_nano"];
    let mut times = keys.iter().filter_map(|key| json::text_at(record, key)?.parse().ok());
    times.find(|&time| time > 0)
}

/// `object`, in which `parts` are put in place or added.
fn with<'t, const N: usize>(
    object: &JsonValue<'t>,
    parts: [(&'static str, JsonValue<'t>); N],
) -> JsonValue<'t> {
    let mut all = entries(object).to_vec();
    for (key, value) in parts {
        match all.iter_mut().find(|entry| entry.0 == key) {
            Some(entry) => entry.1 = value,
            None => all.push((key.into(), value)),
        }
    }
    JsonValue::Object(all.into())
}

/// An object, from a list such as `[{"key": "k", "value": {"stringValue": "v"}}]`.
fn pairs<'t>(list: &JsonValue<'t>) -> JsonValue<'t> {
    let pair = |pair| match get(pair, &["key"]) {
        JsonValue::Str(key) => Some((key.clone(), plain(get(pair, &["value"])))),
        _ => None,
    };
    JsonValue::Object(Vec::from_iter(items(list).iter().filter_map(pair)).into())
}

/// A value without the object that names its type. jiter has limited its depth.
fn plain<'t>(value: &JsonValue<'t>) -> JsonValue<'t> {
    match entries(value).first() {
        Some((kind, list)) if kind.starts_with("array") => {
            JsonValue::Array(Vec::from_iter(items(get(list, &["values"])).iter().map(plain)).into())
        }
        Some((_, map @ JsonValue::Object(_))) => pairs(get(map, &["values"])),
        Some((_, scalar)) => scalar.clone(),
        None => JsonValue::Null,
    }
}
