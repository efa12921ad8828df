//! Documents: edits, position encodings and URIs.

use serde_json::{Value, json};

use super::{CLEAN, Folder, MISSING, SAFE, UNSAFE, URI, assert_opens_with};
use crate::support::client::{Client, range};

#[test]
fn columns_are_counted_in_the_negotiated_encoding() {
    let offers = [
        (json!(["utf-16", "utf-8"]), "utf-8", 10),
        (json!(["utf-32", "utf-16"]), "utf-16", 7),
        (Value::Null, "utf-16", 7),
    ];
    for (offer, chosen, comment) in offers {
        let mut client = Client::spawn(&[]);
        let capabilities = json!({"general": {"positionEncodings": offer}});
        let server = client.initialize(json!({"capabilities": capabilities}));
        assert_eq!(server["positionEncoding"], chosen);
        assert_eq!(server["textDocumentSync"]["change"], 2);

        client.open(URI, &SAFE.replace("  ping() from A to B", "/*é😀*/ping() from A to C"));
        let unknown_role = range((1, comment + 17), (1, comment + 18));
        let published = client.published(URI);
        let found = published["diagnostics"].as_array().unwrap();
        assert_eq!(found.last().unwrap()["range"], unknown_role);
        client.edit(URI, 2, unknown_role, "B");
        assert_eq!(client.codes(URI), CLEAN);
    }
}

#[test]
fn lines_end_where_the_protocol_says() {
    for line_end in ["\n", "\r\n", "\r"] {
        let mut client = Client::start();
        let text = format!("\u{feff}/*\u{2028}\u{85}\u{c}*/\n{UNSAFE}").replace('\n', line_end);
        client.open(URI, &text);
        assert_eq!(client.published(URI)["diagnostics"][0]["range"], range((2, 2), (2, 21)));
    }
}

#[test]
fn the_changes_of_one_message_apply_in_order() {
    let mut client = Client::start();
    assert_opens_with(&mut client, URI, "", &CLEAN);
    let changes = json!([
        {"text": UNSAFE},
        {"range": range((0, 0), (0, 0)), "text": "\n"},
        {"range": range((1, 18), (1, 18)), "text": "reliable "},
    ]);
    let params = json!({"textDocument": {"uri": URI, "version": 7}, "contentChanges": changes});
    client.notify("textDocument/didChange", params);
    assert_eq!(client.published(URI), json!({"uri": URI, "version": 7, "diagnostics": []}));
}

#[test]
fn uris_come_back_as_they_were_written() {
    let folder = Folder::new().uri("");
    let names = ["a%20b.scr", "c d.scr", "%c3%a9.scr", "è.scr", "100%25.SCR", "50%.scr", "%FF.scr"];
    let elsewhere = [
        "file:///c%3A/Users/Zo%C3%AB/p.scr",
        "file:///C:/Users/p.scr",
        "file://localhost/p.scr",
        "file:/q.scr",
        "untitled:Untitled 2",
    ];
    let mut client = Client::start();
    let uris = names.map(|name| format!("{folder}{name}"));
    for uri in uris.iter().map(String::as_str).chain(elsewhere) {
        assert_opens_with(&mut client, uri, UNSAFE, &MISSING);
        client.close(uri);
        assert_eq!(client.codes(uri), CLEAN);
    }
}
