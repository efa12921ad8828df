//! Diagrams of protocols that have errors.

use serde_json::{Value, json};

use super::panel::{ask, client, each};
use super::{Folder, UNSAFE};
use crate::support::client::{Client, range};
use crate::support::protocols::{CALLER, CHARGE};

fn draw(text: &str) -> Value {
    ask(&mut client(text), "diagram", json!({"withErrors": true})).unwrap()
}

/// The title of each mark in a drawing, and where it leads.
pub(super) fn marks(diagram: &Value) -> Vec<(&str, &Value)> {
    let groups = diagram["svg"].as_str().unwrap().split("class=\"place error\" data-place=\"");
    let marks = groups.skip(1).map(|group| {
        let (index, rest) = group.split_once("\">\n<title>").unwrap();
        (
            rest.split_once("</title>").unwrap().0,
            &diagram["places"][index.parse::<usize>().unwrap()],
        )
    });
    marks.collect()
}

/// The lines of Mermaid that have a mark under them, once for each mark.
fn marked_lines(diagram: &Value) -> Vec<&str> {
    let (mut marked, mut latest) = (Vec::new(), "");
    for line in diagram["mermaid"].as_str().unwrap().lines().map(str::trim) {
        match line.contains(": error#58;") {
            true => marked.push(latest),
            false => latest = if line.starts_with("participant") { "the top" } else { line },
        }
    }
    assert_eq!(marked.len(), marks(diagram).len());
    marked
}

#[test]
fn an_error_is_marked_linked_and_listed() {
    let diagram = draw(UNSAFE);
    let (message, at) = ("`B` would wait for ever if `A` crashed here", range((1, 2), (1, 21)));
    let [(title, place)] = marks(&diagram)[..] else { panic!("{diagram}") };
    assert_eq!((title, &place["range"]), (message, &at));
    let code = "missing-crash-branch";
    let error = json!({"range": at, "code": code, "message": message, "hasBadRun": true});
    assert_eq!(diagram["errors"], json!([error]));
}

#[test]
fn each_kind_of_error_is_marked_at_its_line() {
    for (body, code, line) in [
        ("m() from A to B; m() from C to A, C;", "self-message", "r2->>r2: m()"),
        ("choice at A {} or { m() from A to B; }", "empty-branch", "alt choice at A"),
        ("choice at A { m() from A to B; } or {}", "empty-branch", "else or"),
        (
            "choice at A { m() from A to B; } or { n() from B to A; }",
            "wrong-chooser",
            "r1->>r0: n()",
        ),
        (
            "m() from A to B; rec X { continue X; }",
            "unguarded-recursion",
            "Note over r0,r2: continue X",
        ),
        (
            "m() from A to B; do P(B, A, C); n() from A to B;",
            "non-tail-recursion",
            "Note over r0,r2: do P(B, A, C), from its start",
        ),
        (
            "rec X { m() from A to B; continue X; } n() from A to B;",
            "unreachable-code",
            "r0->>r1: n()",
        ),
        ("crash from A to B;", "lone-crash", "r0-->>r1: crash"),
        (
            "choice at A { m() from A to B; m() from C to B; } or { n() from A to B; n() from C to B; }",
            "unmergeable",
            "alt choice at A",
        ),
    ] {
        let roles = "reliable role A, reliable role B, reliable role C";
        let diagram = draw(&format!("protocol P({roles}) {{ {body} }}"));
        assert_eq!(each(&diagram["errors"], "/code"), json!([code]), "{body}");
        assert_eq!(diagram["errors"][0]["hasBadRun"], code == "unmergeable", "{body}");
        assert_eq!(marked_lines(&diagram), [line], "{body}");
    }
}

#[test]
fn an_error_in_a_callee_is_marked_wherever_it_holds() {
    let text = "protocol P(role A, role B, reliable role C) { do Q(A, C); do Q(C, A); do Q(B, C); }
      protocol Fine(reliable role A, role B) { do Q(A, B); }
      protocol Other(reliable role A, role B) { do Q(A, B); m() from A to A; }
      aux protocol Q(role X, role Y) { m() from X to Y; }";
    assert_eq!(marked_lines(&draw(text)), ["r0->>r2: m()", "r1->>r2: m()"]);
    for (protocol, codes) in [("Fine", json!([])), ("Other", json!(["self-message"]))] {
        let params = json!({"protocol": protocol, "withErrors": true});
        let diagram = ask(&mut client(text), "diagram", params).unwrap();
        assert_eq!(each(&diagram["errors"], "/code"), codes);
    }
}

#[test]
fn each_receiver_of_a_message_has_its_own_mark() {
    let diagram = draw("protocol P(role A, role B, role C) { m() from A to B, C; }");
    assert_eq!(marked_lines(&diagram), ["r0->>r1: m()", "r0->>r2: m()"]);
    assert!(marks(&diagram)[1].0.starts_with("`C` would wait"));
}

#[test]
fn the_mark_of_an_error_in_an_import_leads_there() {
    let folder = Folder::new();
    let (library, uri) = (folder.write("Pay.scr", CHARGE), folder.write("main.scr", CALLER));
    let params = json!({"textDocument": {"uri": uri}, "protocol": "Main", "withErrors": true});
    let diagram = ask(&mut Client::start(), "diagram", params).unwrap();
    assert_eq!(marked_lines(&diagram), ["r0->>r1: charge(Amount)"]);
    assert_eq!(marks(&diagram)[0].1["uri"], library);
    assert_eq!(diagram["errors"][0]["range"], range((3, 2), (3, 28)));
}

#[test]
fn an_error_in_a_hidden_branch_is_marked_at_the_top() {
    let text = "protocol P(role A, role B) {
      choice at A { m() from A to B; } or { crash from A to B; m() from B to B; } }";
    let params = json!({"withErrors": true, "hideCrashes": true});
    assert_eq!(marked_lines(&ask(&mut client(text), "diagram", params).unwrap()), ["the top"]);
}

#[test]
fn a_name_without_a_meaning_leaves_nothing_to_draw() {
    for body in
        ["m() from A to Z;", "continue X;", "do Nothing(A);", "do Lost.Q(A);", "do Q(A);", "m("]
    {
        let others = "import Lost; aux protocol Q(role A) { m() from A to Z; }";
        assert_eq!(
            draw(&format!("{others} protocol P(role A) {{ {body} }}")),
            Value::Null,
            "{body}"
        );
    }
}
