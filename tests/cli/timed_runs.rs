//! `simulate` and `verify` with time-outs and `select`.

use serde_json::json;

use crate::support::{Outcome, Sandbox};

const ASK: &str = "global protocol Ask(reliable role C, role S) {
  ask() from C to S;
  choice at S { answer() from S to C; } or timeout 1s { }
}";

fn run(text: &str, arguments: &str) -> Outcome {
    Sandbox::new(&[("a.scr", text)]).pipe(arguments, "")
}

/// The verdict on two local protocols, or the property that they break.
fn verdict(client: &str, server: &str) -> String {
    let roles = "(reliable role C, reliable role S)";
    let text = format!(
        "local protocol P at C{roles} {{ {client} }} local protocol P at S{roles} {{ {server} }}"
    );
    let outcome = run(&text, "verify a.scr --format json");
    let system = &outcome.json()["systems"][0];
    let word = system["property"].as_str().or(system["verdict"].as_str());
    word.unwrap_or_else(|| panic!("{outcome:#?}")).to_owned()
}

#[test]
fn a_planned_timeout_is_owed_a_message_and_drops_it() {
    let json = run(ASK, "simulate a.scr --timeout C@1 --format json").json();
    assert_eq!(json["run"][1], json!({"action": "timeout", "role": "C", "peer": "S"}));
    assert_eq!(json["outcome"], "finished");
    let text = run(ASK, "simulate a.scr --timeout C@1").stdout;
    assert!(text.contains("owed    S → C: 1 late message, to be dropped"), "{text}");
    assert!(text.contains("`S` sends `answer` to `C`, which has timed out, so it is dropped"));
    assert!(!text.contains("left  "), "{text}");
}

#[test]
fn a_role_times_out_unasked_only_if_it_must() {
    assert!(!run(ASK, "simulate a.scr").stdout.contains("times out waiting"));
    let text = run(ASK, "simulate a.scr --crash S@0").stdout;
    assert!(text.contains("`C` times out waiting for `S`") && !text.contains("owed"), "{text}");
}

#[test]
fn a_timeout_that_cannot_happen_is_reported() {
    let early = run(ASK, "simulate a.scr --timeout C@0");
    assert!(early.stderr.contains("`--timeout C@0` never happened"), "{early:#?}");
    let wrong = run(ASK, "simulate a.scr --timeout S@0");
    assert!(wrong.status == 2 && wrong.stderr.contains("`S` has no wait with a time-out"));
}

#[test]
fn accepted_protocols_hold() {
    for text in [
        ASK,
        include_str!("../cases/timeouts/checkout.scr"),
        include_str!("../cases/timeouts/late-reply-is-booked.scr"),
        include_str!("../cases/timeouts/lock.scr"),
        include_str!("../cases/timeouts/pull-queue.scr"),
        include_str!("../cases/timeouts/quorum.scr"),
        include_str!("../cases/timeouts/stream-with-cancel.scr"),
        include_str!("../cases/timeouts/webhook.scr"),
    ] {
        let outcome = run(text, "verify a.scr");
        assert!(outcome.status == 0 && outcome.stdout.contains("holds"), "{outcome:#?}");
    }
}

#[test]
fn local_protocols_are_explored_with_their_timeouts() {
    let wait = "choice at S { a() from S; } or timeout { }";
    let acks = "choice at S { a() from S; ack() to S; } or timeout { }";
    let polls = "rec X { choice at S { a() from S; } or timeout { continue X; } }";
    for (client, server, expected) in [
        (wait, "a() to C;", "holds"),
        (&format!("{wait} b() from S;"), "a() to C; b() to C;", "holds"),
        (
            &format!("{wait} {wait} {wait} b() from S;"),
            "a() to C; a() to C; a() to C; b() to C;",
            "holds",
        ),
        (wait, "b() to C;", "safety"),
        (acks, "a() to C; ack() from C;", "deadlock-freedom"),
        (polls, "a() to C;", "inconclusive"),
    ] {
        assert_eq!(verdict(client, server), expected, "{client} | {server}");
    }
}
