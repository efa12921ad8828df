//! Breaks the examples in many small ways, and holds every bad run to its diagnostic.

use std::collections::BTreeMap;
use std::fs;

use mpst_analysis::{Analysis, BadRun, Code, Configuration, Diagnostic, Fault, State, Step};

use super::at_the_end;
use crate::dice::Dice;
use crate::support::{analyse, told};

const EXAMPLES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../examples");

pub(super) fn example(name: &str) -> String {
    fs::read_to_string(format!("{EXAMPLES}/{name}.scr")).unwrap()
}

/// `text` without one of its statements, or without one or all of the words before `role`.
fn mutants(text: &str) -> Vec<String> {
    let without = |(at, piece): (usize, &str)| [&text[..at], &text[at + piece.len()..]].concat();
    let statements = text.lines().filter(|line| line.ends_with(';') && line.starts_with(' '));
    let statements = statements.map(|line| (line.as_ptr().addr() - text.as_ptr().addr(), line));
    let words = text.match_indices("passive ").chain(text.match_indices("reliable "));
    statements.chain(words).map(without).chain([text.replace("passive ", "")]).collect()
}

fn own_steps(run: &BadRun, role: usize) -> Vec<&Step> {
    run.steps.iter().filter(|step| step.role() == role).collect()
}

/// Each run ends as the diagnostic says at that side's place, and the role has seen the same.
fn assert_differ_as_told(diagnostic: &Diagnostic, runs: &[BadRun]) -> Vec<&'static str> {
    let is_named =
        |it: &mpst_analysis::Role| runs[0].conclusion.contains(&format!("`{}`", it.name));
    let ends = [&runs[0], &runs[1]].map(at_the_end);
    let kind = |side: usize, role: usize| match ends[side].state(role) {
        _ if runs[side].repeats_from.is_some() => "go on for ever without",
        Some(State::Send(_)) => " sends ",
        Some(State::Receive(_)) => " waits for ",
        Some(State::End) if ends[side].is_finished() => "has nothing left to do",
        _ => "neither",
    };
    let fits = |&role: &usize| {
        is_named(&runs[0].system.roles[role])
            && own_steps(&runs[0], role) == own_steps(&runs[1], role)
            && (0..2).all(|side| diagnostic.related[side].message.contains(kind(side, role)))
    };
    let role = (0..runs[0].system.roles.len()).find(fits).expect("no role ends as told");
    let (here, there) = runs[0].conclusion.split_once(". It has seen").unwrap();
    assert!(!there.ends_with(here.splitn(3, ' ').last().unwrap()), "{}", runs[0].conclusion);
    vec![kind(0, role), kind(1, role)]
}

fn assert_repeats(analysis: &Analysis, run: &BadRun, first: usize) {
    let steps = [&run.steps[..], &run.steps[first..], &run.steps[first..]].concat();
    let system = analysis.system_after(run, &steps).unwrap();
    let mut now = Configuration::start(&system);
    assert!(first < run.steps.len() && steps.iter().all(|step| now.take(step)));
}

/// Leaves `run` at some step, and plays on at random. It gets stuck only for a reported reason.
fn assert_other_steps_are_true(analysis: &Analysis, run: &BadRun, dice: &mut Dice) {
    let mut steps = run.steps[..dice.below(run.steps.len() + 1)].to_vec();
    for _ in 0..40 {
        let system = analysis.system_after(run, &steps).unwrap();
        let mut now = Configuration::start(&system);
        assert!(steps.iter().all(|step| now.take(step)), "{steps:?}");
        let next = now.steps();
        if let Some(Fault::UnhandledCrash { .. }) = Fault::of_stuck(&now) {
            assert!(
                analysis.diagnostics().iter().any(|it| it.code != Code::Unmergeable),
                "{steps:?}"
            );
        } else if next.iter().all(|it| matches!(it, Step::Crash { .. })) {
            let is_hidden = |it: &Diagnostic| it.message.contains("cannot tell which branch");
            let is_undecided = (0..system.roles.len()).any(|role| now.is_undecided(role));
            let errors = analysis.diagnostics().iter().filter(|it| it.is_error());
            assert!(
                now.is_finished() || is_undecided || !errors.clone().all(is_hidden),
                "{steps:?}"
            );
        }
        let Some(step) = next.get(dice.below(next.len().max(1))) else { return };
        steps.push(step.clone());
    }
}

#[test]
fn every_run_shows_what_its_diagnostic_says() {
    let files = fs::read_dir(EXAMPLES).unwrap().map(|entry| entry.unwrap().path());
    let mut texts = Vec::from_iter(files.filter_map(|path| fs::read_to_string(path).ok()));
    texts.sort();
    let (mut seen, mut dice) = (BTreeMap::<&str, usize>::new(), Dice::new(1));
    for text in texts.iter().flat_map(|text| mutants(text)) {
        let analysis = analyse(&text);
        println!("{text}\n{}", told(&analysis));
        for diagnostic in analysis.diagnostics() {
            let runs = analysis.bad_runs_with_timeouts(diagnostic);
            let kinds = match (diagnostic.code, &runs[..]) {
                (Code::MissingCrashBranch, [run]) => {
                    let name =
                        |at| run.system.role_named(run.conclusion.split('`').nth(at).unwrap());
                    let (now, sender, receiver) =
                        (at_the_end(run), name(1).unwrap(), name(3).unwrap());
                    assert!(
                        now.state(sender).is_none() && now.queue(sender, receiver).next().is_none()
                    );
                    assert!(
                        now.is_undecided(receiver)
                            || matches!(now.state(receiver), Some(State::Receive(_)))
                    );
                    if !text.contains("aux ") {
                        let named = Vec::from_iter(diagnostic.message.split('`'));
                        let is_named = |role: usize| named.contains(&&*run.system.roles[role].name);
                        assert!(is_named(sender) && is_named(receiver), "{}", run.conclusion);
                    }
                    vec!["crash"]
                }
                (Code::Unmergeable, [_, _]) => assert_differ_as_told(diagnostic, &runs),
                (Code::Unmergeable, [run]) if diagnostic.message.contains("sender comes first") => {
                    let loser = run.system.role_named(run.conclusion.split('`').nth(1).unwrap());
                    assert!(
                        own_steps(run, loser.unwrap()).is_empty() && at_the_end(run).is_finished()
                    );
                    vec!["loser"]
                }
                (Code::Unmergeable, [run]) => {
                    let last = run.steps.last().unwrap();
                    assert!(matches!(last, Step::Receive { .. } | Step::Detect { .. }));
                    assert_eq!(
                        run.conclusion.split('`').nth(1),
                        Some(&*run.system.roles[last.role()].name)
                    );
                    vec!["mistake"]
                }
                (code @ (Code::MissingCrashBranch | Code::Unmergeable), _) => {
                    panic!("no run for {code}")
                }
                (Code::NonconformingLocal | Code::UnsafeSystem, [run]) => {
                    assert!(!at_the_end(run).is_finished(), "{}", run.conclusion);
                    vec!["local"]
                }
                _ => Vec::new(),
            };
            kinds.into_iter().for_each(|kind| *seen.entry(kind).or_default() += 1);
            for run in &runs {
                run.repeats_from
                    .into_iter()
                    .for_each(|first| assert_repeats(&analysis, run, first));
                assert_other_steps_are_true(&analysis, run, &mut dice);
            }
        }
    }
    let kinds = [
        "crash",
        "local",
        " sends ",
        " waits for ",
        "has nothing left to do",
        "go on for ever without",
    ];
    assert!(kinds.iter().all(|kind| seen.get(kind) >= Some(&3)), "{seen:?}");
}
