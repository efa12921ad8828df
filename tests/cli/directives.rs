//! The `mpst:` comments beside flags and settings.

use super::{CLASSIC, GOOD, IDLE};
use crate::support::Sandbox;

#[test]
fn a_comment_silences_a_warning_that_the_settings_deny() {
    let allowed = format!("// mpst: allow(unused-role)\n{IDLE}");
    let settings = "[lints]\nunused-role = \"error\"\n";
    let sandbox = Sandbox::new(&[("a.scr", &allowed), ("b.scr", IDLE), ("mpst.toml", settings)]);
    assert_eq!(sandbox.run("--check --deny-warnings a.scr").status, 0);
    assert_eq!(sandbox.run("--check b.scr").status, 1);
}

#[test]
fn the_summaries_count_the_files_that_were_checked_without_crashes() {
    let opted_out = format!("// mpst: assume-reliable\n{CLASSIC}");
    let sandbox = Sandbox::new(&[("a.scr", &opted_out), ("b.scr", CLASSIC), ("c.scr", GOOD)]);
    for (arguments, status, files) in [
        ("--check .", 1, "1 file was"),
        ("--check --assume-reliable .", 0, "2 files were"),
        ("verify a.scr", 0, "1 file was"),
    ] {
        let outcome = sandbox.run(arguments);
        assert_eq!(outcome.status, status);
        let says = format!("{files} checked without crashes");
        assert!(outcome.stderr.contains(&says), "{}", outcome.stderr);
    }
    assert!(!sandbox.run("--check --assume-reliable c.scr").stderr.contains("without crashes"));
}
