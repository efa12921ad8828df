//! Hovers, code lenses, and our own requests.

use serde_json::{Value, json};

use super::{SAFE, UNSAFE, URI};
use crate::support::client::Client;
use crate::support::long_name_in_every_message;

const ORDER: &str = "\
// A price, in cents.
type Amount;

global protocol Order(role Buyer, reliable role Shop, reliable role Depot) {
  do Ask(Buyer, Shop, Depot);
}

// Asks *once*: <b>[x](y)</b> ```
aux global protocol Ask(role Asker, role Keeper, role Store) {
  choice at Asker {
    offer(Amount) from Asker to Keeper;
    ship() from Keeper to Store;
  } or {
    crash from Asker to Keeper;
    abort() from Keeper to Store;
  }
}
";

fn client(text: &str) -> Client {
    let commands = json!({"commands": ["scribble.showProjections"]});
    let mut client = Client::start_with(json!({"capabilities": {
        "textDocument": {"hover": {"contentFormat": ["markdown", "plaintext"]}},
        "experimental": {"commands": commands},
    }}));
    client.open(URI, text);
    client
}

/// The hover at the start of the first `needle` in `text`.
fn hover(client: &mut Client, text: &str, needle: &str) -> Value {
    let mut lines = text.lines().enumerate();
    let (line, column) = lines.find_map(|(line, text)| Some((line, text.find(needle)?))).unwrap();
    let position = json!({"line": line, "character": column});
    let params = json!({"textDocument": {"uri": URI}, "position": position});
    client.request("textDocument/hover", params).unwrap()["contents"].take()
}

#[test]
fn roles_messages_types_and_calls_are_explained() {
    let mut client = client(ORDER);
    let needles = ["Buyer, r", "Keeper;", "offer", "ship", "crash from", "Amount)", "Ask(Buyer"];
    let shown = needles.map(|needle| {
        format!("=== {needle}\n{}\n", hover(&mut client, ORDER, needle)["value"].as_str().unwrap())
    });
    insta::assert_snapshot!(shown.concat());
    assert_eq!(hover(&mut client, ORDER, "choice"), Value::Null);
}

#[test]
fn a_protocol_with_errors_still_has_hovers() {
    let text = UNSAFE.replace("}\n", "  pong() from");
    let mut client = client(&text);
    assert_eq!(hover(&mut client, &text, "ping")["value"], "`A` may crash before it sends this.");
    assert!(hover(&mut client, &text, "A to")["value"].as_str().unwrap().contains("may crash"));
}

#[test]
fn a_client_without_markdown_gets_plain_text() {
    let mut client = Client::start_with(json!({"capabilities": {}}));
    client.open(URI, ORDER);
    let expected = json!({"kind": "plaintext", "value": "type Amount;\n\nA price, in cents."});
    assert_eq!(hover(&mut client, ORDER, "Amount)"), expected);
}

#[test]
fn entry_protocols_get_the_lenses_whose_commands_the_client_has() {
    let params = json!({"textDocument": {"uri": URI}});
    let lenses = client(ORDER).request("textDocument/codeLens", params).unwrap();
    let command = json!({
        "title": "Projections", "command": "scribble.showProjections", "arguments": [URI, "Order"],
    });
    assert_eq!((lenses.as_array().unwrap().len(), &lenses[0]["command"]), (1, &command));
    let offered = Client::spawn(&[]).initialize(json!({"capabilities": {}}));
    assert_eq!(offered["codeLensProvider"], Value::Null);
}

#[test]
fn projections_follow_the_buffer() {
    let mut client = client(SAFE);
    let params = json!({"textDocument": {"uri": URI}, "protocol": "P"});
    let answer = client.request("mpst/projections", params.clone()).unwrap();
    assert!(answer["text"].as_str().unwrap().contains("ping() to B;\n}\n\nlocal protocol P at B"));
    client.edit(URI, 2, Value::Null, UNSAFE);
    let answer = client.request("mpst/projections", params);
    assert_eq!(answer, Ok(json!({"text": "", "hasErrors": true})));
}

#[test]
fn projections_of_gigabytes_are_cut_short_after_a_whole_line() {
    let mut client = client(&long_name_in_every_message());
    let answer = client.request("mpst/projections", json!({"textDocument": {"uri": URI}})).unwrap();
    let text = answer["text"].as_str().unwrap();
    let (kept, remark) = text.trim_end().rsplit_once('\n').unwrap();
    assert!(kept.ends_with("x;") && kept.len() < 100_000_000);
    assert!(remark.starts_with("// … cut short at the limit of 100 MB"));
}

#[test]
fn every_listed_code_is_explained() {
    let mut client = client("");
    let codes = client.request("mpst/codes", Value::Null).unwrap();
    assert!(codes.as_array().unwrap().len() >= 30);
    for code in codes.as_array().unwrap().iter().map(|it| it["code"].as_str().unwrap()) {
        let page = client.request("mpst/explain", json!({"code": code})).unwrap();
        assert!(page["markdown"].as_str().unwrap().contains(code));
    }
    let error = client.request("mpst/explain", json!({"code": "nope"})).unwrap_err();
    assert_eq!(error["message"], "there is no diagnostic `nope`");
}
