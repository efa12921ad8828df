//! A safe fix lets no caller's work go ahead, and says what it leaves undone and why it refuses.

use mpst_analysis::{FixReport, Safety, apply_edits};
use proptest::prelude::*;

use super::cases::{case, mended};
use super::oracle::Oracle;
use super::promise::assert_harmless;
use super::workspace::Workspace;
use super::{errors, fixed, passes, text_of, todos, with_failure_labels};
use crate::dice::Dice;
use crate::support::{analyse, analyse_with, told};
use crate::{random, realistic};

fn report(text: &str, failure_labels: &[&str]) -> FixReport {
    let options = with_failure_labels(failure_labels.iter().copied());
    analyse_with(text, &[], &options).fix_report(Safety::Safe, &Workspace::new(&[]))
}

#[test]
fn a_shared_callee_lets_no_caller_ship_unpaid() {
    insta::assert_snapshot!(mended("shared-callee-ships-unpaid", Safety::Safe, &[]));
}

const CHARGE: &str = "aux protocol Charge(role Shop, role Bank) {\n  charge() from Shop to Bank;\n  paid() from Bank to Shop;\n}\n";
const DONATE: &str =
    "protocol Donate(reliable role Shop, role Bank) {\n  do Charge(Shop, Bank);\n}\n";

/// `Order`, with this after its call of `charge`.
fn order(charge: &str, rest: &str) -> String {
    let roles = "reliable role Shop, role Bank, reliable role Depot";
    format!(
        "protocol Order({roles}) {{\n  hello() from Shop to Depot;\n  do {charge}(Shop, Bank);\n  {rest}\n}}\n"
    )
}

#[test]
fn nor_one_in_another_file() {
    let library = format!("module Lib;\n{CHARGE}{DONATE}");
    let user = format!("import Lib;\n{}", order("Lib.Charge", "ship() from Shop to Depot;"));
    let files = Workspace::new(&[("Lib", &library), ("Use", &user)]);
    let report = files.analyse("Lib").fix_report(Safety::Safe, &files);
    assert!(report.edits.is_empty() && report.refusals[0].message.contains("`Use`"), "{report:#?}");

    let files = Workspace::new(&[
        ("Lib", &library),
        ("Use", &user.replace("ship() from Shop to Depot;", "")),
    ]);
    let after = files.fixed("Lib", Safety::Safe);
    assert!(passes(&after.analyse("Lib")) && passes(&after.analyse("Use")), "{after:#?}");
}

#[test]
fn nor_one_that_calls_it_in_a_loop() {
    let text = "aux protocol Round(role Shop, role Bank, role Depot) {
  ship() from Shop to Depot;
  paid() from Bank to Shop;
}
protocol Once(reliable role Shop, role Bank, reliable role Depot) { do Round(Shop, Bank, Depot); }
protocol Monthly(reliable role Shop, role Bank, reliable role Depot) {
  rec X { do Round(Shop, Bank, Depot); continue X; }
}
";
    let new = fixed(&analyse(text), Safety::Safe);
    assert!(passes(&new), "{}", told(&new));
    Oracle::new(text).assert_holds(&new);
}

#[test]
fn nor_one_that_takes_the_role_for_reliable() {
    let order =
        order("Charge", "ship() from Shop to Depot;").replace(" role Bank", " reliable role Bank");
    let text = format!("{CHARGE}{DONATE}{order}");
    let new = fixed(&analyse(&text), Safety::Safe);
    assert!(passes(&new), "{}", told(&new));
    Oracle::new(&text).assert_holds(&new);
}

#[test]
fn nor_one_that_ships_only_at_a_larger_size() {
    let ship = "foreach (i:2..N) { ship() from Shop to Depot; }";
    let text = format!("const N = 1..2;\n{CHARGE}{DONATE}{}", order("Charge", ship));
    let new = fixed(&analyse(&text), Safety::Safe);
    assert_harmless(&analyse(&text), &new);
    let largest = new.with_sizes([("N".to_owned(), 2)].into());
    assert!(
        largest.projections_with_timeouts().any(|system| system.name == "Donate"),
        "{}",
        text_of(&new)
    );
    Oracle::new(&text).assert_holds(&largest);
}

#[test]
fn nor_does_a_branch_that_is_copied_from_one_callers_own() {
    let donate = "protocol Donate(reliable role Shop, role Bank, reliable role Log) {
  choice at Log { one() from Log to Bank; do Charge(Shop, Bank); }
  or {
    other() from Log to Bank;
    charge() from Shop to Bank;
    choice at Bank { paid() from Bank to Shop; } or { crash from Bank to Shop; }
  }
}
";
    let text = format!("{CHARGE}{donate}{}", order("Charge", "ship() from Shop to Depot;"));
    let new = fixed(&analyse(&text), Safety::Safe);
    assert!(passes(&new), "{}", told(&new));
    Oracle::new(&text).assert_holds(&new);
}

/// Two to four entries that call some of two parts, with or without work before and after.
fn entries_that_share_callees(seed: u64) -> String {
    let mut dice = Dice::new(seed);
    let (roles, mut sent) = (["Shop", "Bank", "Depot"], 0);
    let mut messages = |dice: &mut Dice, count: usize| {
        let message = |_| {
            let from = dice.below(3);
            sent += 1;
            format!(
                "  m{sent}() from {} to {};\n",
                roles[from],
                roles[(from + 1 + dice.below(2)) % 3]
            )
        };
        String::from_iter((0..count).map(message))
    };
    let mut text = String::new();
    for part in 0..2 {
        let count = 1 + dice.below(3);
        let body = messages(&mut dice, count);
        text +=
            &format!("aux protocol Part{part}(role Shop, role Bank, role Depot) {{\n{body}}}\n");
    }
    for entry in 0..2 + dice.below(3) {
        let mut body = String::new();
        for _ in 0..1 + dice.below(2) {
            let (count, part) = (dice.below(2), dice.below(2));
            body +=
                &(messages(&mut dice, count) + &format!("  do Part{part}(Shop, Bank, Depot);\n"));
        }
        let count = dice.below(3);
        body += &messages(&mut dice, count);
        let depot = if dice.one_in(4) { "role Depot" } else { "reliable role Depot" };
        text +=
            &format!("protocol Main{entry}(reliable role Shop, role Bank, {depot}) {{\n{body}}}\n");
    }
    text
}

proptest! {
    #![proptest_config(random::config(60))]

    #[test]
    fn no_work_goes_ahead_in_entries_that_share_callees(seed: u64) {
        let text = entries_that_share_callees(seed);
        let (old, new) = (analyse(&text), fixed(&analyse(&text), Safety::Safe));
        assert_harmless(&old, &new);
        Oracle::new(&text).assert_holds(&new);
    }
}

/// The property above would also hold if nothing were ever mended.
#[test]
fn most_entries_that_share_callees_are_mended() {
    let results =
        (0..20).map(|seed| fixed(&analyse(&entries_that_share_callees(seed)), Safety::Safe));
    let mended = results.filter(passes).count();
    assert!(mended >= 15, "{mended} of 20");
}

#[test]
fn a_stop_names_what_a_failure_branch_does_and_it_does_not() {
    insta::assert_snapshot!(todos(&mended("keeps-the-money", Safety::Safe, &[])).join("\n"));
    let report = report(&case("keeps-the-money"), &[]);
    assert_eq!(report.todos, 3);
    assert_eq!(report.likely_failure_labels, ["declined", "shipFailed"]);
}

#[test]
fn a_crash_inside_a_named_failure_branch_drops_none_of_it() {
    insta::assert_snapshot!(mended("keeps-the-money", Safety::Safe, &["shipFailed", "declined"]));
    assert_eq!(
        report(&case("keeps-the-money"), &["shipFailed", "declined"]).likely_failure_labels,
        [""; 0]
    );
}

#[test]
fn but_what_comes_after_that_branch_is_stopped() {
    let text = "protocol P(reliable role Van, reliable role Shop, role Bank, reliable role Depot) {
  choice at Van {
    shipped() from Van to Shop;
    keep() from Shop to Bank, Depot;
  } or {
    lost() from Van to Shop;
    refund() from Shop to Bank;
    refunded() from Bank to Shop;
    release() from Shop to Depot;
  }
  archive() from Shop to Depot;
}
";
    insta::assert_snapshot!(apply_edits(text, &report(text, &["lost"]).edits));
}

#[test]
fn a_crash_branch_of_the_author_is_not_taken_for_the_failure_branch_beside_it() {
    let text = "protocol P(reliable role Shop, role Bank, role Backup, reliable role Depot) {
  choice at Bank {
    paid() from Bank to Shop;
    skip() from Shop to Backup;
    ship() from Shop to Depot;
  } or {
    declined() from Bank to Shop;
    skip() from Shop to Backup;
    nothing() from Shop to Depot;
  } or {
    crash from Bank to Shop;
    charge() from Shop to Backup;
    paid() from Backup to Shop;
    ship() from Shop to Depot;
  }
}
";
    let mended = apply_edits(text, &report(text, &["declined"]).edits);
    assert!(passes(&analyse(&mended)), "{mended}");
    assert!(mended.contains("crash from Backup to Shop;\n      abort() from Shop"), "{mended}");
}

#[test]
fn a_stop_names_the_work_of_a_role_that_has_not_been_told() {
    let text = mended("unwarned-role-delivers", Safety::Safe, &[]);
    assert_eq!(
        todos(&text),
        ["with no `paid` from Bank, Shipper still sends `parcel`. Is that right?"]
    );
}

#[test]
fn carrying_on_names_the_work_in_a_par_or_a_foreach() {
    for body in [
        "foreach (i:1..N) { paid() from W[i] to Shop; ship() from Shop to Depot; }",
        "paid() from W[1..N] to Shop; ship() from Shop to Depot;",
        "paid() from W[1..N] to Shop; ship() from Shop to W[1..N], Depot;",
        "paid() from W[1] to Shop; foreach (i:1..N) { ship() from Shop to W[i], Depot; }",
        "par { paid() from W[1] to Shop; } and { hi() from Depot to W[2]; } ship() from Shop to Depot;",
        "par { paid() from W[1] to Shop; ship() from Shop to Depot; } and { hi() from Depot to W[2]; }",
    ] {
        let text = format!(
            "const N = 2..3;\nprotocol P(role W[1..N], reliable role Shop, reliable role Depot) {{\n  {body}\n}}\n"
        );
        let analysis = analyse(&text);
        let fixes = analysis.fixes(errors(&analysis).next().unwrap());
        let fix = fixes.iter().find(|fix| fix.title.contains("carry on")).expect(body);
        let result = apply_edits(&text, &fix.edits);
        assert!(todos(&result)[0].starts_with("Shop sends `ship` without `paid`"), "{result}");
    }
}

#[test]
fn a_passive_client_is_told_when_the_others_stop() {
    let text = mended("asker-is-not-told", Safety::Safe, &[]);
    assert_eq!(text.matches("abort() from Orch to User;").count(), 3, "{text}");
}

#[test]
fn a_loop_over_a_family_can_stop() {
    insta::assert_snapshot!(mended("family-loop-can-stop", Safety::Safe, &[]));
}

#[test]
fn a_refusal_names_the_role_and_the_statement_and_advises_nothing_that_is_done() {
    let refusal = |text: &str, labels| report(text, labels).refusals.remove(0).message;
    let text = case("refusal-names-nothing");
    let reliable = text.replace("(role Coord", "(reliable role Coord");
    let refusals = [refusal(&text, &["no"]), refusal(&reliable, &[])];
    assert!(!refusals[0].contains("label") && refusals[1].contains("label"), "{refusals:#?}");
    insta::assert_snapshot!(refusals.join("\n"));
}

#[test]
fn the_help_for_two_crash_branches_can_be_followed() {
    let first = "protocol P(role A, reliable role B) { choice at A { a() from A to B; } or { crash from A to B; }";
    let twice = analyse(&format!("{first} or {{ crash from A to B; b() from B to A; }} }}"));
    assert!(told(&twice).contains("remove one of the two branches"), "{}", told(&twice));
    assert!(passes(&analyse(&format!("{first} }}"))));
}

#[test]
fn many_protocols_of_one_file_each_get_the_fix_that_they_get_alone() {
    let part = |seed| {
        let text = realistic::protocol(seed, 6);
        text.replace("Main", &format!("Main{seed}x")).replace("Part", &format!("Part{seed}x"))
    };
    let parts = Vec::from_iter((0..40).map(part));
    let alone = parts.iter().map(|text| text_of(&fixed(&analyse(text), Safety::Safe)).to_owned());
    let whole = fixed(&analyse(&parts.concat()), Safety::Safe);
    assert_eq!(text_of(&whole), String::from_iter(alone));
    let refusals = parts.iter().map(|text| report(text, &[]).refusals.len()).sum::<usize>();
    assert_eq!(report(&parts.concat(), &[]).refusals.len(), refusals);
}

#[test]
fn among_many_protocols_a_shared_callee_is_still_mended_for_each_caller() {
    let others = (0..20).map(|it| {
        format!("protocol P{it}(role A, reliable role B) {{\n  m() from A to B;\n}} // {it}\n")
    });
    let text = String::from_iter(others) + &case("shared-callee-ships-unpaid");
    let new = fixed(&analyse(&text), Safety::Safe);
    assert!(passes(&new), "{}", told(&new));
    assert_harmless(&analyse(&text), &new);
    Oracle::new(&text).assert_holds(&new);
}
