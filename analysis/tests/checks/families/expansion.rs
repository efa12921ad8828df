//! A family has the verdict and the machines of its text written out, at each size.

use std::collections::BTreeSet;

use mpst_analysis::{Analysis, Code};

use super::generator::Family;
use crate::support::{analyse, machine, told};

const SIZES: [i64; 3] = [1, 2, 3];

fn errors(analysis: &Analysis) -> BTreeSet<Code> {
    analysis.diagnostics().iter().filter(|it| it.is_error()).map(|it| it.code).collect()
}

/// Whether the family is accepted at `size`.
fn compare(family: &Family, size: i64) -> bool {
    let text = format!("{}const N = {size};", family.text());
    let ours = analyse(&text);
    let Some(written_out) = family.written_out(size) else {
        assert!(errors(&ours).contains(&Code::InvalidIndex), "{text}\n{}", told(&ours));
        return false;
    };
    let plain = analyse(&written_out);
    assert_eq!(
        errors(&ours),
        errors(&plain),
        "{text}\n{}\n{written_out}\n{}",
        told(&ours),
        told(&plain)
    );
    let is_accepted = errors(&plain).is_empty();
    assert_eq!(ours.projections_with_timeouts().count(), usize::from(is_accepted), "{text}");
    let roles = (1..=size).map(|it| format!("W[{it}]")).chain(["H".to_owned()]);
    for role in roles.filter(|_| is_accepted) {
        let without_brackets = |text: &str| text.replace(['[', ']'], "");
        let expected = machine(&plain, &without_brackets(&role));
        assert_eq!(without_brackets(&machine(&ours, &role)), expected, "{role} in {text}");
    }
    is_accepted
}

#[test]
fn random_families_mean_their_expansion() {
    let mut by_accepted_sizes = [0; SIZES.len() + 1];
    for seed in 0..300 {
        let family = Family::new(seed);
        let verdicts = SIZES.map(|size| compare(&family, size));
        by_accepted_sizes[verdicts.iter().filter(|&&it| it).count()] += 1;

        let text = format!("{}const N = 1..3;", family.text());
        let all = analyse(&text);
        let first_fault = SIZES.iter().zip(verdicts).find(|(_, is_accepted)| !is_accepted);
        assert_eq!(
            all.projections_with_timeouts().count(),
            usize::from(first_fault.is_none()),
            "{text}"
        );
        let named = |size| {
            all.diagnostics().iter().any(|it| it.message.ends_with(&format!("(with N = {size})")))
        };
        assert_eq!(SIZES.iter().find(|&size| named(size)), first_fault.map(|it| it.0), "{text}");
    }
    let [none, some @ .., all] = by_accepted_sizes;
    assert!(none > 25 && some.iter().sum::<i32>() > 25 && all > 75, "{by_accepted_sizes:?}");
}
