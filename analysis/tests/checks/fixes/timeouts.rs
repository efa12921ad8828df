//! Crash branches and new messages in protocols with `or timeout`, `or on`, `retry` and `select`.

use insta::assert_snapshot;
use mpst_analysis::{Analysis, Code, Safety, apply_edits};
use proptest::prelude::*;

use super::oracle::Oracle;
use super::promise::{assert_harmless, assert_mended_or_left};
use super::workspace::Workspace;
use super::{
    after, edited, errors, fixed, mended, passes, retries_crashed_role, text_of, titles,
    with_timeouts,
};
use crate::random;
use crate::support::{analyse, codes};

macro_rules! case {
    ($name:literal) => {
        include_str!(concat!("../../../../tests/cases/timeouts/", $name, ".scr"))
    };
}

/// The text after the safe fixes, which must leave no warning either.
#[track_caller]
fn stopped(text: &str) -> String {
    let result = mended(text, Safety::Safe);
    assert_eq!(codes(&analyse(&result)), [""; 0], "{result}");
    result
}

#[track_caller]
fn refusal(text: &str) -> String {
    let report = analyse(text).fix_report(Safety::Safe, &Workspace::new(&[]));
    assert_eq!(apply_edits(text, &report.edits), text);
    report.refusals[0].message.clone()
}

#[test]
fn a_crash_branch_repeats_a_time_out_and_a_request() {
    assert_snapshot!(stopped(
        "global protocol P(role A, reliable role B, reliable role C, role D) {
  go() from A to B;
  open() from C to D;
  choice at D {
    result() from D to C;
  } or on cancel(Reason) from C {
    cancelled() from D to C;
  } or timeout /* generous */ 2m {
  }
  end() from B to C;
}"
    ));
}

#[test]
fn an_abort_can_come_too_late() {
    assert_snapshot!(stopped(
        "global protocol P(role A, reliable role B, reliable role C) {
  go() from A to B;
  choice at B {
    ready() from B to C;
  } or timeout 5s {
  }
  result() from B to C;
}"
    ));
}

#[test]
fn a_new_crash_branch_takes_no_guard_from_its_neighbour() {
    let text = case!("stream-with-cancel");
    let without = text.replace(" or {\n      crash from Server to Client;\n    }", "");
    assert_eq!(stopped(&without), text);
    let only_guard = without.replace(" or {\n      end() from Server to Client;\n    }", "");
    assert!(stopped(&only_guard).contains("} or {\n      crash from Server to Client;"));
}

const PAY: &str = "global protocol Pay(reliable role Shop, role Bank, reliable role Buyer) {
  retry 3 {
    charge() from Shop to Bank;
    choice at Bank {
      paid() from Bank to Shop;
    } or {
      busy() from Bank to Shop;
      continue;
    }
  }
  done() from Shop to Buyer;
}";

#[test]
fn what_follows_a_retry_moves_into_its_attempt_and_its_else() {
    assert_snapshot!(stopped(PAY));
}

#[test]
fn a_crash_that_is_treated_like_a_label_starts_the_next_attempt() {
    assert!(after(PAY, "like `busy`").contains("crash from Bank to Shop;\n      continue;\n"));
}

#[test]
fn a_continue_stays_with_its_own_retry() {
    assert_snapshot!(stopped(
        "global protocol P(reliable role A, passive role B) {
  retry 2 {
    retry 2 {
      ask() from A to B;
      choice at B {
        yes() from B to A;
      } or {
        busy() from B to A;
        continue;
      }
    }
    log() from A to B;
    continue;
  }
}"
    ));
}

#[test]
fn a_callee_cannot_skip_the_continue_of_its_caller() {
    let why = refusal(
        "global protocol P(reliable role A, passive role B) {
  retry 2 {
    do Ask(A, B);
    continue;
  }
}
aux global protocol Ask(role A, role B) {
  ask() from A to B;
  answer() from B to A;
}",
    );
    assert!(why.contains("all attempts of a `retry`"), "{why}");
}

#[test]
fn each_sender_of_a_select_gets_a_crash_branch() {
    let text = case!("lock").replace("reliable role A, reliable role B", "role A, role B");
    assert_snapshot!(stopped(&text));
    let analysis = analyse(&text);
    for error in errors(&analysis) {
        assert!(analysis.fixes(error)[0].is_preferred, "{error:?}");
    }
}

#[test]
fn a_sender_with_a_choice_gets_one_more_branch_in_it() {
    assert_snapshot!(stopped(
        "global protocol P(reliable role Q, role A, reliable role B) {
  rec Next {
    select at Q {
      choice at A {
        get() from A to Q;
      } or {
        put() from A to Q;
      }
      ok() from Q to A;
      continue Next;
    } or {
      get() from B to Q;
      ok() from Q to B;
      continue Next;
    }
  }
}"
    ));
}

#[test]
fn a_role_that_knows_of_no_crash_keeps_its_select() {
    let text = case!("lock")
        .replace("reliable role B", "reliable role B, role Boss")
        .replace("  select", "  go() from Boss to A;\n  select");
    assert_snapshot!(stopped(&text));
}

#[test]
fn a_select_over_a_family_carries_on_without_a_member() {
    let text = "const N = 1..3;
global protocol Jobs(reliable role Queue, role Worker[1..N]) {
  rec Next {
    select at Queue (i:1..N) {
      poll() from Worker[i] to Queue;
      job(Job) from Queue to Worker[i];
      continue Next;
    }
  }
}";
    assert_eq!(codes(&analyse(text)), ["missing-crash-branch"]);
    assert!(refusal(text).contains("`Worker` may crash at `poll() from Worker[i] to Queue`"));
    assert_snapshot!(mended(text, Safety::Unsafe));
}

#[test]
fn a_time_out_that_asks_what_was_late_is_not_repeated() {
    let text = case!("late-reply-is-booked")
        .replace("role Ledger", "role Ledger, role X, reliable role Y")
        .replace("  charge()", "  go() from X to Y;\n  charge()")
        .replace("  }\n}", "  }\n  end() from Y to Shop;\n}");
    let why = refusal(&text);
    assert!(why.contains("a later wait has a time-out"), "{why}");
}

#[test]
fn a_sender_is_told_of_a_time_out_only_by_an_unsafe_fix() {
    let text = case!("slow-server-is-not-told");
    assert_eq!(analyse(text).fix_all(Safety::Safe), []);
    let told = text.replace("1s {\n", "1s {\n    timedOut() from Client to Server;\n");
    assert_eq!(mended(text, Safety::Unsafe), told);
}

#[test]
fn advice_keeps_the_help_of_an_error_about_a_time_out() {
    for (text, words) in [
        (case!("slow-server-is-not-told"), "under `if late answer`"),
        (case!("timeout-in-one-place-only"), "the same time-out"),
    ] {
        let help = analyse(text).diagnostics()[0].help.clone().unwrap();
        assert!(help.contains(words), "{help}");
    }
}

#[test]
fn the_authors_own_warning_does_not_stand_in_the_way() {
    let text = case!("retries-the-dead")
        .replace("role Server", "role Server, role User")
        .replace("  rec", "  go() from User to Client;\n  rec");
    assert_eq!(codes(&analyse(&text)), ["missing-crash-branch", "retries-crashed-role"]);
    assert_eq!(codes(&analyse(&mended(&text, Safety::Safe))), ["retries-crashed-role"]);
}

#[test]
fn a_crash_is_not_treated_like_a_label_that_would_ask_the_crashed_role_for_ever() {
    let text = case!("retries-the-dead").replace("crash from", "failed() from");
    let is_offered = |text: &str| titles(text).iter().any(|it| it.contains("like `failed`"));
    assert!(!is_offered(&text));
    let giving_up = text.replace("continue Again;", "log() from Client to Server;").replace(
        "answer() from Server to Client;",
        "more() from Server to Client; continue Again;",
    );
    assert!(is_offered(&giving_up));
}

#[test]
fn a_retry_that_never_tries_again_is_removed_by_its_name() {
    let text = "protocol P(reliable role A, reliable role B) { retry 3 { a() from A to B; } }";
    assert_eq!(
        after(text, "Remove `retry 3`"),
        text.replace("retry 3 { a() from A to B; }", "a() from A to B;")
    );
}

/// Each `or timeout`, `or on`, `retry` and `select` of `old` is still written in `new`.
#[track_caller]
fn assert_keeps_forms(old: &Analysis, new: &Analysis) {
    let (before, after) = (text_of(old), text_of(new));
    for line in before.lines() {
        let starts = ["or timeout", "or on", "retry", "select"].map(|word| line.find(word));
        for form in starts.into_iter().flatten().map(|start| &line[start..]) {
            assert!(
                after.matches(form).count() >= before.matches(form).count(),
                "{before}\n{after}"
            );
        }
    }
}

proptest! {
    #![proptest_config(random::config(60))]

    #[test]
    fn fixing_everything_keeps_the_forms_and_never_retries_a_crashed_role(seed: u64) {
        let old = analyse(&with_timeouts::protocol(seed));
        for safety in [Safety::Safe, Safety::Unsafe] {
            let new = fixed(&old, safety);
            assert_mended_or_left(&old, &new);
            assert_keeps_forms(&old, &new);
            prop_assert!(!retries_crashed_role(&new), "{}", text_of(&new));
            prop_assert_eq!(new.fix_all(safety), [], "{}", text_of(&new));
        }
    }

    #[test]
    fn a_role_that_is_told_to_stop_does_no_more_work(seed: u64) {
        let text = with_timeouts::protocol(seed);
        let new = fixed(&analyse(&text), Safety::Safe);
        // What follows a time-out is the author's own, and a crash may be met by one.
        let mut breaches = Oracle::new(&text).breaches(&new);
        breaches.retain(|it| it.contains("after abort") || (it.contains("after crash") && !text.contains("timeout")));
        prop_assert!(breaches.is_empty(), "{:?}\n{}", breaches, text_of(&new));
    }

    #[test]
    fn each_action_keeps_the_forms(seed: u64, pick: usize) {
        let old = analyse(&with_timeouts::protocol(seed));
        let Some(error) = errors(&old).nth(pick % errors(&old).count().max(1)) else { return Ok(()) };
        for fix in old.fixes(error) {
            let new = edited(&old, &fix.edits);
            prop_assert!(mpst_syntax::parse(text_of(&new)).errors().is_empty(), "{}", text_of(&new));
            assert_keeps_forms(&old, &new);
            if fix.safety != Safety::Manual || fix.title == "Insert time-out" {
                assert_harmless(&old, &new);
            }
        }
    }
}

/// The properties above would also hold if nothing were ever mended.
#[test]
fn most_generated_protocols_are_mended_safely() {
    let lacks_only_branches = |it: &Analysis| {
        !passes(it) && errors(it).all(|error| error.code == Code::MissingCrashBranch)
    };
    let all = (0..).map(|seed| analyse(&with_timeouts::protocol(seed)));
    let results = all.filter(lacks_only_branches).take(60).map(|it| fixed(&it, Safety::Safe));
    let mended = results.filter(passes).count();
    assert!(mended >= 55, "{mended} of 60");
}
