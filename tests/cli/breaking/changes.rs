//! Changes that are easy to miss, and edits that only look like changes.

use serde_json::{Value, json};

use crate::support::{Outcome, Sandbox, binary, repository};

/// Compares a pair of tests/samples.
fn pair(name: &str, flags: &str) -> Outcome {
    let mut command = binary(&repository().join("tests/samples/breaking").join(name));
    command.args(["breaking", "new.scr", "--against", "old.scr"]).args(flags.split_whitespace());
    Outcome::of(&mut command, b"")
}

fn compare(old: &str, new: &str) -> Value {
    let sandbox = Sandbox::new(&[("old.scr", old), ("new.scr", new)]);
    sandbox.run("breaking new.scr --against old.scr --format json").json()["protocols"][0].take()
}

#[test]
fn each_of_these_strands_a_deployed_role() {
    for (name, reason) in [
        ("connections", "has `req()` on a new connection with `S`, but it is now on the open one"),
        ("local-system", "may send `m()`, which `B` no longer expects"),
        ("optional-message", "`B` cannot stay in `P`: it could wait for ever"),
    ] {
        let outcome = pair(name, "");
        assert!(outcome.status == 1 && outcome.stdout.contains(reason), "{outcome:#?}");
    }
}

#[test]
fn a_system_that_is_spread_over_siblings_is_compared_once() {
    let part = |role, step| {
        format!("local protocol P at {role}(reliable role A, reliable role B) {{ {step}; }}")
    };
    let sandbox = Sandbox::new(&[]);
    for (folder, label) in [("old", "m"), ("new", "x")] {
        sandbox.write(&format!("{folder}/a.scr"), part("A", format!("{label}() to B")));
        sandbox.write(&format!("{folder}/b.scr"), part("B", format!("{label}() from A")));
    }
    let outcome = sandbox.run("breaking new --against old");
    assert_eq!(outcome.stderr, "Compared 1 protocol with `old`: 1 breaking change\n");
    assert!(sandbox.run("breaking new --against new/.").stderr.ends_with("no changes\n"));
}

#[test]
fn roles_that_come_or_go_take_along_those_that_would_wait_for_them() {
    assert_eq!(
        pair("removed-roles", "--format json").json()["protocols"][0]["order"],
        json!([["C", "D"]])
    );
    let with = |roles, body| {
        format!("global protocol P(reliable role A, reliable role B{roles}) {{ {body} }}")
    };
    let alone = with("", "m() from A to B;");
    let starter = with(", reliable role X", "go() from X to A; m() from A to B;");
    let listener = with(", reliable role X", "m() from A to B; log() from A to X;");
    assert_eq!(compare(&starter, &alone)["order"], json!([["A", "X"]]));
    assert_eq!(compare(&alone, &starter)["order"], json!([["A", "X"]]));
    assert_eq!(compare(&alone, &listener)["order"], json!([["X"], ["A"]]));
}

#[test]
fn sizes_that_are_only_sampled_are_named() {
    let outcome = pair("open-range", "");
    assert!(
        outcome.stdout.starts_with("warning: `P` was compared only up to N = 5"),
        "{outcome:#?}"
    );
    assert!(outcome.stderr.ends_with("in what could be compared\n"), "{outcome:#?}");
    assert_eq!(pair("open-range", "--format json").json()["protocols"][0]["sampled"], json!(["N"]));
}

#[test]
fn a_constant_that_is_renamed_or_derived_is_no_change_by_itself() {
    for name in ["rename-const", "derived-const"] {
        let outcome = pair(name, "");
        assert!(
            outcome.stdout.is_empty() && outcome.stderr.ends_with("no changes\n"),
            "{outcome:#?}"
        );
    }
    let old =
        "const K = 1..3; const Extra = 1; global protocol P(reliable role A, reliable role B) {
        rule m at most K + 2 times; foreach (i:1..K + Extra) { m() from A to B; } }";
    assert_eq!(compare(old, &old.replace('K', "Rounds"))["change"], "none");
    let longer = compare(old, &old.replace("Extra = 1", "Extra = 2"));
    assert_eq!((&longer["change"], &longer["dropped_sizes"]), (&json!("changed"), &json!([])));
}
