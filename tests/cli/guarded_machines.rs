//! Machines with `or timeout`, `or on` and `select`: how they are printed, and what conforms to them.

use serde_json::json;

use crate::support::{Outcome, Sandbox};

const ROLES: &str = "reliable role C, reliable role S";
const PLAIN: &str = "choice at S { a() from S to C; } or { b() from S to C; }";
const TIMEOUT: &str = " or timeout 90s { }";
const ON: &str = " or on cancel(Why) from C { stop() from S to C; }";
const CRASH: &str = " or { crash from S to C; }";

fn global(roles: &str, branches: &str) -> String {
    format!("global protocol P({roles}) {{ {PLAIN}{branches} }}\n")
}

fn run(source: &str, command: &str) -> Outcome {
    Sandbox::new(&[("p.scr", source)]).run(&format!("{command} p.scr"))
}

#[track_caller]
fn assert_says(outcome: &Outcome, status: i32, words: &str) {
    let text = format!("{}{}", outcome.stdout, outcome.stderr);
    assert!(outcome.status == status && text.contains(words), "{words}: {outcome:#?}");
}

#[test]
fn every_format_shows_the_guards() {
    let source = global(ROLES, &format!("{ON}{TIMEOUT}"));
    for (command, words) in [
        ("project", "} or timeout 90s {\n  }"),
        ("project --role C", "} or on cancel(Why) to S {\n    stop() from S;"),
        ("project --role S", "} or on cancel(Why) from C {\n    stop() to C;"),
        ("project --format math", "[on cancel(Why)] stop . end,\n  [timeout 90s] . end"),
        ("project --format dot", "\"timeout 90s\\nfrom S\", style=dashed"),
        ("project --format mermaid", "-.->|\"timeout 90s<br>from S\""),
        ("diagram --role C", "stop() on cancel(Why)"),
    ] {
        assert_says(&run(&source, command), 0, words);
    }
    let report = run(&source, "project --format json").json();
    let branches = |role: usize| &report["protocols"][0]["roles"][role]["states"][0]["branches"];
    assert_eq!(
        branches(0)[3],
        json!({"peer": "S", "label": "timeout", "payload": [], "next": 1, "timeout": true, "after_ms": 90_000})
    );
    for (role, peer) in [(0, "S"), (1, "C")] {
        assert_eq!(
            branches(role)[2]["on"],
            json!({"peer": peer, "label": "cancel", "payload": ["Why"]})
        );
    }
}

#[test]
fn what_is_printed_conforms_and_stands_alone() {
    let select = "global protocol P(reliable role Q, role A, reliable role B) {
      select at Q { a() from A to Q; b() from B to Q; }
      or { crash from A to Q; b() from B to Q; }
      or { b() from B to Q; choice at A { a() from A to Q; } or { crash from A to Q; } }
    }";
    for source in [
        &global("reliable role C, role S", &format!("{ON}{CRASH}{TIMEOUT}")),
        &global("reliable role C, role S", " or timeout { }"),
        select,
        include_str!("../cases/timeouts/checkout.scr"),
        include_str!("../cases/timeouts/lock.scr"),
        include_str!("../cases/timeouts/pull-queue.scr"),
        include_str!("../cases/timeouts/quorum.scr"),
        include_str!("../cases/timeouts/stream-with-cancel.scr"),
        include_str!("../cases/timeouts/webhook.scr"),
    ] {
        let locals = run(source, "project").stdout;
        assert!(locals.contains("local protocol"), "{source}");
        for outcome in [run(&format!("{source}\n{locals}"), "check"), run(&locals, "check")] {
            assert_eq!(outcome.status, 0, "{locals}{}{}", outcome.stdout, outcome.stderr);
        }
    }
}

#[test]
fn a_local_protocol_adds_no_guard_and_leaves_out_only_those_that_it_can_spare() {
    let (unreliable, both) = ("reliable role C, role S", format!("{CRASH}{TIMEOUT}"));
    for (roles, branches, role, own, fault) in [
        (ROLES, TIMEOUT, "C", "", ""),
        (ROLES, TIMEOUT, "C", " or timeout 1h { }", ""),
        (unreliable, &both, "C", " or { crash from S; }", ""),
        (unreliable, &both, "C", TIMEOUT, "lacks the crash branch"),
        (unreliable, TIMEOUT, "C", "", "end this choice with `or timeout"),
        (ROLES, "", "C", TIMEOUT, "has a time-out for `S` that `P` does not have"),
        (ROLES, ON, "S", "", ""),
        (ROLES, ON, "C", " or { stop() from S; }", ""),
        (ROLES, ON, "C", "", "does not accept `stop()`"),
        (ROLES, ON, "S", " or { stop() to C; }", "has `stop()` without a request"),
        (ROLES, ON, "C", " or on halt() to S { stop() from S; }", "or on cancel(Why) to S {"),
        (ROLES, "", "C", " or on halt() to S { stop() from S; }", "which `P` does not have here"),
        (ROLES, "", "S", " or on halt() from C { stop() to C; }", "which `P` does not have here"),
    ] {
        let way = if role == "C" { "from S" } else { "to C" };
        let body = format!("choice at S {{ a() {way}; }} or {{ b() {way}; }}{own}");
        let source =
            format!("{}local protocol P at {role}({roles}) {{ {body} }}", global(roles, branches));
        assert_says(&run(&source, "check"), i32::from(!fault.is_empty()), fault);
    }
}

#[test]
fn breaking_follows_from_conformance() {
    let compare = |old: &str, new: &str| {
        Sandbox::new(&[("old.scr", old), ("new.scr", new)])
            .run("breaking new.scr --against old.scr")
    };
    let [plain, timed, slower, cancellable] =
        ["", TIMEOUT, " or timeout 2m { }", ON].map(|it| global(ROLES, it));
    assert_says(&compare(&timed, &slower), 0, "no changes");
    assert_says(&compare(&plain, &timed), 0, "no breaking changes");
    assert_says(&compare(&timed, &plain), 1, "may time out waiting for `S`");
    assert_says(&compare(&cancellable, &plain), 1, "on the request `cancel(Why)`");

    let tells = |timeout: &str| {
        format!(
            "global protocol P({ROLES}, reliable role Log) {{
          choice at S {{ a() from S to C; done() from C to Log; }} {timeout} }}"
        )
    };
    let outcome = compare(&tells(""), &tells("or timeout { slow() from C to Log; }"));
    assert_says(&outcome, 1, "in this order: `Log`, then `C`");
}
