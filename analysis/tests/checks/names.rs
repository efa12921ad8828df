use mpst_analysis::{Code, Options, Severity};

use crate::support::{analyse_with, check, codes, told};

#[test]
fn a_misspelt_role_is_one_error_with_a_suggestion() {
    let analysis = check(
        "
protocol P(role Client, role Server) {
  get() from Clinet to Server;
//           ^^^^^^ unknown-role
}",
    );
    assert!(told(&analysis).contains("did you mean `Client`?"));
}

#[test]
fn each_namespace_refuses_a_second_declaration() {
    check(
        "
type T;
sig T;
//  ^ duplicate-name
protocol T<type X, sig X>(role T, role B, role B) { m() from T to B; }
//                     ^ duplicate-name
//                                             ^ duplicate-name
protocol T(role A, role B) { m() from A to B; }
//       ^ duplicate-name
",
    );
}

#[test]
fn unused_things_are_warnings() {
    check(
        "
protocol P(role A, role B, role C) {
//                              ^ unused-role
  rec X { m() from A to B; }
//    ^ unused-recursion
}
aux protocol Q(role A, role B) { m() from A to B; do Q(A, B); }
//           ^ unused-protocol
",
    );
}

#[test]
fn a_module_may_keep_protocols_for_its_importers() {
    check("module lib; aux protocol Q(role A, role B) { m() from A to B; }");
}

#[test]
fn an_uncalled_aux_protocol_has_only_its_names_checked() {
    check(
        "
module lib;
aux protocol Q(role A, role B) {
  m() from A to A;
  m() from B to Z;
//              ^ unknown-role
}",
    );
}

#[test]
fn types_are_unknown_only_where_some_are_declared() {
    check("protocol P(role A, role B) { m(Int) from A to B; }");
    check(
        "
type Key;
protocol P<type T>(role A, role B) {
  m(Key, T, Kye) from A to B;
//          ^^^ unknown-type
}",
    );
}

#[test]
fn what_is_not_checked_says_so() {
    check(
        r#"
protocol P(role A, role B) {
  m(Q@C) from A to B; @"x > 0"
//  ^^^ unchecked-delegation
//                    ^^^^^^^^ unchecked-refinement
}"#,
    );
}

#[test]
fn a_hole_invents_nothing_and_hides_no_other_protocol() {
    let text = "
protocol P(role A, reliable role B, role C) { rec X { m() from A to
  continue X; } }
protocol Q(role A, reliable role B, role C) { do P(A, B, C); m() from A to B; }";
    let analysis = analyse_with(text, &[], &Options::default());
    assert_eq!(codes(&analysis), ["syntax", "missing-crash-branch"]);
    assert_eq!(analysis.projections_with_timeouts().count(), 0);
}

#[test]
fn a_keyword_in_a_broken_call_is_no_unknown_role() {
    for (roles, expected) in [
        ("role A, role B", &["syntax"][..]),
        ("reliable role A, B", &["syntax"]),
        ("role A, X); do P(A, X", &["syntax", "unknown-role"]),
    ] {
        let text = format!("protocol P(role A, role B) {{ m from A to B; do P({roles}); }}");
        assert_eq!(codes(&analyse_with(&text, &[], &Options::default())), expected, "{roles}");
    }
}

#[test]
fn lints_change_warnings_but_never_errors() {
    let mut options = Options::default();
    options.lints.insert(Code::UnusedRole, Some(Severity::Error));
    options.lints.insert(Code::UnusedRecursion, None);
    options.lints.insert(Code::MissingCrashBranch, None);
    let text = "protocol P(role A, role B, role C) { rec X { m() from A to B; } }";
    let analysis = analyse_with(text, &[], &options);
    assert_eq!(codes(&analysis), ["unused-role", "missing-crash-branch"]);
    assert!(analysis.diagnostics().iter().all(|diagnostic| diagnostic.is_error()));
}
