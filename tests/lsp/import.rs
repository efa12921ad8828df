//! `mpst/import`.

use serde_json::json;

use super::panel::client;

#[test]
fn a_diagram_gives_a_protocol_and_other_text_an_error() {
    let mut client = client("");
    let mut import = |text: &str| client.request("mpst/import", json!({"text": text}));
    let imported = import("sequenceDiagram\r\nA->>B: hello").unwrap();
    assert!(imported["text"].as_str().unwrap().contains("hello() from A to B;"), "{imported}");
    let error = import("hello").unwrap_err();
    assert_eq!(error["code"], -32602);
    assert!(error["message"].as_str().unwrap().contains("no Mermaid sequence diagram"), "{error}");
}
