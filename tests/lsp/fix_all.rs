//! `source.fixAll`, and the kinds that a request asks for.

use serde_json::{Value, json};

use super::{CLEAN, Folder, RELAY, SAFE, UNSAFE, URI, everything, titles};
use crate::support::client::{Client, range};
use crate::support::edits::apply;

fn fix_all(client: &mut Client, uri: &str) -> Vec<Value> {
    client.actions(uri, range((0, 0), (0, 0)), json!(["source.fixAll"]))
}

#[test]
fn it_applies_the_safe_fixes_wherever_the_cursor_is_and_no_others() {
    let unused = UNSAFE.replace("P(", "Q(role Idle, ");
    let text = format!("{RELAY}{unused}");
    let mut client = Client::start();
    client.open(URI, &text);
    client.published(URI);
    let actions = fix_all(&mut client, URI);
    assert_eq!(titles(&actions), ["Apply all safe fixes"]);
    client.edit(URI, 2, Value::Null, &apply(&text, URI, &actions[0]["edit"]));
    assert_eq!(client.codes(URI), ["unused-role"]);
    assert_eq!(titles(&fix_all(&mut client, URI)), CLEAN);
}

#[test]
fn it_is_not_offered_when_it_would_change_nothing() {
    let mut client = Client::start();
    for text in [SAFE, &SAFE.replace("to B", "to Bb"), &UNSAFE.replace(';', "")] {
        client.open(URI, text);
        assert_eq!(titles(&fix_all(&mut client, URI)), CLEAN, "{text}");
        let menu = client.actions(URI, everything(), Value::Null);
        assert!(menu.iter().all(|action| action["kind"] == "quickfix"), "{text}");
    }
}

#[test]
fn an_excluded_file_is_left_alone() {
    let (folder, mut client) = (Folder::new(), Client::start());
    folder.write("mpst.toml", "exclude = ['p.scr']");
    let uri = folder.write("p.scr", UNSAFE);
    client.open(&uri, UNSAFE);
    assert_eq!(titles(&client.actions(&uri, everything(), json!(["quickfix", "source"]))), CLEAN);
}

#[test]
fn nothing_is_edited_while_the_settings_cannot_be_read() {
    let (folder, mut client) = (Folder::new(), Client::start());
    folder.write("mpst.toml", "exclud = ['p.scr']");
    let uri = folder.write("p.scr", UNSAFE);
    client.open(&uri, UNSAFE);
    assert_eq!(titles(&fix_all(&mut client, &uri)), CLEAN);
    let menu = client.actions(&uri, everything(), json!(["quickfix", "source"]));
    assert!(menu.iter().all(|action| action["edit"].is_null()), "{menu:?}");

    let column = UNSAFE.find("P(").unwrap();
    let position = json!({"line": 0, "character": column});
    let params = json!({"textDocument": {"uri": uri}, "position": position, "newName": "Q"});
    let refusal = client.request("textDocument/rename", params).unwrap_err()["message"].to_string();
    assert!(refusal.contains("settings cannot be read") && refusal.contains("exclud"), "{refusal}");
}

#[test]
fn only_follows_the_hierarchy_of_kinds() {
    let mut client = Client::start();
    client.open(URI, UNSAFE);
    let cases: [(&[&str], &[&str]); 6] = [
        (&["quickfix"], &["quickfix"]),
        (&["source"], &["source.fixAll"]),
        (&["source.fixAll", "quickfix"], &["quickfix", "source.fixAll"]),
        (&[""], &["quickfix", "source.fixAll"]),
        (&["source.fix", "quick", "source.fixAll.other", "refactor"], &[]),
        (&[], &[]),
    ];
    for (only, expected) in cases {
        let actions = client.actions(URI, everything(), json!(only));
        let mut kinds: Vec<_> = actions.iter().map(|it| it["kind"].as_str().unwrap()).collect();
        kinds.dedup();
        assert_eq!(kinds, expected, "{only:?}");
    }
}

#[test]
fn a_cursor_move_leaves_the_work_to_resolve() {
    let mut client = Client::start();
    client.open(URI, RELAY);
    for only in [Value::Null, json!(["quickfix", "source.fixAll"])] {
        let context = json!({"diagnostics": [], "only": only, "triggerKind": 2});
        let params =
            json!({"textDocument": {"uri": URI}, "range": everything(), "context": context});
        let actions = client.request("textDocument/codeAction", params).unwrap();
        let lazy = actions.as_array().unwrap().last().unwrap();
        assert_eq!((&lazy["kind"], lazy.get("edit")), (&json!("source.fixAll"), None));
        let resolved = client.request("codeAction/resolve", lazy.clone()).unwrap();
        assert_eq!(resolved["edit"], fix_all(&mut client, URI)[0]["edit"]);
        let complete = actions[0].clone();
        assert_eq!(client.request("codeAction/resolve", complete.clone()), Ok(complete));
    }
}

#[test]
fn the_command_says_that_a_file_is_excluded() {
    let (folder, mut client) = (Folder::new(), Client::start());
    folder.write("mpst.toml", "exclude = ['p.scr']");
    let command = json!({"command": "mpst.fixAll", "arguments": [folder.write("p.scr", UNSAFE)]});
    assert!(client.request("workspace/executeCommand", command).unwrap()["refusals"].is_array());
    let message = &client.expect("window/showMessage")["message"];
    assert_eq!(message, "Nothing is fixed, because this file is excluded in mpst.toml.");
}
