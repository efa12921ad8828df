//! States with several peers, and passive roles.

use mpst_analysis::{Configuration, Fault, Limits, Step, System, Verdict};

use super::systems::{assert_breaks, system, verify};
use crate::support::{analyse, codes, told};

const POOL: &str = "
global protocol Pool(reliable role C, reliable role B, reliable passive role V, reliable passive role W) {
  choice at B { job() from B to V; done() from V to C; }
  or { job() from B to W; done() from W to C; }
}";
const EITHER: &str = "choice at B { b() from B; } or { c() from C; }";

fn passive(role: &str, text: &str) -> String {
    text.replace(&format!("role {role}"), &format!("passive role {role}"))
}

#[track_caller]
fn assert_holds(text: &str) {
    let verdict = verify(text, &Limits::default()).verdict;
    assert!(matches!(verdict, Verdict::Holds), "{verdict:?}");
}

/// What is said about `body` as the local protocol of `role` in [`POOL`].
fn conformance(role: &str, body: &str) -> String {
    let local =
        format!("local protocol Pool at {role}(role C, role B, role V, role W) {{ {body} }}");
    told(&analyse(&format!("{POOL}\n{local}")))
}

#[test]
#[expect(deprecated)]
fn a_caller_that_reads_one_peer_is_never_given_several() {
    let text = format!(
        "{POOL} global protocol Ping(reliable role A, reliable role Z) {{ ping() from A to Z; }} {}",
        system("", &[EITHER, "b() to A;", ""])
    );
    let analysis = analyse(&text);
    let name = |system: System| system.name;
    assert_eq!(Vec::from_iter(analysis.projections().map(name)), ["Ping"]);
    assert_eq!(Vec::from_iter(analysis.systems().map(name)), ["Ping"]);
    assert_eq!(Vec::from_iter(analysis.projections_with_timeouts().map(name)), ["Pool", "Ping"]);
    assert_eq!(Vec::from_iter(analysis.systems_with_timeouts().map(name)), ["Pool", "Ping", "P"]);

    let pool = analysis.projections_with_timeouts().next().unwrap();
    let statement = pool.roles[0].states[0].branches()[0].location.span;
    let tree = analysis.sources().next().unwrap().1.tree();
    let declaration = tree.protocols().next().unwrap().roles[0].name;
    assert!(analysis.players(declaration).is_none() && analysis.receivers(statement).is_none());
    assert_eq!(analysis.players_with_timeouts(declaration).unwrap().1, [0]);
    assert_eq!(analysis.receivers_with_timeouts(statement).unwrap().1, [(0, 0)]);
}

#[test]
fn a_run_finishes_with_a_passive_role_still_waiting() {
    let pool = analyse(POOL).projections_with_timeouts().next().unwrap();
    let mut at = Configuration::start(&pool);
    assert!(at.take(&Step::Send { role: 1, peer: 3, label: "job".to_owned() }));
    while let Some(step) = at.steps().pop() {
        assert!(!at.is_finished() && at.take(&step));
    }
    assert!(at.is_finished() && at.is_idle(2) && !at.is_idle(3));
    assert_eq!(Fault::of_stuck(&at), None);
}

#[test]
fn a_state_is_described_peer_by_peer() {
    let pool = analyse(POOL).projections_with_timeouts().next().unwrap();
    assert_eq!(
        [0, 1, 2].map(|role| pool.describe(&pool.roles[role].states[0])),
        [
            "waits for `done()` from `V`, or `done()` from `W`",
            "sends `job()` to `V`, or `job()` to `W`",
            "waits for `job()` from `B`, but may not be needed",
        ]
    );
    assert_eq!(pool.to_math(1), "Pool@B = ⊕ {\n  V ⊕ job . end,\n  W ⊕ job . end\n}\n");
    assert_eq!(pool.to_math(2), "Pool@V = B &? job . C ⊕ done . end\n");
}

#[test]
fn a_message_that_is_not_accepted_from_one_of_several_senders_is_for_later() {
    assert_holds(&system(
        "",
        &[&format!("{EITHER} later() from B;"), "later() to A;", "c() to A;"],
    ));
}

#[test]
fn a_message_that_loses_a_race_is_unread() {
    let told =
        assert_breaks("deadlock-freedom", 3, &system("", &[EITHER, "b() to A;", "c() to A;"]));
    assert!(told.contains("`A` never reads"), "{told}");
}

#[test]
fn a_wait_that_no_sender_can_end_is_stuck() {
    assert_breaks("deadlock-freedom", 0, &system("", &[EITHER, "", ""]));
    let told = assert_breaks("safety", 2, &system("", &[EITHER, "x() to A;", "y() to A;"]));
    assert!(told.contains("but gets `x()` from `B`"), "{told}");
    let told = assert_breaks("safety", 2, &system("BC", &[EITHER, "b() to A;", "c() to A;"]));
    assert!(told.contains("but they have all crashed"), "{told}");
}

#[test]
fn only_a_passive_role_may_be_left_waiting() {
    let unchosen =
        system("", &["choice at A { x() to B; } or { x() to C; }", "x() from A;", "x() from A;"]);
    assert_holds(&passive("B", &passive("C", &unchosen)));
    assert_breaks("deadlock-freedom", 2, &passive("B", &unchosen));
    assert_holds(&passive("B", &system("A", &["x() to B;", "x() from A;"])));
}

#[test]
fn a_passive_role_must_still_read_what_it_is_sent() {
    assert_breaks("safety", 1, &passive("B", &system("", &["y() to B;", "x() from A;"])));
    assert_breaks(
        "deadlock-freedom",
        1,
        &passive("B", &system("", &["x() to B;", "x() from C;", ""])),
    );
}

#[test]
fn a_role_that_a_loop_may_never_choose_starves() {
    let serve = "rec L { x() from A; y() to A; continue L; }";
    let pick =
        "rec L { choice at A { x() to B; y() from B; } or { x() to C; y() from C; } continue L; }";
    let text = system("", &[pick, serve, serve]);
    assert_holds(&passive("B", &passive("C", &text)));
    assert_breaks("liveness", 0, &passive("B", &text));
}

#[test]
fn a_branch_behind_a_full_queue_is_still_explored() {
    let send = "x() to B; x() to B; choice at A { bad() to B; go() to C; } or { go() to C; }";
    let text =
        system("", &[send, "go() from C; x() from A; x() from A;", "go() from A; go() to B;"]);
    assert!(verify(&text, &Limits::default()).is_cut_short);
    assert_eq!(codes(&analyse(&text)), ["unsafe-system"]);
}

#[test]
fn a_race_behind_a_full_queue_is_still_explored() {
    let wait = "choice at B { b() from B; } or { c() from C; go() to D; b() from B; }";
    let flood = "x() to D; x() to D; x() to D; b() to A;";
    let drain = "go() from A; x() from B; x() from B; x() from B;";
    let text = system("", &[wait, flood, "c() to A;", drain]);
    assert_eq!(codes(&analyse(&text)), ["unsafe-system"]);
}

#[test]
fn a_local_protocol_may_send_to_fewer_receivers() {
    assert_eq!(conformance("B", "job() to W;"), "");
    let told = conformance("B", "choice at B { job() to W; } or { job() to C; }");
    assert!(told.contains("`B` sends `job()` to `C`, which does not expect it"), "{told}");
}

#[test]
fn among_several_senders_a_local_protocol_accepts_exactly_the_same() {
    let both = "choice at B { done() from W; } or { done() from V; }";
    assert_eq!(conformance("C", both), "");
    let told = conformance("C", "done() from V;");
    assert!(told.contains("`C` does not accept `done()`, which `W` may send"), "{told}");
    let told = conformance("C", &format!("{both} or {{ more() from V; }}"));
    assert!(told.contains("`C` accepts `more()` from `V`, which `Pool` does not have"), "{told}");
}

#[test]
fn a_local_protocol_adds_labels_but_never_a_sender() {
    let with = |branch| format!("choice at B {{ job() from B; done() to C; }} or {{ {branch}; }}");
    assert_eq!(conformance("V", &with("rest() from B")), "");
    let told = conformance("V", &with("job() from W"));
    assert!(told.contains("`V` accepts `job()` from `W`"), "{told}");
}

#[test]
fn the_global_protocol_says_who_is_passive() {
    let header = "(passive role C, role B, role V, role W)";
    let text = format!(
        "{POOL} local protocol Pool at V{header} {{ job() from B; done() to C; }}
        local protocol Pool at C{header} {{ choice at V {{ done() from V; }} or {{ done() from W; }} }}"
    );
    let pool = analyse(&text).systems_with_timeouts().next().unwrap();
    assert_eq!([0, 2].map(|role| pool.roles[role].states[0].may_end()), [false, true]);
    assert_holds(&text);
}
