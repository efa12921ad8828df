//! How the editor is told why there is no safe fix.

use serde_json::{Value, json};

use super::{CLEAN, UNSAFE, URI, everything, titles};
use crate::support::client::{Client, rich_capabilities};
use crate::support::protocols::LOGIN;

const EXECUTE: &str = "workspace/executeCommand";

fn last_action(capabilities: &Value) -> (Client, Value) {
    let mut client = Client::start_with(json!({"capabilities": capabilities}));
    client.open(URI, LOGIN);
    let action = client.actions(URI, everything(), json!(["quickfix"])).pop().unwrap();
    (client, action)
}

#[test]
fn the_reason_is_a_disabled_action_or_else_a_message() {
    let mut capabilities = rich_capabilities();
    capabilities["textDocument"]["codeAction"]["disabledSupport"] = true.into();
    let (_, disabled) = last_action(&capabilities);
    assert_eq!((&disabled["title"], disabled.get("edit")), (&json!("Insert crash branch"), None));
    let reason = disabled["disabled"]["reason"].as_str().unwrap();

    for capabilities in [rich_capabilities(), json!({"workspace": {"applyEdit": true}})] {
        let (mut client, action) = last_action(&capabilities);
        assert_eq!(action["title"], "Explain why there is no safe fix");
        let command = if action["command"].is_object() { &action["command"] } else { &action };
        assert_eq!(client.request(EXECUTE, command.clone()), Ok(Value::Null));
        let shown = client.expect("window/showMessage");
        assert_eq!(shown["message"], format!("No safe fix: {reason}."));
    }
}

#[test]
fn the_fix_all_command_says_what_stops_it_and_saving_stays_quiet() {
    let broken = format!("{UNSAFE}type T");
    for (text, start) in [
        (&*broken, "Nothing is fixed while the file has a syntax error."),
        (LOGIN, "`Login` is left as it is: "),
    ] {
        let mut client = Client::start();
        client.open(URI, text);
        assert_eq!(titles(&client.actions(URI, everything(), json!(["source.fixAll"]))), CLEAN);
        let result = client.request(EXECUTE, json!({"command": "mpst.fixAll", "arguments": [URI]}));
        assert_eq!(result.unwrap()["refusals"].as_array().unwrap().len(), 1);
        let shown = client.expect("window/showMessage");
        assert!(shown["message"].as_str().unwrap().starts_with(start), "{shown}");
        assert!(client.finish().iter().all(|message| message["method"] != "window/showMessage"));
    }
}

#[test]
fn a_rule_is_named_as_the_reason_and_the_label_that_keeps_it_is_preferred() {
    let mut capabilities = rich_capabilities();
    capabilities["textDocument"]["codeAction"]["disabledSupport"] = true.into();
    let mut client = Client::start_with(json!({"capabilities": capabilities}));
    client.open(URI, include_str!("../../analysis/tests/cases/fixes/fix-must-refund.scr"));
    let menu = client.actions(URI, everything(), json!(["quickfix"]));
    assert_eq!(menu[0]["title"], "Insert crash branch: treat it like `lost`");
    assert_eq!(menu[0]["isPreferred"], true);
    let reason = menu.last().unwrap()["disabled"]["reason"].as_str().unwrap();
    assert!(reason.contains("`rule paid leads to shipped or refund`"), "{reason}");
}
