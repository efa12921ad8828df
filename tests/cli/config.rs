//! `mpst.toml`.

use super::{CLASSIC, IDLE, NONE};
use crate::support::Sandbox;

#[test]
fn the_nearest_file_applies_and_flags_win() {
    let sandbox = Sandbox::new(&[
        ("mpst.toml", "assume-reliable = true"),
        ("classic/deep/a.scr", CLASSIC),
        ("strict/mpst.toml", "assume-reliable = false"),
        ("strict/a.scr", CLASSIC),
    ]);
    for (arguments, status) in [
        ("classic", 0),
        ("strict", 1),
        ("strict/../classic/deep/a.scr", 0),
        ("strict --assume-reliable", 0),
        ("strict --config mpst.toml", 0),
        ("classic --config strict/mpst.toml", 1),
    ] {
        assert_eq!(sandbox.run(&format!("--check {arguments}")).status, status, "{arguments}");
    }
    assert_eq!(sandbox.pipe("--check -", CLASSIC).status, 0);
}

#[test]
fn lints_change_the_severity_of_a_warning() {
    let sandbox = Sandbox::new(&[("a.scr", IDLE)]);
    for (level, severities, status) in
        [("off", &NONE[..], 0), ("warn", &["warning"], 0), ("error", &["error"], 1)]
    {
        sandbox.write("mpst.toml", format!("[lints]\nunused-role = \"{level}\""));
        let run = sandbox.run("--check --format json");
        assert_eq!(run.each("severity"), severities);
        assert_eq!(run.status, status);
    }
}

#[test]
fn a_fault_is_reported_once_with_its_place_and_key() {
    let sandbox = Sandbox::new(&[("a.scr", IDLE), ("b.scr", IDLE)]);
    for (text, report) in [
        ("\nassume_reliable = true", "2:1: unknown key `assume_reliable`"),
        ("assume-reliable = \"yes\"", "1:19: `assume-reliable`: "),
        ("failure-labels = 'no'", "1:18: `failure-labels`: "),
        ("failure-labels = ['no', '']", "1:25: `failure-labels`: a label cannot be empty"),
        ("failure-labels = ['crash']", "1:19: `failure-labels`: `crash` marks"),
        ("failure-labels = ['no,failed']", "1:19: `failure-labels`: `no,failed` is not a label"),
        ("import-path = \"lib\"", "1:15: `import-path`: "),
        ("exclude = [\"a\", 7]", "1:17: `exclude`: "),
        ("exclude = [\"a{\"]", "1:12: `exclude`: "),
        ("[lints]\nunused-rol = \"off\"", "2:1: unknown lint `unused-rol`"),
        ("[lints]\nunmergeable = \"off\"", "2:1: `unmergeable` is an error"),
        ("[lints]\nunused-role = false", "2:15: `unused-role` must be \"off\""),
        ("[lints", "1:7: "),
        ("\0\0\0", "1:1: cannot read the file"),
    ] {
        sandbox.write("mpst.toml", text);
        let run = sandbox.run("--check");
        assert_eq!((run.status, &*run.stdout, run.stderr.lines().count()), (2, "", 1), "{run:?}");
        assert!(run.stderr.starts_with(&format!("error: mpst.toml:{report}")), "{run:?}");
    }
}

#[test]
fn undirected_choice_is_reported_only_when_it_is_turned_on() {
    for (config, is_reported) in [("", false), ("[lints]\nundirected-choice = \"warn\"\n", true)] {
        let run =
            Sandbox::new(&[("mpst.toml", config), ("a.scr", super::POOL)]).run("--check a.scr");
        let output = run.stdout + &run.stderr;
        assert_eq!((run.status, output.contains("warning[undirected-choice]")), (0, is_reported));
    }
}
