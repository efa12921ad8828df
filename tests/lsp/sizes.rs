//! The panel's requests at a size, and constants across files.

use serde_json::json;

use super::bad_runs::play;
use super::navigation::{at, client_in};
use super::panel::{ask, client, each};
use super::{Folder, URI};
use crate::support::edits::apply;

/// Only the third member sends, and it may crash.
const LATE: &str = "const N = 2..4;
protocol P(reliable role A, role W[1..N]) {
  ask() from A to W[1..N];
  foreach (i:3..N) { late() from W[i] to A; }
}";

#[test]
fn each_request_follows_the_size() {
    let mut client = client(&LATE.replace("role W", "reliable role W"));
    let mut ask = |method, params| ask(&mut client, method, params).unwrap();
    let listed = ask("protocols", json!({"size": {"N": 3}}))["protocols"][0].take();
    assert_eq!(listed["sizes"], json!([{"N": 2}, {"N": 3}, {"N": 4}]));
    assert_eq!(listed["roles"], json!(["A", "W[1]", "W[2]", "W[3]"]));
    let stale = ask("protocols", json!({"size": {"N": 9}}));
    assert_eq!(stale["protocols"][0]["roles"], json!(["A", "W[1]", "W[2]"]));
    let four = json!({"protocol": "P", "role": "W[4]", "size": {"N": 4}});
    assert!(ask("diagram", four.clone())["svg"].as_str().unwrap().contains("W[4]"));
    assert!(ask("part", four.clone())["text"].as_str().unwrap().contains("late() to A;"));
    let run = ask("simulate", four);
    assert_eq!(run["roles"][4]["name"], "W[4]");
    assert!(run["remainder"].as_str().unwrap().contains("W[4]"), "{run}");
}

#[test]
fn code_is_generated_only_at_a_size_that_the_protocol_has() {
    let (folder, mut client) = (Folder::new(), client(&LATE.replace("role W", "reliable role W")));
    let mut generate = |size| {
        let params =
            json!({"protocol": "P", "target": "scala", "folder": folder.uri("app"), "size": size});
        ask(&mut client, "generate", params).map_err(|error| error["message"].to_string())
    };
    assert!(generate(json!({"N": 9})).unwrap_err().contains("`N` cannot be 9"));
    assert!(generate(json!({"M": 3})).unwrap_err().contains("no size M = 3"));
    assert!(!folder.0.path("app").exists());
    generate(json!({"N": 3})).unwrap();
    assert!(folder.0.path("app/src/main/scala/p/W3.scala").exists());
}

#[test]
fn a_bad_run_is_at_the_size_at_which_its_fault_shows() {
    let mut client = client(LATE);
    let diagnostic = client.published(URI)["diagnostics"][0].clone();
    let [(run, end)] = &play(&mut client, &diagnostic)[..] else { panic!("not one run") };
    assert_eq!([&run["size"], &end["outcome"]], [&json!({"N": 3}), &json!("stuck")]);
    assert_eq!(each(&end["roles"], "/status")[3], "crashed");
    for size in [json!({}), json!({"N": 4})] {
        let params = json!({"protocol": "P", "withErrors": true, "size": size});
        let errors = ask(&mut client, "diagram", params).unwrap()["errors"].take();
        assert_eq!(each(&errors, "/hasBadRun"), json!([true]));
    }
}

#[test]
fn a_shared_size_and_a_named_argument_are_renamed_across_files() {
    let folder = Folder::new();
    let files = [
        ("Lib.scr", "aux protocol Q(role Ax, role W[1..Nx]) { m() from Ax to W[1..Nx]; }"),
        (
            "One.scr",
            "import Lib; const Nx = 2..3; protocol P(safe role B, role V[1..Nx]) { do Lib.Q(B as Ax, V); }",
        ),
        ("Two.scr", "import Lib; protocol P(safe role B, role V[1..Nx]) { do Lib.Q(B, V); }"),
    ];
    let uris = files.map(|(name, text)| folder.write(name, text));
    let mut client = client_in(&[]);
    for (origin, old) in [(0, "Nx"), (1, "Nx"), (2, "Nx"), (0, "Ax"), (1, "Ax")] {
        let mut params = at(&uris[origin], files[origin].1, old);
        params["newName"] = "New".into();
        let edit = client.request("textDocument/rename", params).unwrap();
        for (uri, (_, text)) in uris.iter().zip(files).filter(|(_, it)| it.1.contains(old)) {
            assert_eq!(apply(text, uri, &edit), text.replace(old, "New"), "from file {origin}");
        }
    }
}
