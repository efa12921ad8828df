//! What fixes promise, on generated protocols.

use std::collections::BTreeSet;

use mpst_analysis::{Analysis, Code, Fix, Limits, Safety, System, Verdict};
use proptest::prelude::*;

use super::oracle::{Oracle, exchanges};
use super::workspace::Workspace;
use super::{
    carries_on, edited, errors, fixed, is_within_size_limit, passes, retries_crashed_role, text_of,
    with_failure_labels, with_rules,
};
use crate::support::{analyse, analyse_with, told};
use crate::{random, realistic};

/// Odd protocols, of which many have other errors, and realistic ones.
fn protocols() -> impl Strategy<Value = String> {
    prop_oneof![any::<u64>().prop_map(random::protocol), realistic_protocols()].no_shrink()
}

fn realistic_protocols() -> impl Strategy<Value = String> {
    (any::<u64>(), 4..24_usize).prop_map(|(seed, size)| realistic::protocol(seed, size)).no_shrink()
}

fn protocols_with_rules() -> impl Strategy<Value = String> {
    let add = |(text, seed): (String, u64)| with_rules::protocol(&text, seed);
    (realistic_protocols(), any::<u64>()).prop_map(add).no_shrink()
}

/// Each rule is still there, once and with its comments, and is broken only if it was before.
#[track_caller]
fn assert_keeps_rules(old: &Analysis, new: &Analysis) {
    let (before, after) = (text_of(old), text_of(new));
    let written = |text: &str| {
        let is_rule = |line: &&str| line.starts_with("  rule ") || line.starts_with("  // Above");
        Vec::from_iter(text.lines().filter(is_rule).map(str::to_owned))
    };
    assert_eq!(written(before), written(after), "{before}\n{after}");
    let broken = |it: &Analysis| {
        let broken = errors(it).filter(|error| error.code == Code::BrokenRule);
        BTreeSet::from_iter(broken.map(|error| text_of(it)[error.span.range()].to_owned()))
    };
    assert!(broken(new).is_subset(&broken(old)), "{before}\n{after}");
}

/// The machines when no role can crash, if the protocol is otherwise right.
fn without_crashes(text: &str) -> Option<System> {
    let reliable = text.replace("reliable role", "role").replace("role ", "reliable role ");
    analyse(&reliable).projections_with_timeouts().next()
}

/// Every sequence of up to `length` messages that the roles can exchange when nobody crashes.
fn crash_free_runs(system: &System, length: usize) -> BTreeSet<Vec<String>> {
    let mut runs = BTreeSet::new();
    let mut pending = vec![(vec![0; system.roles.len()], Vec::new())];
    while let Some((states, run)) = pending.pop() {
        if runs.insert(run.clone()) && run.len() < length {
            for next in exchanges(system, &states) {
                let step = format!("{}>{} {}", next.sender, next.receiver, next.message.message());
                pending.push((next.states, [run.clone(), vec![step]].concat()));
            }
        }
    }
    runs
}

/// No error or warning comes, and no comment goes.
#[track_caller]
pub(super) fn assert_harmless(old: &Analysis, new: &Analysis) {
    let (before, after) = (text_of(old), text_of(new));
    for found in new.diagnostics() {
        let count =
            |it: &Analysis| it.diagnostics().iter().filter(|it| it.code == found.code).count();
        assert!(count(new) <= count(old), "{before}\n{after}\n{}", told(new));
    }
    for comment in before.split("//").skip(1).filter_map(|rest| rest.lines().next()) {
        assert!(after.contains(&format!("//{comment}\n")), "{before}\n{after}");
    }
}

#[track_caller]
fn assert_same_crash_free_runs(old: &Analysis, new: &Analysis) {
    let (before, after) = (text_of(old), text_of(new));
    if let (Some(old), Some(new)) =
        (without_crashes(before), new.projections_with_timeouts().next())
    {
        assert!(crash_free_runs(&old, 8) == crash_free_runs(&new, 8), "{before}\n{after}");
    }
}

#[track_caller]
fn assert_verifies(mended: &Analysis) {
    let mut limits = Limits::default();
    (limits.bound, limits.budget) = (1, 1 << 20);
    for system in mended.projections_with_timeouts() {
        let verdict = system.verify(&limits).verdict;
        assert!(!matches!(verdict, Verdict::Violated(_)), "{verdict:?}\n{}", text_of(mended));
    }
}

/// All that holds for `--fix` on a file with one protocol, whichever fixes it may use.
#[track_caller]
pub(super) fn assert_mended_or_left(old: &Analysis, new: &Analysis) {
    let (before, after) = (text_of(old), text_of(new));
    let lacks_branches = errors(new).any(|error| error.code == Code::MissingCrashBranch);
    assert!(before == after || !lacks_branches, "half rewritten:\n{before}\n{after}");
    assert!(is_within_size_limit(before, after), "{before}\n{after}");
    assert_harmless(old, new);
    assert_verifies(new);
}

fn fixes_of_one_diagnostic(analysis: &Analysis, pick: usize) -> Vec<Fix> {
    let found = analysis.diagnostics();
    found.get(pick % found.len().max(1)).map_or_else(Vec::new, |it| analysis.fixes(it))
}

proptest! {
    #![proptest_config(random::config(40))]

    #[test]
    fn safe_fixes_mend_all_or_nothing_and_let_no_work_go_ahead(text in protocols()) {
        let old = analyse(&text);
        let new = fixed(&old, Safety::Safe);
        assert_mended_or_left(&old, &new);
        assert_same_crash_free_runs(&old, &new);
        Oracle::new(&text).assert_holds(&new);
        prop_assert!(passes(&new) || text_of(&new) == text, "{}", text_of(&new));
        prop_assert!(retries_crashed_role(&old) || !retries_crashed_role(&new), "{}", text_of(&new));
        prop_assert_eq!(new.fix_all(Safety::Safe), [], "{}", text_of(&new));
    }

    #[test]
    fn unsafe_fixes_let_work_go_ahead_only_under_a_todo(text in protocols()) {
        let old = analyse(&text);
        let (safe, new) = (fixed(&old, Safety::Safe), fixed(&old, Safety::Unsafe));
        assert_mended_or_left(&old, &new);
        if !carries_on(text_of(&new)) {
            Oracle::new(&text).assert_holds(&new);
        }
        if passes(&safe) {
            prop_assert_eq!(text_of(&safe), text_of(&new), "safe fixes come first");
        }
        prop_assert_eq!(new.fix_all(Safety::Unsafe), [], "{}", text_of(&new));
    }

    #[test]
    fn only_what_follows_a_failure_label_follows_a_crash(text in protocols()) {
        let numbered = (1..100).map(|number| format!("failed{number}"));
        let options = with_failure_labels(numbered.chain(["no".to_owned()]));
        let old = analyse_with(&text, &[], &options);
        let new = fixed(&old, Safety::Safe);
        assert_mended_or_left(&old, &new);
        assert_same_crash_free_runs(&old, &new);
        Oracle::new(&text).with_failure_labels(&options.failure_labels).assert_holds(&new);
    }

    #[test]
    fn each_action_keeps_the_promise_of_its_kind(text in protocols(), pick: usize) {
        let old = analyse(&text);
        for fix in fixes_of_one_diagnostic(&old, pick) {
            let new = edited(&old, &fix.edits);
            let shown = format!("{}:\n{}", fix.title, text_of(&new));
            prop_assert!(mpst_syntax::parse(text_of(&new)).errors().is_empty(), "{}", shown);
            if fix.title.contains("carry on") {
                prop_assert!(fix.safety != Safety::Safe && !fix.is_preferred, "{}", shown);
                prop_assert!(carries_on(&shown), "{}", shown);
            }
            if fix.safety != Safety::Manual {
                assert_harmless(&old, &new);
            }
            if fix.safety == Safety::Safe || fix.is_preferred {
                prop_assert!(errors(&new).count() < errors(&old).count(), "{}", shown);
                // Only a protocol without errors has machines to judge.
                let whole = fixed(&new, Safety::Safe);
                Oracle::new(&text).assert_holds(&whole);
                if fix.safety == Safety::Safe {
                    assert_same_crash_free_runs(&old, &whole);
                }
            }
        }
    }

    #[test]
    fn preferred_actions_lead_where_fixing_everything_does(text in protocols(), pick: usize) {
        let old = analyse(&text);
        let all = fixed(&old, Safety::Safe);
        if passes(&all) && !passes(&old) {
            let error = errors(&old).nth(pick % errors(&old).count()).unwrap();
            let mut preferred = old.fixes(error);
            preferred.retain(|fix| fix.is_preferred);
            prop_assert_eq!(preferred.len(), 1);
            let new = edited(&old, &preferred[0].edits);
            prop_assert_eq!(text_of(&new), text_of(&all));
        }
    }

    #[test]
    fn what_is_left_has_a_reason_and_what_is_done_an_account(text in realistic_protocols()) {
        let (old, alone) = (analyse(&text), Workspace::new(&[]));
        let lacks_branch = |code| code == Code::MissingCrashBranch;
        let Some(error) = errors(&old).find(|it| lacks_branch(it.code)) else { return Ok(()) };
        for safety in [Safety::Safe, Safety::Unsafe] {
            let report = old.fix_report(safety, &alone);
            let new = edited(&old, &report.edits);
            prop_assert_eq!(report.refusals.is_empty(), passes(&new), "{:?}", report);
            prop_assert_eq!(report.methods.is_empty(), report.edits.is_empty(), "{:?}", report);
            prop_assert!(safety == Safety::Unsafe || report.added_messages.is_empty());
            for added in &report.added_messages {
                let label = added.split('(').next().unwrap();
                let is_new = |it: &str| it.contains(&format!(" {label}("));
                prop_assert!(is_new(text_of(&new)) && !is_new(&text), "{}", added);
            }
        }
        let offer = old.offer(error, &alone);
        let has_safe_fix = offer.fixes.iter().any(|fix| fix.safety == Safety::Safe);
        prop_assert_eq!(offer.refusal.is_none(), has_safe_fix, "{:?}", offer.refusal);
    }

    #[test]
    fn every_fix_keeps_the_rules_and_the_meaning_of_each_if(
        text in protocols_with_rules(),
        pick: usize,
    ) {
        let old = analyse(&text);
        prop_assert!(mpst_syntax::parse(&*text).errors().is_empty(), "{}", text);
        let safe = fixed(&old, Safety::Safe);
        assert_same_crash_free_runs(&old, &safe);
        Oracle::new(&text).assert_holds(&safe);
        for new in [safe, fixed(&old, Safety::Unsafe)] {
            assert_mended_or_left(&old, &new);
            assert_keeps_rules(&old, &new);
        }
        for fix in fixes_of_one_diagnostic(&old, pick) {
            assert_keeps_rules(&old, &edited(&old, &fix.edits));
        }
    }

    #[test]
    fn each_protocol_of_a_file_is_mended_or_left(one in protocols(), other in protocols()) {
        let other = other.replace("Main", "Other").replace("Part", "Piece");
        let both = fixed(&analyse(&format!("{one}\n{other}")), Safety::Safe);
        for (name, text) in [("Main", one), ("Other", other)] {
            let is_mended = both.projections_with_timeouts().any(|system| system.name == name);
            prop_assert!(is_mended || text_of(&both).contains(&text), "{}", text_of(&both));
            prop_assert_eq!(is_mended, passes(&fixed(&analyse(&text), Safety::Safe)), "{}", name);
        }
    }
}

/// The properties above would also hold if nothing were ever mended.
#[test]
fn most_realistic_protocols_are_mended_without_carrying_on() {
    let lacks_only_branches = |it: &Analysis| {
        !passes(it) && errors(it).all(|error| error.code == Code::MissingCrashBranch)
    };
    let all = (0..).map(|seed| analyse(&realistic::protocol(seed, 20 + seed as usize % 20)));
    let results = all.filter(lacks_only_branches).take(40).map(|it| fixed(&it, Safety::Unsafe));
    let mended = Vec::from_iter(results.filter(passes));
    let stopping = mended.iter().filter(|it| !carries_on(text_of(it))).count();
    assert!(mended.len() >= 38 && stopping >= 34, "{} and {stopping} of 40", mended.len());
}

/// So would the property about rules and `if`.
#[test]
fn generated_protocols_with_rules_and_an_if_are_mended() {
    let all = (0..).map(|seed| with_rules::protocol(&realistic::protocol(seed, 10), seed));
    let all = all.filter(|text| text.contains("  if ")).map(|text| analyse(&text));
    let lacks_branch = |it: &Analysis| errors(it).any(|it| it.code == Code::MissingCrashBranch);
    let results = all.filter(lacks_branch).take(20).map(|it| fixed(&it, Safety::Unsafe));
    let mended = results.filter(|it| !lacks_branch(it)).count();
    assert!(mended >= 10, "{mended} of 20");
}
