//! How long the actions for one diagnostic take, inside the process.

use crate::inputs::{analyse, corpus};
use crate::measure::{Times, ms, row};
use crate::variants::{unreliable_variants, without_a_crash_branch};

pub(crate) fn run() {
    if let Some(corpus) = corpus() {
        each_diagnostic("the paper's, with roles made unreliable", &unreliable_variants(&corpus));
        each_diagnostic(
            "the paper's, with a crash branch deleted",
            &without_a_crash_branch(&corpus),
        );
    }
    let body = "  m() from A to B;\n  n() from B to C;\n".repeat(5_000);
    let huge = analyse(&format!("global protocol P(role A, role B, role C) {{\n{body}}}"));
    let actions = || huge.fixes(&huge.diagnostics()[0]);
    let figure = format!("{} for {} actions", ms(Times::of(5, actions).median()), actions().len());
    row("10,000 messages that all lack a crash branch", &figure);
}

fn each_diagnostic(what: &str, cases: &[(String, String)]) {
    let mut medians = Vec::new();
    for (_, text) in cases {
        let analysis = analyse(text);
        let median = |diagnostic| Times::of(5, || analysis.fixes(diagnostic)).median();
        medians.extend(analysis.diagnostics().iter().map(median));
    }
    let (count, times) = (medians.len(), Times::from_iter(medians));
    let (median, worst) = (ms(times.median()), ms(times.percentile(100)));
    row(what, &format!("median {median}, worst {worst}, of {count} diagnostics"));
}
