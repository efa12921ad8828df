//! What broken text is told, and what is kept of it.

use insta::assert_snapshot;

use crate::outline::outline;
use crate::support::checked;

/// Each text with its errors marked in place, and then its outline.
pub(crate) fn report(texts: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let mut report = String::new();
    for text in texts {
        let tree = checked(text.as_ref());
        assert_ne!(tree.errors(), [], "in {}", tree.text());
        let mut start = 0;
        for line in tree.text().split('\n') {
            report += &format!("| {line}\n");
            let range = start..=start + line.len();
            for error in tree.errors().iter().filter(|it| range.contains(&it.span.range().start)) {
                let margin = " ".repeat(error.span.range().start - start);
                let marks = "^".repeat(tree[error.span].chars().count());
                report += &format!("  {margin}{marks} {:?}: {}\n", error.kind, error.message);
            }
            start += line.len() + 1;
        }
        report += &(outline(&tree) + "\n");
    }
    report
}

/// Reports on each of `lines` as the start of a body.
pub(crate) fn report_statements(lines: &[&str]) -> String {
    let protocol = |line| format!("protocol P(role A) {{\n  {line}\n  next() from B to A;\n}}");
    report(lines.iter().map(protocol))
}

#[test]
fn broken_messages() {
    let texts = [
        "m() from A to B",
        "m() from A to B n() from A to B;",
        "m() from A to",
        "m() from A to n() from A to B;",
        "m() from A to B,",
        "m() from to B;",
        "m() from A B;",
        "m() from A;",
        "m() form A to B;",
        "m(Int from A to B;",
        "m(x:) from A to B;",
        "from A to B;",
        "hal",
        "m() from A to B; @\"open",
        "m() from A -> B;",
        "m() from A to B\u{1B};",
        "continue() from A to B;",
    ];
    assert_snapshot!(report_statements(&texts));
}

#[test]
fn broken_control_flow() {
    let texts = [
        "continue",
        "do",
        "do Q(A,",
        "do a.",
        "choice at",
        "rec X",
        "choice A { m from A to B; }",
        "choise at A { m from A to B; } or { n from A to B; }",
        "choice at A { m from A to B; } { n from A to B; }",
        "or { m from A to B; }",
    ];
    assert_snapshot!(report_statements(&texts));
}

#[test]
fn unbalanced_braces() {
    let texts = [
        "rec X {\n    m from A to B;",
        "rec X\n    m from A to B;\n  }",
        "choice at A {\n    m from A to B;\n  or {\n    n from A to B;\n  }",
        "choice at A {\n    m from A to B;\n  } or\n    n from A to B;\n  }",
        "rec X {\n    rec Y {\n      m from A to B;\n  }",
        "m from A to B;\n  }",
        "(* open",
    ];
    assert_snapshot!(report_statements(&texts));
}

#[test]
fn broken_items_spare_the_next_protocol() {
    let items = [
        "module a.b",
        "import a.",
        "type <java> \"T\" T;",
        "global protocol",
        "global protocol (role A) {}",
        "global protocol P(role A role B, role C) {}",
        "global protocol P(A, self B) {}",
        "global protocol P(role A {}",
        "global protocol P(role A)\n  m from A to B;\n}",
        "global protocol P(role A) {\n  m from A to B;",
        "globl protocol P(role A) {}",
        "protocol P at A(role A) { m to B; }",
        "local protocol P at A(role A) { m from A to B; n; }",
    ];
    assert_snapshot!(report(items.map(|item| format!("{item}\nprotocol Next(role A) {{}}"))));
}

#[test]
fn unsupported_statements() {
    let texts = [
        "wrap A to B;",
        "allreduce Sum(int);",
        "m(int) dot W[1,K-1] to W[2,K];",
        "A calls Q(A, B);",
        "nested protocol Q(role A; new role B) { m from A to B; }",
        "interruptible { m from A to B; } with { stop() by A; }",
        "call get(Key) returning Value from A to B { m from B to C; }",
        "A initiates Q(A, new C) { m from A to B; } handle { n from A to B; }",
        "m from W[1][2] to W[2][1]; m from W[1][1] to A;",
    ];
    assert_snapshot!(report_statements(&texts));
}

#[test]
fn broken_indices_and_dialects() {
    let texts = [
        "m from A to W[];",
        "m from A to W[1..];",
        "m from A to W[i + ];",
        "m from A to W[(i + 1];",
        "m from A to W[1 2];",
        "m from A to W[1;",
        "foreach (i 1..N) { m from A to B; }",
        "foreach (i:1..N { m from A to B; }",
        "choice at A (i:1..) { m from A to B; }",
        "A -> B m();",
        "A -> : m();",
        "connect A B;",
        "disconnect A to B;",
        "m from A to B within [0;1] using;",
    ];
    assert_snapshot!(report_statements(&texts));
}

#[test]
fn unsupported_headers() {
    let texts = [
        "nested protocol P(role A; new role B) { m from A to B; }",
        "local protocol P at W(role W[1..N]) { if W[i:2..N] m from W[i-1]; if W[1] n to W[2]; }",
        "global protocol P(role W[1..N][1..N]) { m from W[1][1] to W[1][2]; }",
        "global protocol P(role W[1..N], group Odd = {W[1], W[3]}) { m from W[2] to Odd; }",
    ];
    assert_snapshot!(report(texts));
}

#[test]
fn a_stray_word_among_the_modifiers_is_the_one_error() {
    for modifiers in ["oops aux", "oops aux global", "aux oops", "oops global aux", "oops local"] {
        let tree = checked(&format!("{modifiers} protocol P(role A) {{}}"));
        let blamed: Vec<&str> = tree.errors().iter().map(|error| &tree[error.span]).collect();
        assert_eq!(blamed, ["oops"], "in {}", tree.text());
    }
    checked("o aux protocol y<");
}
