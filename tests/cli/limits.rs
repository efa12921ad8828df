//! Input at and past the limits, with the memory capped.

use std::fs::File;

use crate::support::{Outcome, Sandbox, too_large_to_write_out};

const HEADER: &str = "protocol P(reliable role A, reliable role B)";
const COMMANDS: [&str; 4] = ["--check a.scr", "--check --fix a.scr", "project a.scr", "fmt a.scr"];

fn run(sandbox: &Sandbox, arguments: &str) -> Outcome {
    sandbox.run_limited("-v 1048576", arguments)
}

#[track_caller]
fn assert_refused(sandbox: &Sandbox, command: &str, words: &str) {
    let Outcome { status, stdout, stderr } = run(sandbox, command);
    let said = stdout + &stderr;
    assert!(status == 1 && said.contains(words), "{command}: {status}: {said}");
}

/// The protocol's own body is the first level.
fn nested(depth: usize) -> String {
    let (open, close) = ("choice at A { go from A to B;", "} or { stop from A to B; }");
    format!("{HEADER} {{ {} {} }}", open.repeat(depth - 1), close.repeat(depth - 1))
}

#[test]
fn a_file_larger_than_the_memory_is_refused_unread() {
    let sandbox = Sandbox::new(&[]);
    File::create(sandbox.path("a.scr")).unwrap().set_len(2 << 30).unwrap();
    for command in COMMANDS {
        assert_refused(&sandbox, command, "over the limit of 16 MiB");
    }
}

#[test]
fn the_largest_file_of_errors_fits_the_memory() {
    for unit in ["do;", "do P(A);"] {
        let text = format!("protocol P(role A) {{ {} }}", unit.repeat(16_500_000 / unit.len()));
        assert_refused(&Sandbox::new(&[("a.scr", &text)]), "--check a.scr", "100,000 diagnostics");
    }
}

#[test]
fn several_of_the_largest_files_fit_the_memory() {
    let text = format!("protocol P(role A) {{ {} }}", "do P(A);".repeat(2_000_000));
    let sandbox = Sandbox::new(&[("a.scr", &text), ("b.scr", ""), ("c.scr", &text)]);
    let Outcome { status, stdout, stderr } = run(&sandbox, "--check --format short");
    let refused = stdout.lines().filter(|line| line.contains("too-large"));
    assert_eq!(refused.map(|line| &line[..5]).collect::<Vec<_>>(), ["a.scr", "c.scr"], "{stderr}");
    assert_eq!(status, 1);
}

#[test]
fn a_file_too_heavy_to_hold_several_times_is_checked_and_not_fixed() {
    let choice = "choice at A{m from A to B;}or{n from A to B;x from C to A;}";
    let roles = "reliable role A, reliable role B, reliable role C";
    let text = format!("protocol P({roles}) {{ {} }}", choice.repeat(280_000));
    let sandbox = Sandbox::new(&[("a.scr", &text)]);
    assert_refused(&sandbox, "--check --fix --unsafe-fixes a.scr", "Too large to fix: 1 file");
    assert!(sandbox.text("a.scr") == text);
}

#[test]
fn endless_standard_input_is_refused() {
    for command in ["--check", "--check --fix", "project", "fmt"] {
        let command = format!("{command} - < /dev/zero");
        assert_refused(&Sandbox::new(&[]), &command, "over the limit of 16 MiB");
    }
}

#[test]
fn nesting_past_the_limit_is_refused_and_left_alone() {
    let sandbox = Sandbox::new(&[("a.scr", &nested(4097))]);
    for command in COMMANDS {
        assert_refused(&sandbox, command, "the limit of 4096");
    }
    assert_eq!(sandbox.text("a.scr"), nested(4097));
}

#[test]
fn the_deepest_nesting_passes_but_has_too_many_indents_to_format() {
    let sandbox = Sandbox::new(&[("a.scr", &nested(4096))]);
    for command in ["--check", "--check --fix", "project a.scr --format json"] {
        assert_eq!(run(&sandbox, command).status, 0, "{command}");
    }
    assert_refused(&sandbox, "fmt", "its indents, it would be over the limit of 16 MiB");
    assert_eq!(sandbox.text("a.scr"), nested(4096));
}

#[test]
fn machines_too_large_to_write_out_pass_the_check_and_are_refused_by_the_rest() {
    let sandbox = Sandbox::new(&[("a.scr", &too_large_to_write_out())]);
    assert_eq!(run(&sandbox, "--check a.scr").status, 0);
    for command in ["project", "diagram", "verify", "simulate", "generate --target scala --out app"]
    {
        assert_refused(&sandbox, &format!("{command} a.scr"), "`P` is too large to write out");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn running_out_of_memory_is_a_failure_that_says_so() {
    let text = format!("{HEADER} {{ {} }}", "m from A to B;".repeat(1_000_000));
    let sandbox = Sandbox::new(&[("a.scr", &text)]);
    let Outcome { status, stderr, .. } = sandbox.run_limited("-v 200000", "--check a.scr");
    assert!(status == 2 && stderr.starts_with("error: out of memory"), "{status}: {stderr}");
}
