//! What `--fix` says that it did and left, and the labels that steer it.

use super::BAD;
use crate::support::Sandbox;
use crate::support::protocols::{LOGIN, SHIPPING};

#[test]
fn each_changed_file_gets_its_methods_and_lines_on_standard_error() {
    let text = format!("{BAD}{}", BAD.replace("Ping", "Again"));
    let sandbox = Sandbox::new(&[("a.scr", &text)]);
    let piped = sandbox.pipe("--check --fix -", &text);
    let run = sandbox.run("--check --fix --format json");
    let expected = format!(
        "Fixed a.scr (6 → {} lines)\n  stop and tell the others: 2 places\n\
         Checked 1 file: fixed 1 file, leaving no errors\n",
        sandbox.text("a.scr").lines().count()
    );
    assert_eq!((&*run.stdout, &run.stderr), ("[]\n", &expected));
    assert_eq!(piped.stderr, expected.replace("a.scr", "<stdin>"));
}

#[test]
fn every_message_that_is_added_to_crash_free_runs_is_listed() {
    let sandbox = Sandbox::new(&[("a.scr", LOGIN)]);
    let run = sandbox.run("--check --fix --unsafe-fixes");
    let added = run.stderr.lines().filter_map(|it| it.strip_prefix("  added to crash-free runs: "));
    let added: Vec<_> = added.collect();
    assert!(run.status == 0 && !added.is_empty(), "{run:?}");
    let fixed = sandbox.text("a.scr");
    assert!(added.iter().all(|it| fixed.contains(it) && !LOGIN.contains(it)), "{run:?}{fixed}");
}

#[test]
fn a_refusal_is_told_once_at_its_line_in_the_fixed_file() {
    let sandbox = Sandbox::new(&[("a.scr", &format!("{BAD}{LOGIN}"))]);
    let run = sandbox.run("--check --fix");
    let fixed = sandbox.text("a.scr");
    assert!(fixed.ends_with(LOGIN) && fixed.contains("crash from A to B;"), "{fixed}");
    let line = fixed.lines().position(|line| line.contains("Login")).unwrap() + 1;
    let told: Vec<_> = run.stderr.lines().filter(|it| it.starts_with("Not fixed")).collect();
    assert!(
        told.len() == 1 && told[0].starts_with(&format!("Not fixed: a.scr:{line}: ")),
        "{run:?}"
    );
    assert!(run.stderr.contains("`--unsafe-fixes` can fix more in 1 file"), "{run:?}");
}

#[test]
fn a_syntax_error_is_named_as_what_stops_the_fixes() {
    let run = Sandbox::new(&[("a.scr", &format!("{BAD}type T"))]).run("--check --fix");
    let told = run.stderr.lines().next().unwrap();
    assert!(told.starts_with("Not fixed: a.scr:4: ") && told.contains("syntax error"), "{run:?}");
}

#[cfg(unix)]
#[test]
fn a_name_cannot_steer_the_terminal() {
    let sandbox = Sandbox::new(&[("\u{1b}a.scr", BAD), ("\u{1b}b.scr", LOGIN)]);
    let told = sandbox.run("--check --fix").stderr;
    assert!(told.contains("Fixed \u{fffd}a.scr") && told.contains("\u{fffd}b.scr:1: "), "{told}");
}

#[test]
fn failure_labels_come_from_the_flag_or_else_from_the_file() {
    for (config, flags, refunds) in [
        ("", "--check", false),
        ("", "--check --failure-labels no,failed", true),
        ("", "--failure-labels failed --check --failure-labels no", true),
        ("failure-labels = ['no', 'failed']", "--check", true),
        ("failure-labels = ['failed']", "--check --failure-labels no", false),
    ] {
        let sandbox = Sandbox::new(&[("a.scr", SHIPPING), ("mpst.toml", config)]);
        let run = sandbox.run(&format!("{flags} --fix"));
        assert_eq!(run.status, 0, "{run:?}");
        assert_eq!(run.stderr.contains("`failed`"), refunds, "{config} {flags}: {run:?}");
        assert_eq!(sandbox.text("a.scr").contains("abort"), !refunds, "{config} {flags}");
    }
}

#[test]
fn a_bad_failure_label_is_refused_with_its_cause() {
    let sandbox = Sandbox::new(&[("a.scr", BAD)]);
    for (labels, cause) in [
        ("no,,failed", "a label cannot be empty"),
        ("crash", "`crash` marks the crash branch itself"),
        ("no()", "`no()` is not a label"),
    ] {
        let run = sandbox.run(&format!("--check --fix --failure-labels {labels}"));
        assert!(run.status == 2 && run.stderr.contains(cause), "{run:?}");
    }
    assert_eq!(sandbox.text("a.scr"), BAD);
}

#[test]
fn the_account_counts_the_todos_and_names_the_labels_that_would_do_more() {
    let sandbox = Sandbox::new(&[("a.scr", SHIPPING)]);
    let stopped = sandbox.run("--check --diff");
    assert!(stopped.stderr.contains("  1 TODO comment to look at\n"), "{stopped:#?}");
    let flag = stopped.stderr.split('`').find(|it| it.starts_with("--failure-labels")).unwrap();
    let followed = sandbox.run(&format!("--check --diff {flag}"));
    assert!(
        !followed.stdout.contains("TODO") && !followed.stderr.contains("--failure"),
        "{followed:#?}"
    );
}
