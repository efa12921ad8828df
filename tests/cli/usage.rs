//! Arguments, exit codes, streams and `explain`.

use std::io::Write;

use mpst_analysis::Code;

use super::{BAD, CLASSIC, GOOD, IDLE};
use crate::support::{Sandbox, binary};

#[test]
fn status_and_summary_follow_the_diagnostics() {
    let sandbox = Sandbox::new(&[("good.scr", GOOD), ("bad.scr", BAD), ("idle.scr", IDLE)]);
    for (arguments, status, summary) in [
        ("good.scr", 0, "1 file: no errors"),
        ("idle.scr", 0, "1 file: 1 warning"),
        ("good.scr --deny-warnings", 0, "1 file: no errors"),
        ("idle.scr --deny-warnings", 1, "1 file: 1 warning (refused by --deny-warnings)"),
        ("", 1, "3 files: 1 error, 1 warning"),
    ] {
        let run = sandbox.run(&format!("--check --format short {arguments}"));
        assert_eq!((run.status, run.stderr), (status, format!("Checked {summary}\n")));
    }
}

#[test]
fn flags_work_before_and_after_the_command() {
    let sandbox = Sandbox::new(&[("a.scr", CLASSIC)]);
    assert_eq!(sandbox.run("--check a.scr").status, 1);
    for arguments in [
        "check a.scr --assume-reliable",
        "--assume-reliable --color never check a.scr",
        "--assume-reliable --check a.scr",
        "--format short --deny-warnings --check --assume-reliable a.scr",
        "a.scr --assume-reliable --check",
        "--assume-reliable project a.scr",
        "project a.scr --assume-reliable --color never",
    ] {
        assert_eq!(sandbox.run(arguments).status, 0, "{arguments}");
    }
}

#[test]
fn a_folder_may_have_the_name_of_a_command() {
    let sandbox = Sandbox::new(&[("project/a.scr", BAD)]);
    assert_eq!(sandbox.run("--check project --format json").each("file").len(), 1);
}

#[test]
fn wrong_usage_exits_with_2_and_names_the_cause() {
    let sandbox = Sandbox::new(&[("a.scr", GOOD), ("empty/notes.txt", "")]);
    for (arguments, cause) in [
        ("--check --format xml", "'xml'"),
        ("--check --bogus", "'--bogus'"),
        ("--stdio --check", "`--stdio`"),
        ("a.scr", "put `--check` before it"),
        ("fix a.scr", "use `--check --fix`"),
        ("format a.scr", "use `fmt`"),
        ("diagram a.scr --out a.svg", "save it with `> FILE`"),
        ("project a.scr -o b.scr", "save it with `> FILE`"),
        ("--check a.scr gone.scr", "`gone.scr` does not exist"),
        ("--check empty", "no protocol files found in `empty`"),
        ("--check --import-path gone", "`gone` does not exist"),
        ("--check --config gone.toml", "`gone.toml` does not exist"),
        ("project gone.scr", "`gone.scr` does not exist"),
        ("project empty", "`empty` is a folder"),
        ("explain unmergable", "did you mean `unmergeable`?"),
        ("explain E0308", "`mpst-lsp explain` lists every code"),
    ] {
        let run = sandbox.run(arguments);
        assert_eq!((run.status, &*run.stdout), (2, ""), "{arguments}");
        assert!(run.stderr.contains(cause), "{arguments}: {}", run.stderr);
    }
}

#[test]
fn version_and_help_go_to_standard_output() {
    let sandbox = Sandbox::new(&[]);
    assert_eq!(
        sandbox.run("--version").stdout,
        format!("mpst-lsp {}\n", env!("CARGO_PKG_VERSION"))
    );
    assert!(sandbox.run("--help").stdout.contains("mpst-lsp --check [OPTIONS] [PATH]..."));
    assert!(sandbox.run("--check --help").stdout.contains("--deny-warnings"));
}

#[test]
fn explain_lists_every_code_and_prints_its_page() {
    let sandbox = Sandbox::new(&[]);
    let list = sandbox.run("explain").stdout;
    for code in Code::ALL {
        assert!(
            list.lines().any(|line| line.contains(code.name()) && line.ends_with(code.summary()))
        );
    }
    let page = sandbox.run("explain lone-crash");
    assert!(page.stdout.lines().eq(Code::LoneCrash.explanation().lines()));
}

#[test]
fn a_closed_pipe_ends_the_run_quietly_with_its_verdict() {
    let sandbox = Sandbox::new(&[]);
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let mut child = binary(sandbox.root())
        .args(["--check", "--format=json", "-"])
        .stdout(writer)
        .spawn()
        .unwrap();
    // More than a pipe holds, in case another test's child has briefly inherited the reader.
    let faults =
        format!("global protocol P(role A, role B) {{\n{}}}", "m() from A to B;\n".repeat(999));
    child.stdin.take().unwrap().write_all(faults.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &*output.stderr), (Some(1), &b""[..]));
}
