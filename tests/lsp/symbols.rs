//! The outline, and the search by name.

use serde_json::{Value, json};

use super::navigation::{LIB, MAIN, client_in};
use super::{Folder, URI};
use crate::support::client::Client;

fn outline(capability: Value, text: &str) -> Value {
    let capabilities = json!({"textDocument": {"documentSymbol": capability}});
    let mut client = Client::start_with(json!({"capabilities": capabilities}));
    client.open(URI, text);
    client.request("textDocument/documentSymbol", json!({"textDocument": {"uri": URI}})).unwrap()
}

fn each(symbols: &Value, field: &str) -> Value {
    symbols.as_array().unwrap().iter().map(|it| it[field].clone()).collect()
}

#[test]
fn the_outline_has_the_form_and_kinds_that_the_client_takes() {
    let flat = outline(json!({}), LIB);
    assert_eq!(each(&flat, "kind"), json!([2, 5, 12, 13, 13]));
    assert_eq!(each(&flat, "containerName"), json!([null, null, null, "Get", "Get"]));
    let rich = json!({"hierarchicalDocumentSymbolSupport": true, "symbolKind": {"valueSet": [23]}});
    let nested = outline(rich.clone(), LIB);
    assert_eq!(each(&nested, "kind"), json!([2, 23, 12]));
    assert_eq!(each(&nested[2]["children"], "name"), json!(["A", "B"]));
    let deep = format!("protocol P(role A) {{ {}{} }}", "rec X {".repeat(4000), "}".repeat(4000));
    assert_eq!(outline(rich, &deep).to_string().matches(r#""X""#).count(), 4000);
}

#[test]
fn a_long_name_is_not_repeated_whole_for_each_role() {
    let flat = outline(json!({}), &format!("protocol {}(role A) {{}}", "é".repeat(1000)));
    assert_eq!(each(&flat, "containerName"), json!([null, "é".repeat(200)]));
}

#[test]
fn the_search_sees_closed_files_and_buffers_best_match_first() {
    let folder = Folder::new();
    folder.write("Lib.scr", LIB);
    let mut client = client_in(&[&folder]);
    client.open(&folder.write("Main.scr", MAIN), "type Gadget;");
    let found = client.request("workspace/symbol", json!({"query": "get"})).unwrap();
    assert_eq!(each(&found, "name"), json!(["Get", "Gadget"]));
}
