//! `--size` on each command that shows one expansion, and `breaking` over all of them.

use serde_json::{Value, json};

use crate::support::Sandbox;

const VOTES: &str = "\
module Votes;
const N = 2..4;
global protocol Votes(reliable role Chair, role W[1..N]) {
  ask() from Chair to W[1..N];
  foreach (i:1..N) {
    choice at W[i] { yes() from W[i] to Chair; } or { crash from W[i] to Chair; }
  }
}
";

fn votes(constant: &str) -> String {
    VOTES.replace("const N = 2..4;", constant)
}

fn role_names(sandbox: &Sandbox, flags: &str) -> String {
    let json = sandbox.run(&format!("project Votes.scr --format json {flags}")).json();
    let roles = json["protocols"][0]["roles"].as_array().unwrap().iter();
    Vec::from_iter(roles.map(|role| role["name"].as_str().unwrap())).join(" ")
}

#[test]
fn each_command_shows_the_size_that_is_asked_for_or_else_the_least() {
    let sandbox = Sandbox::new(&[("Votes.scr", VOTES)]);
    assert_eq!(role_names(&sandbox, ""), "Chair W[1] W[2]");
    assert_eq!(role_names(&sandbox, "--size N=3"), "Chair W[1] W[2] W[3]");
    assert_eq!(role_names(&sandbox, "--size N=4 --role W[4]"), "W[4]");
    for command in ["project", "verify", "simulate", "diagram", "generate --target scala --out out"]
    {
        for (flag, said) in [("", "with N = 2"), ("--size N=3", "with N = 3")] {
            let outcome = sandbox.run(&format!("{command} Votes.scr {flag}"));
            assert_eq!(outcome.status, 0, "{outcome:#?}");
            assert!((outcome.stdout + &outcome.stderr).contains(said), "{command} {flag}");
        }
    }
    assert!(sandbox.run("diagram Votes.scr --size N=3").stdout.contains("W[3]"));
    assert!(sandbox.text("out/src/main/scala/votes/W3.scala").contains("def w3"));
    let verified = sandbox.run("verify Votes.scr --size N=3 --format json").json();
    assert_eq!(verified["systems"][0]["size"], json!({"N": 3}));
    let run = sandbox.run("simulate Votes.scr --size N=3 --crash W[3]@0 --format json").json();
    assert!(run["run"].as_array().unwrap().contains(&json!({"action": "crash", "role": "W[3]"})));
}

#[test]
fn a_log_is_held_to_the_size_that_is_asked_for() {
    let sandbox = Sandbox::new(&[("Votes.scr", VOTES)]);
    let run = sandbox.run("simulate Votes.scr --size N=3 --crash W[2]@1 --format json").json();
    let steps = run["run"].as_array().unwrap().iter();
    sandbox.write("run.jsonl", String::from_iter(steps.map(|step| format!("{step}\n"))));
    let right = sandbox.run("trace Votes.scr run.jsonl --complete --size N=3");
    assert!(right.status == 0 && right.stderr.contains("with N = 3"), "{right:#?}");
    let least = sandbox.run("trace Votes.scr run.jsonl");
    assert!(least.status != 0 && least.stderr.contains("with N = 2"), "{least:#?}");
    assert!(least.stdout.contains("pass the size that the services ran at"), "{least:#?}");
}

#[test]
fn a_wrong_size_is_a_usage_error_that_names_the_right_ones() {
    let sandbox = Sandbox::new(&[]);
    let derived = "const M = 1..3; const N = 2 * M;";
    for (constant, flags, cause, help) in [
        ("const N = 2..4;", "N=5", "`N` cannot be 5", "`N` can be 2 to 4"),
        ("const N = 2..4;", "n=3", "there is no size `n`", "`N` can be 2 to 4"),
        ("const N = 2..4;", "3", "`--size 3` is not a name, `=` and", "`N` can be 2 to 4"),
        ("const N = 2..4;", "N=two", "`--size N=two` is not", "`N` can be 2 to 4"),
        ("const N = 2..4;", "N=2 --size N=3", "`--size` gives `N` two values", "2 to 4"),
        ("const N = 3;", "N=2", "`N` cannot be 2", "`N` can be 3"),
        ("const N = 2..max;", "N=1", "`N` cannot be 1", "`N` can be 2 or more"),
        ("", "N=-1", "`N` cannot be -1", "`N` can be 1 or more"),
        (derived, "N=3", "`N` cannot be 3", "`M` can be 1 to 3; `N` can be 2, 4 or 6"),
        (derived, "N=2 --size M=2", "the file's constants do not allow M = 2, N = 2", "1 to 3"),
    ] {
        let outcome = sandbox.pipe(&format!("project - --size {flags}"), votes(constant));
        let is_clear = outcome.stderr.contains(cause) && outcome.stderr.contains(help);
        assert!(outcome.status == 2 && is_clear, "{flags}: {outcome:#?}");
    }
    let plain = sandbox.pipe("verify - --size N=2", super::GOOD);
    assert!(plain.status == 2 && plain.stderr.contains("depends on a size"), "{plain:#?}");
}

#[test]
fn an_endless_size_takes_any_larger_value() {
    for constant in ["const N = 2..max;", ""] {
        let sandbox = Sandbox::new(&[("Votes.scr", &votes(constant))]);
        assert_eq!(role_names(&sandbox, "--size N=40 --role W[40]"), "W[40]");
        let absurd = sandbox.run("project Votes.scr --size N=9000000000");
        assert!(absurd.status == 1 && absurd.stderr.contains("too-large"), "{absurd:#?}");
    }
}

#[test]
fn what_project_prints_checks_again_at_its_size() {
    let rounds = "module Votes; const N = 1..3;
        global protocol Votes(reliable role A, reliable role B) { foreach (i:1..N) { m() from A to B; } }";
    // A loop with two ways in is printed with `aux` protocols.
    let shared = "module Votes; const N = 2..3;
        global protocol Votes(reliable role A, reliable role W[1..N]) { choice at A {
          a() from A to W[1..N]; do X(A, W); } or { b() from A to W[1..N]; do Y(A, W); } }
        aux protocol X(role A, role W[1..N]) { x() from A to W[1..N]; do Y(A, W); }
        aux protocol Y(role A, role W[1..N]) { y() from A to W[1..N]; do X(A, W); }";
    let negative = VOTES.replace("1..N", "-1..N");
    for (source, size) in [
        (VOTES, 2),
        (VOTES, 4),
        (&votes("const N = 2..max;"), 7),
        (&votes(""), 6),
        (&negative, 3),
        (rounds, 2),
        (shared, 3),
    ] {
        let sandbox = Sandbox::new(&[("Votes.scr", source)]);
        let locals = sandbox.run(&format!("project Votes.scr --size N={size}")).stdout;
        let importing = format!("import Votes;\n{locals}");
        for text in [&locals, &format!("{source}\n{locals}"), &importing] {
            for command in ["check", "verify"] {
                let outcome = sandbox.pipe(&format!("{command} -"), text);
                assert_eq!(outcome.status, 0, "{text}\n{outcome:#?}");
            }
        }
        let spoilt = importing.replacen("() to", "_other() to", 1);
        let codes = sandbox.pipe("check --format json -", spoilt).each("code");
        assert_eq!(codes, ["nonconforming-local"], "{source}");
    }
}

#[test]
fn a_diagram_marks_the_errors_of_a_family() {
    let late = "const N = 2..4; protocol P(reliable role A, role W[1..N]) {
        ask() from A to W[1..N];
        foreach (i:3..N) { late() from W[i] to A; } }";
    for (flags, marked) in [("", "with N = 3"), ("--size N=4", "late()\n  Note over")] {
        let command = format!("diagram - --with-errors --format mermaid {flags}");
        let outcome = Sandbox::new(&[]).pipe(&command, late);
        let drawn = outcome.stdout.replace("#61;", "=").replace("<br>", " ");
        assert!(outcome.status == 1 && drawn.contains(marked), "{outcome:#?}");
        assert_eq!(drawn.matches("Note over").count(), 1, "{drawn}");
    }
}

/// The status, the report for people, and the JSON of the one protocol.
fn compare(old: &str, new: &str) -> (i32, String, Value) {
    let sandbox = Sandbox::new(&[("old.scr", old), ("new.scr", new)]);
    let human = sandbox.run("breaking new.scr --against old.scr");
    let json = sandbox.run("breaking new.scr --against old.scr --format json").json();
    (human.status, human.stdout, json["protocols"][0].clone())
}

#[test]
fn breaking_names_the_least_size_at_which_a_change_shows() {
    let new = VOTES.replace("  ask()", "  hush() from Chair to W[3..N];\n  ask()");
    let (status, report, json) = compare(VOTES, &new);
    assert_eq!(status, 1);
    assert!(report.contains("`W[3]` cannot stay in `Votes` with N = 3"), "{report}");
    assert!(!report.contains("N = 2") && !report.contains("N = 4"), "{report}");
    assert_eq!([&json["change"], &json["size"]], [&json!("changed"), &json!({"N": 3})]);
    let changes = json["sizes"].as_array().unwrap().iter().map(|it| &it["change"]);
    assert_eq!(Vec::from_iter(changes), ["none", "changed", "changed"]);
    let (_, report, _) = compare(VOTES, &VOTES.replace("ask", "poll"));
    assert!(report.contains("likewise 1 more member of `W`"), "{report}");
    assert_eq!(report.matches("cannot stay").count(), 2, "{report}");
}

#[test]
fn breaking_says_which_sizes_it_could_not_compare() {
    for unchanged in [votes("const N = 2..6;"), VOTES.replace('N', "Count")] {
        let (status, report, json) = compare(VOTES, &unchanged);
        assert_eq!((status, &*report, &json["change"]), (0, "", &json!("none")));
    }
    let (status, report, json) = compare(VOTES, &votes("const N = 3..5;"));
    assert!(status == 0 && report.contains("no longer checked with N = 2"), "{report}");
    assert_eq!(json["dropped_sizes"], json!([{"N": 2}]));
    let (status, report, json) = compare(VOTES, &votes("const N = 5;"));
    assert!(status == 1 && report.contains("share no size"), "{report}");
    assert_eq!([&json["change"], &json["sizes"]], [&json!("changed"), &json!([])]);
}
