//! Formatting, folding ranges and selection ranges.

use serde_json::{Value, json};

use super::{Folder, SAFE, URI};
use crate::support::client::{Client, range};

#[test]
fn a_document_is_formatted_folded_and_selected() {
    let folding = json!({"foldingRange": {"lineFoldingOnly": true}});
    let mut client = Client::start_with(json!({"capabilities": {"textDocument": folding}}));
    client.open(URI, &SAFE.replace("  ping", "ping"));
    let params = json!({
        "textDocument": {"uri": URI},
        "options": {"tabSize": 8, "insertSpaces": false},
        "positions": [{"line": 1, "character": 1}],
    });
    let mut ask = |method| client.request(method, params.clone()).unwrap();
    let indent = json!([{"range": range((1, 0), (1, 0)), "newText": "  "}]);
    assert_eq!(ask("textDocument/formatting"), indent);
    assert_eq!(ask("textDocument/foldingRange"), json!([{"startLine": 0, "endLine": 1}]));
    let word = &ask("textDocument/selectionRange")[0];
    assert_eq!(word["range"], range((1, 0), (1, 4)));
    assert_eq!(word["parent"]["range"], range((1, 0), (1, 6)));
}

#[test]
fn a_limit_keeps_the_outer_folds_and_a_range_keeps_to_its_lines() {
    let text =
        "// a\n// b\nimport A;\nimport B;\nprotocol P(role A) {\nrec X {\ncontinue X;\n}\n}\n";
    let folding = json!({"foldingRange": {"lineFoldingOnly": true, "rangeLimit": 3}});
    let mut client = Client::start_with(json!({"capabilities": {"textDocument": folding}}));
    client.open(URI, text);
    let params = json!({
        "textDocument": {"uri": URI},
        "options": {"tabSize": 2, "insertSpaces": true},
        "range": range((6, 0), (7, 0)),
    });
    let mut ask = |method| client.request(method, params.clone()).unwrap();
    let folds = json!([
        {"startLine": 0, "endLine": 1, "kind": "comment"},
        {"startLine": 2, "endLine": 3, "kind": "imports"},
        {"startLine": 4, "endLine": 7},
    ]);
    assert_eq!(ask("textDocument/foldingRange"), folds);
    let indent = json!([{"range": range((6, 0), (6, 0)), "newText": "    "}]);
    assert_eq!(ask("textDocument/rangeFormatting"), indent);
}

#[test]
fn a_file_that_is_excluded_or_may_be_is_not_formatted() {
    for (config, is_formatted) in
        [("exclude = ['other']", true), ("exclude = ['vendor']", false), ("exclude = [", false)]
    {
        let (folder, mut client) = (Folder::new(), Client::start());
        folder.write("mpst.toml", config);
        let uri = folder.uri("vendor/P.scr");
        client.open(&uri, &SAFE.replace("  ping", "ping"));
        let params = json!({
            "textDocument": {"uri": uri},
            "options": {"tabSize": 2, "insertSpaces": true},
            "range": range((0, 0), (3, 0)),
        });
        for method in ["textDocument/formatting", "textDocument/rangeFormatting"] {
            let edits = client.request(method, params.clone()).unwrap();
            assert_eq!(edits != Value::Null, is_formatted, "{config}");
        }
    }
}
