//! Systems written bottom-up, which break each property in turn.

use mpst_analysis::{Limits, Verdict, Verification};

use super::replay::assert_replays;
use crate::support::{analyse, codes, told};

/// Roles `A`, `B`, … with these bodies. Those in `unreliable` may crash.
pub(super) fn system(unreliable: &str, bodies: &[&str]) -> String {
    let names = || ('A'..).take(bodies.len());
    let role =
        |name| format!("{}role {name}", if unreliable.contains(name) { "" } else { "reliable " });
    let roles = names().map(role).collect::<Vec<_>>().join(", ");
    let local = |(name, body)| format!("local protocol P at {name}({roles}) {{ {body} }}\n");
    names().zip(bodies).map(local).collect()
}

pub(super) fn verify(text: &str, limits: &Limits) -> Verification {
    let analysis = analyse(text);
    let system =
        analysis.systems_with_timeouts().next().unwrap_or_else(|| panic!("{}", told(&analysis)));
    let verification = system.verify(limits);
    if let Verdict::Violated(violation) = &verification.verdict {
        assert_replays(&system, violation);
    }
    verification
}

#[track_caller]
pub(super) fn assert_breaks(property: &str, steps: usize, text: &str) -> String {
    let Verdict::Violated(violation) = verify(text, &Limits::default()).verdict else {
        panic!("not violated: {text}")
    };
    assert_eq!(
        (violation.property.name(), violation.run.len()),
        (property, steps),
        "{violation:?}"
    );
    assert_eq!(codes(&analyse(text)), ["unsafe-system"]);
    told(&analyse(text))
}

const PING: &str = "rec X { ping() to B; pong() from B; continue X; }";
const PONG: &str = "rec X { ping() from A; pong() to A; continue X; }";

#[test]
fn each_property_can_fail() {
    let reports = [
        assert_breaks("safety", 1, &system("", &["a() to B;", "b() from A;"])),
        assert_breaks("safety", 1, &system("", &["a(Int) to B;", "a(Text) from A;"])),
        assert_breaks("safety", 1, &system("A", &["a() to B;", "a() from A;"])),
        assert_breaks("deadlock-freedom", 0, &system("", &["a() from B;", "b() from A;"])),
        assert_breaks("deadlock-freedom", 1, &system("", &["a() to B;", ""])),
        assert_breaks("liveness", 0, &system("", &[PING, PONG, "c() from A;"])),
        assert_breaks("liveness", 1, &system("", &[PING, PONG, "c() to A;"])),
    ];
    insta::assert_snapshot!(reports.join("\n"));
}

#[test]
fn a_full_queue_is_no_fault() {
    let stream =
        system("", &["rec X { a() to B; continue X; }", "rec X { a() from A; continue X; }"]);
    let crossing = ["a() to B; a() to B; a() to B; b() from B; b() from B; b() from B;"];
    let crossing = system(
        "",
        &[crossing[0], "b() to A; b() to A; b() to A; a() from A; a() from A; a() from A;"],
    );
    for text in [stream, crossing] {
        let Verification { verdict, bound_reached, .. } = verify(&text, &Limits::default());
        assert!(matches!(verdict, Verdict::Holds) && bound_reached, "{text}{verdict:?}");
    }
}

#[test]
fn a_fault_behind_a_full_queue_is_found() {
    let burst = |count: usize, last: &str| {
        let sender = format!("{} last() to B; go() to C;", "m() to B; ".repeat(count));
        let receiver = format!("go() from C; {} {last}() from A;", "m() from A; ".repeat(count));
        analyse(&system("", &[&sender, &receiver, "go() from A; go() to B;"]))
    };
    for count in [1, 2, 3, 40, 254] {
        assert_eq!(codes(&burst(count, "last")), [""; 0], "{count}");
        assert_eq!(codes(&burst(count, "other")), ["unsafe-system"], "{count}");
    }
    assert!(told(&burst(3, "other")).contains("`mpst-lsp verify` shows the run"));
    assert_eq!(codes(&burst(255, "other")), ["unverified-system"]);
    let stream = ["rec X { a() to B; continue X; }", "rec X { a() from A; continue X; }"];
    assert_eq!(codes(&analyse(&system("", &stream))), [""; 0]);
}

#[test]
fn a_spent_budget_is_never_a_proof() {
    let mut limits = Limits::default();
    limits.budget = 1;
    assert!(matches!(verify(&system("", &[PING, PONG]), &limits).verdict, Verdict::Inconclusive));
}

/// `A` serves clients in any order, so their configurations multiply. `last` is one more role.
fn crowd(clients: usize, last: &str) -> String {
    let names = || ('B'..).take(clients);
    let serve = Vec::from_iter(names().map(|it| {
        format!("{{ get() from {it}; ok() to {it}; }} or {{ put() from {it}; ok() to {it}; }}")
    }));
    let server = format!("rec X {{ choice at B {} continue X; }}", serve.join(" or "));
    let client = |it| {
        format!(
            "rec X {{ choice at {it} {{ get() to A; }} or {{ put() to A; }} ok() from A; continue X; }}"
        )
    };
    let bodies =
        Vec::from_iter([server].into_iter().chain(names().map(client)).chain([last.into()]));
    system("", &Vec::from_iter(bodies.iter().map(String::as_str)))
}

#[test]
fn a_role_with_several_senders_passes_over_none_for_ever() {
    assert_eq!(codes(&analyse(&crowd(2, ""))), [""; 0]);
    let streams = ["rec X { a() to A; continue X; }"; 2];
    let sink = "rec X { choice at B { a() from B; } or { a() from C; } continue X; }";
    assert_eq!(codes(&analyse(&system("", &[sink, streams[0], streams[1]]))), [""; 0]);
}

#[test]
fn a_long_search_is_left_until_it_is_asked_for() {
    let analysis = analyse(&crowd(7, "never() from A;"));
    assert!(!analysis.is_settled() && analysis.early_diagnostics().is_empty());
    assert_eq!(codes(&analysis), ["unsafe-system"]);
    assert!(analyse(&crowd(2, "")).is_settled());
}

#[test]
fn too_many_runs_are_a_warning() {
    assert_eq!(codes(&analyse(&crowd(20, ""))), ["unverified-system"]);
}
