//! Crash branches in families: written once, and right at every size.

use mpst_analysis::{Safety, apply_edits};

use super::{after, edited, mended, passes, titles, with_failure_labels};
use crate::families::generator::Family;
use crate::support::{analyse, analyse_with, codes, told};

const VOTE: &str = "const N = 2..4;

global protocol Vote(reliable role Chair, reliable role Log, role Voter[1..N]) {
  ask() from Chair to Voter[1..N];
  foreach (i:1..N) {
    choice at Voter[i] {
      yes() from Voter[i] to Chair;
      counted() from Chair to Log;
    } or {
      no() from Voter[i] to Chair;
      refused() from Chair to Log; // For the minutes.
    }
  }
  result() from Chair to Voter[1..N];
}
";

#[test]
fn in_a_loop_a_crash_can_count_as_a_label() {
    let like_no = after(VOTE, "like `no`");
    insta::assert_snapshot!(format!("{}\n\n{like_no}", titles(VOTE).join("\n")));
    assert_eq!(told(&analyse(&like_no)), "");
    let named = analyse_with(VOTE, &[], &with_failure_labels(["no"]));
    assert_eq!(apply_edits(VOTE, &named.fix_all(Safety::Safe)), like_no);
}

#[test]
fn a_loop_that_must_go_on_has_no_safe_fix_and_says_why() {
    let analysis = analyse(VOTE);
    assert_eq!(analysis.fix_all(Safety::Safe), []);
    assert!(analysis.fixes(&analysis.diagnostics()[0]).iter().all(|fix| !fix.is_preferred));
}

#[test]
fn before_a_loop_a_crash_stops_the_whole_family() {
    let text = "const N = 1..3;

global protocol Spread(role Client, reliable role Boss, role W[1..N]) {
  order(Job) from Client to Boss;
  foreach (i:1..N) {
    part(Job) from Boss to W[i];
  }
  accepted() from Boss to Client;
  // Nothing follows, so a part that is lost holds up no work.
  done(Output) from W[1..N] to Boss;
}
";
    insta::assert_snapshot!(mended(text, Safety::Safe));
}

#[test]
fn carrying_on_leaves_out_what_concerns_only_the_crashed_member() {
    let text = "const N = 1..3;

global protocol Poll(reliable role Boss, role W[1..N], role V[1..N]) {
  foreach (i:1..N) {
    job() from Boss to W[i];
    done() from W[i] to Boss; // In any time.
    thanks() from Boss to W[i];
  }
  foreach (i:1..N) {
    ready() from V[i] to Boss;
    go() from Boss to V[i];
    hello() from V[i] to W[1..N], Boss;
  }
  token() from W[i:1..N - 1] to W[i + 1];
}
";
    assert_eq!(analyse(text).fix_all(Safety::Safe), []);
    insta::assert_snapshot!(mended(text, Safety::Unsafe));
}

#[test]
fn a_branch_that_only_a_larger_size_lacks_is_written_too() {
    let text =
        "const N = 1..3; protocol P(reliable role A, role W[1..N]) { m() from W[2..N] to A; }";
    assert_eq!(codes(&analyse(text)), ["missing-crash-branch"]);
    assert_eq!(after(text, "stop"), mended(text, Safety::Safe));
    assert!(after(text, "Declare").contains("reliable role W[1..N]"));
}

#[test]
fn work_that_only_a_larger_size_does_is_not_let_go_ahead() {
    let text = "const N = 1..3; protocol P(reliable role A, role W[1..N]) {
      foreach (i:1..N) { pay() from W[i] to A; foreach (j:3..i) { ship() from A to W[1]; } }
    }";
    assert_eq!(analyse(text).fix_all(Safety::Safe), []);
    assert_ne!(analyse(&text.replace("1..3", "1..2")).fix_all(Safety::Safe), []);
}

#[test]
fn no_fix_of_a_random_family_does_harm_or_unrolls_a_loop() {
    let mut mended = 0;
    for seed in 0..150 {
        let text =
            Family::new(seed).text().replace("reliable role W", "role W") + "const N = 1..3;";
        let before = analyse(&text);
        let edits = before.fix_all(Safety::Unsafe);
        if !edits.is_empty() {
            let (fixed, after) = (apply_edits(&text, &edits), edited(&before, &edits));
            assert!(passes(&after), "{fixed}\n{}", told(&after));
            assert!(
                !fixed.contains("W[2]")
                    && fixed.matches("foreach").count() >= text.matches("foreach").count()
            );
            mended += 1;
        }
        for fix in before.diagnostics().iter().flat_map(|found| before.fixes(found)) {
            let (known, after) = (codes(&before), edited(&before, &fix.edits));
            let is_new = |code: &&str| !known.contains(code) && *code != "needless-crash-branch";
            let is_unfinished = fix.title.contains("by hand") && !codes(&after).contains(&"syntax");
            assert!(
                is_unfinished || !codes(&after).iter().any(is_new),
                "{}\n{text}\n{}",
                fix.title,
                told(&after)
            );
        }
    }
    assert!(mended >= 10, "{mended}");
}

#[test]
fn the_first_member_notices_the_crash_of_one_who_picks() {
    let text = "const N = 1..3;
      protocol P(role A, reliable passive role W[1..N]) { choice at A (i:1..N) { job() from A to W[i]; } }";
    assert!(mended(text, Safety::Safe).contains("crash from A to W[1];"));
}

#[test]
fn a_branch_falls_through_to_a_loop_in_which_no_work_goes_ahead() {
    let text = "const N = 1..3;
      protocol P(role C, reliable role H, reliable role W[1..N]) {
        do Ask(C, H);
        report() from W[1..N] to H;
      }
      aux protocol Ask(role X, role Y) { ask() from X to Y; }";
    let result = mended(text, Safety::Safe);
    assert!(result.contains("do Ask(C, H);") && result.matches("report").count() == 1, "{result}");
}

#[test]
fn a_role_that_has_not_been_told_still_goes_through_its_loop() {
    let text = "const N = 1..3;
      protocol P(role C, reliable role H, reliable role Log, reliable role W[1..N]) {
        order() from C to H;
        foreach (i:1..N) { load() from W[i] to H; }
        note() from H to Log;
      }";
    let result = mended(text, Safety::Safe);
    let branch = Vec::from_iter(result.split_once("crash").unwrap().1.split_whitespace()).join(" ");
    let expected = "from C to H; // TODO: with no `order` from C, W still sends `load`. Is that right? \
                    foreach (i:1..N) { load() from W[i] to H; } abort() from H to Log;";
    assert!(branch.starts_with(expected), "{result}");
}

#[test]
fn a_member_that_is_picked_in_a_rec_can_stop_it() {
    let text = "const N = 1..3;
      protocol Jobs(reliable role Queue, passive role Worker[1..N]) {
        rec Next {
          choice at Queue (i:1..N) {
            job() from Queue to Worker[i];
            ack() from Worker[i] to Queue;
            continue Next;
          }
        }
      }";
    let result = mended(text, Safety::Safe);
    assert!(result.contains("crash from Worker[i] to Queue;"), "{result}");
    assert!(result.find("continue") < result.find("crash"), "{result}");
}

#[test]
fn a_comment_inside_a_range_is_kept() {
    for range in ["1..N /* all */", "1 /* all */ ..N", "i: /* all */ 1..N", "1..N // all\n"] {
        let text = format!(
            "const N = 1..3;\nprotocol P(role W[1..N], reliable role S) {{\n  m() from W[{range}] to S;\n}}\n"
        );
        assert!(mended(&text, Safety::Safe).contains(" all"), "{range}");
    }
}

#[test]
fn a_new_loop_variable_hides_no_constant() {
    let text = "const N = 2..3; const i = 1;
protocol P(role W[1..N], reliable role S[1..N]) { pay() from W[1..N] to S[i]; }";
    assert!(mended(text, Safety::Safe).contains("crash from W[j] to S[i];"));
}
