//! `mpst-lsp verify`.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use super::BAD;
use super::systems::{PING, STREAM, WRONG_ANSWER, pair, system};
use crate::support::round_trip::round_trip;
use crate::support::{Outcome, Sandbox, repository};

fn verify(text: &str, flags: &str) -> Outcome {
    Sandbox::new(&[("a.scr", text)]).run(&format!("verify a.scr {flags}"))
}

/// The report on the first system, and the exit status.
fn report(text: &str, flags: &str) -> (Value, i32) {
    let run = verify(text, &format!("--format json {flags}"));
    (run.json()["systems"][0].take(), run.status)
}

#[test]
fn a_correct_protocol_holds() {
    let expected = json!({
        "name": "Ping", "verdict": "holds", "bound": 2, "bound_reached": false, "configurations": 8,
    });
    assert_eq!(report(PING, ""), (expected, 0));
    let run = Sandbox::new(&[]).pipe("verify -", PING);
    let line = "`Ping` holds: safe, deadlock-free and live (8 configurations)\n";
    assert_eq!((run.status, &*run.stdout, &*run.stderr), (0, line, ""));
}

#[test]
fn a_full_queue_is_no_fault_but_is_mentioned() {
    let (found, status) = report(STREAM, "--bound 5");
    assert_eq!((&found["verdict"], &found["bound_reached"]), (&json!("holds"), &json!(true)));
    assert_eq!((&found["configurations"], status), (&json!(6), 0));
    assert!(verify(STREAM, "").stdout.contains("up to the bound of 2 messages"));
}

#[test]
fn an_unhandled_crash_breaks_safety() {
    let text = system(&[("role A", "m() to B;"), ("reliable role B", "m() from A;")]);
    let (found, status) = report(&text, "");
    assert_eq!((&found["verdict"], &found["property"]), (&json!("violated"), &json!("safety")));
    assert_eq!((&found["run"], status), (&json!([{"action": "crash", "role": "A"}]), 1));
    assert_eq!(found.get("cycle"), None);
}

#[test]
fn a_deadlock_is_told_with_its_source_lines_and_only_once() {
    let run = verify(&pair("m() to B; n() from B;", "m() from A;"), "");
    let story = "\
`S` violates deadlock-freedom (3 configurations)
   1. `A` sends `m` to `B`
      a.scr:1: m() to B;
   2. `B` receives `m` from `A`
      a.scr:2: m() from A;
Stuck: `A` waits for ever for `n()` from `B`, but `B` has finished
      a.scr:1: n() from B;
";
    assert_eq!((run.status, &*run.stdout, &*run.stderr), (1, story, ""));
}

#[test]
fn starvation_comes_with_its_cycle() {
    let text = system(&[
        ("reliable role A", "rec L { m() to B; continue L; }"),
        ("reliable role B", "rec L { m() from A; continue L; }"),
        ("reliable role C", "n() from A;"),
    ]);
    let (found, status) = report(&text, "");
    let cycle = json!([
        {"action": "send", "role": "A", "peer": "B", "label": "m"},
        {"action": "receive", "role": "B", "peer": "A", "label": "m"},
    ]);
    assert_eq!((&found["property"], &found["run"]), (&json!("liveness"), &json!([])));
    assert_eq!((&found["cycle"], status), (&cycle, 1));
    assert!(verify(&text, "").stdout.contains("From the start, over and over:\n   1. "));
}

#[test]
fn a_nonconforming_local_is_reported_and_run() {
    let run = verify(&format!("{PING}{WRONG_ANSWER}"), "");
    assert!(run.stderr.contains("error[nonconforming-local]"), "{run:#?}");
    assert!(run.stdout.contains("but gets `oops()`") && run.status == 1, "{run:#?}");
}

#[test]
fn an_error_elsewhere_in_the_file_fails_the_command() {
    let (found, status) = report(&format!("{STREAM}{BAD}"), "");
    assert_eq!((&found["verdict"], status), (&json!("holds"), 1));
}

#[test]
fn a_missing_role_fails_even_if_its_warning_is_off() {
    let text = format!("{PING}local protocol S at A(role A, role B) {{ m() to B; }}");
    let sandbox = Sandbox::new(&[("a.scr", &text)]);
    assert!(sandbox.run("verify a.scr").stderr.contains("no local protocol for `B`"));
    sandbox.write("mpst.toml", "[lints]\nunverified-system = \"off\"\n");
    for flags in ["", "--protocol S"] {
        let run = sandbox.run(&format!("verify a.scr {flags}"));
        assert!(run.status == 1 && run.stderr.starts_with("`S` cannot run"), "{run:#?}");
    }
    assert_eq!(sandbox.run("verify a.scr --protocol Ping").status, 0);
}

#[test]
fn nothing_to_verify_is_no_success() {
    for (text, flags) in [("", ""), (BAD, ""), (BAD, "--protocol Ping"), ("local protocol", "")] {
        let run = verify(text, &format!("--format json {flags}"));
        assert!(run.stderr.contains("Nothing to run"), "{run:#?}");
        assert_eq!((run.json(), run.status), (json!({"systems": []}), 1));
    }
}

#[test]
fn bad_flags_name_the_cause() {
    let bounds = ["0", "-1", "256", "two"].map(|it| (format!("--bound {it}"), "1 to 255 messages"));
    for (flags, cause) in bounds.into_iter().chain([("--protocol P".into(), "choose from `Ping`")])
    {
        let run = verify(PING, &flags);
        assert!(run.status == 2 && run.stderr.contains(cause), "{run:#?}");
    }
}

#[test]
fn the_projections_of_the_examples_verify_and_conform() {
    let examples = repository().join("examples");
    let read = |path: &Path| fs::read_to_string(path).unwrap();
    let supplier = read(&examples.join("trip/Supplier.scr"));
    let sandbox = Sandbox::new(&[("trip/Supplier.scr", &supplier)]);
    let paths = fs::read_dir(&examples).unwrap().map(|entry| entry.unwrap().path());
    for path in paths.filter(|path| path.is_file()).chain([examples.join("trip/Booking.scr")]) {
        assert_eq!(round_trip(&sandbox, &read(&path)), Ok(()), "{}", path.display());
    }
}

#[test]
fn a_queue_that_stops_a_role_for_good_asks_for_a_larger_bound() {
    let part = |own: &str, peer: &str| {
        let body = format!("m() to {peer};").repeat(3) + &format!("m() from {peer};").repeat(3);
        format!("local protocol P at {own}(reliable role A, reliable role B) {{ {body} }}\n")
    };
    let crossing = part("A", "B") + &part("B", "A");
    let asks = |text: &str, flags| verify(text, flags).stdout.contains("Try a larger `--bound`");
    assert!(asks(&crossing, "--bound 2") && !asks(&crossing, "--bound 3"));
    assert!(!asks(&crossing, "") && !asks(STREAM, "") && !asks(STREAM, "--bound 2"));
    let kind = |flags| {
        let (found, status) = report(&crossing, flags);
        (found["bound"].clone(), found["any_queue_length"].clone(), status)
    };
    assert_eq!(kind("--bound 2"), (json!(2), json!(false), 0));
    assert_eq!(kind(""), (json!(4), json!(true), 0));
    assert!(verify(&crossing, "").stdout.contains("so it holds for any length"));
}

#[test]
fn without_a_bound_it_finds_what_a_check_finds() {
    let text = fs::read_to_string(repository().join("tests/cases/needs-a-queue-of-three.scr"));
    let (found, status) = report(&text.unwrap(), "");
    assert_eq!((&found["verdict"], status), (&json!("violated"), 1));
}

#[test]
fn a_queue_that_grows_without_end_is_inconclusive_and_the_advice_fits() {
    // In each round `B` reads one of two.
    let text = pair(
        "rec L { m() to B; m() to B; ok() from B; continue L; }",
        "rec L { m() from A; ok() to A; continue L; }",
    );
    let run = verify(&text, "");
    assert!(run.status == 1 && run.stdout.contains("a queue can outgrow 255 messages"), "{run:#?}");
    assert!(
        run.stdout.contains("wait for an answer") && !run.stdout.contains("reliable"),
        "{run:#?}"
    );
    let check = Sandbox::new(&[("a.scr", &text)]).run("--check --format json a.scr");
    assert_eq!(check.each("code"), ["unverified-system"]);
}
