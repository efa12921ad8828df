//! Files in which two sizes multiply, such as a long name and the number of its uses. Work or
//! memory that followed the product would take minutes, or pass the cap.

use crate::support::{Outcome, Sandbox, long_name_in_every_message};

const TWO: &str = "(reliable role A, reliable role B)";
const THREE: &str = "(reliable role A, reliable role B, reliable role C)";

/// `count` copies of `pattern`, with its number in the place of `#`.
fn numbered(pattern: &str, count: usize, joint: &str) -> String {
    Vec::from_iter((0..count).map(|index| pattern.replace('#', &index.to_string()))).join(joint)
}

fn long() -> String {
    "x".repeat(1_000_000)
}

#[track_caller]
fn assert_says(sandbox: &Sandbox, flags: &str, words: &str) {
    let Outcome { status, stdout, stderr } =
        sandbox.run_limited("-v 1048576", &format!("--check {flags} a.scr"));
    assert!(status < 2, "{status}: {stderr}");
    assert!(stdout.contains(words) || stderr.contains(words), "{stderr}");
}

/// The same for `text` in a folder of its own.
#[track_caller]
fn assert_alone_says(text: &str, flags: &str, words: &str) {
    assert_says(&Sandbox::new(&[("a.scr", text)]), flags, words);
}

#[test]
fn a_fix_that_would_repeat_a_long_name_or_indent_is_left_out() {
    let (long, messages) = (long(), "m from A to B;\n".repeat(1000));
    let branches = numbered("{ n# from A to B; }", 2000, " or ");
    let receivers = numbered("R#", 2000, ", ");
    let header = numbered("reliable role R#", 2000, ", ");
    for text in [
        format!("protocol P(role A, reliable role B) {{\n{}{messages}}}", " ".repeat(14_000)),
        format!(
            "protocol P(role A, reliable role B, reliable role {long}) {{
               {messages} k from B to {long}; }}"
        ),
        format!(
            "protocol P{THREE} {{ choice at A {{ m from A to B; do Q(B, C); }} or {branches} }}"
        )
        .replace('C', &long)
            + "aux protocol Q(role B, role C) { k from C to B; }",
        format!("protocol P(role A, {header}) {{ {long} from A to {receivers}; }}"),
    ] {
        assert_alone_says(&text, "--fix --unsafe-fixes", "Checked 1 file");
    }
}

#[test]
fn faults_of_local_protocols_that_quote_a_long_name_meet_the_limit() {
    let long = long();
    let pair = format!(
        "local protocol S# at A{TWO} {{ k to B; }} local protocol S# at B{TWO} {{ do Q(A, B); }}"
    );
    let awaited = numbered(&format!("{{ m#({}) from A; }}", &long[..2000]), 5, " or ");
    let strays = numbered("{ n# to B; }", 50_000, " or ");
    for text in [
        numbered(&pair, 6000, "\n")
            + &format!("aux local protocol Q at B{TWO} {{ choice at A {awaited} }}"),
        format!(
            "protocol P{TWO} {{ {long} from A to B; }}
             local protocol P at A{TWO} {{ choice at A {strays} }}"
        ),
        format!(
            "protocol P(reliable role A, reliable role {long}) {{ m from A to {long}; }}
             local protocol P at A(role A, role B, {}) {{ m to B; }}",
            numbered("role R#", 50_000, ", ")
        ),
    ] {
        assert_alone_says(&text, "", "the limit is 100,000 diagnostics");
    }
}

#[test]
fn long_names_and_wide_choices_that_are_read_again_and_again_meet_a_limit() {
    let long = long();
    let compared = format!(
        "protocol P{TWO} {{
           rec X {{ choice at A {} or {{ k from A to B; continue X; }} }} }}
         local protocol P at A{TWO} {{ {} rec X {{ k to B; continue X; }} }}",
        numbered("{ m# from A to B; }", 5000, " or "),
        "k to B;".repeat(20_000)
    );
    let dark =
        "{ z# from B to A; choice at A { a from A to B; do Q(A, B, C); } or { b from A to B; } }";
    let explained = format!(
        "protocol P{THREE} {{ choice at B {} }} aux protocol Q{THREE} {{ choice at C {} }}",
        numbered(dark, 10_000, " or "),
        numbered("{ m# from C to B; }", 30_000, " or ")
    );
    let called = format!(
        "aux local protocol Q at A{TWO} {{ m to B; }}
         aux local protocol S at {long}(role {long}, role B) {{ {} }}",
        "do Q(self, B);".repeat(100_000)
    );
    for (text, limit) in [
        (compared, "projection steps"),
        (explained, "projection steps"),
        (called, "`S` is too large to check: the limit is 128,000,000 bytes"),
    ] {
        assert_alone_says(&text, "", limit);
    }
}

#[test]
fn many_imports_do_not_multiply_with_the_rest() {
    let sandbox = Sandbox::new(&[("lib.scr", "")]);
    (0..500).for_each(|index| sandbox.write(&format!("other{index}.scr"), ""));
    let aliases = numbered("import lib as m#;", 20_000, "\n");
    let locals = numbered("local protocol S# at A(role A, role B) { m to B; }", 20_000, "\n");
    let path = "a.".repeat(200_000);
    for (text, summary) in [
        (numbered("import m#;", 40_000, "\n"), "40000 errors"),
        (format!("import {path}a;"), "1 error"),
        (format!("module {path}a; {aliases}"), "no errors"),
        (aliases + &locals, "20000 warnings"),
    ] {
        sandbox.write("a.scr", &text);
        assert_says(&sandbox, "", summary);
    }
}

#[test]
fn a_message_that_its_arguments_make_huge_is_quoted_in_part() {
    let (name, uses) = ("x".repeat(40_000), numbered("T", 10_000, ", "));
    let local = format!(
        "local protocol P at A{TWO} {{ do Q<{name}>(A, B); }}
         aux local protocol Q at A<type T>{TWO} {{ m({uses}) to B; }}"
    );
    let unmergeable = format!(
        "protocol P{THREE} {{ do Q<{name}>(A, B, C); }} aux protocol Q<type T>{THREE} {{
           choice at A {{ a from A to B; m({uses}, {uses}) from C to B; }} or {{ b from A to B; }} }}"
    );
    for (text, code) in [
        (unmergeable, "[unmergeable]"),
        (format!("{local} local protocol P at B{TWO} {{ k from A; }}"), "[unsafe-system]"),
        (format!("{local} protocol P{TWO} {{ k from A to B; }}"), "[nonconforming-local]"),
    ] {
        assert_alone_says(&text, "", code);
        assert_alone_says(&text, "--fix --unsafe-fixes", "Checked 1 file");
    }
}

#[test]
fn many_faults_do_not_each_search_a_long_list() {
    let (roles, long) = (numbered("R#", 100_000, ","), long());
    let header = numbered("role R#", 100_000, ",");
    let late_roles = format!(
        "protocol P({header}, role A, reliable role B) {{ {} k from B to {roles}; }}",
        "m from A to B;".repeat(50_000)
    );
    let late_receivers = format!(
        "protocol P{TWO} {{ m from A to {}{}A; }}",
        "B,".repeat(300_000),
        "A,".repeat(50_000)
    );
    let wrong_kinds = format!(
        "aux protocol {long}<{}>{TWO} {{ m from A to B; }} protocol P{TWO} {{ do {long}<{}>(A, B); }}",
        numbered("type T#", 100_000, ","),
        numbered("a()", 100_000, ",")
    );
    for (text, words) in [
        (late_roles, "`B` would wait for ever if `A` crashed"),
        (late_receivers, "50001 errors"),
        (wrong_kinds, "the limit is 100,000 diagnostics"),
    ] {
        assert_alone_says(&text, "", words);
    }
}

#[test]
fn a_long_run_does_not_repeat_a_long_label() {
    let text = format!(
        "local protocol S at A{THREE} {{ rec X {{ {long} to B; t from C; continue X; }} }}
         local protocol S at B{THREE} {{ rec X {{ {long} from A; continue X; }} }}
         local protocol S at C{THREE} {{ {} u to A; }}",
        "t to A;".repeat(3000),
        long = long()
    );
    assert_alone_says(&text, "", "waits for `t()` from `C`, but gets `u()`");
}

#[test]
fn fixing_ends_when_its_effort_is_spent_however_many_faults_are_left() {
    let faults = "m from A to B; m from A to Nobody;".repeat(40_000);
    assert_alone_says(&format!("protocol P(role A, role B) {{ {faults} }}"), "--fix", "Checked 1");
}

#[test]
fn a_long_role_name_in_every_message_is_never_held_whole() {
    let sandbox = Sandbox::new(&[("a.scr", &long_name_in_every_message())]);
    let run = |command: &str| sandbox.run_limited("-v 1048576", command);
    for format in ["scribble", "math"] {
        assert_eq!(run(&format!("project a.scr --format {format} > /dev/null")).status, 0);
    }
    assert!(run("simulate a.scr --steps 1").stdout.contains("and 2038 more lines"));
    for format in ["dot", "mermaid"] {
        let Outcome { status, stderr, .. } = run(&format!("project a.scr --format {format}"));
        assert!(status == 2 && stderr.contains("200 MB of role names"), "{stderr}");
    }
}
