//! `--fix` on protocols made from the paper's files.

use std::fs;
use std::path::Path;

use libtest_mimic::{Failed, Trial};
use serde_json::Value;

use crate::corpus::{are_bisimilar, trial};
use crate::support::Sandbox;
use crate::variants::{unreliable_variants, without_a_crash_branch};

pub(crate) fn trials() -> Vec<Trial> {
    vec![
        trial("fixes::unreliable_roles", unreliable_roles),
        trial("fixes::deleted_branches", deleted_branches),
    ]
}

/// The text after `--fix` with `flags`, if no error is left. A second run must change nothing.
fn mended(name: &str, text: &str, flags: &str) -> Option<String> {
    let sandbox = Sandbox::new(&[("case.scr", text)]);
    let fix = || {
        let status = sandbox.run(&format!("--check --fix {flags} case.scr")).status;
        (status, fs::read_to_string(sandbox.path("case.scr")).unwrap())
    };
    let (status, fixed) = fix();
    assert_eq!((status, fixed.clone()), fix(), "{name} changed again");
    assert!(status == 0 || fixed == text, "{name} is half rewritten:\n{fixed}");
    (status == 0).then_some(fixed)
}

/// Each role's machine, without its crash branches.
fn crash_free_machines(text: &str) -> Vec<Value> {
    let mut projected = Sandbox::new(&[]).pipe("project --format json -", text).json();
    let roles = projected["protocols"][0]["roles"].as_array_mut().unwrap();
    for state in roles.iter_mut().flat_map(|role| role["states"].as_array_mut().unwrap()) {
        if let Some(Value::Array(branches)) = state.get_mut("branches") {
            branches.retain(|branch| branch["label"] != "crash" && branch["label"] != "abort");
        }
    }
    roles.iter().map(|role| role["states"].clone()).collect()
}

fn unreliable_roles(corpus: &Path) -> Result<(), Failed> {
    let cases = unreliable_variants(corpus);
    let mut safe = 0;
    for (name, text) in &cases {
        let safely = mended(name, text, "");
        if let Some(fixed) = &safely {
            let reliable = text.replace("reliable role", "role").replace("role ", "reliable role ");
            let (old, new) = (crash_free_machines(&reliable), crash_free_machines(fixed));
            assert!(old.iter().zip(&new).all(|(old, new)| are_bisimilar(old, new)), "{fixed}");
            assert!(is_mended_by_stopping(text), "{name} does not stop:\n{fixed}");
            safe += 1;
        }
        let fixed = safely.or_else(|| mended(name, text, "--unsafe-fixes"));
        let messages = fixed.ok_or(format!("{name} was not mended"))?.matches(" from ").count();
        assert!(messages <= 100, "{name} has {messages} messages");
    }
    assert_eq!(cases.len(), 41);
    assert!(safe >= 33, "only {safe} were mended safely");
    Ok(())
}

/// Whether the preferred action for every error stops, or follows a crash branch that is there.
fn is_mended_by_stopping(text: &str) -> bool {
    use mpst_analysis::{Analysis, NoImports, Options, Source};
    let analysis = Analysis::new(Source::new("case", text).into(), &NoImports, &Options::default());
    analysis.diagnostics().iter().all(|diagnostic| {
        let is_stop = |title: &str| title.contains("stop") || title.contains("the other branch");
        analysis.fixes(diagnostic).iter().any(|fix| fix.is_preferred && is_stop(&fix.title))
    })
}

fn deleted_branches(corpus: &Path) -> Result<(), Failed> {
    let cases = without_a_crash_branch(corpus);
    let mut left = Vec::new();
    for (name, text) in &cases {
        let Some(fixed) = mended(name, text, "") else {
            left.push(name.as_str());
            continue;
        };
        let mut lines = fixed.lines().map(str::trim);
        let mut messages = text.lines().map(str::trim).filter(|line| line.contains(" from "));
        assert!(messages.all(|old| lines.any(|new| new == old)), "{name} lost a line:\n{fixed}");
    }
    assert!(cases.len() > 50, "only {} crash branches were found", cases.len());
    assert_eq!(left, [""; 0], "of {}", cases.len());
    Ok(())
}
