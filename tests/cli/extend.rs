//! `extend` in `mpst.toml`.

use super::{BAD, CLASSIC, GOOD, IDLE, NONE};
use crate::support::Sandbox;
use crate::support::protocols::{FEED, FEED_USER};

const EXTEND: &str = "extend = '../mpst.toml'\n";

#[test]
fn a_key_is_inherited_only_on_request_and_the_nearest_wins() {
    let sandbox = Sandbox::new(&[
        ("base/classic.toml", "assume-reliable = true"),
        ("mpst.toml", "extend = 'base/classic.toml'"),
        ("sub/a.scr", CLASSIC),
    ]);
    let strict = format!("{EXTEND}assume-reliable = false");
    for (child, flags, status) in [
        (EXTEND, "", 0),
        ("", "", 1),
        (&strict, "", 1),
        (&strict, "--assume-reliable", 0),
        (&strict, "--config mpst.toml", 0),
    ] {
        sandbox.write("sub/mpst.toml", child);
        assert_eq!(sandbox.run(&format!("--check {flags}")).status, status, "{child} {flags}");
    }
}

#[test]
fn lints_merge_one_by_one() {
    let text = format!("{IDLE}aux protocol Spare(role A, role B) {{ m() from A to B; }}");
    let base = "[lints]\nunused-role = 'error'\nunused-protocol = 'error'";
    let sandbox = Sandbox::new(&[("mpst.toml", base), ("sub/a.scr", &text)]);
    for (lints, severities) in [
        ("[lints]", &["error", "error"][..]),
        ("[lints]\nunused-role = 'warn'", &["warning", "error"]),
        ("[lints]\nunused-protocol = 'off'", &["error"]),
    ] {
        sandbox.write("sub/mpst.toml", format!("{EXTEND}{lints}"));
        assert_eq!(sandbox.run("--check --format json").each("severity"), severities, "{lints}");
    }
}

#[test]
fn import_paths_are_relative_to_the_file_that_states_them() {
    let sandbox = Sandbox::new(&[
        ("mpst.toml", "import-path = ['lib']"),
        ("lib/Outer.scr", GOOD),
        ("sub/lib/Inner.scr", GOOD),
        ("sub/a.scr", "import Outer;\nimport Inner;\n"),
    ]);
    for (child, lost) in [("", "Inner"), ("import-path = ['lib']", "Outer")] {
        sandbox.write("sub/mpst.toml", format!("{EXTEND}{child}"));
        let messages = sandbox.run("--check --format json sub/a.scr").each("message");
        assert!(matches!(&messages[..], [only] if only.contains(lost)), "{messages:?}");
    }
}

#[test]
fn patterns_are_relative_to_the_file_that_states_them() {
    let sandbox = Sandbox::new(&[
        ("base.toml", "exclude = ['/sub/a.scr', '/b.scr']"),
        ("sub/a.scr", BAD),
        ("sub/b.scr", BAD),
    ]);
    for (child, found) in [("", "b.scr"), ("exclude = ['/b.scr']", "a.scr")] {
        sandbox.write("sub/mpst.toml", format!("extend = '../base.toml'\n{child}"));
        let files = sandbox.run("--check --format json").each("file");
        assert!(matches!(&files[..], [only] if only.ends_with(found)), "{files:?}");
    }
}

#[test]
fn failure_labels_are_inherited_until_an_empty_list_clears_them() {
    let text = "protocol P(role A, reliable role B) {
  choice at A { yes() from A to B; } or { no() from A to B; sorry() from B to A; }
}";
    let sandbox = Sandbox::new(&[("mpst.toml", "failure-labels = ['no']"), ("sub/a.scr", text)]);
    let diff = |child: &str, flags: &str| {
        sandbox.write("sub/mpst.toml", child);
        sandbox.run(&format!("--check --diff {flags}"))
    };
    let (with, without) = (diff("", "--failure-labels no"), diff("", ""));
    assert_ne!(with, without);
    assert_eq!(diff(EXTEND, ""), with);
    assert_eq!(diff(&format!("{EXTEND}failure-labels = []"), ""), without);
}

#[cfg(unix)]
#[test]
fn a_fault_is_blamed_on_the_file_that_has_it() {
    let sandbox = Sandbox::new(&[
        ("a.scr", GOOD),
        ("b.scr", GOOD),
        ("sub/back.toml", "\nextend = '../mpst.toml'"),
        ("sub/self.toml", "extend = '../sub/self.toml'"),
        ("sub/bad.toml", "\n\nexclude = 7"),
        ("sub/lost.toml", "extend = 'gone.toml'"),
    ]);
    std::os::unix::fs::symlink(".", sandbox.path("again")).unwrap();
    let own_cycle = "mpst.toml:1:10: `extend` forms a cycle: mpst.toml → mpst.toml\n";
    for (value, report) in [
        ("'mpst.toml'", own_cycle),
        ("'again/mpst.toml'", own_cycle),
        (
            "'sub/back.toml'",
            "sub/back.toml:2:10: `extend` forms a cycle: mpst.toml → sub/back.toml → mpst.toml\n",
        ),
        (
            "'sub/self.toml'",
            "sub/self.toml:1:10: `extend` forms a cycle: sub/self.toml → sub/self.toml\n",
        ),
        (
            "'sub/lost.toml'",
            "sub/lost.toml:1:10: `extend`: cannot read `sub/gone.toml`: there is no such file\n",
        ),
        ("'sub'", "mpst.toml:1:10: `extend`: cannot read `sub`: it is a folder\n"),
        ("'sub/bad.toml'", "sub/bad.toml:3:11: `exclude`: "),
        ("''", "mpst.toml:1:10: `extend` must name a file"),
        ("['sub/bad.toml']", "mpst.toml:1:10: `extend`: invalid type: list, expected a string\n"),
    ] {
        sandbox.write("mpst.toml", format!("extend = {value}"));
        for run in [sandbox.run("--check"), sandbox.run("fmt")] {
            assert_eq!((run.status, run.stderr.lines().count()), (2, 1), "{run:?}");
            assert!(run.stderr.starts_with(&format!("error: {report}")), "{run:?}");
        }
    }
}

#[test]
fn a_fix_spares_the_importers_under_an_extended_file() {
    let sandbox = Sandbox::new(&[
        ("mpst.toml", "import-path = ['lib']"),
        ("lib/mpst.toml", EXTEND),
        ("lib/Lib.scr", FEED),
        ("app/Use.scr", FEED_USER),
    ]);
    let run = sandbox.run("--check --fix lib");
    assert!(run.stderr.contains("the change would break `Use.scr`"), "{run:?}");
    assert_eq!(sandbox.run("--check --format json app").each("code"), NONE);
}
