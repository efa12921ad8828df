//! The fixes that write `or timeout` and `or on`, and the one that ends a loop with its `select`.

use insta::assert_snapshot;
use mpst_analysis::{Fix, Safety, apply_edits};
use mpst_syntax::Span;

use super::workspace::Workspace;
use super::{after, offered, titles, todos};
use crate::support::{analyse, codes, told};

/// A protocol in which `S` may crash.
fn ask(body: &str) -> String {
    format!(
        "global protocol P(reliable role C, role S, reliable role L) {{\n  ask() from C to S, L;\n  {body}\n}}"
    )
}

fn reliable(body: &str) -> String {
    ask(body).replace(", role S", ", reliable role S")
}

/// The text after the fix whose title holds `words`, which must leave no diagnostic.
#[track_caller]
fn cured(text: &str, words: &str) -> String {
    let result = after(text, words);
    assert_eq!(codes(&analyse(&result)), [""; 0], "{result}");
    result
}

#[track_caller]
fn assert_not_offered(text: &str, words: &str) {
    assert!(!titles(text).iter().any(|title| title.contains(words)), "{text}\n{:?}", titles(text));
}

/// What is offered with the cursor on the first `word`.
fn rewrites(text: &str, word: &str) -> Vec<Fix> {
    analyse(text).rewrites(Span::at(text.find(word).unwrap() as u32), &Workspace::new(&[]))
}

#[test]
fn an_inserted_time_out_tells_the_slow_role_to_stop_too() {
    let text = ask("a() from S to C;\n  b() from S to C;\n  ack() from C to S, L;");
    assert_snapshot!(after(&text, "Insert time-out"));
    let fix = offered(&text).into_iter().find(|it| it.title == "Insert time-out").unwrap();
    assert_eq!((fix.safety, fix.is_preferred), (Safety::Manual, false));
    assert!(!apply_edits(&text, &analyse(&text).fix_all(Safety::Unsafe)).contains("timeout"));
}

#[test]
fn a_time_out_that_cannot_stop_what_follows_leaves_a_question() {
    let text = "const N = 2..3;
global protocol P(reliable role C, role W[1..N], reliable role L) {
  vote() from W[1..N] to C;
  done() from C to L;
}";
    let result = cured(text, "Insert time-out");
    assert_eq!(todos(&result), ["what follows goes ahead though W[i] is late. Is that right?"]);
}

#[test]
fn no_time_out_is_inserted_where_it_would_not_pass() {
    let told_apart = "choice at S { a() from S to C; x() from S to L; } or { b() from S to C; y() from S to L; z() from S to L; }";
    let two_receivers = "choice at S { a() from S to C, L; } or { b() from S to L, C; }";
    let select = "select at C { a() from S to C; a() from L to C; } or { a() from L to C; a() from S to C; }";
    for body in [told_apart, two_receivers, select] {
        assert_eq!(codes(&analyse(&ask(body)))[0], "missing-crash-branch");
        assert_not_offered(&ask(body), "time-out");
    }
}

#[test]
fn a_crash_branch_becomes_the_last_branch_as_a_time_out() {
    let (a, b) = ("{ a() from S to C; }", "{ b() from S to C; }");
    let crash = "{ crash from S to C; /* Gone. */ }";
    let timeout = ask(&format!("choice at S {a} or {b} or timeout {{ /* Gone. */ }}"));
    for branches in [[a, b, crash], [a, crash, b], [crash, a, b]] {
        let text = ask(&format!("choice at S {}", branches.join(" or ")));
        let [fix] = &rewrites(&text, "crash")[..] else { panic!("{text}") };
        assert_eq!(fix.title, "Make this crash branch a time-out");
        assert_eq!((fix.safety, fix.is_preferred), (Safety::Manual, false));
        assert_eq!(apply_edits(&text, &fix.edits), timeout);
        assert_eq!(rewrites(&text, "a()"), []);
        assert_eq!(analyse(&text).fix_all(Safety::Unsafe), []);
    }
}

#[test]
fn a_time_out_shows_what_a_wrong_suspicion_would_break() {
    let text = ask("choice at S { a() from S to C; ack() from C to S; } or { crash from S to C; }");
    let [fix] = &rewrites(&text, "crash")[..] else { panic!("{text}") };
    assert!(fix.title.ends_with("(shows what a slow peer would break)"), "{}", fix.title);
    assert_eq!(codes(&analyse(&apply_edits(&text, &fix.edits))), ["unmergeable"]);
}

#[test]
fn a_crash_branch_stays_where_no_time_out_can_stand() {
    let choice = "choice at S { a() from S to C; } or { crash from S to C; }";
    for text in [
        ask(&format!("{choice} or timeout 1s {{ }}")),
        ask(&format!("choice at S {{ {choice} }} or {{ b() from S to C; }}")),
        ask(&format!("select at C {{ {choice} }}")),
        ask("select at C { a() from S to C; } or { crash from S to C; }"),
        ask("choice at S { crash from S to C; } or on x() from C { b() from S to C; } or { a() from S to C; }"),
        ask(&format!("{choice} b() from")),
        "local protocol P at C(role C, role S) { choice at S { a() from S; } or { crash from S; } }".to_owned(),
    ] {
        assert_eq!(rewrites(&text, "crash"), [], "{text}");
    }
}

#[test]
fn a_role_that_is_asked_again_after_its_crash_gets_a_time_out() {
    let text = include_str!("../../../../tests/cases/timeouts/retries-the-dead.scr");
    let timeout = text.replace("or {\n      crash from Server to Client;", "or timeout {");
    assert_eq!(cured(text, "time-out"), timeout);
}

#[test]
fn a_message_named_timeout_becomes_the_real_one() {
    let text = include_str!("../../../../tests/cases/timeouts/message-named-timeout.scr");
    let timeout = text.replace("or {\n    timeout from Server to Client;", "or timeout {");
    assert_eq!(cured(text, "or timeout"), timeout);
    assert!(offered(text)[0].is_preferred);
    assert_eq!(cured(text, "Keep it"), text.replace("timeout from", "timeout() from"));
    assert_eq!(analyse(text).fix_all(Safety::Unsafe), []);
}

#[test]
fn a_message_named_timeout_stays_a_message_where_the_real_one_would_not_pass() {
    for body in [
        "timeout from S to C;",
        "choice at S { a() from S to C; ack() from C to S; } or { timeout from S to C; }",
        "choice at S { a() from S to C; } or { b() from S to C; timeout from S to C; }",
    ] {
        assert_not_offered(&reliable(body), "or timeout");
        cured(&reliable(body), "Keep it");
    }
}

#[test]
fn a_message_from_the_role_that_waits_becomes_a_request() {
    let request = |answer: &str| {
        reliable(&format!(
            "choice at S {{ a() from S to C; }} or on cancel(Why) from C {{ {answer}() from S to C; }}"
        ))
    };
    for (body, answer) in [
        (
            "choice at S { a() from S to C; } or { cancel(Why) from C to S; gone() from S to C; }",
            "gone",
        ),
        ("choice at S { a() from S to C; } or { cancel(Why) from C to S; }", "cancelled"),
        ("choice at S { cancel(Why) from C to S; } or { a() from S to C; }", "cancelled"),
        (
            "choice at C { cancel(Why) from C to S; gone() from S to C; } or { a() from S to C; }",
            "gone",
        ),
    ] {
        assert_eq!(cured(&reliable(body), "or on cancel(Why) from C"), request(answer));
    }
}

#[test]
fn a_request_is_offered_though_a_crash_branch_is_still_missing() {
    let text = ask("choice at S { a() from S to C; } or { stop() from C to S; }");
    assert_eq!(codes(&analyse(&after(&text, "or on"))), ["missing-crash-branch"]);
}

#[test]
fn no_request_is_offered_where_it_does_not_fit() {
    for body in [
        "choice at S { a() from S to C; } or { timeout() from C to S; }",
        "choice at S { a() from S to L; } or { cancel() from C to S; }",
        "choice at S { a() from S to C; } or { cancel() from L to C; }",
        "choice at S { a() from S to C; } or { ask() from C to S; }",
    ] {
        assert_eq!(codes(&analyse(&reliable(body)))[0], "wrong-chooser");
        assert_not_offered(&reliable(body), "or on");
    }
}

#[test]
fn the_help_of_a_wrong_chooser_shows_the_form_that_fits() {
    let helps = [
        "choice at S { a() from S to C; } or { cancel() from C to S; }",
        "choice at C { timedOut() from C to S; } or { a() from S to C; }",
        "choice at S { a() from S to C; } or { alert() from C to L; }",
        "choice at S { a() from S to C; } or { timerFired() from L to C; }",
    ];
    assert_snapshot!(helps.map(|body| told(&analyse(&reliable(body)))).concat());
}

const JOBS: &str = "global protocol Jobs(reliable role Q, role A, role B) {
  rec Next {
    select at Q {
      poll() from A to Q;
      job() from Q to A; // Any job.
    } or {
      crash from A to Q;
    } or {
      poll() from B to Q;
      continue Next;
    } or {
      crash from B to Q;
    }
    continue Next;
  }
}";

#[test]
fn a_continue_moves_into_the_branches_of_a_select_that_do_not_jump() {
    assert_eq!(codes(&analyse(JOBS)), ["unguarded-recursion"]);
    assert_snapshot!(cured(JOBS, "Move `continue Next`"));
}

#[test]
fn a_loop_without_a_select_gets_no_such_fix() {
    assert_not_offered(&reliable("rec X { continue X; }"), "Move");
}
