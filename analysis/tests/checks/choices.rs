use crate::support::{check, machine};

#[test]
fn nested_first_exchanges_become_one_node() {
    let analysis = check(
        "
protocol P(role A, role B) {
  choice at A { choice at A { a() from A to B; } or { b() from A to B; } } or { do Q(A, B); }
  done() from B to A;
}
aux protocol Q(role X, role Y) { c(Int) from X to Y; }",
    );
    assert_eq!(machine(&analysis, "B"), "0: A? a()>1 b()>1 c(Int)>1; 1: A! done()>2; 2: end");
}

#[test]
fn one_branch_is_a_plain_block() {
    check("protocol P(role A, role B) { choice at A { m() from B to A; } }");
}

#[test]
fn every_branch_needs_a_message() {
    check(
        "
protocol P(role A, role B) {
  choice at A { a() from A to B; } or { }
//                                    ^^^ empty-branch
  choice at A { a() from A to B; } or { choice at A { } }
//                                    ^^^^^^^^^^^^^^^^^^^ empty-branch
}",
    );
}

#[test]
fn the_chooser_speaks_first() {
    check(
        "
protocol P(role A, role B) {
  choice at A { a() from A to B; } or { b() from B to A; }
//                                      ^^^^^^^^^^^^^^^^ wrong-chooser
  choice at A { a() from A to B; } or {
    choice at B { b() from B to A; } or { c() from B to A; }
//  ^^^^^^^^^^^ wrong-chooser
  }
}",
    );
}

#[test]
fn branches_start_with_one_receiver() {
    check(
        "
protocol P(role A, role B, role C) {
  choice at A { a() from A to B, C; } or { b() from A to C, B; }
//^^^^^^^^^^^ undirected-choice
}",
    );
}

#[test]
fn labels_differ_whatever_the_payload() {
    check(
        "
protocol P(role A, role B) {
  choice at A { m from A to B; } or { m(Int) from A to B; }
//                                    ^^^^^^^^^^^^^^^^^^^ duplicate-label
}",
    );
}

#[test]
fn two_branches_into_one_choice_are_one_fault() {
    check(
        "
protocol P(role A, role B) { choice at A { do Q(A, B); } or { do Q(A, B); } }
aux protocol Q(role A, role B) { choice at A { a from A to B; } or { b from A to B; } }
//                                             ^^^^^^^^^^^^^^ duplicate-label
",
    );
}

#[test]
fn a_flawed_choice_hides_nothing_below_it() {
    check(
        "
protocol P(role A, reliable role B, reliable role C) {
  choice at B { a() from B to A; } or { a() from B to B; }
//                                                    ^ self-message
  m() from A to B;
//^^^^^^^^^^^^^^^^ missing-crash-branch
  choice at B { a() from B to A; m() from B to C; } or { b() from B to A; }
//^^^^^^^^^^^ unmergeable
}",
    );
}
