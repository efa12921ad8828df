//! What a diagnostic holds, for rich and for minimal clients.

use serde_json::{Value, json};

use super::{Folder, SAFE, URI};
use crate::support::client::{Client, range};

/// `D` is unused, and `C` cannot tell which branch was taken.
const FAULTY: &str = "\
global protocol P(reliable role A, reliable role B, reliable role C, role D) {
  choice at A {
    left() from A to B;
    one() from C to B;
  } or {
    right() from A to B;
    two() from C to B;
  }
}
";

fn diagnostics(client: &mut Client, uri: &str) -> Vec<Value> {
    client.open(uri, FAULTY);
    let found = client.published(uri)["diagnostics"].as_array().unwrap().clone();
    let codes: Vec<_> = found.iter().map(|it| &it["code"]).collect();
    assert_eq!(codes, ["unused-role", "unmergeable"]);
    found
}

#[test]
fn the_editor_and_the_command_line_agree() {
    let folder = Folder::new();
    let uri = folder.write("p.scr", FAULTY);
    let checked = folder.0.run("--check --format json").json();
    let checked = checked.as_array().unwrap();
    let published = diagnostics(&mut Client::start(), &uri);
    assert_eq!(published.len(), checked.len());

    let from_zero =
        |at: &Value| [&at["line"], &at["column"]].map(|n| n.as_u64().unwrap() as u32 - 1);
    let convert = |it: &Value| range(from_zero(&it["start"]).into(), from_zero(&it["end"]).into());
    let list = |it: &Value| it.as_array().cloned().unwrap_or_default();
    for (published, checked) in published.iter().zip(checked) {
        assert_eq!(published["code"], checked["code"]);
        assert_eq!(published["range"], convert(&checked["range"]));
        assert_eq!(published["severity"], if checked["severity"] == "error" { 1 } else { 2 });
        let message = published["message"].as_str().unwrap();
        assert_eq!(message.lines().next(), checked["message"].as_str());
        let prose = list(&checked["notes"])
            .into_iter()
            .chain([&checked["label"], &checked["help"]].map(Value::clone));
        for text in prose.filter(Value::is_string) {
            assert!(message.contains(text.as_str().unwrap()), "{message} lacks {text}");
        }
        let related = list(&checked["related"]).into_iter().map(|it| {
            json!({"location": {"uri": uri, "range": convert(&it["range"])}, "message": it["message"]})
        });
        assert_eq!(list(&published["relatedInformation"]), related.collect::<Vec<_>>());
    }
}

#[test]
fn a_rich_client_gets_tags_and_is_asked_to_watch_files() {
    let mut client = Client::start();
    let registered = client.expect("client/registerCapability");
    assert_eq!(registered["registrations"][0]["method"], "workspace/didChangeWatchedFiles");
    assert!(registered.to_string().contains("**/mpst.toml"), "{registered}");
    let found = diagnostics(&mut client, URI);
    assert_eq!((&found[0]["tags"], found[1].get("tags")), (&json!([1]), None));
    assert_eq!(found[1]["relatedInformation"][0]["location"]["uri"], URI);
}

#[test]
fn a_minimal_client_gets_nothing_that_it_did_not_ask_for() {
    let mut client = Client::start_with(json!({"capabilities": {}}));
    client.notify("workspace/didChangeConfiguration", json!({"settings": null}));
    let found = diagnostics(&mut client, URI);
    for diagnostic in &found {
        let fields: Vec<_> = diagnostic.as_object().unwrap().keys().collect();
        assert_eq!(fields, ["range", "severity", "code", "source", "message"]);
    }
    let message = found[1]["message"].as_str().unwrap();
    assert!(message.contains("\nline 4: "), "the related place is not named in {message}");
    client.edit(URI, 2, Value::Null, SAFE);
    assert_eq!(client.published(URI), json!({"uri": URI, "diagnostics": []}));
    assert_eq!(client.finish(), [Value::Null; 0]);
}

#[test]
fn an_unchanged_result_is_published_for_the_new_version() {
    let mut client = Client::start();
    let found = diagnostics(&mut client, URI);
    client.edit(URI, 2, range((9, 0), (9, 0)), "// a comment");
    assert_eq!(client.published(URI), json!({"uri": URI, "version": 2, "diagnostics": found}));
}
