//! `--stdin-filename` and `--force-exclude`, which editors and hooks pass.

use std::fs::File;

use super::{BAD, CLASSIC, GOOD, NONE};
use crate::support::protocols::{CALLER, CHARGE, FEED, FEED_USER};
use crate::support::{Sandbox, binary};

const UNTIDY: &str = "protocol P(role A,reliable role B){m() from A to B;}\r\n";

#[test]
fn named_input_gets_the_settings_imports_and_name_of_its_path() {
    let sandbox = Sandbox::new(&[
        ("sub/mpst.toml", "assume-reliable = true"),
        ("sub/Lib.scr", GOOD),
        ("sub/saved.scr", "not a protocol"),
    ]);
    let importer = format!("import Lib;\n{CLASSIC}");
    assert_eq!(sandbox.pipe("--check -", &importer).status, 1);
    for (name, text) in
        [("sub/new.scr", &*importer), ("sub/saved.scr -", &importer), ("sub/new/a.txt", CLASSIC)]
    {
        let run = sandbox.pipe(&format!("--check --stdin-filename {name}"), text);
        let summary = "1 file was checked without crashes, because of `assume-reliable`.\n\
                       Checked 1 file: no errors\n";
        assert_eq!((run.status, &*run.stderr), (0, summary), "{run:?}");
    }
    for (text, code) in [(BAD, "missing-crash-branch"), ("\0\0\0", "unreadable")] {
        let run = sandbox.pipe("--check --format json --stdin-filename sub/Lib.scr", text);
        assert_eq!([run.each("file"), run.each("code")], [["sub/Lib.scr"], [code]]);
    }
}

#[test]
fn a_module_that_imports_the_named_file_sees_the_piped_text() {
    let sandbox = Sandbox::new(&[
        ("Main.scr", ""),
        ("Lib.scr", "import Main; aux protocol Out(role X, role Y) { do Main.Back(X, Y); }"),
    ]);
    let text = "import Lib;
        protocol P(reliable role A, reliable role B) { do Lib.Out(A, B); }
        protocol Back(reliable role X, reliable role Y) { m() from X to Y; }";
    let run = sandbox.pipe("--check --format json --stdin-filename Main.scr", text);
    assert_eq!(run.each("code"), NONE);
}

#[test]
fn named_input_is_changed_as_the_file_would_be_and_nothing_is_written() {
    for (write, preview) in [("fmt", "fmt --check"), ("--check --fix", "--check --diff")] {
        let sandbox = Sandbox::new(&[("sub/a.scr", UNTIDY)]);
        let pipe = |command| sandbox.pipe(&format!("{command} --stdin-filename sub/a.scr"), UNTIDY);
        let (piped, diff) = (pipe(write), pipe(preview));
        assert_eq!(sandbox.text("sub/a.scr"), UNTIDY);
        assert_eq!((diff.status, diff.stdout), (1, sandbox.run(preview).stdout));
        sandbox.run(write);
        assert_eq!((piped.status, piped.stdout), (0, sandbox.text("sub/a.scr")));
    }
}

#[test]
fn a_fix_of_named_input_breaks_no_importer_and_edits_no_import() {
    let sandbox = Sandbox::new(&[("Use.scr", FEED_USER), ("Pay.scr", CHARGE)]);
    let run = sandbox.pipe("--check --fix --stdin-filename Lib.scr", FEED);
    assert!(run.stdout == FEED && run.stderr.contains("would break `Use.scr`"), "{run:?}");
    let run = sandbox.pipe("--check --fix --stdin-filename Main.scr", CALLER);
    assert_eq!((run.status, &*sandbox.text("Pay.scr")), (1, CHARGE));
}

#[test]
fn a_wrong_name_or_bad_settings_are_refused() {
    let sandbox = Sandbox::new(&[("a.scr", GOOD), ("sub/mpst.toml", "exclude = 7")]);
    for command in ["--check", "--check --fix", "fmt"] {
        for (rest, cause) in [
            ("b.scr a.scr", "cannot be used together with files"),
            ("sub", "`sub` is a folder"),
            ("sub/b.scr", "mpst.toml:1:11: `exclude`"),
        ] {
            let run = sandbox.run(&format!("{command} --stdin-filename {rest}"));
            assert!(run.status == 2 && run.stderr.contains(cause), "{run:?}");
        }
    }
    let run = sandbox.pipe("fmt --stdin-filename b.scr", "oops");
    assert!(run.stderr.starts_with("error: cannot format b.scr:1:1: "), "{run:?}");
}

fn with_excluded_files() -> Sandbox {
    Sandbox::new(&[
        (
            "mpst.toml",
            "exclude = ['vendor/**', '!vendor/own/', '!vendor/own/*', 'old', '*.draft.scr']",
        ),
        ("a.scr", UNTIDY),
        ("a.draft.scr", UNTIDY),
        ("old/mpst.toml", ""),
        ("old/deep/a.scr", UNTIDY),
        ("vendor/theirs/a.scr", UNTIDY),
        ("vendor/own/a.scr", UNTIDY),
        ("empty/notes.txt", ""),
    ])
}

#[test]
fn named_files_are_skipped_only_on_request() {
    let sandbox = with_excluded_files();
    let files = |rest: &str| sandbox.run(&format!("--check --format json {rest}")).each("file");
    let named = "a.scr a.draft.scr old/deep/a.scr vendor/own/a.scr vendor/theirs/a.scr";
    assert_eq!(files(named).len(), 5);
    assert_eq!(files(&format!("--force-exclude {named}")), ["a.scr", "vendor/own/a.scr"]);
    assert_eq!(files("--force-exclude old/../a.scr"), ["old/../a.scr"]);
    assert_eq!(files("--force-exclude vendor").len(), 1);
    assert_eq!(files("--force-exclude a.draft.scr"), NONE);
    for command in ["fmt", "--check --fix"] {
        sandbox.run(&format!("{command} --force-exclude {named}"));
        let changed = named.split(' ').filter(|name| sandbox.text(name) != UNTIDY);
        assert_eq!(Vec::from_iter(changed), ["a.scr", "vendor/own/a.scr"]);
    }
}

#[test]
fn skipping_everything_is_a_success_but_finding_nothing_is_not() {
    let sandbox = with_excluded_files();
    for command in ["--check", "--check --fix", "--check --diff", "fmt", "fmt --check"] {
        let run = |paths| sandbox.run(&format!("{command} --force-exclude {paths}"));
        let skipped = run("a.draft.scr old vendor/theirs");
        assert_eq!((skipped.status, &*skipped.stdout), (0, ""), "{skipped:?}");
        assert!(skipped.stderr.starts_with("Skipped 3 paths that mpst.toml excludes.\n"));
        assert_eq!([run("empty").status, run("gone.draft.scr").status], [2, 2]);
    }
}

#[cfg(unix)]
#[test]
fn a_file_in_an_excluded_link_is_skipped() {
    let sandbox = Sandbox::new(&[("mpst.toml", "exclude = ['/vendor']"), ("real/a.scr", BAD)]);
    std::os::unix::fs::symlink("real", sandbox.path("vendor")).unwrap();
    assert_eq!(sandbox.run("--check --force-exclude vendor/a.scr").status, 0);
    assert_eq!(sandbox.run("--check --force-exclude vendor/a.scr real/a.scr").status, 1);
}

#[test]
fn excluded_input_passes_through_a_filter_byte_for_byte() {
    let sandbox = with_excluded_files();
    assert_eq!(sandbox.pipe("--check --stdin-filename old/new.scr", UNTIDY).status, 1);
    for input in [UNTIDY.as_bytes(), b"\0\xff\0\0"] {
        sandbox.write("input", input);
        for (command, output) in [
            ("fmt", input),
            ("--check --fix", input),
            ("fmt --check", b""),
            ("--check --diff", b""),
            ("--check --format json", b"[]\n"),
        ] {
            let mut run = binary(sandbox.root());
            run.args(command.split(' ')).args(["--force-exclude", "--stdin-filename=old/new.scr"]);
            let run = run.stdin(File::open(sandbox.path("input")).unwrap()).output().unwrap();
            assert_eq!((run.status.code(), &*run.stdout), (Some(0), output), "{command}");
        }
    }
}
