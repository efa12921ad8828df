//! Roles that wait for several senders.

use insta::assert_snapshot;

use crate::support::{check, machine, told};

#[test]
fn a_role_can_wait_for_two_senders_of_which_one_writes() {
    let analysis = check(
        "
protocol P(role A, role B, role C) {
  choice at A { a from A to B; x from B to C; } or { b from A to B; x from A to C; }
}",
    );
    assert_eq!(machine(&analysis, "C"), "0: B? x()>1 A? x()>1; 1: end");
}

#[test]
fn a_later_answer_overtakes() {
    assert_snapshot!(told(&check(
        "
protocol P(role Client, role Balancer, passive role W1, passive role W2) {
  rec Next {
    choice at Balancer { job from Balancer to W1; answer from W1 to Client; }
//  ^^^^^^^^^^^^^^^^^^ unmergeable
    or { job from Balancer to W2; answer from W2 to Client; }
    continue Next;
  }
}"
    )));
}

#[test]
fn a_crash_beside_another_sender() {
    assert_snapshot!(told(&check(
        "
protocol P(reliable role Client, reliable role Balancer, passive role W1) {
  choice at Balancer {
//^^^^^^^^^^^^^^^^^^ unmergeable
    job from Balancer to W1;
    choice at W1 { answer from W1 to Client; } or { crash from W1 to Client; }
  } or { busy from Balancer to Client; }
}"
    )));
}

#[test]
fn a_crash_lets_a_message_through_that_was_held_back() {
    assert_snapshot!(told(&check(
        "
protocol P(passive role A, reliable role B, reliable role C, reliable role D) {
  choice at D {
//^^^^^^^^^^^ unmergeable
    go from D to B; news from D to C; ask from C to A;
    choice at A { ok from A to B; } or { crash from A to B; }
    done from B to C;
  } or { skip from D to B; done from B to C; }
}"
    )));
}
