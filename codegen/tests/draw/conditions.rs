//! Rules and `if` in sequence diagrams.

use std::sync::Arc;

use mpst_analysis::{Analysis, NoImports, Options, ScriptOptions, Source};
use mpst_codegen::{sequence_mermaid_with, sequence_svg};

const VOTE: &str = "const N = 2..3;
protocol P(reliable role C, role Db[1..N]) {
  foreach (i:1..N) { rule commit only after yes from Db[i]; }
  foreach (i:1..N) { choice at Db[i] { yes() from Db[i] to C; } or { crash from Db[i] to C; } }
  if count(yes) /* all */ == N { commit() from C to Db[1]; }
  else if yes from Db { retry() from C to Db[1]; }
  else { abort() from C to Db[1]; }
}";

fn analyse(text: &str) -> Analysis {
    Analysis::new(Arc::new(Source::new("a.scr", text)), &NoImports, &Options::default())
}

/// The lines of Mermaid after the roles.
fn drawn(text: &str, options: ScriptOptions) -> Vec<String> {
    let mermaid = sequence_mermaid_with(&analyse(text), "P", options).unwrap();
    let lines = mermaid.lines().skip(1).map(str::trim).filter(|it| !it.starts_with("participant"));
    lines.map(str::to_owned).collect()
}

#[test]
fn an_if_is_a_frame_with_its_tests() {
    let lines = drawn(VOTE, ScriptOptions::default().hide_crashes(true));
    let expected = [
        "Note over r0,r2: rule commit only after yes from Db#91;i#93;",
        "r1->>r0: yes()",
        "r2->>r0: yes()",
        "alt if count(yes) #61;#61; 2",
        "r0->>r1: commit()",
        "else else if yes from #123;Db#91;1#93;, Db#91;2#93;#125;",
        "r0->>r1: retry()",
        "else else",
        "r0->>r1: abort()",
        "end",
    ];
    assert_eq!(lines, expected);
    let svg = sequence_svg(&analyse(VOTE), "P").unwrap().svg;
    for text in [">if count(yes) == 2<", ">else if yes from {Db[1], Db[2]}<", ">else<", ">abort()<"]
    {
        assert!(svg.contains(text), "{text}");
    }
}

#[test]
fn a_called_protocol_has_the_names_of_its_caller() {
    let text = "protocol P(reliable role A, reliable role B) { do Q<go()>(A, B); }
        aux protocol Q<sig M>(role X, role Y) {
          rule M to Y at most once;
          M from X to Y;
          if M from X { ok() from Y to X; }
        }";
    let lines = drawn(text, ScriptOptions::default());
    let expected = [
        "Note over r0,r1: rule go to B at most once",
        "r0->>r1: go()",
        "opt if go from A",
        "r1->>r0: ok()",
    ];
    assert_eq!(lines[2..6], expected);
}

#[test]
fn without_crashes_a_test_of_crashes_is_decided() {
    let text = "protocol P(role A, reliable role B, reliable role C) {
        choice at A { m() from A to B; } or { crash from A to B; }
        if crash from A { lost() from B to C; } else { done() from B to C; }
    }";
    let lines = drawn(text, ScriptOptions::default().hide_crashes(true));
    assert_eq!(lines, ["r0->>r1: m()", "r1->>r2: done()"]);
}

#[test]
fn a_broken_rule_is_marked_at_its_line() {
    let text = "protocol P(reliable role A, reliable role B) {
        a() from A to B;
        rec X { m() from A to B; m() from A to B; rule m at most once; continue X; }
    }";
    let lines = drawn(text, ScriptOptions::default().with_errors(true));
    assert_eq!(lines[1..3], ["loop rec X", "Note over r0,r1: rule m at most once"]);
    assert!(lines[3].starts_with("Note over r0,r1: error"), "{lines:?}");
}

#[test]
fn a_plain_script_leaves_out_rules_and_never_an_if() {
    assert!(analyse(VOTE).script("P").is_none());
    let text = "protocol P(reliable role A, role B) { rule m at most once; m() from A to B; }";
    assert_eq!(analyse(text).script("P").unwrap().count(), 1);
}
