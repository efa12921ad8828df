//! Messages that are wrong. The server says so, and carries on.

use serde_json::{Value, json};

use super::{CLEAN, MISSING, UNSAFE, URI, assert_opens_with};
use crate::support::client::{Client, change, frame, range};

#[track_caller]
fn assert_refused(input: &str, id: Value, code: i32, reason: &str) {
    let mut client = Client::start();
    client.write(input);
    let error = client.response(id).unwrap_err();
    assert_eq!(error["code"], code, "{input}");
    assert!(error["message"].as_str().unwrap().contains(reason), "{input}: {error}");
    assert_opens_with(&mut client, URI, UNSAFE, &MISSING);
    client.finish();
}

#[test]
fn malformed_json() {
    for body in ["", "{", r#"{"jsonrpc": "2.0",}"#, &"[".repeat(100_000)] {
        assert_refused(&frame(body), Value::Null, -32700, "not JSON");
    }
}

#[test]
fn json_that_is_no_request() {
    assert_refused(&frame("[]"), Value::Null, -32600, "`method`");
    assert_refused(&frame(r#"{"jsonrpc":"2.0","id":7}"#), json!(7), -32600, "`method`");
    assert_refused(&frame(r#"{"id":7,"method":"shutdown"}"#), json!(7), -32600, "jsonrpc");
    let hover = r#"{"jsonrpc":"2.0","id":7,"method":"textDocument/hover","params":{}}"#;
    assert_refused(&frame(hover), json!(7), -32602, "textDocument");
}

#[test]
fn bad_headers() {
    assert_refused("Content-Lenght: 2\r\n\r\n{}", Value::Null, -32700, "no Content-Length");
    for length in ["two", "-2", "99999999999", "99999999999999999999999"] {
        let input = format!("Content-Length: {length}\r\n\r\n{{}}");
        assert_refused(&input, Value::Null, -32700, length);
    }
}

#[test]
fn stray_replies_and_edits_are_ignored() {
    let mut client = Client::start_with(json!({"capabilities": {}}));
    client.write(frame(json!({"jsonrpc": "2.0", "id": 99, "result": null})));
    client.edit(URI, 2, Value::Null, "never opened");
    client.close(URI);
    assert_opens_with(&mut client, URI, UNSAFE, &MISSING);
    assert_eq!(client.finish(), [Value::Null; 0]);
}

#[test]
fn a_lone_surrogate_keeps_its_place() {
    let mut client = Client::start();
    assert_opens_with(&mut client, URI, UNSAFE, &MISSING);
    let comment = change(URI, 2, range((0, 0), (0, 0)), "/*HALF*/").to_string();
    client.write(frame(comment.replace("HALF", r"\ud83d")));
    assert_eq!(client.codes(URI), MISSING);
    client.edit(URI, 3, range((0, 23), (0, 23)), "reliable ");
    assert_eq!(client.codes(URI), CLEAN);
}

#[test]
fn invalid_utf8_is_read_as_a_replacement_character() {
    let mut client = Client::start();
    assert_opens_with(&mut client, URI, UNSAFE, &MISSING);
    let comment = frame(change(URI, 2, range((0, 0), (0, 0)), "/*?*/"));
    client.write(Vec::from_iter(comment.bytes().map(|it| if it == b'?' { 0xFF } else { it })));
    assert_eq!(client.codes(URI), MISSING);
    client.edit(URI, 3, range((0, 23), (0, 23)), "reliable ");
    assert_eq!(client.codes(URI), CLEAN);
}

#[test]
fn edits_out_of_range_are_clamped() {
    let mut client = Client::start();
    assert_opens_with(&mut client, URI, UNSAFE.trim_end_matches("}\n"), &["syntax"]);
    client.edit(URI, 2, range((500, 7), (900, 0)), "}");
    assert_eq!(client.codes(URI), MISSING);

    let mut rest_of_line = range((0, 18), (0, 0));
    rest_of_line["end"]["character"] = json!(9_007_199_254_740_991_u64);
    client.edit(URI, 3, rest_of_line, "reliable role A, role B) { //");
    assert_eq!(client.codes(URI), CLEAN);

    let backwards = range((0, 27), (0, 18));
    client.edit(URI, 4, backwards, "");
    assert_eq!(client.codes(URI), MISSING);
}
