//! `if`: what a test sees, and what becomes of its sides.

use crate::support::{analyse, check, codes, machine, told};

const VOTE: &str = "choice at B { yes() from B to A; } or { no() from B to A; }";
const DECIDE: &str = "{ go() from A to B; } else { stop() from A to B; }";

fn protocol(body: &str) -> String {
    format!("global protocol P(role A, role B) {{ {body} }}")
}

#[test]
fn the_side_follows_from_the_branch() {
    let analysis = check(&protocol(&format!("{VOTE} if yes {DECIDE}")));
    assert_eq!(
        machine(&analysis, "A"),
        "0: B? yes()>1 no()>2; 1: B! go()>3; 2: B! stop()>3; 3: end"
    );
}

#[test]
fn paths_that_no_test_can_tell_apart_join_again() {
    let states = |test: &str| {
        let analysis = check(&protocol(&format!("{} if {test} {DECIDE}", VOTE.repeat(30))));
        analysis.projections_with_timeouts().next().unwrap().roles[0].states.len()
    };
    assert_eq!(states("count(yes) == 30"), 2 * 30 + 2);
    assert_eq!(states("not no"), 2 * 30 + 2);
    assert!(states("count(yes) > 15") < 30 * 30 / 2);
}

#[test]
fn continue_forgets_its_turn_but_not_what_came_before_the_loop() {
    let turn = "choice at B { yes() from B to A; continue X; } or { no() from B to A; }";
    let text = protocol(&format!("{VOTE} rec X {{ {turn} }} if yes {DECIDE}"));
    let after_no = "2: B? yes()>2 no()>4; 3: B! go()>5; 4: B! stop()>5";
    assert!(machine(&check(&text), "A").contains(after_no));
}

#[test]
fn a_call_starts_with_no_past_and_adds_to_its_callers() {
    let callee = format!("aux global protocol Q(role A, role B) {{ {VOTE} }}");
    check(&(protocol(&format!("do Q(A, B); if yes {DECIDE}")) + &callee));
    let callee = format!("aux global protocol Q(role A, role B) {{ if yes {DECIDE} {VOTE} }}");
    let text = protocol(&format!("{VOTE} do Q(A, B);")) + &callee;
    assert_eq!(codes(&analyse(&text.replace("role", "reliable role"))), ["unknown-label"]);
}

#[test]
fn a_side_that_no_path_takes_is_unreachable() {
    let analysis = check(
        "
global protocol P(role A, role B) {
  choice at B { yes() from B to A; } or { no() from B to A; }
  if yes and no { both() from A to B; } else if yes or no { one() from A to B; } else { }
//              ^^^^^^^^^^^^^^^^^^^^^^^ unreachable-code
//                                                                                    ^^^ unreachable-code
}
global protocol Q(role A, role B) {
  rec X {
    a() from A to B;
    if a { continue X; }
//  ^^^^ unreachable-code
  }
  b() from A to B;
}",
    );
    assert!(analysis.projections_with_timeouts().next().is_none());
    insta::assert_snapshot!(told(&analysis));
}

#[test]
fn a_side_needs_to_be_taken_at_one_size_only() {
    check(&format!(
        "const N = 1..3; {}",
        protocol(&format!("foreach (i:1..N) {{ {VOTE} }} if count(yes) > 2 {DECIDE}"))
    ));
}

#[test]
fn tests_that_multiply_are_too_large() {
    let text = "global protocol P(reliable role A, reliable role W[1..40]) {
        foreach (i:1..40) { choice at W[i] { yes() from W[i] to A; } or { no() from W[i] to A; } }
        foreach (i:1..40) { if yes from W[i] { go() from A to W[i]; } } }";
    assert_eq!(codes(&analyse(text)), ["too-large"]);
}

#[test]
fn what_follows_a_call_that_a_test_never_lets_return_is_unreachable() {
    check(
        "
global protocol P(role A, role B) {
  choice at A { x() from A to B; do Q(A, B); } or { y() from A to B; do Q(A, B); b() from A to B; }
//                                                                               ^^^^^^^^^^^^^^^^ unreachable-code
}
aux global protocol Q(role A, role B) { rec X { a() from A to B; if a { continue X; } } }",
    );
}
