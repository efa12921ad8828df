//! The editor's settings, flags and `mpst.toml`.

use serde_json::{Value, json};

use super::imports::{GOOD, MAIN};
use super::{CLEAN, Folder, MISSING, UNSAFE, URI, assert_opens_with, everything};
use crate::support::client::Client;
use crate::support::edits::apply;
use crate::support::protocols::SHIPPING;

fn configure(client: &mut Client, settings: Value) {
    client.notify("workspace/didChangeConfiguration", json!({"settings": settings}));
}

#[test]
fn initialization_options_hold_until_a_setting_replaces_them() {
    let options = json!({"assumeReliable": true});
    for options in [json!({"scribble": options}), options] {
        let mut client =
            Client::start_with(json!({"capabilities": {}, "initializationOptions": options}));
        assert_opens_with(&mut client, URI, UNSAFE, &CLEAN);
        configure(&mut client, json!({"scribble": {"assumeReliable": false}}));
        assert_eq!(client.codes(URI), MISSING);
        configure(&mut client, json!({"scribble": {}}));
        assert_eq!(client.codes(URI), CLEAN);
    }
}

#[test]
fn flags_apply_to_the_server() {
    let mut client = Client::spawn(&["--assume-reliable"]);
    client.initialize(json!({"capabilities": {}}));
    assert_opens_with(&mut client, URI, UNSAFE, &CLEAN);
}

#[test]
fn import_paths_start_at_the_workspace_folders() {
    let (first, second) = (Folder::new(), Folder::new());
    first.write("shared/Lib.scr", GOOD);
    let mut client = Client::start_with(json!({"capabilities": {}, "rootUri": first.uri("")}));
    let main = first.uri("app/Main.scr");
    assert_opens_with(&mut client, &main, MAIN, &["unknown-module"]);
    configure(&mut client, json!({"scribble": {"importPaths": ["shared"]}}));
    assert_eq!(client.codes(&main), CLEAN);

    let listed = |folder: &Folder| json!([{"uri": folder.uri(""), "name": "folder"}]);
    let event = json!({"added": listed(&second), "removed": listed(&first)});
    client.notify("workspace/didChangeWorkspaceFolders", json!({"event": event}));
    assert_eq!(client.codes(&main), ["unknown-module"]);
}

#[test]
fn a_client_that_can_be_asked_for_settings_is_asked() {
    let mut client =
        Client::start_with(json!({"capabilities": {"workspace": {"configuration": true}}}));
    let asked = client.answer("workspace/configuration", json!([null]));
    assert_eq!(asked, json!({"items": [{"section": "scribble"}]}));
    assert_opens_with(&mut client, URI, UNSAFE, &MISSING);
    configure(&mut client, Value::Null);
    client.answer("workspace/configuration", json!([{"assumeReliable": true}]));
    assert_eq!(client.codes(URI), CLEAN);
}

#[test]
fn a_bad_setting_is_named() {
    let mut client = Client::start();
    configure(&mut client, json!({"scribble": {"importPaths": "shared"}}));
    let shown = client.expect("window/showMessage");
    assert!(shown["message"].as_str().unwrap().contains("scribble.importPaths"), "{shown}");
}

#[test]
fn the_nearest_configuration_applies_as_it_comes_and_goes() {
    let (folder, mut client) = (Folder::new(), Client::start());
    let uri = folder.write("vendor/p.scr", UNSAFE);
    assert_opens_with(&mut client, &uri, UNSAFE, &MISSING);
    let steps: [(_, _, &[&str]); 5] = [
        ("mpst.toml", Some("assume-reliable = true"), &CLEAN),
        ("vendor/mpst.toml", Some(""), &MISSING),
        ("vendor/mpst.toml", None, &CLEAN),
        ("mpst.toml", Some(""), &MISSING),
        ("mpst.toml", Some("exclude = ['vendor/**']"), &CLEAN),
    ];
    for (name, text, codes) in steps {
        folder.change(&mut client, name, text);
        assert_eq!(client.codes(&uri), codes, "{name}: {text:?}");
    }
}

#[test]
fn a_bad_configuration_is_shown_once_and_files_are_still_checked() {
    let (folder, mut client) = (Folder::new(), Client::start());
    folder.write("mpst.toml", "asume-reliable = true");
    for name in ["a.scr", "b.scr"] {
        assert_opens_with(&mut client, &folder.uri(name), UNSAFE, &MISSING);
    }
    let shown = client.expect("window/showMessage");
    let message = shown["message"].as_str().unwrap();
    assert!(message.contains("mpst.toml") && message.contains("asume-reliable"), "{message}");
    assert_eq!(shown["type"], 1);
    assert!(client.finish().iter().all(|message| message["method"] != "window/showMessage"));
}

#[test]
fn failure_labels_steer_fix_all_and_a_bad_one_changes_nothing() {
    let mut client = Client::start();
    client.open(URI, SHIPPING);
    let aborts = |client: &mut Client| {
        let actions = client.actions(URI, everything(), json!(["source.fixAll"]));
        apply(SHIPPING, URI, &actions[0]["edit"]).contains("abort")
    };
    assert!(aborts(&mut client));
    configure(&mut client, json!({"scribble": {"failureLabels": ["failed"]}}));
    assert!(!aborts(&mut client));
    configure(&mut client, json!({"scribble": {"failureLabels": ["crash"]}}));
    let shown = client.expect("window/showMessage")["message"].to_string();
    assert!(shown.contains("`scribble.failureLabels` is wrong: `crash` marks"), "{shown}");
    assert!(!aborts(&mut client));
}
