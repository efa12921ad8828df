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

#[test]
fn every_way_of_fixing_a_call_edits_the_imported_file() {
    let folder = Folder::new();
    let (main, pay) = (folder.write("Main.scr", CALLER), folder.write("Pay.scr", CHARGE));
    let mut client = start_in(&folder);
    assert_opens_with(&mut client, &main, CALLER, &MISSING);
    let menu = client.actions(&main, everything(), Value::Null);
    assert!(titles(&menu)[0].starts_with("Insert crash branch"), "{menu:#?}");
    let edit = &menu[0]["edit"];
    assert_eq!(fix_all(&mut client, &main)[0]["edit"], *edit);
    let resolved = client.request("codeAction/resolve", menu.last().unwrap().clone()).unwrap();
    assert_eq!(resolved["edit"], *edit);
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
    assert_eq!(titles(&fix_all(&mut client, &main)), CLEAN);
    client.open(&pay, CHARGE);
    let edit = &fix_all(&mut client, &main)[0]["edit"];
    assert_eq!(edit["documentChanges"][0]["textDocument"], json!({"uri": pay, "version": 1}));
}

#[test]
fn a_module_that_changed_unnoticed_gets_no_edits_for_its_old_text() {
    let folder = Folder::new();
    let (main, pay) = (folder.write("Main.scr", CALLER), folder.write("Pay.scr", CHARGE));
    let mut client = start_in(&folder);
    client.open(&main, CALLER);
    let fixed = apply(CHARGE, &pay, &fix_all(&mut client, &main)[0]["edit"]);
    let longer = format!("// Payments.\n{CHARGE}");
    folder.write("Pay.scr", &longer);
    let command = json!({"command": "mpst.fixAll", "arguments": [main]});
    assert_eq!(client.request("workspace/executeCommand", command).unwrap_err()["code"], -32801);
    let edit = &fix_all(&mut client, &main)[0]["edit"];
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
