//! Quick fixes, for a client that takes code action literals.

use serde_json::{Value, json};

use super::{
    BALANCER, CLEAN, Folder, MISSING, RELAY, SAFE, UNSAFE, URI, everything, pings, titles,
};
use crate::support::client::{Client, change, frame, range, rich_capabilities};
use crate::support::edits::{apply, apply_counting};
use crate::support::protocols::{LOGIN, SHIPPING};

fn quick_fixes(client: &mut Client, uri: &str, range: Value) -> Vec<Value> {
    client.actions(uri, range, json!(["quickfix"]))
}

/// Opens `text`, and returns its first diagnostic with the fixes for it.
fn first_fixes(client: &mut Client, uri: &str, text: &str) -> (Value, Vec<Value>) {
    client.open(uri, text);
    let diagnostic = client.published(uri)["diagnostics"][0].take();
    let actions = quick_fixes(client, uri, diagnostic["range"].clone());
    (diagnostic, actions)
}

fn codes_after(text: &str, action: &Value) -> Vec<String> {
    let mut client = Client::start();
    client.open(URI, &apply(text, URI, &action["edit"]));
    client.codes(URI)
}

#[track_caller]
fn assert_titles_start(actions: &[Value], starts: &[&str]) {
    let titles = titles(actions);
    let agree = titles.iter().zip(starts).all(|(title, start)| title.starts_with(start));
    assert!(agree && titles.len() == starts.len(), "{titles:#?}");
}

#[test]
fn a_missing_crash_branch_prefers_stopping_to_carrying_on() {
    let (diagnostic, actions) = first_fixes(&mut Client::start(), URI, RELAY);
    let starts = [
        "Insert crash branch: stop and tell the others",
        "Insert crash branch: carry on without `A`",
        "Insert time-out",
        "Insert empty crash branch",
        "Declare `A` reliable",
    ];
    assert_titles_start(&actions, &starts);
    for (index, action) in actions.iter().enumerate() {
        assert_eq!(action["kind"], "quickfix");
        assert_eq!(action["diagnostics"], json!([diagnostic]));
        assert_eq!(action["isPreferred"] == true, index == 0);
        let document = &action["edit"]["documentChanges"][0]["textDocument"];
        assert_eq!(*document, json!({"uri": URI, "version": 1}));
        assert_eq!(action["edit"].get("changes"), None);
        assert_eq!(codes_after(RELAY, action), CLEAN, "{}", action["title"]);
    }
}

#[test]
fn messages_are_added_only_where_no_safe_fix_exists() {
    let (_, actions) = first_fixes(&mut Client::start(), URI, LOGIN);
    assert_titles_start(
        &actions,
        &["Insert crash", "Insert empty", "Declare `C` reliable", "Explain why"],
    );
    assert!(titles(&actions)[0].contains("adds "), "{:?}", titles(&actions));
    assert!(actions.iter().all(|action| action.get("isPreferred").is_none()));
    assert_eq!(codes_after(LOGIN, &actions[0]), CLEAN);
}

#[test]
fn the_preferred_action_mends_the_whole_protocol_as_the_command_line_does() {
    let text = pings(3).replace("role B", "reliable role B");
    let (_, actions) = first_fixes(&mut Client::start(), URI, &text);
    let title = "Insert crash branch: stop and tell the others (also mends 2 other places)";
    assert_eq!((titles(&actions)[0], &actions[0]["isPreferred"]), (title, &json!(true)));
    let fixed = Folder::new().0.pipe("--check --fix -", &text).stdout;
    assert_eq!(apply(&text, URI, &actions[0]["edit"]), fixed);
}

#[test]
fn a_label_of_the_choice_can_be_picked_as_its_failure() {
    let (_, actions) = first_fixes(&mut Client::start(), URI, SHIPPING);
    let title = "Insert crash branch: treat it like `failed`";
    let action = actions.iter().find(|it| it["title"] == title).expect(title);
    assert_eq!(action.get("isPreferred"), None);
    assert_eq!(codes_after(SHIPPING, action), CLEAN);
    assert!(!apply(SHIPPING, URI, &action["edit"]).contains("abort"));
}

#[test]
fn a_crash_branch_can_be_made_a_time_out_though_it_has_no_diagnostic() {
    let text = "global protocol P(reliable role C, role S) {
  choice at S {
    a() from S to C;
    ack() from C to S;
  } or {
    crash from S to C;
  }
}";
    let mut client = Client::start();
    client.open(URI, text);
    assert_eq!(client.codes(URI), CLEAN);
    let at = |line| {
        let position = json!({"line": line, "character": 6});
        json!({"start": position, "end": position})
    };
    for only in [Value::Null, json!(["refactor"])] {
        let actions = client.actions(URI, at(5), only);
        assert_titles_start(&actions, &["Make this crash branch a time-out (shows"]);
        assert_eq!(actions[0]["kind"], "refactor.rewrite");
        assert_eq!(actions[0].get("isPreferred"), None);
        assert_eq!(codes_after(text, &actions[0]), ["unmergeable"]);
    }
    for (line, only) in [(2, Value::Null), (5, json!(["quickfix", "source.fixAll"]))] {
        assert_titles_start(&client.actions(URI, at(line), only), &[]);
    }
}

#[test]
fn columns_follow_the_encoding_and_lines_their_ends() {
    let widths = [("utf-8", char::len_utf8 as fn(char) -> usize), ("utf-16", char::len_utf16)];
    for (encoding, width) in widths {
        let mut capabilities = rich_capabilities();
        capabilities["general"] = json!({"positionEncodings": [encoding]});
        let mut client = Client::start_with(json!({"capabilities": capabilities}));
        for newline in ["\n", "\r\n", "\r"] {
            let good = SAFE.replace("ping", "/* 😀é */ ping").replace('\n', newline);
            let bad = good.replace(';', "");
            let (_, actions) = first_fixes(&mut client, URI, &bad);
            assert_eq!(titles(&actions), ["Insert `;`"]);
            assert_eq!(apply_counting(&bad, URI, &actions[0]["edit"], width), good);
        }
    }
}

#[test]
fn a_crash_branch_is_the_same_whatever_ends_the_lines() {
    let fixed = |newline| {
        let text = format!("// 😀\n{RELAY}").replace('\n', newline);
        apply(&text, URI, &first_fixes(&mut Client::start(), URI, &text).1[0]["edit"])
    };
    for newline in ["\r\n", "\r"] {
        assert_eq!(fixed(newline), fixed("\n").replace('\n', newline));
    }
}

#[test]
fn a_client_gets_only_what_it_declares() {
    let literals = json!({"codeActionKind": {"valueSet": []}});
    let document = json!({"codeAction": {"codeActionLiteralSupport": literals}});
    let mut client = Client::spawn(&[]);
    let server = client.initialize(json!({"capabilities": {"textDocument": document}}));
    assert_eq!(
        server["codeActionProvider"],
        json!({"codeActionKinds": ["quickfix", "refactor.rewrite", "source.fixAll"]})
    );
    assert_eq!(server.get("executeCommandProvider"), None);
    let uri = "untitled:é";
    client.open(uri, UNSAFE);
    let actions = client.actions(uri, everything(), Value::Null);
    for action in &actions {
        let keys: Vec<_> = action.as_object().unwrap().keys().collect();
        assert_eq!(keys, ["title", "kind", "diagnostics", "edit"]);
        assert_eq!(action["edit"].get("documentChanges"), None);
    }
    assert_eq!(apply(UNSAFE, uri, &actions.last().unwrap()["edit"]), SAFE);
}

#[test]
fn the_range_must_touch_the_diagnostic() {
    let mut client = Client::start();
    let (diagnostic, actions) = first_fixes(&mut client, URI, UNSAFE);
    let cursor = |end: &str| {
        let position = &diagnostic["range"][end];
        json!({"start": position, "end": position})
    };
    let to_the_end = json!({"start": cursor("end")["end"], "end": {"line": -1, "character": -1}});
    for touching in [cursor("start"), cursor("end"), range((2, 0), (0, 0)), to_the_end] {
        assert_eq!(quick_fixes(&mut client, URI, touching), actions);
    }
    for apart in [range((0, 0), (1, 1)), range((2, 0), (9, 9))] {
        assert_eq!(titles(&quick_fixes(&mut client, URI, apart)), CLEAN);
    }
}

#[test]
fn no_two_actions_make_the_same_change_or_have_the_same_title() {
    let mut client = Client::start();
    client.open(URI, &pings(2));
    let actions = quick_fixes(&mut client, URI, everything());
    for (index, action) in actions.iter().enumerate() {
        let differs =
            |other: &Value| other["edit"] != action["edit"] && other["title"] != action["title"];
        assert!(actions[..index].iter().all(differs), "{:#?}", titles(&actions));
    }
    let shared = actions.iter().find(|it| it["title"] == "Declare `A` reliable").unwrap();
    assert_eq!(shared["diagnostics"], client.published(URI)["diagnostics"]);
}

#[test]
fn a_huge_file_gets_the_cheaper_actions_of_its_first_diagnostic() {
    let mut client = Client::start();
    client.open(URI, &pings(20_000));
    let actions = quick_fixes(&mut client, URI, everything());
    assert_titles_start(
        &actions,
        &["Insert empty crash branch", "Check this file", "Declare `A` reliable", "Explain why"],
    );
    assert_eq!(actions[2]["diagnostics"].as_array().unwrap().len(), 1);
}

#[test]
fn a_request_that_is_overtaken_or_cancelled_gives_no_edits() {
    let params = json!({
        "textDocument": {"uri": URI}, "range": everything(), "context": {"diagnostics": []},
    });
    let request =
        json!({"jsonrpc": "2.0", "id": "a", "method": "textDocument/codeAction", "params": params});
    let cancel = json!({"jsonrpc": "2.0", "method": "$/cancelRequest", "params": {"id": "a"}});
    for (next, code) in [(change(URI, 2, range((0, 0), (0, 0)), "\n"), -32801), (cancel, -32800)] {
        let mut client = Client::start();
        super::assert_opens_with(&mut client, URI, UNSAFE, &MISSING);
        client.write(frame(&request) + &frame(next));
        assert_eq!(client.response(json!("a")).unwrap_err()["code"], code);
        assert!(!quick_fixes(&mut client, URI, everything()).is_empty());
    }
}

#[test]
fn a_closed_file_is_fixed_as_it_is_on_disk() {
    let folder = Folder::new();
    let uri = folder.write("p.scr", UNSAFE);
    let actions = quick_fixes(&mut Client::start(), &uri, everything());
    let edit = &actions.last().unwrap()["edit"];
    assert_eq!(edit["documentChanges"][0]["textDocument"], json!({"uri": uri, "version": null}));
    assert_eq!(apply(UNSAFE, &uri, edit), SAFE);
}

#[test]
fn a_role_that_is_only_left_waiting_can_be_declared_passive() {
    let text = BALANCER.replace("passive role Y", "role Y");
    let (_, actions) = first_fixes(&mut Client::start(), URI, &text);
    let declare = actions.iter().find(|action| action["title"] == "Declare `Y` passive");
    let declare = declare.unwrap_or_else(|| panic!("{:#?}", titles(&actions)));
    assert_eq!(apply(&text, URI, &declare["edit"]), BALANCER);
    assert_eq!(codes_after(&text, declare), CLEAN);
}
