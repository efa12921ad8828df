//! Definition, references and highlights.

use serde_json::{Value, json};

use super::{Folder, URI};
use crate::support::client::{Client, range};

pub(super) const LIB: &str = "module Lib;\ntype Key;\n\
    aux global protocol Get(role A, role B) { get(Key) from A to B; }\n";
pub(super) const MAIN: &str = "import Lib as L;\n\
    global protocol Main(reliable role C, reliable role S) { do L.Get(C, S); get(L.Key) from C to S; }\n";

/// The position where `needle` first starts in `text`, which is ASCII.
pub(super) fn at(uri: &str, text: &str, needle: &str) -> Value {
    let lines: Vec<&str> = text[..text.find(needle).unwrap()].split('\n').collect();
    let position = json!({"line": lines.len() - 1, "character": lines[lines.len() - 1].len()});
    json!({"textDocument": {"uri": uri}, "position": position})
}

pub(super) fn client_in(folders: &[&Folder]) -> Client {
    let folders: Vec<_> = folders.iter().map(|it| json!({"uri": it.uri(""), "name": ""})).collect();
    Client::start_with(json!({"capabilities": {}, "workspaceFolders": folders}))
}

#[test]
fn definitions_cross_imports_and_are_links_only_on_request() {
    let folder = Folder::new();
    let (lib, main) = (folder.write("Lib.scr", LIB), folder.write("Main.scr", MAIN));
    let mut plain = client_in(&[]);
    for (needle, uri, line, columns) in [
        ("Get", &lib, 2, (20, 23)),
        ("Key", &lib, 1, (5, 8)),
        ("Lib", &lib, 0, (7, 10)),
        ("L.Get", &main, 0, (14, 15)),
    ] {
        let found = plain.request("textDocument/definition", at(&main, MAIN, needle)).unwrap();
        assert_eq!(
            found,
            json!({"uri": uri, "range": range((line, columns.0), (line, columns.1))})
        );
    }
    let capabilities = json!({"textDocument": {"definition": {"linkSupport": true}}});
    let mut rich = Client::start_with(json!({"capabilities": capabilities}));
    let found = rich.request("textDocument/definition", at(&main, MAIN, "Key")).unwrap();
    assert_eq!(found[0]["targetRange"], range((1, 0), (1, 9)));
}

#[test]
fn a_local_protocol_leads_to_the_global_one() {
    let text = "global protocol P(role A, role B) { m() from A to B; }\n\
                local protocol P at B(role A, role B) { m() from A; }";
    let mut client = Client::start();
    client.open(URI, text);
    for (needle, column) in [("P at", 16), ("A, role B) { m() from A;", 23), ("m() from A;", 36)] {
        let found = client.request("textDocument/definition", at(URI, text, needle)).unwrap();
        assert_eq!(found["range"], range((0, column), (0, column + 1)), "{needle}");
    }
    let found = client.request("textDocument/documentHighlight", at(URI, text, "B")).unwrap();
    let kinds: Vec<_> = found.as_array().unwrap().iter().map(|it| &it["kind"]).collect();
    assert_eq!(kinds, [3, 2, 2, 3]);
}

#[test]
fn references_follow_closed_files_buffers_and_exclusions() {
    let (folder, other) = (Folder::new(), Folder::new());
    let (lib, main) = (folder.write("Lib.scr", LIB), folder.write("Main.scr", MAIN));
    folder.write(".gitignore", "Ignored.scr");
    folder.write("mpst.toml", "exclude = ['Excluded.scr']");
    folder.write("Ignored.scr", MAIN);
    folder.write("Excluded.scr", MAIN);
    other.write("mpst.toml", &format!("import-path = ['{}']", folder.0.root().display()));
    let mut client = client_in(&[&folder, &other]);
    let users = |client: &mut Client| {
        let mut params = at(&lib, LIB, "Get");
        params["context"] = json!({"includeDeclaration": false});
        let found = client.request("textDocument/references", params).unwrap();
        Value::from_iter(found.as_array().unwrap().iter().map(|it| it["uri"].clone()))
    };
    assert_eq!(users(&mut client), json!([main]));
    client.open(&main, "import Lib;");
    other.change(&mut client, "deep/Far.scr", Some(MAIN));
    assert_eq!(users(&mut client), json!([other.uri("deep/Far.scr")]));
}
