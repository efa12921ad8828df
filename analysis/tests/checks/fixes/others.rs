use mpst_analysis::{Code, Safety, apply_edits};

use super::{after, mended, offered, titles};
use crate::support::analyse;

fn protocol(body: &str) -> String {
    format!("global protocol P(reliable role Alice, reliable role Bob) {{\n{body}\n}}\n")
}

#[track_caller]
fn check(before: &str, title: &str, expected: &str) {
    assert_eq!(after(&protocol(before), title), protocol(expected));
}

#[test]
fn a_slip_gets_the_nearest_name() {
    check("  m() from Alice to Bobb;", "Change `Bobb` to `Bob`", "  m() from Alice to Bob;");
    let looping = protocol("  rec Loop { m() from Alice to Bob; continue Lop; }");
    assert_eq!(mended(&looping, Safety::Unsafe), looping.replace("Lop", "Loop"));
}

#[test]
fn thousands_of_slips_are_mended_in_one_go() {
    let slips = protocol(&"  m() from Alice to Bobb;\n".repeat(5000));
    assert!(mended(&slips, Safety::Unsafe) == slips.replace("Bobb", "Bob"));
    assert_eq!(analyse(&slips).fix_all(Safety::Safe), []);
}

#[test]
fn among_many_slips_one_whose_correction_adds_an_error_is_left() {
    let (harmless, harmful) =
        ("  m() from Alice to Bobb;\n".repeat(3000), "  m() from Bob to Bobb;");
    let text = protocol(&format!("{harmless}{harmful}"));
    let fixed = apply_edits(&text, &analyse(&text).fix_all(Safety::Unsafe));
    assert!(fixed == protocol(&(harmless.replace("Bobb", "Bob") + harmful)));
}

#[test]
fn a_search_for_the_nearest_name_that_is_cut_short_suggests_none() {
    let roles = Vec::from_iter((100..400).map(|index| format!("reliable role Server{index}")));
    let slips = "m() from Server100 to Serverr399;".repeat(70);
    let text = format!("protocol P({}) {{ {slips} }}", roles.join(", "));
    assert!(mended(&text, Safety::Unsafe) == text.replace("Serverr", "Server"));
}

#[test]
fn a_corrected_name_may_bring_a_hidden_fault_to_light() {
    let text = "global protocol P(role Alice, reliable role Bob) { m() from Alicee to Bob; }";
    let corrected = analyse(&after(text, "Change `Alicee` to `Alice`"));
    assert_eq!(corrected.diagnostics()[0].code, Code::MissingCrashBranch);
    mended(text, Safety::Unsafe);
}

#[test]
fn a_guess_is_never_a_safe_fix() {
    let text = protocol("  m() from Alice to Bobb;\n  n() from Alice to Bob;");
    assert_eq!(analyse(&text).fix_all(Safety::Safe), []);
    assert!(!mended(&text, Safety::Unsafe).contains("Bobb"));
}

#[test]
fn a_missing_role_or_type_can_be_declared() {
    let text = protocol("  m() from Alice to Bob;\n  m() from Bob to Carol;");
    assert_eq!(after(&text, "Declare"), text.replace("role Bob", "role Bob, reliable role Carol"));
    let text = format!("type Key;\n{}", protocol("  m(Key, Picture) from Alice to Bob;"));
    assert_eq!(after(&text, "Declare"), text.replace("Key;", "Key;\ntype Picture;"));
}

#[test]
fn a_missing_semicolon_goes_before_the_comment() {
    let body = "  m() from Alice to Bob // first\n  n() from Bob to Alice;";
    check(body, "Insert `;`", &body.replace("Bob //", "Bob; //"));
}

#[test]
fn a_misspelt_crash_is_respelt_and_not_doubled() {
    let text = "global protocol P(role A, reliable role B) {
  choice at A { m() from A to B; } or { Crash from A to B; }
}";
    assert_eq!(analyse(text).fix_all(Safety::Safe), []);
    assert_eq!(mended(text, Safety::Unsafe), text.replace("Crash", "crash"));
}

#[test]
fn what_has_no_effect_can_be_removed_but_its_comments_stay() {
    check(
        "  choice at Alice {\n    m() from Alice to Bob;\n  } or {\n    // why\n    crash from Alice to Bob;\n  }",
        "Remove the crash branch",
        "  m() from Alice to Bob;\n  // why",
    );
    check(
        "  rec L {\n    m() from Alice to Bob;\n  }",
        "Remove `rec L`",
        "  m() from Alice to Bob;",
    );
    let endless = "  rec L { m() from Alice to Bob; continue L; }";
    check(&format!("{endless}\n  n() from Alice to Bob;"), "Remove unreachable", endless);
    let used = protocol("  m() from Alice to Bob;");
    assert_eq!(after(&used.replace("role Bob", "role Bob, role Eve"), "Remove role"), used);
    let spare = format!("{used}\naux global protocol Q(role A, role B) {{ m() from A to B; }}\n");
    assert_eq!(after(&spare, "Remove protocol"), used);
}

#[test]
fn a_role_in_the_dark_is_told() {
    let text = "\
global protocol P(reliable role A, reliable role B, reliable role C) {
  choice at A {
    buy() from A to B;
    ship() from B to C;
  } or {
    leave() from A to B;
  }
}
";
    assert_eq!(
        titles(text),
        [
            "Tell `C` which branch was taken (adds messages to crash-free runs)",
            "Declare `C` passive"
        ]
    );
    assert_eq!(analyse(text).fix_all(Safety::Safe), []);
    insta::assert_snapshot!(mended(text, Safety::Unsafe));

    // In a crash branch, the message changes no crash-free run.
    let text = text.replacen("reliable ", "", 1).replace("leave()", "crash");
    assert_eq!(offered(&text)[0].safety, Safety::Safe);
    mended(&text, Safety::Safe);
}

#[test]
fn a_callee_that_is_wrong_only_by_itself_can_be_marked_aux() {
    let callee = "global protocol Ask(role A, role B) { m() from A to B; }\n";
    let text = format!("{callee}{}", protocol("  do Ask(Alice, Bob);"));
    assert_eq!(after(&text, "Mark `Ask` as `aux`"), format!("aux {text}"));
    // It does not help where nothing calls it, or where its caller has the same fault.
    for text in [callee.to_owned(), text.replace("reliable role Alice", "role Alice")] {
        assert!(titles(&text).iter().all(|title| !title.contains("aux")), "{text}");
    }
}

#[test]
fn a_block_comment_moves_whole_with_the_code_around_it() {
    let text = "global protocol P(role A, reliable role B, reliable role C) {
  ask() from A to B;
  /* Above,
   * on two lines. */
  forward() from B to C; /* Beside,
                            on two lines. */
  answer() from C to B;
}
";
    let fixed = super::mended(text, mpst_analysis::Safety::Safe);
    assert!(fixed.contains("\n    /* Above,\n     * on two lines. */\n"), "{fixed}");
    assert!(fixed.contains(&format!("/* Beside,\n{}on two lines. */", " ".repeat(30))), "{fixed}");
}
