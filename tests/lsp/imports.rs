//! A document follows the files that it imports, saved or not.

use serde_json::{Value, json};

use super::{CLEAN, Folder, MISSING, SAFE, assert_opens_with};
use crate::support::client::{Client, range, rich_capabilities};

pub(super) const MAIN: &str =
    "import Lib;\nglobal protocol Main(role A, reliable role B) {\n  do Lib.Ask(A, B);\n}\n";
pub(super) const GOOD: &str = "aux global protocol Ask(role X, role Y) {\n  \
    choice at X { ask() from X to Y; } or { crash() from X to Y; }\n}\n";
const BAD: &str = "aux global protocol Ask(role X, role Y) {\n/*😀*/ask() from X to Y;\n}\n";

/// An editor with `Main.scr` open and `Lib.scr` on disk, and the URIs of the two.
fn sandbox(folder: &Folder) -> (Client, String, String) {
    let (main, library) = (folder.uri("é 100%/Main.scr"), folder.write("é 100%/Lib.scr", GOOD));
    let mut client = Client::start();
    assert_opens_with(&mut client, &main, MAIN, &CLEAN);
    (client, main, library)
}

#[test]
fn an_open_buffer_stands_in_for_its_file_until_it_closes() {
    let folder = Folder::new();
    let (mut client, main, library) = sandbox(&folder);
    let library = library.replace("%C3%A9", "é");
    client.open(&library, BAD);
    let published = client.published(&main);
    assert_eq!(published["version"], 1);
    let related = published["diagnostics"][0]["relatedInformation"].as_array().unwrap();
    let place = json!({"uri": library, "range": range((1, 6), (1, 24))});
    assert!(related.iter().any(|it| it["location"] == place), "{published}");

    client.edit(&library, 2, Value::Null, GOOD);
    assert_eq!(client.codes(&main), CLEAN);
    client.edit(&library, 3, Value::Null, BAD);
    assert_eq!(client.codes(&main), MISSING);
    client.close(&library);
    assert_eq!(client.codes(&main), CLEAN);
}

#[test]
fn watched_files_change_go_and_come_back() {
    let folder = Folder::new();
    let (mut client, main, library) = sandbox(&folder);
    folder.change(&mut client, "é 100%/Lib.scr", Some(BAD));
    let related = &client.published(&main)["diagnostics"][0]["relatedInformation"];
    assert!(related.as_array().unwrap().iter().any(|it| it["location"]["uri"] == library));
    folder.change(&mut client, "é 100%/Lib.scr", None);
    assert_eq!(client.codes(&main), ["unknown-module"]);
    folder.change(&mut client, "é 100%/Lib.scr", Some(GOOD));
    assert_eq!(client.codes(&main), CLEAN);
}

#[test]
fn a_missing_import_may_appear_as_an_unsaved_buffer() {
    let (folder, mut client) = (Folder::new(), Client::start());
    let main = folder.uri("Main.scr");
    assert_opens_with(&mut client, &main, MAIN, &["unknown-module"]);
    client.open(&folder.uri("Lib.scr"), GOOD);
    assert_eq!(client.codes(&main), CLEAN);
    client.close(&folder.uri("Lib.scr"));
    assert_eq!(client.codes(&main), ["unknown-module"]);
    folder.change(&mut client, "Lib.SCR", Some(GOOD));
    assert_eq!(client.codes(&main), CLEAN);
}

#[test]
fn saving_reads_the_disk_again_for_editors_that_watch_no_files() {
    let folder = Folder::new();
    let (mut client, main, _) = sandbox(&folder);
    folder.write("é 100%/Lib.scr", BAD);
    client.notify("textDocument/didSave", json!({"textDocument": {"uri": main}}));
    assert_eq!(client.codes(&main), MISSING);
}

#[test]
fn an_indirect_import_is_followed() {
    let folder = Folder::new();
    let (mut client, main, _) = sandbox(&folder);
    let relay = "import Deep;\naux global protocol Ask(role X, role Y) { do Deep.Ask(X, Y); }";
    folder.write("é 100%/Deep.scr", BAD);
    folder.change(&mut client, "é 100%/Lib.scr", Some(relay));
    assert_eq!(client.codes(&main), MISSING);
    folder.change(&mut client, "é 100%/Deep.scr", Some(GOOD));
    assert_eq!(client.codes(&main), CLEAN);
}

#[test]
fn an_import_edited_during_the_first_analysis_is_not_missed() {
    let (folder, mut client) = (Folder::new(), Client::start());
    let (main, library) = (folder.uri("Main.scr"), folder.write("Lib.scr", GOOD));
    client.open(&main, &format!("{MAIN}{}", "// ballast\n".repeat(100_000)));
    client.open(&library, BAD);
    while client.codes(&main) != MISSING {}
}

#[test]
fn an_unrelated_edit_analyses_nothing_else() {
    let folder = Folder::new();
    let (mut client, main, _) = sandbox(&folder);
    assert_opens_with(&mut client, &folder.uri("é 100%/Other.scr"), SAFE, &CLEAN);
    client.edit(&main, 2, Value::Null, MAIN);
    assert_eq!(client.published(&main)["version"], 2);
}

#[test]
fn a_closed_importer_is_reported_on_while_its_import_is_open() {
    let folder = Folder::new();
    let (main, library) = (folder.write("Main.scr", MAIN), folder.write("Lib.scr", GOOD));
    let unrelated = folder.write("Other.scr", super::UNSAFE);
    let mut client =
        Client::start_with(json!({"capabilities": rich_capabilities(), "rootUri": folder.uri("")}));
    client.open(&library, GOOD);
    for (version, text, codes) in [(2, BAD, &MISSING[..]), (3, GOOD, &CLEAN), (4, BAD, &MISSING)] {
        client.edit(&library, version, Value::Null, text);
        assert_eq!(client.codes(&main), codes);
    }
    assert_opens_with(&mut client, &main, MAIN, &MISSING);
    client.close(&main);
    assert_eq!([client.codes(&main), client.codes(&main)], [&CLEAN[..], &MISSING]);
    client.close(&library);
    assert_eq!(client.codes(&main), CLEAN);
    assert!(client.finish().iter().all(|message| message["params"]["uri"] != unrelated));
}
