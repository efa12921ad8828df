//! Fixes in protocols with `if`.

use mpst_analysis::{Safety, apply_edits};

use super::cases::case;
use super::{after, mended, offered, passes, titles, with_failure_labels};
use crate::support::{analyse, analyse_with};

const CRASH_BRANCH: &str = " or {\n      crash from Db[i] to Coordinator;\n    }";

/// A sale in which `Bank` may crash, and which ends with `rest`.
fn sale(rest: &str) -> String {
    format!(
        "global protocol Sale(reliable role Shop, role Bank, reliable role Depot) {{
  choice at Bank {{
    paid() from Bank to Shop;
  }} or {{
    declined() from Bank to Shop;
  }}
  {rest}
}}
"
    )
}

fn if_else(test: &str, then: &str, otherwise: &str) -> String {
    format!(
        "if {test} {{\n    {then}() from Shop to Depot;\n  }} else {{\n    {otherwise}() from Shop to Depot;\n  }}"
    )
}

#[test]
fn a_vote_that_does_not_come_falls_through_to_the_decision() {
    let whole = case("commit");
    let text = whole.replace(CRASH_BRANCH, "");
    assert!(!passes(&analyse(&text)));
    assert_eq!(mended(&text, Safety::Safe), whole);
    assert!(offered(&text)[0].is_preferred);
    assert_eq!(after(&text, "stop"), whole);
}

#[test]
fn a_crash_is_not_like_a_label_that_the_test_counts() {
    let text = case("commit").replace(CRASH_BRANCH, "").replace("count(yes) == N", "not no");
    // Without rules, only the fix's own checks keep it from committing.
    let lines = text.lines().filter(|line| !line.contains("rule "));
    let text = String::from_iter(lines.map(|line| format!("{line}\n")));
    let text = text.replace("  foreach (i:1..N) {\n  }\n", "");
    let analysis = analyse_with(&text, &[], &with_failure_labels(["no"]));
    assert_eq!(apply_edits(&text, &analysis.fix_all(Safety::Safe)), text);
    assert!(titles(&text).iter().all(|it| !it.contains("like `no`")), "{:?}", titles(&text));
}

#[test]
fn a_stop_skips_an_if_that_would_do_work() {
    insta::assert_snapshot!(mended(&sale(&if_else("paid", "ship", "release")), Safety::Safe));
}

#[test]
fn a_crash_goes_on_like_its_label_whichever_way_the_test_is_put() {
    let like = |rest: String| after(&sale(&rest), "like `declined`");
    let both = [if_else("paid", "ship", "release"), if_else("declined", "release", "ship")];
    insta::assert_snapshot!(both.map(like).join("\n"));
}

#[test]
fn what_follows_an_if_moves_into_its_sides() {
    let rest = "if paid {\n    // Only then.\n    receipt() from Bank to Shop;\n  }\n  close() from Shop to Depot;";
    insta::assert_snapshot!(mended(&sale(rest), Safety::Safe));
}

#[test]
fn a_role_that_cannot_know_the_answer_is_told() {
    let text = case("role-cannot-know");
    let help = analyse(&text).diagnostics()[0].help.clone().unwrap();
    insta::assert_snapshot!(format!("{help}\n{}", mended(&text, Safety::Unsafe)));
}

#[test]
fn where_it_cannot_be_told_the_refusal_says_what_to_write() {
    let text = case("commit")
        .replace("role Db[1..N])", "role Db[1..N], reliable role Log)")
        .replace("  } else {", "    done() from Log to Coordinator;\n  } else {");
    let analysis = analyse(&text);
    let offer = analysis.offer(&analysis.diagnostics()[0], &super::workspace::Workspace::new(&[]));
    assert!(offer.refusal.unwrap().contains("a message on each side"));
}

#[test]
fn a_misspelt_label_in_a_test_is_changed() {
    let text = case("commit");
    assert_eq!(mended(&text.replace("count(yes)", "count(yess)"), Safety::Unsafe), text);
}

#[test]
fn an_else_that_never_runs_is_removed() {
    let text = |rest| {
        format!(
            "protocol P(reliable role A, reliable role B) {{\n  a() from A to B;\n  if a {{\n    b() from A to B;\n  }}{rest}\n}}\n"
        )
    };
    assert_eq!(after(&text(" else {\n    c() from A to B;\n  }"), "Remove"), text(""));
}
