//! A `par`, a `foreach` or a family that has nothing to do with a fault does not change its fix.

use std::collections::BTreeSet;

use mpst_analysis::{Analysis, Code, Safety, apply_edits};
use proptest::prelude::*;

use super::workspace::Workspace;
use super::{edited, errors, fixed, mended, passes, text_of};
use crate::support::{analyse, told};
use crate::{random, realistic};

const ROLES: &str = "reliable role U, reliable role V[1..N]";

/// Statements among roles that the rest of the protocol does not mention.
const PARTS: [&str; 5] = [
    "par { ping() from U to V[1]; } and { pong() from V[1] to U; }",
    "foreach (i:1..N) { ping() from U to V[i]; pong() from V[i] to U; }",
    "ping() from U to V[1..N];",
    "foreach (i:2..N) { ping() from V[i - 1] to V[i]; } pong() from V[N] to U;",
    "choice at U { ping() from U to V[1..N]; } or { abort(Why) from U to V[1..N]; }",
];

/// The bodies of `Main` that hold both its own `BODY` and a `PART`. `Aside` has the part too.
const BEFORE: [&str; 2] = ["PART\nBODY", "do Aside(U, V);\nBODY"];
const ELSEWHERE: [&str; 4] = [
    "BODY\nPART",
    "BODY\ndo Aside(U, V);",
    "par {\nBODY\n} and {\nPART\n}",
    "par {\nPART\n} and {\nBODY\n}",
];

/// `text`, whose first protocol is `Main`, with `part` at its place in `layout`.
fn with_part(text: &str, part: &str, layout: &str) -> String {
    let (header, rest) = text.split_once(") {\n").unwrap();
    let (body, callees) = rest.split_once("\n}\n").unwrap();
    let body = layout.replace("PART", part).replace("BODY", body);
    let aside = format!("aux global protocol Aside({ROLES}) {{ {part} }}\n");
    let aside = if layout.contains("Aside") { &aside } else { "" };
    format!("const N = 1..3;\n{aside}{header}, {ROLES}) {{\n{body}\n}}\n{callees}")
}

/// What each role of `Main` but the unrelated ones can do in its first few steps.
fn behaviour(analysis: &Analysis) -> BTreeSet<String> {
    let system = analysis.projections_with_timeouts().next().unwrap();
    let mut traces = BTreeSet::new();
    for role in system.roles.iter().filter(|role| !role.name.starts_with(['U', 'V'])) {
        let mut pending = vec![(0, role.name.clone(), 0)];
        while let Some((state, trace, length)) = pending.pop() {
            for branch in role.states[state].branches().iter().filter(|_| length < 6) {
                // The part has an `abort` of its own, so the fix may need another word.
                let label = branch.label.replace("giveUp", "abort");
                pending.push((branch.next, format!("{trace} {label}"), length + 1));
            }
            traces.insert(trace);
        }
    }
    traces
}

fn words(text: &str) -> Vec<&str> {
    text.split_whitespace().collect()
}

proptest! {
    #![proptest_config(random::config(60))]

    #[test]
    fn an_unrelated_part_before_the_fault_leaves_the_text_of_the_fix_alone(
        seed: u64, size in 3..12_usize, part in 0..4_usize, layout in 0..BEFORE.len(),
    ) {
        let text = realistic::protocol(seed, size);
        let add = |text: &str| with_part(text, PARTS[part], BEFORE[layout]);
        let [alone, with] = [text.clone(), add(&text)].map(|it| fixed(&analyse(&it), Safety::Safe));
        let expected = add(text_of(&alone));
        prop_assert!(words(text_of(&with)) == words(&expected), "{}\n{}", text_of(&with), expected);
    }

    #[test]
    fn an_unrelated_part_anywhere_leaves_what_the_roles_do_alone(
        seed: u64, size in 3..10_usize, part in 0..PARTS.len(), layout in 0..ELSEWHERE.len(),
    ) {
        let text = realistic::protocol(seed, size);
        let with = analyse(&with_part(&text, PARTS[part], ELSEWHERE[layout]));
        // A role that acts after a `rec` must be told when that ends, so the part is not unrelated.
        if errors(&with).any(|error| error.code == Code::Unmergeable) {
            return Ok(());
        }
        let report = with.fix_report(Safety::Safe, &Workspace::new(&[]));
        let (alone, with) = (fixed(&analyse(&text), Safety::Safe), edited(&with, &report.edits));
        let shown = format!("{}\n{}\n{:?}", text_of(&alone), text_of(&with), report.refusals);
        prop_assert_eq!(passes(&alone), passes(&with), "{}", shown);
        prop_assert!(!passes(&alone) || behaviour(&alone) == behaviour(&with), "{}", shown);
    }
}

const RELAY: &str = "global protocol Main(role A, reliable role B, reliable role C) {
  get() from A to B;
  put() from B to C;
}
";

#[test]
fn the_same_actions_are_offered() {
    let titles = |text: &str| {
        let analysis = analyse(text);
        let fixes = analysis.fixes(errors(&analysis).next().unwrap());
        Vec::from_iter(fixes.into_iter().map(|fix| fix.title))
    };
    for (part, layout) in PARTS.iter().zip(BEFORE.iter().chain(&ELSEWHERE[1..])) {
        let text = with_part(RELAY, part, layout);
        assert_eq!(titles(&text), titles(RELAY), "{text}");
    }
}

#[test]
fn a_part_that_follows_the_fault_is_still_written_once() {
    for part in &PARTS[..3] {
        let result = mended(&with_part(RELAY, part, ELSEWHERE[0]), Safety::Safe);
        assert_eq!(result.matches("ping").count(), 1, "{result}");
    }
}

#[test]
fn messages_are_added_beside_a_par_as_they_are_without_it() {
    let text = "global protocol Main(role Shop, reliable role Bank, reliable role Depot) {
  choice at Shop {
    sell() from Shop to Bank, Depot;
    paid() from Bank to Depot;
  } or {
    keep() from Shop to Bank, Depot;
  }
}
";
    let [alone, with] =
        [text, &with_part(text, PARTS[0], BEFORE[0])].map(|it| mended(it, Safety::Unsafe));
    assert_eq!(words(&with), words(&with_part(&alone, PARTS[0], BEFORE[0])));
}

#[test]
fn work_after_a_par_that_has_the_fault_is_not_let_go_ahead() {
    let text = "protocol P(role A, reliable role B, reliable role C) {
      par { pay() from A to B; } and { ask() from C to B; }
      ship() from B to C;
    }";
    let report = analyse(text).fix_report(Safety::Safe, &Workspace::new(&[]));
    assert_eq!(apply_edits(text, &report.edits), text);
    assert!(report.refusals[0].message.contains("`par`"), "{}", told(&analyse(text)));
}
