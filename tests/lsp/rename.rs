//! Rename: what it reaches, and what it refuses.

use super::navigation::{LIB, MAIN, at, client_in};
use super::{Folder, URI};
use crate::support::client::Client;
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
fn exactly_the_marked_names_change_from_any_of_them() {
    for marked in [
        "protocol P(role $, role B) { x() from $ to B; choice at $ { m() from $ to",
        "protocol P(role $, role B) { par { m() from $ to B; } and { n() from B to $; } }",
        "protocol P(role A, role B) { rec $ { rec x { continue x; } continue $; } }",
        "type $; protocol P<type x>(role A, role B) { m(x) from A to B; } protocol Q() { do P<$>(); }",
        "sig $; protocol P(role A, role B) { $ from A to B; }",
        "protocol P() { $(); do H(); } protocol Q() { x(); do H(); } aux protocol H() {}",
        "protocol P() { $(); do H(); } protocol Q() { $(); do H(); } aux protocol H() { $(); }",
        "protocol $(role A) {} local protocol $ at A(role A) {} local protocol L(self A) projects $ {}",
        "local protocol P at $(role $) { choice at self { do Q($); } } aux local protocol Q(self $) {}",
    ] {
        let marked = marked.replace("$();", "$() from A to B;").replace("x();", "x() from A to B;");
        let text = marked.replace('$', "x");
        for (offset, _) in marked.match_indices('$') {
            assert_eq!(rename(&text, &text[offset..], "New"), Ok(marked.replace('$', "New")));
        }
    }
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
