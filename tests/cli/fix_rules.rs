//! `--fix` on protocols with rules.

use crate::support::Sandbox;

const ORDER: &str = include_str!("../../analysis/tests/cases/fixes/fix-must-refund.scr");

#[test]
fn the_label_that_keeps_the_rules_is_named_and_taken_only_as_an_unsafe_fix() {
    let sandbox = Sandbox::new(&[("a.scr", ORDER)]);
    let run = sandbox.run("--check --fix");
    assert_eq!(sandbox.text("a.scr"), ORDER);
    for words in ["`rule paid leads to shipped or refund`", "like `lost`", "`--unsafe-fixes` can"] {
        assert!(run.stderr.contains(words), "{run:?}");
    }
    let run = sandbox.run("--check --fix --unsafe-fixes");
    assert!(run.status == 0 && run.stderr.contains("treat it like `lost`: 1 place"), "{run:?}");

    let named = Sandbox::new(&[("a.scr", ORDER)]);
    assert_eq!(named.run("--check --fix --failure-labels shipped,lost").status, 0);
    assert_eq!(named.text("a.scr"), sandbox.text("a.scr"));
}
