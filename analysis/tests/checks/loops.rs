use crate::support::{check, machine};

#[test]
fn what_follows_a_loop_continues_each_way_out() {
    let analysis = check(
        "
protocol P(role A, role B) {
  rec X { choice at A { more() from A to B; continue X; } or { last() from A to B; } }
  done() from B to A;
}",
    );
    assert_eq!(machine(&analysis, "A"), "0: B! more()>0 last()>1; 1: B? done()>2; 2: end");
}

#[test]
fn continue_means_the_innermost_loop_of_its_name() {
    let analysis = check(
        "
protocol P(role A, role B) {
  rec X { a() from A to B; rec X { b() from A to B; continue X; } }
//    ^ unused-recursion
}",
    );
    assert_eq!(machine(&analysis, "A"), "0: B! a()>1; 1: B! b()>1");
}

#[test]
fn a_loop_is_out_of_scope_after_its_block() {
    check(
        "
protocol P(role A, role B) {
  rec Again { a() from A to B; }
//    ^^^^^ unused-recursion
  continue Again;
//         ^^^^^ unknown-recursion
}",
    );
}

#[test]
fn every_way_round_needs_a_message() {
    check(
        "
protocol P(role A, role B) { m() from A to B; rec X { continue X; } }
//                                                    ^^^^^^^^^^^ unguarded-recursion
protocol Q(role A, role B) { rec X { choice at A { continue X; } or { m() from A to B; } } }
//                                                 ^^^^^^^^^^^ unguarded-recursion
protocol R(role A, role B) { do R(B, A); }
//                           ^^^^^^^^^^^ unguarded-recursion
",
    );
}

#[test]
fn nothing_follows_what_never_ends() {
    check("
protocol P(role A, role B) { rec X { a() from A to B; continue X; b() from A to B; c from A to B; } }
//                                                                ^^^^^^^^^^^^^^^^ unreachable-code
protocol Q(role A, role B) { do P(A, B); b() from A to B; }
//                                       ^^^^^^^^^^^^^^^^ unreachable-code
");
}
