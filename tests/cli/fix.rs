//! What `--fix` changes, and what it reports afterwards.

use super::{BAD, GOOD, NONE};
use crate::support::Sandbox;

/// The misspelt role has only an unsafe fix, since it is a guess.
const MISSPELT: &str = "\
global protocol Ping(reliable role Client, reliable role Server) {
  ping() from Client to Sever;
}
";

/// Has one `self-message`, which has no fix.
const HOPELESS: &str = "global protocol Echo(reliable role A) { m() from A to A; }\n";

#[test]
fn a_fixed_file_passes_and_a_second_run_changes_nothing() {
    let sandbox = Sandbox::new(&[("a.scr", BAD), ("b.scr", GOOD)]);
    let run = sandbox.run("--check --fix");
    assert_eq!((run.status, &*run.stdout), (0, ""));
    assert!(
        run.stderr.ends_with("\nChecked 2 files: fixed 1 file, leaving no errors\n"),
        "{run:?}"
    );
    let fixed = sandbox.text("a.scr");
    assert!(fixed.contains("crash from A to B;"), "{fixed}");
    assert_eq!(sandbox.run("--check").status, 0);
    let again = sandbox.run("--check --fix");
    assert_eq!(again.stderr, "Checked 2 files: fixed 0 files, leaving no errors\n");
    assert_eq!([sandbox.text("a.scr"), sandbox.text("b.scr")], [&fixed, GOOD]);
}

#[test]
fn every_format_reports_the_files_as_they_are_afterwards() {
    for format in ["human", "short", "json", "github", "gitlab", "sarif"] {
        let sandbox = Sandbox::new(&[("a.scr", &format!("{BAD}{HOPELESS}"))]);
        let run = sandbox.run(&format!("--check --fix --format {format}"));
        assert!(run.stderr.ends_with("fixed 1 file, leaving 1 error\n"), "{run:?}");
        let after = sandbox.run(&format!("--check --format {format}"));
        assert_eq!((run.status, run.stdout), (1, after.stdout));
    }
}

#[test]
fn unsafe_fixes_are_named_only_when_they_help_and_applied_only_on_request() {
    let sandbox = Sandbox::new(&[("a.scr", MISSPELT), ("b.scr", HOPELESS)]);
    let run = sandbox.run("--check --fix");
    assert!(run.stderr.contains("`--unsafe-fixes` can fix more in 1 file;"), "{run:?}");
    assert!(!sandbox.run("--check --fix b.scr").stderr.contains("--unsafe-fixes"));
    let alone = sandbox.run("--check --unsafe-fixes");
    assert!(alone.status == 2 && alone.stderr.contains("--fix|--diff"), "{alone:?}");
    assert_eq!(sandbox.text("a.scr"), MISSPELT);
    assert_eq!(sandbox.run("--check --fix --unsafe-fixes a.scr").status, 0);
    assert_eq!(sandbox.text("a.scr"), MISSPELT.replace("Sever", "Server"));
}

#[test]
fn a_syntax_error_or_bad_settings_leave_a_file_alone() {
    let broken = format!("{BAD}type T");
    let sandbox = Sandbox::new(&[("a.scr", &broken)]);
    assert_eq!(sandbox.run("--check --fix --unsafe-fixes").status, 1);
    sandbox.write("b.scr", BAD);
    sandbox.write("c/c.scr", BAD);
    sandbox.write("c/mpst.toml", "?");
    assert_eq!(sandbox.run("--check --fix").status, 2);
    assert_eq!([sandbox.text("a.scr"), sandbox.text("b.scr")], [&broken, BAD]);
}

#[test]
fn importers_are_judged_by_the_fixed_modules() {
    let caller = "import z; global protocol Main(role A, reliable role B) { do z.Ping(A, B); }\n";
    let own = "global protocol Own(role A, reliable role B) { own() from A to B; }\n";
    let both = format!("{caller}{own}");
    let module = format!("import b;\n{BAD}");
    let sandbox = Sandbox::new(&[("a.scr", caller), ("b.scr", &both), ("z.scr", &module)]);
    assert_eq!(sandbox.run("--check a.scr").status, 1);
    let preview = sandbox.run("--check --diff");
    assert!(preview.stderr.ends_with("would fix 2 files, leaving no errors\n"), "{preview:?}");
    let run = sandbox.run("--check --fix --format json");
    assert_eq!(run.each("code"), NONE);
    assert!(run.stderr.ends_with("fixed 2 files, leaving no errors\n"), "{run:?}");
    assert_eq!(sandbox.text("a.scr"), caller);
    assert!(sandbox.run("--check --fix").stderr.contains("fixed 0 files, leaving no errors"));
}

#[test]
fn a_module_that_is_only_imported_is_not_changed() {
    let caller = "import z; global protocol Main(role A, reliable role B) { do z.Ping(A, B); }\n";
    let sandbox = Sandbox::new(&[("a.scr", caller), ("z.scr", BAD)]);
    assert_eq!(sandbox.run("--check --fix a.scr").status, 1);
    assert_eq!(sandbox.text("z.scr"), BAD);
}

#[test]
fn standard_input_comes_out_again_with_diagnostics_aside() {
    let text = format!("\u{feff}{BAD}{HOPELESS}").replace('\n', "\r\n");
    let sandbox = Sandbox::new(&[("a.scr", &text)]);
    let run = sandbox.pipe("--check --fix --format short -", &text);
    sandbox.run("--check --fix");
    assert_eq!((run.status, run.stdout), (1, sandbox.text("a.scr")));
    assert!(run.stderr.starts_with("<stdin>:") && run.stderr.contains("fixed 1 file"));
    for unchanged in [GOOD, "global protocol {", ""] {
        assert_eq!(sandbox.pipe("--check --fix -", unchanged).stdout, unchanged);
    }
    let binary = sandbox.pipe("--check --fix -", b"\0\0\0");
    assert!(binary.status == 1 && binary.stderr.contains("unreadable"), "{binary:?}");
}

#[test]
fn flags_that_do_not_go_together_are_refused() {
    let sandbox = Sandbox::new(&[("a.scr", BAD)]);
    for (arguments, cause) in [
        ("--check --diff --format json", "the diff both need standard output"),
        ("--check --fix --format sarif -", "the fixed text both need standard output"),
        ("--check --fix - a.scr", "cannot be fixed together with files"),
        ("--fix a.scr", "`--fix` goes with `--check`"),
    ] {
        let run = sandbox.run(arguments);
        assert!(run.status == 2 && run.stdout.is_empty() && run.stderr.contains(cause), "{run:?}");
    }
    assert_eq!(sandbox.text("a.scr"), BAD);
}
