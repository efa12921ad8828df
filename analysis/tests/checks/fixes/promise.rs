//! The promise of a safe fix on random protocols, judged from outside by their projections.

use std::collections::BTreeSet;

use mpst_analysis::{Analysis, Code, Safety, State, System, apply_edits};
use proptest::prelude::*;

use super::errors;
use crate::random;
use crate::support::analyse;

/// The machines when no role can crash, if the protocol is otherwise right.
fn without_crashes(text: &str) -> Option<System> {
    let reliable = text.replace("reliable role", "role").replace("role ", "reliable role ");
    analyse(&reliable).projections().next()
}

/// Every sequence of up to `length` messages that the roles can exchange when nobody crashes.
/// A role's machine alone would not do, as it also accepts what is only sent after a crash.
fn crash_free_runs(system: &System, length: usize) -> BTreeSet<Vec<String>> {
    let mut runs = BTreeSet::new();
    let mut pending = vec![(vec![0; system.roles.len()], Vec::new())];
    while let Some((states, run)) = pending.pop() {
        if runs.insert(run.clone()) && run.len() < length {
            for (sender, role) in system.roles.iter().enumerate() {
                let State::Send(send) = &role.states[states[sender]] else { continue };
                let listener = &system.roles[send.peer].states[states[send.peer]];
                let State::Receive(receive) = listener else { continue };
                for sent in send.branches.iter().filter(|_| receive.peer == sender) {
                    let taken = receive.branches.iter().find(|way| way.label == sent.label);
                    let (mut states, mut run) = (states.clone(), run.clone());
                    (states[sender], states[send.peer]) = (sent.next, taken.unwrap().next);
                    run.push(format!("{sender}>{} {} {:?}", send.peer, sent.label, sent.payload));
                    pending.push((states, run));
                }
            }
        }
    }
    runs
}

fn count(analysis: &Analysis, code: Code) -> usize {
    errors(analysis).filter(|error| error.code == code).count()
}

fn assert_keeps_promise(before: &str, after: &str) {
    let (old, new) = (analyse(before), analyse(after));
    for error in errors(&new) {
        assert!(count(&new, error.code) <= count(&old, error.code), "{before}\n{after}");
    }
    for comment in before.split("//").skip(1).filter_map(|rest| rest.lines().next()) {
        assert!(after.contains(&format!("//{comment}\n")), "{before}\n{after}");
    }
    if let (Some(old), Some(new)) = (without_crashes(before), new.projections().next()) {
        assert!(crash_free_runs(&old, 8) == crash_free_runs(&new, 8), "{before}\n{after}");
    }
}

proptest! {
    #![proptest_config(random::config(20))]

    #[test]
    fn fixing_everything_keeps_the_promise_and_converges(seed: u64) {
        let text = random::protocol(seed);
        let fixed = apply_edits(&text, &analyse(&text).fix_all(Safety::Safe));
        assert_keeps_promise(&text, &fixed);
        prop_assert_eq!(analyse(&fixed).fix_all(Safety::Safe), [], "{}\n{}", text, fixed);
    }

    #[test]
    fn each_safe_fix_keeps_the_promise(seed: u64, pick: usize) {
        let text = random::protocol(seed);
        let analysis = analyse(&text);
        let found = analysis.diagnostics();
        let diagnostic = found.get(pick % found.len().max(1));
        for fix in diagnostic.iter().flat_map(|diagnostic| analysis.fixes(diagnostic)) {
            let fixed = apply_edits(&text, &fix.edits);
            prop_assert!(mpst_syntax::parse(fixed.as_str()).errors().is_empty(), "{}", fixed);
            if fix.safety == Safety::Safe {
                assert_keeps_promise(&text, &fixed);
                prop_assert!(errors(&analyse(&fixed)).count() < errors(&analysis).count());
            }
        }
    }
}
