//! A fix follows the file's dialect.

use std::fmt::Write;

use mpst_analysis::apply_edits;

use super::text_of;
use crate::support::analyse;

/// The help of the first diagnostic with `code`, and the text after each fix that is offered for it.
fn all_fixes(code: &str, text: &str) -> String {
    let analysis = analyse(text);
    let fault = analysis.diagnostics().iter().find(|it| it.code.name() == code).unwrap();
    let mut out = format!("help: {}\n", fault.help.as_deref().unwrap_or_default());
    for fix in analysis.fixes(fault) {
        if !["Declare", "Allow", "assume-reliable"].iter().any(|word| fix.title.contains(word)) {
            write!(out, "\n== {}{}\n", fix.title, apply_edits(text_of(&analysis), &fix.edits))
                .unwrap();
        }
    }
    out
}

const MISSING: &str = "missing-crash-branch";

#[test]
fn arrows() {
    insta::assert_snapshot!(
        all_fixes(
            MISSING,
            "
protocol P(role A, reliable role B, reliable role C) {
  A -> B, C: get(Key);
  B -> C: log(Key);
  C -> B: ok();
}"
        ) + &all_fixes(
            "unmergeable",
            "
protocol P(reliable role A, reliable role B, reliable role C) {
  choice at A {
    A -> B: yes();
    B -> C: ship();
  } or {
    A -> B: no();
  }
}"
        )
    );
}

#[test]
fn aliases_and_named_arguments() {
    insta::assert_snapshot!(
        all_fixes(
            MISSING,
            "
global protocol P(role Client as C, reliable role Server as S, reliable role Log as L) {
  do Ask(S as Y, C as X);
  write() from Server to L;
  ok() from L to S;
}
aux global protocol Ask(role Asker as X, role Giver as Y) {
  get() from Asker to Y;
}"
        ) + &all_fixes(
            "unused-role",
            "
global protocol P(reliable role A, reliable role B, reliable role C) {
  do Q(C as Z, B as Y, A as X);
}
aux global protocol Q(role X, role Y, role Spare as Z) {
  m() from X to Y;
}"
        )
    );
}

#[test]
fn connections() {
    insta::assert_snapshot!(
        all_fixes(
            MISSING,
            "
explicit global protocol P(role A, reliable role B, reliable role C, reliable role D) {
  connect B to D;
  get() connect A to B;
  find() connect B to C;
  found() from C to B;
  disconnect B and C;
  log() from B to D;
}"
        ) + &all_fixes(
            "unmergeable",
            "
explicit global protocol P(reliable role A, reliable role B, reliable role C) {
  choice at A {
    yes() connect A to B;
    help() connect C to B;
  } or {
    no() connect A to B;
  }
}"
        )
    );
}

#[test]
fn times() {
    insta::assert_snapshot!(all_fixes(
        MISSING,
        "
timed global protocol P(role A, reliable role B, reliable role C) {
  get() from A to B, C within [0;1] using a and resetting ();
  log() from B to C within [1;2] using b and resetting (b);
}"
    ));
}

#[test]
fn notes_before_and_after_their_statements() {
    insta::assert_snapshot!(
        all_fixes(
            MISSING,
            "
global protocol P(role A, reliable role B, reliable role C) {
  @'x > 0'
  get(x: Int) from A to B;
  @'y = x'
  log(y: Int) from B to C; @'logged'
}"
        ) + &all_fixes(
            "unmergeable",
            "
global protocol P(reliable role A, reliable role B, reliable role C) {
  choice at A {
    @'stock > 0'
    yes() from A to B;
    ship() from B to C;
  } or {
    no() from A to B;
    @'at once'
    sorry() from B to A;
  }
}"
        )
    );
}
