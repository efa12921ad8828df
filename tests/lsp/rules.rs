//! Rules in the panel, in the simulator and beside the text.

use serde_json::{Value, json};

use super::bad_runs::play;
use super::panel::{ask, client, each};
use super::{URI, everything};

/// The run behind the only error in the panel, which must be a broken rule.
fn played(text: &str) -> Value {
    let mut client = client(text);
    let diagram = ask(&mut client, "diagram", json!({"withErrors": true})).unwrap();
    assert_eq!(each(&diagram["errors"], "/code"), json!(["broken-rule"]));
    assert_eq!(diagram["errors"][0]["hasBadRun"], true);
    assert!(diagram["svg"].as_str().unwrap().contains("error-box"));
    let [(run, _)] = &play(&mut client, &diagram["errors"][0])[..] else { panic!("not one run") };
    run.clone()
}

#[test]
fn a_broken_rule_plays_its_run() {
    let run = played(
        "protocol P(reliable role A, role B) { rule ask leads to answer; ask() from A to B;
           choice at B { answer() from B to A; } or { crash from B to A; } }",
    );
    assert!(run["steps"].as_array().unwrap().contains(&json!({"action": "crash", "role": "B"})));
}

#[test]
fn the_run_is_at_the_size_that_breaks_the_rule() {
    let run = played(
        "const N = 2..4; protocol P(reliable role A, reliable role W[1..N]) {
           rule job at most 2 times; job() from A to W[1..N]; }",
    );
    assert_eq!(run["size"], json!({"N": 3}));
}

#[test]
fn the_run_may_repeat_for_ever() {
    let run = played(
        "protocol P(reliable role A, reliable role B) { rule ask leads to answer; ask() from A to B;
           choice at B { answer() from B to A; } or { rec X { busy() from B to A; continue X; } } }",
    );
    assert!(run["repeatsFrom"].is_u64(), "{run}");
}

#[test]
fn a_rule_of_a_callee_is_an_error_only_of_the_entries_that_break_it() {
    let text = "aux protocol Q<sig M>(role A, role B) { rule m at most once; m() from A to B; M from A to B; }
        protocol P(reliable role A, reliable role B) { do Q<m()>(A, B); }
        protocol R(reliable role A, reliable role B) { do Q<n()>(A, B); x() from A to A; }";
    played(text);
    let other = ask(&mut client(text), "diagram", json!({"protocol": "R", "withErrors": true}));
    assert_eq!(each(&other.unwrap()["errors"], "/code"), json!(["self-message"]));
}

#[test]
fn a_rule_that_holds_has_a_hint() {
    let mut client =
        client("protocol P(reliable role A, role B) {\nrule m at most once;\nm() from A to B; }");
    let params = json!({"textDocument": {"uri": URI}, "range": everything()});
    let position = json!({"line": 1, "character": 20});
    let hint = json!({"label": "✓ holds", "position": position, "paddingLeft": true});
    assert_eq!(client.request("textDocument/inlayHint", params), Ok(json!([hint])));
}
