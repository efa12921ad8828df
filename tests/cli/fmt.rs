//! `mpst-lsp fmt`.

use super::GOOD;
use crate::support::{Outcome, Sandbox, binary, repository};

#[test]
fn files_are_rewritten_unless_they_are_broken_or_only_checked() {
    let messy = GOOD.replace('\n', " ");
    let sandbox = Sandbox::new(&[("a.scr", &messy), ("b.scr", "type  T")]);
    assert_eq!(
        (sandbox.run("fmt --check a.scr").status, sandbox.text("a.scr")),
        (1, messy.clone())
    );
    let outcome = sandbox.run("fmt");
    assert!(outcome.status == 1 && outcome.stderr.contains("b.scr:1:"), "{outcome:?}");
    assert_eq!([sandbox.text("a.scr"), sandbox.text("b.scr")], [GOOD, "type  T"]);
    assert_eq!(sandbox.pipe("fmt -", messy).stdout, GOOD);
}

#[test]
fn the_examples_and_their_projections_are_formatted() {
    let run = |words: &[&str], input: &str| {
        let outcome = Outcome::of(binary(repository()).args(words), input.as_bytes());
        assert_eq!(outcome.status, 0, "{}{}", outcome.stdout, outcome.stderr);
        outcome.stdout
    };
    run(&["fmt", "--check", "examples"], "");
    for name in ["failover", "job-queue", "payment", "trip/Booking", "upload"] {
        run(&["fmt", "--check", "-"], &run(&["project", &format!("examples/{name}.scr")], ""));
    }
}
