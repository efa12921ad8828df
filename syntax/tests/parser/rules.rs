//! Rules and `if`.

use insta::assert_snapshot;
use mpst_syntax::SyntaxErrorKind;
use mpst_syntax::ast::{Damage, Form, StatementKind};

use crate::outline::outline;
use crate::recovery::{report, report_statements};
use crate::support::checked;

fn in_body(statements: &str) -> String {
    format!("protocol P(role A) {{\n  {statements}\n}}")
}

/// The outline of a valid body, without its header.
pub(crate) fn valid(statements: &str) -> String {
    let tree = checked(&in_body(statements));
    assert_eq!(tree.errors(), [], "in {statements}");
    Vec::from_iter(outline(&tree).lines().skip(1).map(str::trim)).join("; ")
}

#[test]
fn not_binds_tightest_and_or_loosest() {
    for (test, postfix) in [
        ("a or b and not c", "<a> <b> <c> Not And Or"),
        ("not a and b or c", "<a> Not <b> And <c> Or"),
        ("a and b and c", "<a> <b> And <c> And"),
        ("not (a or b) and ((c))", "<a> <b> Or Not <c> And"),
        ("not not a", "<a> Not Not"),
        ("(paid)", "<paid>"),
        ("(a from A) or b to B", "<a from A> <b to B> Or"),
        ("not count(a or b) < (N - 1) or c", "count(<a> <b>, Less, N 1 Subtract) Not <c> Or"),
        ("(count(a)>=-1)", "count(<a>, AtLeast, 1 Negate)"),
    ] {
        assert_eq!(valid(&format!("if {test} {{}}")), format!("if {postfix}"));
    }
}

#[test]
fn with_brackets_any_word_is_a_label() {
    let words = "never count not or and only after with leads at most once times from to rule if \
                 else connect calls connects by dot choice do crash";
    for word in words.split(' ') {
        let label = format!("<{word}()>");
        let rules = format!("rule {word}() or {word}() only after {word}();");
        assert_eq!(valid(&rules), format!("rule {label} {label} OnlyAfter {label}"));
        let test = format!("if {word}() or not {word}() and count({word}()) > 1 {{}}");
        assert_eq!(
            valid(&test),
            format!("if {label} {label} Not count({label}, Greater, 1) And Or")
        );
    }
}

#[test]
fn a_word_of_a_dialect_needs_no_brackets() {
    for word in ["connect", "calls", "initiates", "by", "dot", "count", "rule", "data", "call"] {
        let rule = valid(&format!("rule {word} at most once;"));
        assert_eq!(rule, format!("rule <{word}> AtMost once"));
        assert_eq!(valid(&format!("if {word} or (a) {{}}")), format!("if <{word}> <a> Or"));
    }
}

#[test]
fn what_follows_the_word_decides() {
    let many = vec!["T"; 100].join(", ");
    let template = format!(
        "if a {{}} NAME() from A to B; if a {{}} NAME from A to B; if a {{}} NAME (paid) from A to B; \
         NAME connect A to B; NAME(T) connect A to B; NAME connect leads to B; NAME.m from A to B; \
         NAME -> B: m(); NAME[1] -> B: m(); NAME({many}) from A to B; NAME from A[1] to B;"
    );
    for word in ["rule", "if", "else", "elif"] {
        assert_eq!(valid(&template.replace("NAME", word)), valid(&template).replace("NAME", word));
    }
}

#[test]
fn a_note_may_start_like_a_comparison() {
    assert_eq!(valid("m() from A to B; @<=3>"), "unchecked @<=3>; A -> [B] m()");
}

#[test]
fn a_chain_of_tests_is_flat_and_deep_brackets_do_not_recurse() {
    let deep = format!("{}a{}", "not (".repeat(50_000), ")".repeat(50_000));
    let tree =
        checked(&in_body(&format!("if {deep} {{}}{} else {{}}", " else if b {}".repeat(9999))));
    assert_eq!(tree.errors(), []);
    let body = tree.protocols().next().unwrap().body;
    let StatementKind::Choice(choice) = &tree[body].statements[0].kind else { panic!() };
    let Form::If(tests) = &choice.form else { panic!() };
    assert_eq!(
        (tests.len(), choice.branches.len(), tests[0].terms.len()),
        (10_000, 10_001, 50_001)
    );
    assert_eq!((&tree[choice.head], choice.chooser), (format!("if {deep}").as_str(), None));
}

#[test]
fn a_rule_stands_only_in_a_scope() {
    for (text, is_allowed) in [
        ("rec X { $ }", true),
        ("foreach (i:1..2) { foreach (j:1..2) { $ } }", true),
        ("choice at A { rec X { foreach (i:1..2) { $ } } }", true),
        ("if a { rec X { $ } }", true),
        ("choice at A { $ }", false),
        ("rec X { choice at A {} or { $ } }", false),
        ("choice at A { foreach (i:1..2) { $ } }", false),
        ("if a { $ }", false),
        ("if a {} else { $ }", false),
        ("par {} and { $ }", false),
    ] {
        let tree = checked(&in_body(&text.replace('$', "rule a at most once;")));
        let protocol = tree.protocols().next().unwrap();
        let [rule] = &protocol.rules[..] else { panic!("in {text}") };
        assert_eq!(&tree[tree[rule.block].span], "{ rule a at most once; }");
        let found = (rule.kind.is_some(), tree.errors().len(), protocol.damage);
        assert_eq!(found, (is_allowed, usize::from(!is_allowed), Damage::None), "in {text}");
    }
}

#[test]
fn a_half_typed_rule_costs_one_error_and_spares_what_follows() {
    let rules = [
        "rule ship() from A to B or x.y only after paid or crash from A to B;",
        "rule never a from W[1] with b;",
        "rule a leads to b;",
        "rule a at most (N - 1) times;",
    ];
    let followers = [
        "next() from B to A;",
        "next from B to A;",
        "next(Int) from B to A, C;",
        "B -> A: next();",
        "rule c at most once;",
        "choice at A {}",
        "if c {}",
        "rec X {}",
        "do Q(A);",
        "",
    ];
    for (rule, follower) in rules.iter().flat_map(|rule| followers.map(|it| (rule, it))) {
        for end in "rule".len()..rule.len() {
            let typed = &rule[..end];
            let tree = checked(&in_body(&format!("{typed}\n  {follower}")));
            let protocol = tree.protocols().next().unwrap();
            let [error] = tree.errors() else { panic!("{:?} in {}", tree.errors(), tree.text()) };
            let is_whole = matches!(error.kind, SyntaxErrorKind::MissingSemicolon(_));
            let first = &protocol.rules[0];
            let found = (&tree[first.span], first.kind.is_some(), protocol.damage);
            assert_eq!(found, (typed.trim_end(), is_whole, Damage::None), "in {}", tree.text());
            assert!(
                outline(&tree).replace("\n ", ";").contains(&valid(follower)),
                "{}",
                tree.text()
            );
        }
    }
}

#[test]
fn a_pattern_may_look_like_a_message_on_a_line_that_is_indented_further() {
    let rule = valid("rule ship only after\n    paid() from A to B;");
    assert_eq!(rule, "rule <ship> OnlyAfter <paid() from A to B>");
}

#[test]
fn broken_rules() {
    assert_snapshot!(report_statements(&[
        "rule",
        "rule ship",
        "rule ship or",
        "rule ship only",
        "rule ship from Db[i] only after",
        "rule ship only after paid",
        "rule ship only after paid from;",
        "rule ship only after paid from Db[];",
        "rule ship after paid;",
        "rule never ship;",
        "rule ship leads paid;",
        "rule ship at most;",
        "rule ship at most 2;",
        "rule ship(Int) at most once;",
        "choice at A { rule ship at most once; }",
    ]));
}

#[test]
fn broken_tests() {
    assert_snapshot!(report_statements(&[
        "if",
        "if paid",
        "if { m from A to B; }",
        "if a and { m from A to B; } else { n from A to B; }",
        "if (a or b { m from A to B; }",
        "if a) { m from A to B; }",
        "if count(yes) { m from A to B; }",
        "if count(yes) == { m from A to B; }",
        "if a from W[] { m from A to B; }",
        "if a {} else",
        "if a {} else if",
        "if a {} elif b {} else {}",
        "if a {} else b {} else {}",
        "if a {} else {} else {}",
        "if a {\n    m from A to B;\n  else {\n    n from A to B;\n  }",
    ]));
}

#[test]
fn a_local_protocol_has_neither() {
    let bodies = ["rec X { rule a at most once; m to B; }", "if a { m to B; } else { n to B; }"];
    assert_snapshot!(report(bodies.map(|body| format!("local protocol P(self A) {{ {body} }}"))));
}

#[test]
fn each_of_many_half_typed_lines_is_reported() {
    for line in ["rule a or\n", "rule\n", "if (\n", "if not\n", "if a and\n", "if a from\n"] {
        let tree = checked(&format!("protocol P(role A) {{\n{}}}", line.repeat(5000)));
        assert_eq!(tree.errors().len(), 5000, "{line:?}");
    }
}
