//! The language server, driven as an editor drives it.

mod bad_input;
mod bad_runs;
mod commands;
mod completion;
mod diagnostics;
mod every_request;
mod faulty_diagrams;
mod file_renames;
mod fix_all;
mod fix_imports;
mod generate;
mod hints;
mod hover;
mod import;
mod imports;
mod layout;
mod lifecycle;
mod locals;
mod markup;
mod missing_imports;
mod mutants;
mod navigation;
mod panel;
mod paths;
mod quick_fixes;
mod refusals;
mod rename;
mod rules;
mod scheduling;
mod settings;
mod signature;
mod sizes;
mod symbols;
mod sync;
mod tokens;
mod watching;

use std::fs;

use serde_json::{Value, json};

use crate::support::Sandbox;
use crate::support::client::{Client, file_uri, range};

const URI: &str = "untitled:Untitled-1";
const MISSING: [&str; 1] = ["missing-crash-branch"];
const CLEAN: [&str; 0] = [];

/// `A` may crash, and `B` has no plan for that. No keyword says that the author knows of crashes.
const UNSAFE: &str = "global protocol P(role A, role B) {\n  ping() from A to B;\n}\n";
const SAFE: &str = "global protocol P(reliable role A, role B) {\n  ping() from A to B;\n}\n";

/// If `A` crashes, `B` can either tell `C` to stop, or go on with it.
const RELAY: &str = "\
global protocol Relay(role A, reliable role B, reliable role C) {
  ask() from A to B;
  forward() from B to C;
  answer() from C to B;
}
";

/// `C` cannot know which worker will answer, and the other worker hears nothing.
const BALANCER: &str = "\
global protocol P(reliable role B, reliable role C, safe passive role X, safe passive role Y) {
  choice at B {
    job() from B to X;
    answer() from X to C;
  } or {
    job() from B to Y;
    answer() from Y to C;
  }
}
";

/// A protocol with `count` faults.
fn pings(count: usize) -> String {
    let ping = "  ping() from A to B;\n";
    UNSAFE.replace(ping, &ping.repeat(count))
}

/// A range that covers any document.
fn everything() -> Value {
    range((0, 0), (u32::MAX, 0))
}

fn titles(actions: &[Value]) -> Vec<&str> {
    actions.iter().map(|action| action["title"].as_str().unwrap()).collect()
}

/// Files on disk, beside an editor.
struct Folder(Sandbox);

impl Folder {
    fn new() -> Self {
        Self(Sandbox::new(&[]))
    }

    fn uri(&self, name: &str) -> String {
        file_uri(self.0.path(name))
    }

    /// Writes a file without telling the server, and returns its URI.
    fn write(&self, name: &str, text: &str) -> String {
        self.0.write(name, text);
        self.uri(name)
    }

    /// Writes or deletes a file, and reports it as the editor's file watcher would.
    fn change(&self, client: &mut Client, name: &str, text: Option<&str>) {
        let path = self.0.path(name);
        let kind = if text.is_none() { 3 } else { 1 + i32::from(path.exists()) };
        match text {
            Some(text) => self.0.write(name, text),
            None => fs::remove_file(path).unwrap(),
        }
        let changes = json!([{"uri": self.uri(name), "type": kind}]);
        client.notify("workspace/didChangeWatchedFiles", json!({"changes": changes}));
    }
}

/// Opens `text` and checks the codes that it gets.
#[track_caller]
fn assert_opens_with(client: &mut Client, uri: &str, text: &str, codes: &[&str]) {
    client.open(uri, text);
    assert_eq!(client.codes(uri), codes, "{uri}");
}
