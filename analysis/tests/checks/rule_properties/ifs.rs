//! A protocol with `if` has the verdict and the machines of its text copied out.

use std::collections::BTreeSet;

use mpst_analysis::{Analysis, Code, FileId};

use super::{MOST_COPIES, reference_verdict, small_conversation};
use crate::random;
use crate::reference::behave_alike;
use crate::reference::copies::Copies;
use crate::soundness::protocols::Syntax;
use crate::support::{analyse, codes, told};
use crate::tally::Tally;

/// What must come up often enough, both in accepted protocols and in refused ones.
const PHRASES: [&str; 17] = [
    "==",
    "!=",
    " < ",
    "<=",
    " > ",
    ">=",
    "not ",
    " and ",
    "not (",
    "else if",
    "} or { if",
    "continue L;",
    "rec L1",
    "do P",
    "do Main",
    "if crash",
    "{ crash",
];

fn errors(analysis: &Analysis) -> BTreeSet<Code> {
    analysis.diagnostics().iter().filter(|it| it.is_error()).map(|it| it.code).collect()
}

fn compare(text: &str, tally: &mut Tally) {
    let ours = analyse(text);
    let shown = || format!("\n{text}\n{}", told(&ours));
    assert!(!codes(&ours).contains(&"syntax"), "{}", shown());
    // A callee that calls its first caller again may be called a second time, before the end.
    if errors(&ours).contains(&Code::NonTailRecursion) {
        return;
    }
    let Some(copies) = Copies::new(ours.source(FileId::ROOT).tree(), MOST_COPIES) else { return };
    let mut unknown = ours.diagnostics().iter().filter(|it| it.code == Code::UnknownLabel);
    assert!(unknown.all(|it| !copies.matched.contains(&it.span.range().start)), "{}", shown());
    if errors(&ours).contains(&Code::UnknownLabel) {
        return;
    }
    let is_unreachable = codes(&ours).contains(&"unreachable-code");
    tally.add("unreachable code", is_unreachable);
    let copied = copies.text();
    let plain = analyse(&copied);
    let shown = || format!("{}\n{copied}\n{}", shown(), told(&plain));
    // A malformed choice hides what lies below it.
    let is_well_formed =
        errors(&plain).is_subset(&[Code::Unmergeable, Code::MissingCrashBranch].into());
    if is_well_formed {
        assert!(!is_unreachable || copies.has_unreachable_code(), "{}", shown());
        // What follows a call is not reported if only an `if` keeps the callee from returning, and
        // some other call of it is in no such trouble.
        assert!(is_unreachable || !copies.has_untaken_side(), "{}", shown());
    }
    if errors(&ours).contains(&Code::UnreachableCode) {
        return;
    }
    assert_eq!(errors(&ours), errors(&plain), "{}", shown());
    let verdict = if errors(&plain).is_empty() { "accepted" } else { "refused" };
    if verdict == "accepted" {
        let [ours, plain] =
            [&ours, &plain].map(|it| it.projections_with_timeouts().next().unwrap());
        for (one, other) in ours.roles.iter().zip(&plain.roles) {
            assert!(behave_alike(one, other), "{} differs in{}", one.name, shown());
        }
    }
    tally.add(verdict, true);
    for phrase in PHRASES {
        tally.add(format!("{verdict} with `{phrase}`"), text.contains(phrase));
    }
}

#[test]
fn a_protocol_with_if_means_its_text_copied_out() {
    let mut tally = Tally::default();
    for seed in 0..random::config(3000).cases {
        let text = small_conversation(seed.into(), Syntax::Conditional);
        let Some(text) = text.filter(|it| it.contains("if ")) else { continue };
        // Most are refused, so a sample of those is enough.
        let odds = reference_verdict(&text).map_or(24, |passes| if passes { 1 } else { 2 });
        if seed % odds == 0 {
            compare(&text, &mut tally);
        }
    }
    tally.assert_each_at_least(5);
}
