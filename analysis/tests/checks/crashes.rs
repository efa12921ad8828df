use crate::support::{analyse, check, codes, machine, told};

#[test]
fn the_sender_never_sees_its_own_crash() {
    let analysis = check(
        "
protocol P(role A, reliable role B) {
  choice at A { m() from A to B; } or { crash from A to B; late() from B to A; }
}",
    );
    assert_eq!(machine(&analysis, "A"), "0: B! m()>1; 1: end");
    assert_eq!(machine(&analysis, "B"), "0: A? m()>1 crash()>2; 1: end; 2: A! late()>1");
}

#[test]
fn a_branch_is_due_only_where_the_receiver_can_be_alive() {
    check(
        "
protocol P(role A, role B) {
  choice at A { m() from A to B; } or { crash from A to B; late() from B to A; }
}
protocol Q(role A, role B) {
  choice at A { m() from A to B; } or { crash from A to B; }
  late() from B to A;
//^^^^^^^^^^^^^^^^^^^ missing-crash-branch
}",
    );
}

#[test]
fn a_lone_crash_needs_a_crash_on_every_path_to_it() {
    check(
        "
protocol P(role A, reliable role B, reliable role C) {
  choice at A { m() from A to B; } or { crash from A to B; }
  crash from A to C;
//^^^^^^^^^^^^^^^^^^ lone-crash
}",
    );
}

#[test]
fn crash_carries_nothing() {
    check(
        "
protocol P(role A, reliable role B) {
  choice at A { m() from A to B; } or { crash(Why) from A to B; }
//                                      ^^^^^^^^^^^^^^^^^^^^^^^ crash-payload
}",
    );
}

#[test]
fn a_branch_is_needless_only_if_no_caller_needs_it() {
    check(
        "
protocol P(role A, reliable role B) {
  do Q(A, B);
  do Q(B, A);
  choice at B { m() from B to A; } or { crash from B to A; }
//                                      ^^^^^^^^^^^^^^^^^^ needless-crash-branch
}
aux protocol Q(role X, role Y) { choice at X { m() from X to Y; } or { crash from X to Y; } }",
    );
}

#[test]
fn a_near_miss_for_crash_is_pointed_out() {
    check(
        "
protocol P(role A, reliable role B) {
  choice at A { m() from A to B; } or { Crashed from A to B; }
//^^^^^^^^^^^ missing-crash-branch
//                                      ^^^^^^^ misspelt-crash
}",
    );
}

#[test]
fn only_the_first_error_of_a_classic_file_names_the_setting() {
    let analysis = analyse("protocol P(role A, role B) { a from A to B; b from B to A; } // crash");
    assert_eq!(codes(&analysis), ["missing-crash-branch"; 2]);
    assert_eq!(told(&analysis).matches("--assume-reliable").count(), 1);
}

#[test]
fn one_word_about_crashes_turns_the_assumption_off() {
    let analysis = check(
        "
protocol P(role A, safe role B) { a() from A to B; }
//                                ^^^^^^^^^^^^^^^^ missing-crash-branch
",
    );
    assert!(!told(&analysis).contains("--assume-reliable"));
}

#[test]
fn a_crash_of_another_role_than_the_chooser_is_not_called_a_message() {
    let analysis = analyse(
        "protocol P(role A, role B) { choice at B { m() from A to B; } or { crash from A to B; } }",
    );
    let titles: Vec<_> = analysis.diagnostics().iter().map(|found| &found.message).collect();
    assert_eq!(
        titles,
        [
            "`B` chooses, but this branch starts with a message from `A`",
            "`B` chooses, but this branch is for a crash of `A`"
        ]
    );
}

#[test]
fn a_message_from_a_role_that_has_surely_crashed_is_told_so() {
    let start = "protocol P(role A, reliable role B) {
        choice at A { m() from A to B; } or { crash from A to B;";
    for (rest, is_sure) in [("n() from A to B; } }", true), ("} n() from A to B; }", false)] {
        let analysis = analyse(&format!("{start} {rest}"));
        assert_eq!(codes(&analysis), ["missing-crash-branch"]);
        assert_eq!(told(&analysis).contains("`A` has already crashed"), is_sure, "{rest}");
    }
}
