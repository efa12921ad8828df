//! When analyses run, and in which order their results come.

use serde_json::{Value, json};

use super::imports::{GOOD, MAIN};
use super::navigation::at;
use super::{CLEAN, Folder, MISSING, SAFE, UNSAFE, URI, assert_opens_with, pings};
use crate::support::client::{Client, change, frame, range};

/// Makes `A` reliable in even versions and unreliable in odd ones.
fn toggle(version: i32) -> String {
    let (end, text) = if version % 2 == 0 { (18, "reliable ") } else { (27, "") };
    frame(change(URI, version, range((0, 18), (0, end)), text))
}

#[test]
fn a_burst_of_edits_is_analysed_once() {
    let mut client = Client::start();
    assert_opens_with(&mut client, URI, UNSAFE, &MISSING);
    client.write((2..=10).map(toggle).collect::<String>());
    assert_eq!(client.published(URI), json!({"uri": URI, "version": 10, "diagnostics": []}));
}

#[test]
fn a_burst_of_edits_to_an_import_analyses_its_importer_once() {
    let (folder, mut client) = (Folder::new(), Client::start());
    let (main, library) = (folder.uri("Main.scr"), folder.uri("Lib.scr"));
    client.open(&library, GOOD);
    client.published(&library);
    assert_opens_with(&mut client, &main, MAIN, &CLEAN);
    let edit = |version, text| frame(change(&library, version, Value::Null, text));
    client.write([edit(2, "?"), edit(3, ""), edit(4, GOOD)].concat());
    assert_eq!(client.codes(&main), CLEAN);
    client.edit(&main, 2, Value::Null, MAIN);
    assert_eq!(client.published(&main)["version"], 2);
}

#[test]
fn every_result_belongs_to_its_version_and_none_comes_late() {
    const LAST: i32 = 10_000;
    let mut client = Client::start();
    assert_opens_with(&mut client, URI, UNSAFE, &MISSING);
    (2..=LAST).for_each(|version| client.write(toggle(version)));
    let mut previous = 1;
    while previous < i64::from(LAST) {
        let published = client.published(URI);
        let version = published["version"].as_i64().unwrap();
        assert!(version > previous, "version {version} came after {previous}");
        assert_eq!(published["diagnostics"] == json!([]), version % 2 == 0, "{published}");
        previous = version;
    }
}

#[test]
fn nothing_follows_the_clearing_of_a_closed_document() {
    let mut client = Client::start();
    client.open(URI, &pings(500));
    client.close(URI);
    while client.published(URI)["diagnostics"] != json!([]) {}
    client.open("untitled:longer", &pings(5000));
    client.published("untitled:longer");
    assert!(client.finish().iter().all(|message| message["params"]["uri"] != URI));
}

#[test]
fn a_slow_file_delays_no_other() {
    let mut client = Client::start();
    client.open("untitled:slow", &pings(300_000));
    // More requests wait for it than the server has threads.
    let hover = at("untitled:slow", UNSAFE, "ping");
    let waiting = Vec::from_iter((0..100).map(|_| client.ask("textDocument/hover", hover.clone())));
    assert_opens_with(&mut client, URI, UNSAFE, &MISSING);
    client.edit(URI, 2, Value::Null, SAFE);
    assert_eq!(client.codes(URI), CLEAN);
    assert!(client.request("textDocument/hover", at(URI, SAFE, "ping")).unwrap().is_object());
    for id in waiting {
        client.notify("$/cancelRequest", json!({"id": id}));
        assert_eq!(client.response(id).unwrap_err()["code"], -32800);
    }
    assert!(client.finish().iter().all(|message| message["params"]["uri"] != "untitled:slow"));
}
