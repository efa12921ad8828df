//! How long fixes take inside the process, and how many protocols they mend.

use mpst_analysis::{Analysis, Code, FileId, Safety, apply_edits};

use crate::inputs::{analyse, corpus};
use crate::measure::{Times, ms, row};
use crate::realistic;
use crate::variants::{unreliable_variants, without_a_crash_branch};

const SAMPLES: usize = 100;

const SAFE: &str = "mended by safe fixes";
const ADDING: &str = "mended with added messages";
const CARRYING_ON: &str = "mended by carrying on";
const LEFT: &str = "not mended";

pub(crate) fn run() {
    time_to_fix(120);
    share_mended();
    many_protocols();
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

/// Realistic protocols that lack only crash branches, each with the size that its seed is given.
fn samples(size: impl Fn(u64) -> usize) -> Vec<Analysis> {
    let lacks_only_branches = |analysis: &Analysis| {
        let mut errors = analysis.diagnostics().iter().filter(|it| it.is_error()).peekable();
        errors.peek().is_some() && errors.all(|error| error.code == Code::MissingCrashBranch)
    };
    let all = (0..).map(|seed| analyse(&realistic::protocol(seed, size(seed))));
    all.filter(lacks_only_branches).take(SAMPLES).collect()
}

fn time_to_fix(messages: usize) {
    let samples = samples(|_| messages);
    for (what, safety) in [("safe fixes", Safety::Safe), ("unsafe fixes too", Safety::Unsafe)] {
        let time = |analysis: &Analysis| Times::of(1, || analysis.fix_all(safety)).median();
        let times: Times = samples.iter().map(time).collect();
        let (median, worst) = (ms(times.median()), ms(times.percentile(100)));
        let figure = format!("median {median}, worst {worst}, of {SAMPLES} protocols");
        row(&format!("a realistic protocol of {messages} messages, {what}"), &figure);
    }
}

fn many_protocols() {
    let [few, many] = [100, 400].map(|count| {
        let part = |seed| {
            let text = realistic::protocol(seed, 6);
            text.replace("Main", &format!("Main{seed}x")).replace("Part", &format!("Part{seed}x"))
        };
        let analysis = analyse(&String::from_iter((0..count).map(part)));
        Times::of(5, || analysis.fix_all(Safety::Safe)).median()
    });
    let figure = format!("{:.1} times, {}", many.div_duration_f64(few), ms(many));
    row("400 small protocols in one file against 100", &figure);
}

fn share_mended() {
    let samples = samples(|seed| 20 + (seed * 37 % 101) as usize);
    let outcomes = Vec::from_iter(samples.iter().map(outcome));
    for kind in [SAFE, ADDING, CARRYING_ON, LEFT] {
        let count = outcomes.iter().filter(|&&outcome| outcome == kind).count();
        row(&format!("20 to 120 messages, {kind}"), &format!("{count} of {SAMPLES}"));
    }
}

fn outcome(analysis: &Analysis) -> &'static str {
    let mended = |safety| {
        let text =
            apply_edits(analysis.source(FileId::ROOT).tree().text(), &analysis.fix_all(safety));
        analyse(&text).diagnostics().iter().all(|found| !found.is_error()).then_some(text)
    };
    if mended(Safety::Safe).is_some() {
        return SAFE;
    }
    // The `TODO` of a branch that stops never has this word.
    let carries_on = |line: &str| line.contains("TODO") && line.contains(" without ");
    mended(Safety::Unsafe)
        .map_or(LEFT, |text| if text.lines().any(carries_on) { CARRYING_ON } else { ADDING })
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
