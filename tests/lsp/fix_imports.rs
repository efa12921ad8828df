//! Fixes where files import each other.

use serde_json::{Value, json};

use super::{CLEAN, Folder, MISSING, assert_opens_with, everything, titles};
use crate::support::client::{Client, rich_capabilities};
use crate::support::edits::apply;
use crate::support::protocols::{CALLER, CHARGE, FEED, FEED_USER};

fn start_in(folder: &Folder) -> Client {
    Client::start_with(json!({"capabilities": rich_capabilities(), "rootUri": folder.uri("")}))
}

fn fix_all(client: &mut Client, uri: &str) -> Vec<Value> {
    client.actions(uri, everything(), json!(["source.fixAll"]))
}

/// The edit of the first quick fix.
fn first_fix(client: &mut Client, uri: &str) -> Value {
    client.actions(uri, everything(), json!(["quickfix"]))[0]["edit"].clone()
}

#[test]
fn a_fix_names_the_imported_file_that_it_edits_and_saving_leaves_that_alone() {
    let folder = Folder::new();
    let (main, pay) = (folder.write("Main.scr", CALLER), folder.write("Pay.scr", CHARGE));
    let mut client = start_in(&folder);
    assert_opens_with(&mut client, &main, CALLER, &MISSING);
    let menu = client.actions(&main, everything(), Value::Null);
    let title = titles(&menu)[0];
    assert!(
        title.starts_with("Insert crash branch") && title.ends_with("(edits `Pay.scr`)"),
        "{title}"
    );
    assert!(menu.iter().all(|action| action["kind"] == "quickfix"), "{menu:#?}");
    assert_eq!(titles(&fix_all(&mut client, &main)), CLEAN);
    let edit = &menu[0]["edit"];
    client.ask("workspace/executeCommand", json!({"command": "mpst.fixAll", "arguments": [main]}));
    assert_eq!(client.answer("workspace/applyEdit", json!({"applied": true}))["edit"], *edit);
    folder.change(&mut client, "Pay.scr", Some(&apply(CHARGE, &pay, edit)));
    assert_eq!(client.codes(&main), CLEAN);
}

#[test]
fn a_module_outside_the_workspace_is_edited_only_while_it_is_open() {
    let (folder, mut client) = (Folder::new(), Client::start());
    let (main, pay) = (folder.write("Main.scr", CALLER), folder.write("Pay.scr", CHARGE));
    client.open(&main, CALLER);
    let menu = client.actions(&main, everything(), json!(["quickfix"]));
    assert!(
        !json!(Vec::from_iter(menu.iter().map(|it| &it["edit"]))).to_string().contains("Pay.scr")
    );
    client.open(&pay, CHARGE);
    let edit = &first_fix(&mut client, &main);
    assert_eq!(edit["documentChanges"][0]["textDocument"], json!({"uri": pay, "version": 1}));
}

#[test]
fn a_module_that_changed_unnoticed_gets_no_edits_for_its_old_text() {
    let folder = Folder::new();
    let (main, pay) = (folder.write("Main.scr", CALLER), folder.write("Pay.scr", CHARGE));
    let mut client = start_in(&folder);
    client.open(&main, CALLER);
    let fixed = apply(CHARGE, &pay, &first_fix(&mut client, &main));
    let longer = format!("// Payments.\n{CHARGE}");
    folder.write("Pay.scr", &longer);
    let command = json!({"command": "mpst.fixAll", "arguments": [main]});
    assert_eq!(client.request("workspace/executeCommand", command).unwrap_err()["code"], -32801);
    let edit = &first_fix(&mut client, &main);
    assert_eq!(apply(&longer, &pay, edit), format!("// Payments.\n{fixed}"));
}

#[test]
fn the_fixes_of_a_module_follow_its_importers_as_they_come_and_go() {
    let folder = Folder::new();
    let lib = folder.write("Lib.scr", FEED);
    let mut client = start_in(&folder);
    client.open(&lib, FEED);
    let alone = fix_all(&mut client, &lib);
    assert_eq!(alone.len(), 1);
    folder.change(&mut client, "Use.scr", Some(FEED_USER));
    assert_ne!(fix_all(&mut client, &lib), alone);
    client.open(&folder.uri("Use.scr"), "");
    assert_eq!(fix_all(&mut client, &lib), alone);
    client.open("untitled:user", FEED_USER);
    assert_ne!(fix_all(&mut client, &lib), alone);
    client.close("untitled:user");
    assert_eq!(fix_all(&mut client, &lib), alone);
}
