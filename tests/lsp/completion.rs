//! Completion. In each text, `|` is the cursor.

use serde_json::{Value, json};

use super::{Folder, URI};
use crate::support::client::Client;

const GLOBAL: &str = "\
type Key; sig Hello;
aux global protocol Sub<sig M, type T>(role B, reliable role X) { M from B to X; }
global protocol P(role A, role B, reliable role C) {
";

/// Opens `marked` without its `|`, and asks for `method` there.
pub(super) fn ask_at(client: &mut Client, uri: &str, method: &str, marked: &str) -> Value {
    let before = &marked[..marked.find('|').unwrap()];
    let character = before.rsplit('\n').next().unwrap().encode_utf16().count();
    let position = json!({"line": before.matches('\n').count(), "character": character});
    client.open(uri, &marked.replacen('|', "", 1));
    let answer =
        client.request(method, json!({"textDocument": {"uri": uri}, "position": position}));
    client.close(uri);
    answer.unwrap()
}

fn with_snippets() -> Client {
    let completion = json!({"completionItem": {"snippetSupport": true}});
    Client::start_with(json!({"capabilities": {"textDocument": {"completion": completion}}}))
}

fn items(client: &mut Client, uri: &str, marked: &str) -> Vec<Value> {
    let answer = ask_at(client, uri, "textDocument/completion", marked);
    let mut items = answer.get("items").unwrap_or(&answer).as_array().cloned().unwrap_or_default();
    items.sort_by_key(|item| item["sortText"].to_string());
    items
}

fn labels(client: &mut Client, uri: &str, marked: &str) -> String {
    let items = items(client, uri, marked);
    items.iter().map(|item| item["label"].as_str().unwrap()).collect::<Vec<_>>().join(" ")
}

#[test]
fn imports_are_offered_with_their_qualifier() {
    let (folder, mut client) = (Folder::new(), Client::start());
    folder.write("lib/Parts.scr", "module lib.Parts; type T; aux protocol Q(role A, role B) {}");
    let start = "import lib.Parts;\nglobal protocol P(role A, role B) {\n";
    for (typed, expected) in [("do lib.|", "Parts.Q"), ("m(lib.Parts.|", "T"), ("do no.|", "")] {
        let text = format!("{start}{typed}");
        assert_eq!(labels(&mut client, &folder.uri("Main.scr"), &text), expected);
    }
}

#[test]
fn snippets_fill_in_what_is_known() {
    let mut client = with_snippets();
    for (typed, label, expected) in [
        ("do |", "Sub", "Sub<${1:M}, ${2:T}>(${3:B}, ${4:X});"),
        ("do S|(A, C);", "Sub", "Sub"),
        ("choice at B { |", "message", "${1:label}(${2}) from ${3:B} to ${4:A};"),
        ("choice at A { m() from A to C; } |", "or crash", "or {\n\tcrash from A to C;${0}\n}"),
        ("choice at A { m() from A to C; } or { |", "crash from", "crash from A to C;"),
        ("m(x: T{$x}) from A to B; |", "m", r"m(x: T{\$x})"),
    ] {
        let items = items(&mut client, URI, &format!("{GLOBAL}{typed}"));
        let item = items.iter().find(|item| item["label"] == label).expect(typed);
        assert_eq!(item["textEdit"]["newText"], expected);
    }
    let reliable = format!("{GLOBAL}choice at C {{ m() from C to A; }} or {{ |");
    assert!(!labels(&mut client, URI, &reliable).contains("crash"));
}

#[test]
fn a_plain_client_gets_plain_text() {
    let mut client = Client::start_with(json!({"capabilities": {}}));
    let first = items(&mut client, URI, &format!("{GLOBAL}do |")).remove(0);
    assert_eq!(first["textEdit"]["newText"], "Sub");
    assert_eq!(first["insertTextFormat"], Value::Null);
}

#[test]
fn import_offers_the_modules_and_folders_on_the_search_path() {
    let (folder, mut client) = (Folder::new(), Client::start());
    folder.write("app/mpst.toml", "import-path = ['../shared']");
    for name in ["Main.scr", "Near.nuscr", "lib/Own.scr", "not-a-name.scr", "notes.txt", ".git/x"] {
        folder.write(&format!("app/{name}"), "");
    }
    folder.write("shared/lib/Far.scr", "");
    folder.write("shared/lib/deep/Deep.scr", "");
    for (typed, expected) in [
        ("import |", "Near lib"),
        ("import N|;\nprotocol P(role A) {}", "Near lib"),
        ("import |\nprotocol P(role A) {}", "Near lib"),
        ("module Main;\nimport lib.|", "Far Own deep"),
        ("import lib.deep.D|", "Deep"),
        ("import no.|", ""),
        ("import Near |", "as"),
        ("import Near as |", ""),
    ] {
        assert_eq!(labels(&mut client, &folder.uri("app/Main.scr"), typed), expected, "{typed}");
    }
}

#[test]
fn snippets_come_once_and_only_where_a_statement_or_item_can_start() {
    let mut client = with_snippets();
    let mut snippets = |marked: &str| -> Vec<Value> {
        let items = items(&mut client, URI, marked).into_iter();
        items.filter(|it| it["kind"] == 15).map(|it| it["label"].clone()).collect()
    };
    assert_eq!(snippets("glo|"), ["global protocol", "aux protocol", "local protocol"]);
    let (header, body) = ("global protocol Order(role C, reliable role B) ", "{\n  \n}");
    let rules = ["only after", "never after", "never with", "at most", "leads to"];
    let statements = ["message", "choice at", "rec loop", "if else"].map(String::from).into_iter();
    let statements = Vec::from_iter(statements.chain(rules.map(|form| format!("rule {form}"))));
    let statements = [statements, ["retry else", "select at"].map(String::from).into()].concat();
    assert_eq!(snippets(&format!("{header}{{\n  c|\n}}")), statements);
    for cursor in 0..=header.len() {
        let marked = format!("{}|{}{body}", &header[..cursor], &header[cursor..]);
        assert_eq!(snippets(&marked), Vec::<Value>::new(), "{marked}");
    }
    for statement in ["m(C|) from C to B;", "m() from C|", "choice at C|", "rec c|", "do c|"] {
        let marked = format!("{header}{{\n  {statement}\n}}");
        assert_eq!(snippets(&marked), Vec::<Value>::new(), "{marked}");
    }
}

#[test]
fn a_whole_role_does_not_hide_the_others() {
    let marked = format!("{GLOBAL}m() from A to C|; }}");
    let answer = ask_at(&mut with_snippets(), URI, "textDocument/completion", &marked);
    let shown = |field| super::panel::each(&answer["items"], field);
    assert_eq!([shown("/label"), shown("/filterText")], [json!(["C", "B"]), json!(["C", "C"])]);
    assert_eq!(answer["isIncomplete"], true);
}
