//! The other spellings that mean a plain protocol.

use crate::support::{analyse, check, codes, machine};

#[test]
fn par_is_checked_in_the_order_written() {
    let analysis = check(
        "
protocol P(role A, role B, role C, role D) {
  par { a() from A to B; } and { b() from C to D; }
  par { c() from A to B; } and { d() from C to A; } and { e() from A to D; }
//^^^ unchecked-order
}",
    );
    assert_eq!(
        machine(&analysis, "A"),
        "0: B! a()>1; 1: B! c()>2; 2: C? d()>3; 3: D! e()>4; 4: end"
    );
}

#[test]
fn an_arrow_is_a_message() {
    let analysis = check("protocol P(role A, role B, role C) { A -> B, C: m(Int); }");
    assert_eq!(machine(&analysis, "A"), "0: B! m(Int)>1; 1: C! m(Int)>2; 2: end");
}

#[test]
fn an_alias_names_a_role_and_an_argument_binds_by_name() {
    let analysis = check(
        "protocol P(role Client as C, role Server as S, role T) { do Q(S as To, T, C as F); }
         aux protocol Q(role From as F, role To, role Third) { m() from F to To; n() from Third to From; }",
    );
    assert_eq!(machine(&analysis, "C"), "0: S! m()>1; 1: T? n()>2; 2: end");
    check(
        "
protocol P(role A, role B) { do Q(A as X, B as Z); do Q(A as X, B as X); }
//                                             ^ wrong-arguments
//                                                                   ^ wrong-arguments
aux protocol Q(role X, role Y) { m() from X to Y; }",
    );
}

#[test]
fn times_draw_one_warning_for_each_protocol() {
    check(
        "
  timed global protocol P(role A, role B) {
//^^^^^ unchecked-time
  a() from A to B within [0;1] using x and resetting ();
  b() from B to A within [0;1] using x and resetting (x);
}",
    );
}

#[test]
fn at_declares_the_own_role_also_in_a_call() {
    let text = "global protocol P(reliable role A, reliable role B) { m() from A to B; }
         local protocol P at A(role B) { do Send(B); }
         aux local protocol Send at A(role Peer) { m() to Peer; }";
    check(text);
    assert_eq!(codes(&analyse(&text.replace("m() to", "n() to"))), ["nonconforming-local"]);
}

#[test]
fn all_roles_together_are_read_only() {
    check(
        "
protocol P(role W[1..2]) { m() from All to All; }
//                                  ^^^ unsupported",
    );
}
