//! Starting and ending.

use std::io::Write;

use serde_json::{Value, json};

use super::{Folder, MISSING, UNSAFE, URI, assert_opens_with};
use crate::support::client::{Client, frame};
use crate::support::{Sandbox, binary};

#[test]
fn shutdown_takes_absent_null_or_empty_params() {
    for params in ["", r#","params":null"#, r#","params":{}"#] {
        let mut client = Client::start();
        client.write(frame(format!(r#"{{"jsonrpc":"2.0","id":"s","method":"shutdown"{params}}}"#)));
        assert_eq!(client.response(json!("s")), Ok(Value::Null));
        client.notify("exit", Value::Null);
        assert_eq!(client.exit_code(), Some(0));
    }
}

#[test]
fn exit_without_shutdown_is_a_failure() {
    for mut client in [Client::start(), Client::spawn(&["--stdio"])] {
        client.notify("exit", Value::Null);
        assert_eq!(client.exit_code(), Some(1));
    }
}

#[test]
fn the_server_ends_with_its_input() {
    let mut client = Client::start();
    client.write("Content-Length: 100\r\n\r\n{");
    client.close_input();
    assert_eq!(client.exit_code(), Some(1));

    let mut client = Client::start();
    client.request("shutdown", Value::Null).unwrap();
    client.close_input();
    assert_eq!(client.exit_code(), Some(0));
}

#[test]
fn the_server_ends_when_nobody_reads_its_output() {
    let sandbox = Sandbox::new(&[]);
    let mut server = binary(sandbox.root()).spawn().unwrap();
    drop(server.stdout.take());
    let mut input = server.stdin.take().unwrap();
    input.write_all(frame("{}").as_bytes()).unwrap();
    let ended = server.wait_with_output().unwrap();
    assert_eq!((ended.status.code(), ended.stderr), (Some(1), Vec::new()));
}

#[cfg(unix)]
#[test]
fn the_server_ends_with_its_editor() {
    let editor = Client::spawn(&[]);
    let mut client =
        Client::start_with(json!({"processId": editor.process_id(), "capabilities": {}}));
    assert_opens_with(&mut client, URI, UNSAFE, &MISSING);
    drop(editor);
    assert_eq!(client.exit_code(), Some(1));
}

#[test]
fn an_editor_that_cannot_be_seen_is_not_taken_for_dead() {
    let gone = Client::spawn(&[]).process_id();
    let mut client = Client::start_with(json!({"processId": gone, "capabilities": {}}));
    assert_opens_with(&mut client, URI, UNSAFE, &MISSING);
    client.finish();
}

#[test]
fn requests_out_of_turn_are_refused() {
    let mut client = Client::spawn(&[]);
    let initialize = json!({"capabilities": {}});
    assert_eq!(client.request("shutdown", Value::Null).unwrap_err()["code"], -32002);
    client.initialize(initialize.clone());
    assert_eq!(client.request("initialize", initialize).unwrap_err()["code"], -32600);
    client.request("shutdown", Value::Null).unwrap();
    assert_eq!(client.request("shutdown", Value::Null).unwrap_err()["code"], -32600);
}

#[test]
fn unknown_requests_are_answered_and_unknown_notifications_are_not() {
    let mut client = Client::start_with(json!({"capabilities": {}}));
    for method in ["$/unknown", "unknown"] {
        client.notify(method, json!({}));
        assert_eq!(client.request(method, json!({})).unwrap_err()["code"], -32601);
    }
    client.notify("$/cancelRequest", json!({"id": 1234}));
    assert_eq!(client.finish(), [Value::Null; 0]);
}

#[cfg(unix)]
#[test]
fn only_a_person_at_a_terminal_gets_a_hint() {
    use std::fs::File;

    use rustix::fs::{Mode, OFlags, open};
    use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};

    let sandbox = Sandbox::new(&[]);
    assert_eq!(sandbox.run("").stderr, "");

    let mut keyboard = File::from(openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap());
    grantpt(&keyboard).and_then(|()| unlockpt(&keyboard)).unwrap();
    let name = ptsname(&keyboard, Vec::new()).unwrap();
    let terminal = open(name, OFlags::RDWR | OFlags::NOCTTY, Mode::empty()).unwrap();
    let end_of_input = b"\x04";
    keyboard.write_all(end_of_input).unwrap();
    let output = binary(sandbox.root()).stdin(terminal).output().unwrap();
    let hint = String::from_utf8(output.stderr).unwrap();
    assert!(hint.contains("waiting for an editor") && hint.contains("--help"), "{hint}");
    assert_eq!(output.stdout, b"");
}

#[test]
fn the_editor_s_process_may_be_named_on_the_command_line() {
    for separator in ["=", " "] {
        let editor = Client::spawn(&[]);
        let flags = format!("--stdio --clientProcessId{separator}{}", editor.process_id());
        let mut client = Client::spawn(&Vec::from_iter(flags.split(' ')));
        client.initialize(json!({"capabilities": {}}));
        assert_opens_with(&mut client, URI, UNSAFE, &MISSING);
        drop(editor);
        if cfg!(unix) {
            assert_eq!(client.exit_code(), Some(1));
        }
    }
}

#[test]
fn unknown_values_of_enumerations_are_passed_over() {
    let (formats, numbers) = (json!(["html", "markdown"]), json!({"valueSet": [1, 99]}));
    let completion = json!({
        "completionItem": {
            "documentationFormat": formats, "tagSupport": numbers, "insertTextModeSupport": numbers,
        },
        "completionItemKind": numbers,
        "insertTextMode": 99,
    });
    let document = json!({
        "hover": {"contentFormat": formats},
        "completion": completion,
        "signatureHelp": {"signatureInformation": {"documentationFormat": formats}},
        "foldingRange": {"foldingRangeKind": {"valueSet": ["comment", "custom"]}},
        "documentSymbol": {"symbolKind": numbers, "tagSupport": numbers},
        "publishDiagnostics": {"tagSupport": numbers},
        "rename": {"prepareSupportDefaultBehavior": 99},
        "codeAction": {"codeActionLiteralSupport": {"codeActionKind": {"valueSet": ["custom"]}}},
        "semanticTokens": {
            "requests": {}, "tokenTypes": ["custom"], "tokenModifiers": ["custom"], "formats": ["custom"],
        },
    });
    let edits = json!({"resourceOperations": ["create", "copy"], "failureHandling": "retry"});
    let capabilities = json!({
        "general": {"positionEncodings": ["utf-7"]},
        "textDocument": document,
        "workspace": {"workspaceEdit": edits, "symbol": {"symbolKind": numbers}},
    });
    let mut client = Client::start_with(json!({"trace": "compact", "capabilities": capabilities}));
    assert_opens_with(&mut client, URI, UNSAFE, &MISSING);
    let hover = client.request("textDocument/hover", super::navigation::at(URI, UNSAFE, "A"));
    assert_eq!(hover.unwrap()["contents"]["kind"], "markdown");
}

#[test]
fn root_path_alone_names_the_workspace() {
    let folder = Folder::new();
    let uri = folder.write("P.scr", UNSAFE);
    let mut client = Client::start_with(json!({"capabilities": {}, "rootPath": folder.0.root()}));
    let found = client.request("workspace/symbol", json!({"query": "P"})).unwrap();
    assert_eq!(found[0]["location"]["uri"], uri);
}
