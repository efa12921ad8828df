use insta::assert_snapshot;

use crate::support::{check, machine, told};

#[test]
fn receives_unite_and_shared_labels_merge_on() {
    let analysis = check(
        "
protocol P(role A, role B, role C) {
  choice at A { a from A to B; m(x: Int) from B to C; x from B to C; }
  or { b from A to B; m(y: Int) from B to C; y from B to C; }
  or { c from A to B; n from B to C; }
}",
    );
    assert_eq!(machine(&analysis, "C"), "0: B? m(Int)>1 n()>2; 1: B? x()>2 y()>2; 2: end");
}

#[test]
fn loops_merge_up_to_unfolding() {
    let analysis = check(
        "
protocol P(role A, role B, role C) {
  choice at A { a from A to B; rec X { t from C to B; continue X; } }
  or { b from A to B; rec Y { t from C to B; t from C to B; continue Y; } }
}",
    );
    assert_eq!(machine(&analysis, "C"), "0: B! t()>1; 1: B! t()>0");
}

#[test]
fn a_passive_role_may_be_left_waiting() {
    let analysis = check(
        "
protocol P(role A, role B, passive role C) {
  choice at A { a from A to B; m from B to C; n from B to C; } or { b from A to B; }
}",
    );
    assert_eq!(machine(&analysis, "C"), "0: B? m()>1 or end; 1: B? n()>2; 2: end");
}

#[test]
fn passive_is_offered_for_a_wait_and_not_for_a_send() {
    let offers_passive = |action: &str| {
        let analysis = check(&format!(
            "
protocol P(role A, role B, role C) {{
  choice at A {{ a from A to B; {action} }} or {{ b from A to B; }}
//^^^^^^^^^^^ unmergeable
}}"
        ));
        analysis.diagnostics()[0].help.as_ref().unwrap().contains("passive")
    };
    assert!(offers_passive("m from B to C;"));
    assert!(!offers_passive("m from C to B;"));
}

#[test]
fn a_passive_role_that_acts_on_a_crash() {
    assert_snapshot!(told(&check(
        "
protocol P(role Boss, reliable passive role Log, reliable passive role Spare) {
  choice at Boss { job from Boss to Spare; } or { idle from Boss to Log; }
//^^^^^^^^^^^^^^ unmergeable
  or { crash from Boss to Spare; lost from Spare to Boss; }
}"
    )));
}

#[test]
fn an_action_beside_the_end() {
    assert_snapshot!(told(&check(
        "
protocol Fetch(role Client, reliable role Gateway, reliable role Store) {
  choice at Client { get(Key) from Client to Gateway; get(Key) from Gateway to Store; }
//^^^^^^^^^^^^^^^^ unmergeable
  or { crash from Client to Gateway; }
}"
    )));
}

#[test]
fn an_action_beside_an_endless_loop() {
    assert_snapshot!(told(&check(
        "
protocol P(role A, role B, role C) {
  rec X { choice at A { more from A to B; continue X; } or { last from A to B; } }
//        ^^^^^^^^^^^ unmergeable
  done from B to C;
}"
    )));
}

#[test]
fn different_sends_for_two_roles_are_one_cause() {
    assert_snapshot!(told(&check(
        "
protocol P(role A, role B, role C, role D) {
  choice at A { a from A to B; x(Int) from C to B; x from D to B; }
//^^^^^^^^^^^ unmergeable
  or { b from A to B; x(Bool) from C to B; }
}"
    )));
}

#[test]
fn a_difference_after_common_actions_is_traced_to_its_choice() {
    assert_snapshot!(told(&check(
        "
protocol P(role A, role B, role C) {
  choice at A { one from A to B; } or { two from A to B; }
  choice at B { a from B to A; m from B to C; m from C to B; more from A to C; }
//^^^^^^^^^^^ unmergeable
  or { b from B to A; m from B to C; m from C to B; }
}"
    )));
}

#[test]
fn one_label_with_two_payloads() {
    assert_snapshot!(told(&check(
        "
protocol P(role A, role B, role C) {
  choice at A { a from A to B; m(Int) from B to C; } or { b from A to B; m(Text) from B to C; }
//^^^^^^^^^^^ unmergeable
}"
    )));
}

#[test]
fn independent_choices_each_get_an_error() {
    check(
        "
protocol P(role A, role B, role C) {
  choice at A { a from A to B; x from C to B; } or { b from A to B; }
//^^^^^^^^^^^ unmergeable
  sync from B to C;
  choice at A { a from A to B; x from B to C; } or { b from A to B; x from C to A; }
//^^^^^^^^^^^ unmergeable
}",
    );
}

#[test]
fn an_inner_fault_is_not_blamed_on_the_outer_choice() {
    check(
        "
protocol P(role A, role B, role C) {
  choice at A {
    a from A to B;
    choice at B { c from B to A; } or { d from B to A; x from B to C; }
//  ^^^^^^^^^^^ unmergeable
  } or { b from A to B; y from B to C; }
}",
    );
}
