//! No fix breaks, loses or moves a rule, and rules say which branch is the failure.

use mpst_analysis::{Code, Safety};

use super::cases::case;
use super::workspace::Workspace;
use super::{after, errors, fixed, mended, offered, text_of, titles};
use crate::support::analyse;

/// Why `--fix` leaves `text` as it is.
#[track_caller]
fn refusal(text: &str) -> String {
    let report = analyse(text).fix_report(Safety::Safe, &Workspace::new(&[]));
    assert_eq!(report.edits, []);
    report.refusals[0].message.clone()
}

fn removals(text: &str, code: Code) -> Vec<String> {
    let analysis = analyse(text);
    let found = analysis.diagnostics().iter().find(|it| it.code == code).unwrap();
    let fixes = analysis.fixes(found).into_iter().filter(|fix| fix.title.starts_with("Remove"));
    fixes.map(|fix| mpst_analysis::apply_edits(text, &fix.edits)).collect()
}

#[test]
fn the_only_label_that_keeps_the_rules_is_preferred_but_not_safe() {
    let text = case("fix-must-refund");
    let fixes = offered(&text);
    let kinds = Vec::from_iter(fixes.iter().map(|it| (&*it.title, it.safety, it.is_preferred)));
    assert_eq!(
        kinds,
        [
            ("Insert crash branch: treat it like `lost`", Safety::Unsafe, true),
            ("Declare `Shipper` reliable", Safety::Manual, false),
        ]
    );
    let fixed = mended(&text, Safety::Unsafe);
    assert_eq!(fixed, after(&text, "like `lost`"));
    assert!(fixed.contains("crash from Shipper to Shop;\n    refund() from Shop to Bank;\n"));
    let reason = refusal(&text);
    assert!(reason.contains("would break `rule paid leads to shipped or refund`"), "{reason}");
    assert!(reason.contains("like `lost` keeps every rule"), "{reason}");
}

#[test]
fn of_several_such_labels_none_is_taken() {
    let another = "} or {\n    broken() from Shipper to Shop;\n    refund() from Shop to Bank;\n    \
                   claim() from Shop to Bank;\n  } or {";
    let text = case("fix-must-refund").replace("} or {", another);
    let like = Vec::from_iter(offered(&text).into_iter().filter(|it| it.title.contains("like")));
    assert_eq!(like.len(), 2, "{like:?}");
    assert!(like.iter().all(|it| it.safety == Safety::Manual && !it.is_preferred));
    assert_eq!(analyse(&text).fix_all(Safety::Unsafe), []);
    assert!(refusal(&text).contains("like `lost` or `broken`"), "{}", refusal(&text));
}

#[test]
fn a_rule_that_is_broken_already_neither_stops_a_fix_nor_hides_another() {
    let broken = "  rule charge only after paid;\n  charge()";
    let text = case("fix-must-refund").replace("  charge()", broken);
    assert!(refusal(&text).contains("`rule paid leads to"), "{}", refusal(&text));
    let new = fixed(&analyse(&text), Safety::Unsafe);
    let left = Vec::from_iter(errors(&new).map(|it| &text_of(&new)[it.span.range()]));
    assert_eq!(left, ["rule charge only after paid;"]);
}

#[test]
fn a_rule_in_an_importer_is_kept_and_named() {
    let lib = "module Lib;\nglobal protocol Ask(reliable role A, role B) {\n  ask() from A to B;\n  \
               answer() from B to A;\n}\n";
    let app = "module App;\nimport Lib;\nglobal protocol Main(reliable role A, role B) {\n  \
               rule ask leads to answer;\n  do Lib.Ask(A, B);\n}\n";
    let files = Workspace::new(&[("Lib", lib), ("App", app)]);
    let report = files.analyse("Lib").fix_report(Safety::Unsafe, &files);
    assert_eq!(report.edits, []);
    let reason = &report.refusals[0].message;
    assert!(reason.contains("`rule ask leads to answer` in `App`"), "{reason}");
}

#[test]
fn rules_and_their_comments_stay_behind_when_the_rest_moves_into_a_branch() {
    let text = "\
global protocol Fetch(role Client, reliable role Hub, reliable role Store[1..2]) {
  rule get at most once; // One request.
  get() from Client to Hub;
  foreach (i:1..2) {
    // Nothing is read unasked.
    rule read to Store[i] only after get;
    read() from Hub to Store[i];
  }

  // Nor is anything answered.
  rule value only after get; // Ever.
  value() from Hub to Client;
}
";
    insta::assert_snapshot!(mended(text, Safety::Safe));
}

#[test]
fn nothing_that_a_rule_names_moves_into_its_loop() {
    let text = |last: &str| {
        format!(
            "global protocol Poll(role A, reliable role B, reliable role C) {{
  rec Turn {{
    rule log at most once;
    choice at A {{
      more() from A to B;
      log() from B to C;
      continue Turn;
    }} or {{
      done() from A to B;
      close() from B to C;
    }}
  }}
  {last}() from B to C;
}}
"
        )
    };
    assert!(mended(&text("bill"), Safety::Safe).contains("rec Turn {\n    rule log at most once;"));
    let reason = refusal(&text("log"));
    assert!(reason.contains("change what `rule log at most once` applies to"), "{reason}");
}

#[test]
fn a_removal_takes_no_rule_and_no_scope_with_it() {
    let protocol =
        |body: &str| format!("global protocol P(reliable role A, reliable role B) {{\n{body}}}\n");
    let scope = protocol(
        "  rec X {\n    rule a at most 2 times;\n    a() from A to B;\n  }\n  a() from A to B;\n",
    );
    assert_eq!(removals(&scope, Code::UnusedRecursion), [""; 0]);

    let named = protocol(
        "  rule never a with crash from A;\n  choice at A { a() from A to B; } or { crash from A to B; }\n",
    );
    assert_eq!(removals(&named, Code::NeedlessCrashBranch), [""; 0]);

    let (start, rule) =
        ("  rec X {\n    a() from A to B;\n    continue X;\n", "    rule a at most once;\n");
    let dead =
        protocol(&format!("{start}    b() from A to B;\n{rule}    c() from A to B;\n  }}\n"));
    assert_eq!(removals(&dead, Code::UnreachableCode), [protocol(&format!("{start}{rule}  }}\n"))]);
}

#[test]
fn a_misspelt_label_is_changed_even_if_its_rule_then_turns_out_broken() {
    let once = "global protocol Sale(reliable role Shop, reliable role Bank) {
  rule refnud at most once;
  refund() from Shop to Bank;
}";
    assert_eq!(mended(once, Safety::Unsafe), once.replace("refnud", "refund"));
    let twice = once.replace("\n}", "\n  refund() from Shop to Bank;\n}");
    assert_eq!(titles(&twice), ["Change `refnud` to `refund`"]);
}
