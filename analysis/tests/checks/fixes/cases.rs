//! The protocols in `tests/cases/fixes`. The comment on top of each says what must hold.

use mpst_analysis::{Analysis, Code, Diagnostic, Safety};

use super::advice::follow_advice;
use super::oracle::Oracle;
use super::promise::assert_harmless;
use super::workspace::Workspace;
use super::{
    after, edited, errors, fixed, is_within_size_limit, offered, passes, text_of, titles,
    with_failure_labels,
};
use crate::support::{analyse, analyse_with, told};

pub(super) fn case(name: &str) -> String {
    let path = format!("{}/tests/cases/fixes/{name}.scr", env!("CARGO_MANIFEST_DIR"));
    std::fs::read_to_string(path).unwrap()
}

fn folder(name: &str, modules: [&str; 2]) -> Workspace {
    let texts = modules.map(|module| case(&format!("{name}/{module}")));
    Workspace::new(&[(modules[0], &texts[0]), (modules[1], &texts[1])])
}

/// The case after all fixes up to `safety`, which must mend it without carrying on.
#[track_caller]
pub(super) fn mended(name: &str, safety: Safety, failure_labels: &[&str]) -> String {
    let (text, options) = (case(name), with_failure_labels(failure_labels.iter().copied()));
    let old = analyse_with(&text, &[], &options);
    let new = fixed(&old, safety);
    assert!(passes(&new), "{}\n{}", text_of(&new), told(&new));
    assert_harmless(&old, &new);
    Oracle::new(&text).with_failure_labels(&options.failure_labels).assert_holds(&new);
    text_of(&new).to_owned()
}

/// Why safe fixes leave the case as it is.
#[track_caller]
fn refusal(name: &str) -> String {
    let report = analyse(&case(name)).fix_report(Safety::Safe, &Workspace::new(&[]));
    assert_eq!((report.edits, report.refusals.len()), (vec![], 1));
    report.refusals[0].message.clone()
}

fn unmergeable(analysis: &Analysis) -> &Diagnostic {
    errors(analysis).find(|error| error.code == Code::Unmergeable).unwrap()
}

#[test]
fn breaks_an_importer() {
    let before = folder("breaks-an-importer", ["Lib", "Use"]);
    assert!(passes(&before.analyse("Use")));
    let after = before.fixed("Lib", Safety::Safe);
    assert!(passes(&after.analyse("Use")));
    let refusals = before.analyse("Lib").fix_report(Safety::Safe, &before).refusals;
    let names_importer = refusals.iter().any(|refusal| refusal.message.contains("Use"));
    assert!(passes(&after.analyse("Lib")) || names_importer, "{refusals:?}");
}

#[test]
fn charges_without_an_order() {
    let (name, text) = ("charges-without-an-order", case("charges-without-an-order"));
    let (result, first) = (mended(name, Safety::Safe, &[]), &offered(&text)[0]);
    assert!(first.is_preferred && first.title.contains("stop"), "{}", first.title);
    assert_eq!(after(&text, &first.title), result);
    insta::assert_snapshot!(result);
}

#[test]
fn choice_in_a_choice() {
    let result = mended("choice-in-a-choice", Safety::Safe, &[]);
    assert_eq!(result.matches("choice at F1 {").count(), 1, "{result}");
    insta::assert_snapshot!(result);
}

#[test]
fn code_without_credentials() {
    let name = "code-without-credentials";
    let reason = refusal(name);
    insta::assert_snapshot!(format!("// {reason}\n{}", mended(name, Safety::Unsafe, &[])));
}

#[test]
fn fix_adds_a_warning() {
    let result = mended("fix-adds-a-warning", Safety::Safe, &[]);
    assert_eq!(analyse(&result).diagnostics(), []);
    insta::assert_snapshot!(result);
}

#[test]
fn grows_a_hundredfold() {
    let text = case("grows-a-hundredfold");
    let old = analyse(&text);
    let report = old.fix_report(Safety::Safe, &Workspace::new(&[]));
    let new = edited(&old, &report.edits);
    assert!(is_within_size_limit(&text, text_of(&new)));
    assert!(passes(&new) || (report.edits.is_empty() && !report.refusals.is_empty()));
    Oracle::new(&text).assert_holds(&new);
}

#[test]
fn help_that_harms() {
    let analysis = analyse(&case("help-that-harms"));
    let error = unmergeable(&analysis);
    assert!(error.help.as_ref().unwrap().contains("from App to Api"), "{}", told(&analysis));
    assert!(follow_advice(&analysis, error));
}

/// No safe fix exists, and one added message between these roles is enough.
#[track_caller]
fn levelled(name: &str, route: &str) -> String {
    let (analysis, reason) = (analyse(&case(name)), refusal(name));
    let added = analysis.fix_report(Safety::Unsafe, &Workspace::new(&[])).added_messages;
    assert!(added.len() == 1 && added[0].ends_with(route), "{added:?}");
    format!("// {reason}\n{}", mended(name, Safety::Unsafe, &[]))
}

#[test]
fn level_a_choice() {
    insta::assert_snapshot!(levelled("level-a-choice", "from B to C"));
}

#[test]
fn level_a_loop() {
    insta::assert_snapshot!(levelled("level-a-loop", "from Bank to Shop"));
}

#[test]
fn level_a_relay() {
    insta::assert_snapshot!(levelled("level-a-relay", "from B to C"));
}

#[test]
fn like_a_failure() {
    let (text, result) =
        (case("like-a-failure"), mended("like-a-failure", Safety::Safe, &["failed", "declined"]));
    let breaches = Oracle::new(&text).breaches(&analyse(&result));
    assert!(breaches.contains("Order sends refund after crash from Shipping"), "{result}");
    insta::assert_snapshot!(result);

    let unnamed = mended("like-a-failure", Safety::Safe, &[]);
    insta::assert_snapshot!("like_a_failure_without_labels", unnamed);
    let by_hand = offered(&text).into_iter().find(|fix| fix.title.contains("treat it like"));
    let by_hand = by_hand.unwrap_or_else(|| panic!("only {:?}", titles(&text)));
    assert!(by_hand.title.contains("`declined`"), "a likely failure is first: {}", by_hand.title);
    assert_eq!((by_hand.safety, by_hand.is_preferred), (Safety::Manual, false));
}

#[test]
fn missing_in_an_import() {
    let before = folder("missing-in-an-import", ["Main", "Pay"]);
    let main = before.analyse("Main");
    let fix = &main.offer(&main.diagnostics()[0], &before).fixes[0];
    assert!(fix.is_preferred && fix.title.starts_with("Insert crash branch"), "{}", fix.title);
    let after = before.edited(&main, &fix.edits, &fix.imported_edits);
    assert_eq!(after, before.fixed("Main", Safety::Safe));
    assert_eq!(after.files["Main"], before.files["Main"]);
    assert_eq!(after.analyse("Main").diagnostics(), []);
    insta::assert_snapshot!(after.files["Pay"]);

    let locked = Workspace { may_edit_imports: false, ..before };
    let offer = main.offer(&main.diagnostics()[0], &locked);
    assert!(offer.fixes.iter().all(|fix| fix.imported_edits.is_empty()));
    assert!(offer.refusal.is_some());
}

#[test]
fn no_way_to_tell() {
    assert!(refusal("no-way-to-tell").contains("`Bank` cannot know"));
    insta::assert_snapshot!("no_way_to_tell_mended", mended("no-way-to-tell", Safety::Unsafe, &[]));
}

#[test]
fn a_role_is_told_where_roles_can_crash() {
    let old = analyse(&case("no-way-to-tell").replace("    cancel() from Customer to Bank;\n", ""));
    let fixes = old.fixes(unmergeable(&old));
    let tell = fixes.iter().find(|fix| fix.title.starts_with("Tell `Bank`")).unwrap();
    let new = edited(&old, &tell.edits);
    assert!(passes(&new), "{}", told(&new));
    insta::assert_snapshot!(format!("// {}\n{}", tell.title, text_of(&new)));
}

#[test]
fn rotating_roles() {
    let result = mended("rotating-roles", Safety::Safe, &[]);
    assert!(is_within_size_limit(&case("rotating-roles"), &result), "{result}");
}

#[test]
fn seven_voters() {
    let (text, counted) = (case("seven-voters"), mended("seven-voters", Safety::Safe, &["no"]));
    assert_eq!(counted.matches("crash from").count(), 7);
    assert_eq!(counted.lines().count(), text.lines().count() + 2 * 7);
    insta::assert_snapshot!(counted);
    assert!(mended("seven-voters", Safety::Safe, &[]).lines().count() <= 200);
}

#[test]
fn ships_without_payment() {
    let name = "ships-without-payment";
    let reason = refusal(name);
    assert!(reason.contains("`Audit`"), "{reason}");
    insta::assert_snapshot!(format!("// {reason}\n{}", mended(name, Safety::Unsafe, &[])));
}

#[test]
fn second_family() {
    let (text, result) = (case("second-family"), mended("second-family", Safety::Safe, &[]));
    let first = &text
        [text.find("global protocol First").unwrap()..text.find("global protocol Second").unwrap()];
    let alone = fixed(&analyse(&text.replace(first, "")), Safety::Safe);
    assert_eq!(result.replace(first, ""), text_of(&alone));
    assert!(result.contains("giveUp() from C to W[1..N];"), "{result}");
}

#[test]
fn unrelated_par() {
    let (text, result) = (case("unrelated-par"), mended("unrelated-par", Safety::Safe, &[]));
    let par = "  par { x() from A to C; } and { y() from A to C; }\n";
    let alone = fixed(&analyse(&text.replace(par, "")), Safety::Safe);
    assert!(result.contains(par), "{result}");
    assert_eq!(result.replace(par, ""), text_of(&alone));
}
