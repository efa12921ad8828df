//! `// mpst: allow(…)`, `// mpst: assume-reliable` and `// mpst: size(…)`.

use mpst_analysis::{Analysis, apply_edits};

use crate::support::{analyse, analyse_with, check, codes, told};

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
        ("assume-reliable", "unused-directive", "mentions crashes"),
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

const ROLES: &str = "(reliable role A, reliable role B)";

fn repeats(constants: &str) -> String {
    format!("{constants} protocol P{ROLES} {{ foreach (i:1..N) {{ m() from A to B; }} }}")
}

fn sends_twice(comment: &str) -> String {
    format!("local protocol P at A{ROLES} {{\n{comment}\nm() to B; m() to B; }}")
}

#[test]
fn a_size_comment_is_written_like_the_others() {
    for comment in
        ["// mpst: size(N = 2)", "// Prose.\r//mpst:size( N=2, ) Why", "/* mpst: size(N = 2) */"]
    {
        let text = repeats("const N = 1..3;") + &sends_twice(comment);
        assert_eq!(codes(&analyse(&text)), [""; 0], "{comment}");
    }
    let alone = analyse(&sends_twice("// mpst: size(N = 2)"));
    assert_eq!(codes(&alone), ["unverified-system", "unused-directive"]);
    let text = format!("import lib; {}", sends_twice("// mpst: size(N = 2)"));
    let options = Default::default();
    let library = repeats("module lib; const N = 2;");
    assert_eq!(codes(&analyse_with(&text, &[("lib", &library)], &options)), [""; 0]);
}

#[test]
fn a_size_comment_that_does_not_fit_draws_a_warning() {
    let sized = &repeats("const N = 2;");
    let two_sizes = &repeats("const K = 2; const N = K;");
    let plain = &format!("protocol P{ROLES} {{ m() from A to B; m() from A to B; }}");
    for (global, comment, code, words) in [
        (sized, "size(M = 3)", "invalid-directive", "`P` has no size `M`\n  [M]"),
        (plain, "size(M = 3)", "invalid-directive", "`P` depends on no size"),
        (sized, "size(N = 3)", "invalid-directive", "`P` cannot have N = 3"),
        (two_sizes, "size(N = 2)", "invalid-directive", "no value for `K`"),
        (sized, "size(N = two)", "invalid-directive", "not understood"),
        (sized, "size(N = 2, N = 3)", "invalid-directive", "not understood"),
        (sized, "size N = 2", "invalid-directive", "not understood"),
        (sized, "sizes(N = 2)", "invalid-directive", "not understood"),
        (sized, "size(N = 2)\n// mpst: size(N = 2)", "unused-directive", "has a size already"),
    ] {
        let analysis = analyse(&(global.clone() + &sends_twice(&format!("// mpst: {comment}"))));
        assert_eq!(codes(&analysis), [code], "{comment}");
        assert!(told(&analysis).contains(words), "{}", told(&analysis));
    }
}

#[test]
fn a_size_comment_belongs_at_the_start_of_a_local_protocol_without_sizes() {
    let comment = "/* mpst: size(N = 2) */";
    let global = repeats("const N = 2;");
    for text in [
        format!("{comment} {global}"),
        global.replace("{ foreach", &format!("{{ {comment} foreach")),
        format!("{global} {comment} {}", sends_twice("")),
        format!("{global} local protocol P at A{ROLES} {{ m() to B; {comment} m() to B; }}"),
        format!(
            "{global} local protocol P at A{ROLES} {{ {comment} foreach (i:1..N) {{ m() to B; }} }}"
        ),
    ] {
        assert_eq!(codes(&analyse(&text)), ["unused-directive"], "{text}");
    }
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
