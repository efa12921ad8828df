//! Rename: what it reaches, and what it refuses.

use serde_json::{Value, json};

use super::navigation::{LIB, MAIN, at, client_in};
use super::{Folder, URI};
use crate::support::client::{Client, range};
use crate::support::edits::apply;

/// `text` with the name at `needle` renamed, or the reason why not.
fn rename(text: &str, needle: &str, new: &str) -> Result<String, String> {
    let (mut client, mut params) = (Client::start(), at(URI, text, needle));
    client.open(URI, text);
    params["newName"] = new.into();
    let edit = client.request("textDocument/rename", params);
    edit.map(|it| apply(text, URI, &it)).map_err(|it| it["message"].as_str().unwrap().into())
}

#[test]
fn local_protocols_follow_the_global_one_that_they_import() {
    let folder = Folder::new();
    let global = "protocol Px(reliable role Ax, role B) { mx() from Ax to B; }";
    let files = [
        ("Lib.scr", global),
        ("At.scr", "import Lib; local protocol Px at B(role Ax, role B) { mx() from Ax; }"),
        ("Java.scr", "import Lib; local protocol Px_Ax(self Ax, role B) { mx() to B; }"),
        ("Said.scr", "import Lib; local protocol L(self Ax, role B) projects Px { mx() to B; }"),
    ];
    let uris = files.map(|(name, text)| folder.write(name, text));
    let mut client = client_in(&[]);
    for old in ["Px", "Ax", "mx"] {
        let mut params = at(&uris[0], global, old);
        params["newName"] = "New".into();
        let edit = client.request("textDocument/rename", params).unwrap();
        for (uri, (_, text)) in uris.iter().zip(files) {
            assert_eq!(apply(text, uri, &edit), text.replace(old, "New"));
        }
    }
}

const PART: &str = "local protocol Px at Ax(reliable role Ax, reliable role B) { mx() to B; }";
const OTHER_PART: &str =
    "local protocol Px at B(reliable role Ax, reliable role B) { mx() from Ax; }";
const WHOLE: &str = "global protocol Px(reliable role Ax, reliable role B) { mx() from Ax to B; }";

#[test]
fn siblings_are_found_and_renamed_together_from_any_of_them() {
    let java = "local protocol Px_Ax at Ax(reliable role Ax, reliable role B) { mx() to B; }";
    let folders: [&[&str]; 4] =
        [&[PART, OTHER_PART], &[PART, WHOLE], &[PART, OTHER_PART, WHOLE], &[java, WHOLE]];
    for (texts, are_open) in folders.into_iter().flat_map(|it| [(it, false), (it, true)]) {
        let folder = Folder::new();
        let mut client = client_in(&[]);
        let mut files = Vec::new();
        for (number, &text) in texts.iter().enumerate() {
            // An open sibling counts with its unsaved text.
            let uri = folder.write(&format!("{number}.scr"), if are_open { "" } else { text });
            if are_open {
                client.open(&uri, text);
            }
            files.push((uri, text));
        }
        let stranger = folder.write("stranger.scr", &PART.replace("Px", "Other"));
        for (start, start_text) in files.iter().filter(|(_, text)| *text != java) {
            for old in ["Px", "Ax", "mx"] {
                let mut params = at(start, start_text, old);
                params["newName"] = "New".into();
                params["context"] = json!({"includeDeclaration": true});
                let edit = client.request("textDocument/rename", params.clone()).unwrap();
                let found = client.request("textDocument/references", params).unwrap();
                for (uri, text) in &files {
                    assert_eq!(apply(text, uri, &edit), text.replace(old, "New"));
                    let places = found.as_array().unwrap().iter().filter(|it| it["uri"] == **uri);
                    // The parts of a name such as `Px_Ax` are renamed, but are not references.
                    let mentions = text.replace("Px_Ax", "").matches(old).count();
                    assert_eq!(places.count(), mentions, "{old} in {text}: {found}");
                }
                assert!(!format!("{edit}{found}").contains(&stranger), "{edit}{found}");
            }
        }
    }
}

#[test]
fn a_protocol_cannot_take_the_name_of_a_local_protocol_beside_it() {
    let (folder, mut client) = (Folder::new(), client_in(&[]));
    folder.write("part.scr", &PART.replace("Px", "Other"));
    let mut params = at(&folder.write("whole.scr", WHOLE), WHOLE, "Px");
    params["newName"] = "Other".into();
    let refusal = client.request("textDocument/rename", params).unwrap_err();
    assert_eq!(refusal["message"], "with `Other`, the files would be read differently");
}

#[test]
fn a_refusal_gives_its_reason() {
    let text = "sig S; protocol P(role A, role B) { rec X { rec Y {\n\
                choice at A { m() from A to B; continue X; } or { crash from A to B; } } } }";
    for (needle, new, reason) in [
        ("A", "B", "`B` is already a role (line 1)"),
        ("m()", "S", "`S` is already a type or signature (line 1)"),
        ("X", "Y", "`Y` would mean something other than `X` does (line 2)"),
        ("A", "rec", "`rec` is a keyword"),
        ("A", "data", "`data` is a keyword"),
        ("m()", "nested", "`nested` is a keyword"),
        ("A", "a\r\nb", "`a\\r\\nb` is not a name"),
        ("A", "a b", "`a b` is not a name"),
        ("m()", "crash", "nothing can be renamed to `crash`"),
        ("crash", "gone", "`crash` cannot be renamed"),
    ] {
        let refusal = rename(text, needle, new).unwrap_err();
        assert!(refusal.starts_with(reason), "{refusal}");
    }
}

#[test]
fn a_label_is_followed_through_a_file_that_never_spells_it() {
    let (folder, twin) = (Folder::new(), LIB.replace("Lib", "Twin"));
    let both = "import Lib; import Twin; protocol P(role A, role B) {\n\
                do Lib.Get(A, B); do Twin.Get(A, B); put() from A to B; }";
    let files = [("Lib.scr", LIB), ("Twin.scr", &twin), ("Main.scr", MAIN), ("Both.scr", both)];
    let uris = files.map(|(name, text)| folder.write(name, text));
    let (mut client, mut params) = (client_in(&[]), at(&uris[2], MAIN, "get"));
    params["newName"] = "fetch".into();
    let edit = client.request("textDocument/rename", params.clone()).unwrap();
    for (uri, (_, text)) in uris.iter().zip(files).take(3) {
        assert_eq!(apply(text, uri, &edit), text.replace("get", "fetch"));
    }
    params["newName"] = "put".into();
    let refusal = client.request("textDocument/rename", params).unwrap_err();
    assert!(refusal["message"].as_str().unwrap().ends_with("Both.scr:2)"), "{refusal}");
}

#[test]
fn a_label_may_be_called_data() {
    let text = "protocol P(role A, role B) { m() from A to B; }";
    assert_eq!(rename(text, "m()", "data"), Ok(text.replace("m()", "data()")));
}

#[test]
fn preparing_gives_the_name_or_the_reason_why_not() {
    let capabilities = json!({"textDocument": {"rename": {"prepareSupport": true}}});
    let mut client = Client::spawn(&[]);
    let offered = client.initialize(json!({"capabilities": capabilities}));
    assert_eq!(offered["renameProvider"], json!({"prepareProvider": true}));
    assert_eq!(Client::spawn(&[]).initialize(json!({"capabilities": {}}))["renameProvider"], true);

    let text = "module M;\nprotocol P(role Ann, role B) {\ncrash from Ann to B; continue Gone; }\n\
                local protocol P at B(role Ann, role B) { choice at self {} }";
    client.open(URI, text);
    let mut prepare = |needle| client.request("textDocument/prepareRename", at(URI, text, needle));
    assert_eq!(prepare("nn to"), Ok(range((2, 11), (2, 14))));
    assert_eq!(prepare("from"), Ok(Value::Null));
    for (needle, reason) in [
        ("crash", "`crash` cannot be renamed"),
        ("M;", "a module is named after its file"),
        ("Gone", "`Gone` is not declared"),
        ("self", "`self` is a keyword"),
    ] {
        let refusal = prepare(needle).unwrap_err();
        assert_eq!(refusal["code"], -32803);
        assert!(refusal["message"].as_str().unwrap().starts_with(reason), "{refusal}");
    }
}

#[test]
fn an_alias_is_renamed_in_its_own_file_only() {
    let (folder, text) = (Folder::new(), format!("import Twin as T;\n{MAIN}"));
    folder.write("Lib.scr", LIB);
    folder.write("Twin.scr", &LIB.replace("Lib", "Twin"));
    folder.write("Other.scr", MAIN);
    let (main, mut client) = (folder.write("Main.scr", &text), client_in(&[&folder]));
    let mut rename = |needle, new: &str| {
        let mut params = at(&main, &text, needle);
        params["newName"] = new.into();
        client.request("textDocument/rename", params)
    };
    for needle in ["L;", "L.Get", "L.Key"] {
        let edit = rename(needle, "Store").unwrap();
        assert_eq!(edit["changes"].as_object().unwrap().len(), 1, "{edit}");
        assert_eq!(
            apply(&text, &main, &edit),
            text.replace("L;", "Store;").replace("L.", "Store.")
        );
    }
    assert_eq!(rename("L;", "T").unwrap_err()["code"], -32803, "`T` is taken");
}
