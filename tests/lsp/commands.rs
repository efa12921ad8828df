//! Fixes as commands, for a client that has `workspace/applyEdit` and nothing else.

use serde_json::{Value, json};

use super::{CLEAN, MISSING, RELAY, SAFE, UNSAFE, URI, assert_opens_with, everything, titles};
use crate::support::client::{Client, range};
use crate::support::edits::apply;

const EXECUTE: &str = "workspace/executeCommand";

fn start(text: &str) -> Client {
    let mut client = Client::spawn(&[]);
    let server = client.initialize(json!({"capabilities": {"workspace": {"applyEdit": true}}}));
    assert_eq!(server["codeActionProvider"], true);
    let commands = &server["executeCommandProvider"]["commands"];
    assert_eq!(*commands, json!(["mpst.fixAll", "mpst.applyFix"]));
    assert_opens_with(&mut client, URI, text, &MISSING);
    client
}

fn fix_all() -> Value {
    json!({"command": "mpst.fixAll", "arguments": [URI]})
}

/// Runs `command`, and returns the edit that it asks for.
fn run(client: &mut Client, command: &Value) -> Value {
    let id = client.ask(EXECUTE, command.clone());
    let mut params = client.answer("workspace/applyEdit", json!({"applied": true}));
    assert_eq!(client.response(id), Ok(Value::Null));
    params["edit"].take()
}

#[test]
fn every_quick_fix_is_a_command_that_does_what_the_literal_does() {
    let (mut client, mut rich) = (start(RELAY), Client::start());
    rich.open(URI, RELAY);
    let commands = client.actions(URI, everything(), Value::Null);
    let literals = rich.actions(URI, everything(), json!(["quickfix"]));
    assert_eq!((titles(&commands), commands.len()), (titles(&literals), 5));
    for (command, literal) in commands.iter().zip(&literals) {
        let keys: Vec<_> = command.as_object().unwrap().keys().collect();
        assert_eq!(keys, ["title", "command", "arguments"]);
        let edits = &literal["edit"]["documentChanges"][0]["edits"];
        assert_eq!(run(&mut client, command), json!({"changes": {URI: edits}}));
    }
}

#[test]
fn a_command_for_an_older_version_is_refused() {
    let mut client = start(UNSAFE);
    let command = client.actions(URI, everything(), Value::Null).remove(0);
    client.edit(URI, 2, range((3, 0), (3, 0)), "\n");
    assert_eq!(client.request(EXECUTE, command).unwrap_err()["code"], -32801);
    assert!(client.finish().iter().all(|message| message["method"] != "workspace/applyEdit"));
}

#[test]
fn saving_does_not_outdate_a_command() {
    let mut client = start(UNSAFE);
    let command = client.actions(URI, everything(), Value::Null).pop().unwrap();
    client.notify("textDocument/didSave", json!({"textDocument": {"uri": URI}}));
    assert_eq!(apply(UNSAFE, URI, &run(&mut client, &command)), SAFE);
}

#[test]
fn fix_all_mends_the_document_and_then_has_nothing_to_do() {
    let mut client = start(RELAY);
    let offered = client.actions(URI, everything(), json!(["source.fixAll"]));
    let edit = run(&mut client, &fix_all());
    assert_eq!(run(&mut client, &offered[0]), edit);
    client.edit(URI, 2, Value::Null, &apply(RELAY, URI, &edit));
    assert_eq!(client.codes(URI), CLEAN);
    assert_eq!(client.request(EXECUTE, fix_all()), Ok(Value::Null));
    assert_eq!(client.finish(), [Value::Null; 0]);
}

#[test]
fn an_edit_that_the_editor_refuses_fails_the_command() {
    let mut client = start(UNSAFE);
    let id = client.ask(EXECUTE, fix_all());
    client.answer("workspace/applyEdit", json!({"applied": false, "failureReason": "read-only"}));
    let message = "the editor did not apply the fix: read-only";
    assert_eq!(client.response(id), Err(json!({"code": -32803, "message": message})));
}

#[test]
fn a_bad_command_is_told_what_is_wrong() {
    let mut client = start(UNSAFE);
    for (command, arguments, cause) in [
        ("mpst.other", json!([]), "no command `mpst.other`"),
        ("mpst.fixAll", json!([]), "a document's URI"),
        ("mpst.fixAll", json!(["untitled:other"]), "is not open"),
        ("mpst.applyFix", json!([URI]), "from a code action"),
    ] {
        let params = json!({"command": command, "arguments": arguments});
        let error = client.request(EXECUTE, params).unwrap_err();
        assert_eq!(error["code"], -32602);
        assert!(error["message"].as_str().unwrap().contains(cause), "{error}");
    }
}

#[test]
fn a_client_that_can_apply_nothing_is_offered_nothing() {
    let mut client = Client::spawn(&[]);
    let server = client.initialize(json!({"capabilities": {}}));
    assert_eq!(server.get("codeActionProvider").or(server.get("executeCommandProvider")), None);
    assert_opens_with(&mut client, URI, UNSAFE, &MISSING);
    assert_eq!(titles(&client.actions(URI, everything(), Value::Null)), CLEAN);
    assert_eq!(client.request(EXECUTE, fix_all()).unwrap_err()["code"], -32803);
    assert_eq!(client.finish(), [Value::Null; 0]);
}
