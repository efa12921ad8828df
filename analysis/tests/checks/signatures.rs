//! Bare messages that are nearly signatures.

use mpst_analysis::apply_edits;

use crate::support::{check, check_with};

#[test]
fn a_near_miss_is_warned_of_and_mended() {
    let text = "
sig Request;
global protocol P(role A, role B) {
  Reqest from A to B;
//^^^^^^ misspelt-signature
}";
    let analysis = check(text);
    let fix = &analysis.fixes(&analysis.diagnostics()[0])[0];
    assert_eq!(apply_edits(text, &fix.edits), text.replace("Reqest", "Request"));
}

#[test]
fn parameters_arguments_and_imported_signatures_count() {
    check_with(
        "
import Lib;
sig Request;
global protocol P(role A, role B) {
  Lib.Anser from B to A;
//    ^^^^^ misspelt-signature
  do Q<request>(A, B);
//     ^^^^^^^ misspelt-signature
}
aux global protocol Q<sig Query>(role A, role B) {
  Qeury from A to B;
//^^^^^ misspelt-signature
}",
        &[("Lib", "sig Answer;")],
    );
}

#[test]
fn brackets_distant_names_types_and_crash_draw_nothing() {
    check(
        "
sig Request; sig Crash; type Reply;
global protocol P(role A, reliable role B) {
  choice at A { Reqest() from A to B; } or { Bye from A to B; } or { crash from A to B; }
  Repl from B to A;
}",
    );
}
