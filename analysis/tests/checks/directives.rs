//! `// mpst: allow(…)` and `// mpst: assume-reliable`.

use mpst_analysis::{Analysis, apply_edits};

use crate::support::{analyse, check, codes, told};

const IDLE: &str = "protocol P(reliable role A, reliable role B, role C) { m() from A to B; }";
const CLASSIC: &str = "protocol P(role A, role B) { m() from A to B; n() from B to A; }";

#[test]
fn a_comment_holds_for_what_follows_it_or_for_its_own_line() {
    for text in [
        format!("// mpst: allow(unused-role)\n{IDLE}"),
        format!("//mpst:allow( unused-role, ) C joins later\r\n// Prose.\r\n\r\n{IDLE}"),
        format!("{IDLE} // mpst: allow(unused-role)"),
        format!("/* mpst: allow(unused-role) */ {IDLE}"),
        format!("(* mpst: allow(unused-role) *)\r{IDLE}"),
    ] {
        assert_eq!(codes(&analyse(&text)), [""; 0], "{text}");
    }
}

#[test]
fn a_comment_holds_for_nothing_else() {
    check(
        "
protocol P(role A, role B,
  role C, // mpst: allow(unused-role)
  role D) { m() from A to B; }
//     ^ unused-role
protocol Q(role A, role B, role C) { m() from A to B; }
//                              ^ unused-role
",
    );
}

#[test]
fn a_comment_before_a_statement_holds_inside_it() {
    let text = "type Known;
protocol P(reliable role A, reliable role B) {
  // mpst: allow(unknown-type)
  choice at A {
    l(Strange) from A to B;
  } or {
    r(Known) from A to B;
  }
  m(Foreign) from A to B;
}";
    let analysis = analyse(text);
    let spans = analysis.diagnostics().iter().map(|it| &text[it.span.range()]);
    assert_eq!(Vec::from_iter(spans), ["Foreign"]);
}

#[test]
fn an_error_cannot_be_silenced() {
    let analysis = analyse(&format!("// mpst: allow(missing-crash-branch)\n{CLASSIC}"));
    assert_eq!(codes(&analysis)[..2], ["invalid-directive", "missing-crash-branch"]);
    assert!(told(&analysis).contains("is an error, so it cannot be silenced"));
}

#[test]
fn a_comment_without_effect_draws_a_warning() {
    for (comment, code, words) in [
        ("allow(unused-rol)", "invalid-directive", "did you mean `unused-role`?"),
        ("allow()", "invalid-directive", "names no warning"),
        ("allow unused-role", "invalid-directive", "not understood"),
        ("assume_reliable", "invalid-directive", "not understood"),
        ("allow(unknown-type)", "unused-directive", "no `unknown-type` to silence"),
        ("assume-reliable", "unused-directive", "speaks of crashes"),
    ] {
        let analysis = analyse(&format!("// mpst: {comment}\n{IDLE}"));
        assert_eq!(codes(&analysis), [code, "unused-role"], "{comment}");
        assert!(told(&analysis).contains(words), "{}", told(&analysis));
    }
}

#[test]
fn prose_and_strings_are_no_directives() {
    let text = format!(
        "// See mpst: allow(unused-role)\ntype <java> \"// mpst: allow(unused-role)\" from \"\" as T; {IDLE}"
    );
    assert_eq!(codes(&analyse(&text)), ["unused-role"]);
}

#[test]
fn a_classic_file_can_opt_out_of_crashes() {
    let analysis = analyse(&format!("{CLASSIC}\n// mpst: assume-reliable"));
    assert!(codes(&analysis).is_empty() && analysis.ignores_crashes());
    assert!(!analyse(CLASSIC).ignores_crashes());
}

/// For each diagnostic, the text after the fix that writes a comment.
fn commented(analysis: &Analysis, text: &str) -> Vec<String> {
    let fixes = analysis.diagnostics().iter().flat_map(|found| analysis.fixes(found));
    let results = fixes.map(|fix| apply_edits(text, &fix.edits));
    results.filter(|result| result.contains("mpst:")).collect()
}

#[test]
fn fixes_write_the_comments() {
    let text = format!("\u{feff}// Head\r\n  {IDLE}\r\n");
    assert_eq!(
        commented(&analyse(&text), &text),
        [format!("\u{feff}// Head\r\n  // mpst: allow(unused-role)\r\n  {IDLE}\r\n")]
    );
    let opted_out = format!("// mpst: assume-reliable\n{CLASSIC}");
    assert_eq!(commented(&analyse(CLASSIC), CLASSIC), [opted_out.as_str(); 2]);
    let aware = CLASSIC.replace("role B", "reliable role B");
    assert_eq!(commented(&analyse(&aware), &aware), [""; 0]);
}
