//! The command line, driven as a user would.

mod breaking;
mod cases;
mod code_hosts;
mod completions;
mod config;
mod diagram;
mod diff;
mod directives;
mod explanations;
mod extend;
mod fix;
mod fix_imports;
mod fix_rules;
mod fix_summary;
mod fmt;
mod formats;
mod generate;
mod generate_rust;
mod guarded_machines;
mod hooks;
mod human;
mod import;
mod imports;
mod input;
#[cfg(target_os = "linux")]
mod limits;
mod manual;
mod opening;
mod products;
mod project;
mod schema;
mod search;
mod siblings;
mod simulate;
mod sizes;
mod systems;
mod timed_runs;
mod trace;
mod usage;
mod verify;
mod writing;

const GOOD: &str = "\
global protocol Ping(reliable role A, reliable role B) {
  ping(Int) from A to B;
}
";

/// Has one `missing-crash-branch`.
const BAD: &str = "\
global protocol Ping(role A, reliable role B) {
  ping() from A to B;
}
";

/// Has one `unused-role`, which is a warning.
const IDLE: &str = "\
global protocol Ping(reliable role A, reliable role B, role C) {
  ping() from A to B;
}
";

/// Chooses between two passive receivers.
const POOL: &str = "\
global protocol Pool(reliable role B, passive role V, passive role W) {
  choice at B { job() from B to V; } or { job() from B to W; }
}
";

/// Passes only if every role is assumed to be reliable.
const CLASSIC: &str = "global protocol Ping(role A, role B) { ping() from A to B; }\n";

/// For comparing with a list of texts.
const NONE: [&str; 0] = [];
