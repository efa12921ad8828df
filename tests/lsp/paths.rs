//! Files whose names, URIs or encodings are out of the ordinary.

use serde_json::{Value, json};

use super::navigation::{LIB, MAIN, at, client_in};
use super::{CLEAN, Folder, assert_opens_with};
use crate::support::client::{Client, range};
use crate::support::edits::apply;

fn rename(client: &mut Client, main: &str) -> Value {
    let mut params = at(main, MAIN, "Get");
    params["newName"] = "Fetch".into();
    client.request("textDocument/rename", params).unwrap()
}

#[test]
fn any_folder_name_serves_for_imports_search_and_rename() {
    let on_unix = ["\"a\" `b` <i>*c*", "two\nlines", "a\\b?c", "c:"].into_iter();
    let names = ["a b", "Zoë 😀", "100%", "%41%2F", "#1 [x]"].into_iter();
    for name in names.chain(on_unix.filter(|_| cfg!(unix))) {
        let folder = Folder::new();
        let library = folder.write(&format!("{name}/Lib.SCR"), LIB);
        let main = folder.write(&format!("{name}/Main.scr"), MAIN);
        let other = folder.write(&format!("{name}/{name}.NuScr"), MAIN);
        let mut client = client_in(&[&folder]);
        assert_opens_with(&mut client, &main, MAIN, &CLEAN);
        let found = client.request("textDocument/definition", at(&main, MAIN, "Get")).unwrap();
        assert_eq!(found["uri"], library);
        let edit = rename(&mut client, &main);
        for (uri, text) in [(&library, LIB), (&main, MAIN), (&other, MAIN)] {
            assert_eq!(apply(text, uri, &edit), text.replace("Get", "Fetch"));
        }
    }
}

#[test]
fn windows_uris_find_each_other_however_the_drive_is_spelt() {
    let library = "file:///c%3A/My%20Work/Zo%C3%AB/Lib.scr";
    for main in ["file:///c%3a/My%20Work/Zo%c3%ab/Main.scr", "file:///c:/My Work/Zoë/Main.SCR"] {
        let mut client = client_in(&[]);
        client.open(library, LIB);
        assert_opens_with(&mut client, main, MAIN, &CLEAN);
        let edit = rename(&mut client, main);
        for (uri, text) in [(library, LIB), (main, MAIN)] {
            assert_eq!(apply(text, uri, &edit), text.replace("Get", "Fetch"));
        }
        client.close(library);
        assert_eq!(client.codes(main), ["unknown-module"]);
    }
}

/// On Windows this would look for the host.
#[cfg(unix)]
#[test]
fn a_document_on_a_windows_share_is_checked() {
    use super::{MISSING, UNSAFE};

    assert_opens_with(&mut Client::start(), "file://host/share/a%20b.scr", UNSAFE, &MISSING);
}

#[test]
fn places_in_an_import_are_right_in_any_encoding_and_with_any_line_end() {
    let utf16 = |text: &str, order: fn(u16) -> [u8; 2]| -> Vec<u8> {
        text.encode_utf16().flat_map(order).collect()
    };
    for line_end in ["\n", "\r\n", "\r"] {
        let text = format!("/*é*/{LIB}").replace("aux", "// Gets.\naux").replace('\n', line_end);
        let marked = format!("\u{feff}{text}");
        let windows_1252 = text.chars().map(|letter| letter as u8).collect();
        let (little, big) = (utf16(&marked, u16::to_le_bytes), utf16(&marked, u16::to_be_bytes));
        for bytes in [little, big, utf16(&text, u16::to_le_bytes), windows_1252, marked.into()] {
            let folder = Folder::new();
            folder.0.write("Lib.scr", bytes);
            let (library, main) = (folder.uri("Lib.scr"), folder.uri("Main.scr"));
            let mut client = client_in(&[]);
            assert_opens_with(&mut client, &main, MAIN, &CLEAN);
            let mut ask = |method, needle| client.request(method, at(&main, MAIN, needle)).unwrap();
            // An editor hides the byte-order mark, so it takes up no column.
            let module = json!({"uri": library, "range": range((0, 12), (0, 15))});
            assert_eq!(ask("textDocument/definition", "Lib"), module);
            let hover = ask("textDocument/hover", "Get");
            assert_eq!(
                hover["contents"]["value"],
                "aux global protocol Get(role A, role B)\n\nGets."
            );
            let edit = rename(&mut client, &main);
            assert_eq!(apply(&text, &library, &edit), text.replace("Get(", "Fetch("));
        }
    }
}

#[cfg(unix)]
#[test]
fn a_workspace_behind_a_link_keeps_the_client_s_spelling() {
    let folder = Folder::new();
    for (name, text) in [("Lib.scr", LIB), ("Main.scr", MAIN), ("Other.scr", MAIN)] {
        folder.write(&format!("real/{name}"), text);
    }
    std::os::unix::fs::symlink("real", folder.0.path("link")).unwrap();
    let [library, main, other] =
        ["Lib", "Main", "Other"].map(|it| folder.uri(&format!("link/{it}.scr")));
    for root in [json!(folder.uri("link")), Value::Null] {
        let mut client = Client::start_with(json!({"capabilities": {}, "rootUri": root}));
        assert_opens_with(&mut client, &main, MAIN, &CLEAN);
        let mut params = at(&main, MAIN, "Get");
        assert_eq!(
            client.request("textDocument/definition", params.clone()).unwrap()["uri"],
            library
        );
        let edit = rename(&mut client, &main);
        for (uri, text) in [(&library, LIB), (&main, MAIN), (&other, MAIN)] {
            assert_eq!(apply(text, uri, &edit), text.replace("Get", "Fetch"));
        }
        params["context"] = json!({"includeDeclaration": true});
        params["query"] = "".into();
        for method in ["textDocument/references", "workspace/symbol"] {
            let answer = client.request(method, params.clone()).unwrap().to_string();
            assert!(answer.contains("/link/") && !answer.contains("/real/"), "{answer}");
        }
    }
}
