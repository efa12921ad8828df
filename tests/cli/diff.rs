//! `--diff`.

use super::{BAD, GOOD};
use crate::support::Sandbox;

#[test]
fn a_diff_writes_nothing_and_fails_while_there_is_one() {
    let sandbox = Sandbox::new(&[("a.scr", BAD), ("b.scr", GOOD)]);
    let run = sandbox.run("--check --diff");
    assert_eq!(run, sandbox.run("--check --fix --diff"));
    assert!(run.stdout.starts_with("--- a/a.scr\n+++ b/a.scr\n@@ -1,3 +1,"), "{run:?}");
    assert!(run.stderr.starts_with("Would fix a.scr (3 → "), "{run:?}");
    assert!(run.stderr.ends_with("\nChecked 2 files: would fix 1 file, leaving no errors\n"));
    assert_eq!((run.status, &*sandbox.text("a.scr")), (1, BAD));
    let piped = sandbox.pipe("--check --diff -", BAD);
    assert_eq!((piped.status, piped.stdout), (1, run.stdout.replace("a.scr", "<stdin>")));
    let clean = sandbox.run("--check --diff b.scr");
    assert_eq!((clean.status, &*clean.stdout), (0, ""));
}

#[test]
fn hunks_keep_line_ends_and_mark_a_missing_one() {
    let protocol = |name: &str, receiver: &str| {
        format!(
            "global protocol {name}(reliable role A, reliable role Bank) {{ m() from A to {receiver}; }}"
        )
    };
    let [p, q] = ["P", "Q"].map(|name| protocol(name, "Bnak"));
    let [new_p, new_q] = ["P", "Q"].map(|name| protocol(name, "Bank"));
    let text = format!("\u{feff}{p}\r\n{}{q}", "//\r\n".repeat(7));
    let sandbox = Sandbox::new(&[("my file.scr", &text)]);
    let (context, no_end) = (" //\r\n".repeat(3), "\n\\ No newline at end of file\n");
    let expected = format!(
        "--- a/my file.scr\t\n+++ b/my file.scr\t\n\
         @@ -1,4 +1,4 @@\n-\u{feff}{p}\r\n+\u{feff}{new_p}\r\n{context}\
         @@ -6,4 +6,4 @@\n{context}-{q}{no_end}+{new_q}{no_end}"
    );
    assert_eq!(sandbox.run("--check --diff --unsafe-fixes").stdout, expected);
}

#[cfg(unix)]
#[test]
fn a_reader_is_shown_no_control_characters() {
    let text = format!("// \u{1b}]0;title\u{7}\r\n{BAD}");
    let sandbox = Sandbox::new(&[("\u{1b}c.scr", &text)]);
    let diff = sandbox.run("--check --diff --color always").stdout;
    assert!(diff.contains(r#"--- "a/\033c.scr""#), "{diff}");
    for shown in [diff, sandbox.pipe("--check --fix --color always -", &text).stdout] {
        assert!(shown.contains("// \u{fffd}]0;title\u{fffd}\n"), "{shown:?}");
    }
}
