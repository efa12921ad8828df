use insta::assert_snapshot;
use mpst_analysis::{Code, Options, Severity};

use crate::support::{analyse_with, check, codes, machine, told};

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
fn a_time_out_a_cancellation_and_a_timer_are_named_for_what_they_are() {
    assert_snapshot!(told(&check(
        "
protocol TimeOut(role Client, role Server) {
  choice at Server { reply from Server to Client; } or { timeout() from Client to Server; }
//                                                       ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ wrong-chooser
}
protocol Cancel(role User, role Job, role Store) {
  choice at Job { save from Job to Store; } or { cancel from User to Job; }
//                                               ^^^^^^^^^^^^^^^^^^^^^^^^ wrong-chooser
}
protocol Alarm(role Client, role Server, role Timer) {
  choice at Server { reply from Server to Client; } or { ring from Timer to Client; }
//                                                       ^^^^^^^^^^^^^^^^^^^^^^^^^^ wrong-chooser
}"
    )));
}

#[test]
fn branches_with_different_receivers_draw_a_warning_only_on_request() {
    let text = "protocol P(reliable role A, reliable role B, reliable role C) {
  choice at A { a() from A to B, C; } or { a() from A to C, B; }
}";
    let analysis = check(text);
    assert_eq!(machine(&analysis, "A"), "0: B! a()>1 C! a()>2; 1: C! a()>3; 2: B! a()>3; 3: end");
    let mut options = Options::default();
    options.lints.insert(Code::UndirectedChoice, Some(Severity::Warning));
    let warned = analyse_with(text, &[], &options);
    assert_eq!(codes(&warned), ["undirected-choice"]);
    assert!(!warned.diagnostics()[0].is_error());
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
