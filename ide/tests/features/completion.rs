use mpst_ide::completion::{Kind, complete};

use crate::fixture::at_cursor;

const GLOBAL: &str = "\
type Key; sig Hello;
aux global protocol Sub<sig M, type T>(role B, reliable role X) { M from B to X; }
global protocol P(role A, role B, reliable role C) {
";
const LOCAL: &str = "local protocol P at B(role A, role B, reliable role C) {\n";

/// Each case holds at the end of the file, and with the protocol closed.
pub(crate) fn check(start: &str, cases: &[(&str, &str)]) {
    for (typed, expected) in cases {
        for end in ["", "\n}\n"] {
            let text = format!("{start}{typed}{end}");
            let (analysis, offset) = at_cursor(&text);
            let items = complete(&analysis, offset).into_iter().flat_map(|it| it.items);
            let labels = items.filter(|it| it.kind != Kind::Snippet).map(|it| it.label);
            assert_eq!(labels.collect::<Vec<_>>().join(" "), *expected, "{text}");
        }
    }
}

#[test]
fn roles_come_likeliest_first() {
    check(
        GLOBAL,
        &[
            ("m() from $0", "A B C"),
            ("m() from B to $0", "A C"),
            ("m() from B to A, $0", "C"),
            ("m() from A to C\nn() from $0", "C A B"),
            ("m() from B to C; n() from C to $0", "B A"),
            ("choice at $0", "A B C"),
            ("choice at B { rec L { m() from $0", "B A C"),
            ("choice at B { m() from B to C; } or { n() from B to $0", "C A"),
            ("do Sub<Hello, Key>($0", "B A C"),
            ("do Sub<Hello, Key>(A, $0", "C B"),
        ],
    );
}

#[test]
fn each_branch_suggests_the_next_passive_role() {
    let start = "protocol P(role A, role B, passive role X, passive role Y, passive role Z) {
        choice at A { m() from A to X; } or { ";
    check(
        start,
        &[
            ("m() from A to $0", "Y B X Z"),
            ("m() from A to Y; } or { m() from A to $0", "Z B X Y"),
            ("m() from A to B; } or { n() from A to $0", "B X Y Z"),
        ],
    );
}

#[test]
fn names_and_keywords_fit_the_place() {
    check(
        GLOBAL,
        &[
            ("rec X { rec Y { } rec Z { continue $0", "Z X"),
            ("do S$0", "Sub P"),
            ("do Sub<Hello, $0", "Key"),
            ("m(Int) from A to B; n(x: $0", "Key Int"),
            ("m() $0", "from"),
            ("m() from A t$0", "to"),
            ("choice $0", "at"),
            ("rec $0", ""),
            ("get() from A to B\n  g$0", "choice rec do if retry select rule crash Hello M get"),
            ("// m() from $0", ""),
            ("m() from /* $0 */", ""),
            ("m() from A to B; @\"x $0", ""),
        ],
    );
    check(
        "",
        &[
            ("aux $0", "global local protocol"),
            ("global protocol P(role A, $0", "role reliable passive"),
            ("global protocol P(safe $0", "role passive"),
            ("global protocol P(passive $0", "role reliable"),
            ("global protocol P(passive reliable $0", "role"),
            ("global protocol P(role passive $0", ""),
            ("local protocol P(reliable passive $0", "role self"),
            ("global protocol P<$0", "type sig"),
            ("global protocol P(role $0", ""),
        ],
    );
}

const SHOP: &str = "\
const N = 2;
aux global protocol Tell<sig M, type T>(role X, role Y) { M from X to Y; not(T) from X to Y; }
global protocol Other(role A, role B) { other() from A to B; }
global protocol P(role A, role B) {
pay() from A to B;
do Tell<paid(), Int>(B, A);
";

#[test]
fn a_rule_is_completed_word_by_word() {
    check(
        SHOP,
        &[
            ("rule $0", "pay paid not() crash never"),
            ("rule never p$0", "pay paid not() crash"),
            ("rule pay $0", "only after leads to at most or from to"),
            ("rule never() $0", "only after leads to at most or from to"),
            ("rule never pay from A $0", "after with or to"),
            ("rule pay only $0", "after"),
            ("rule pay leads $0", "to"),
            ("rule pay leads to $0", "pay paid not() crash"),
            ("rule pay from A to B leads to paid $0", "or from to"),
            ("rule pay from A to B only after crash from $0", "A B"),
            ("rule pay from A to $0", "B"),
            ("rule pay from A to B\n    only after $0", "pay paid not() crash"),
            ("rule pay at most $0", "N once"),
            ("rule pay at most N - $0", "N"),
            ("rule pay at most 2 $0", "times"),
            ("rule pay at most once $0", ""),
            ("rec X { ping() from A to B; rule $0", "ping crash never"),
            ("rule pay only after\nm() $0", "from"),
            ("rule paid from B to A at most once; m() from $0", "B A"),
            ("rule() $0", "from"),
            ("rule from A $0", "to"),
        ],
    );
}

#[test]
fn a_test_is_completed_word_by_word() {
    check(
        SHOP,
        &[
            ("if $0", "pay paid not() crash not count"),
            ("rec X { if not (pay or $0", "pay paid not() crash not count"),
            ("if pay $0", "and or from to"),
            ("if (pay) $0", "and or"),
            ("if count($0", "pay paid not() crash"),
            ("if count(pay from A) $0", "== != < <= > >="),
            ("if count(pay) >= $0", "N"),
            ("foreach (i:1..N) { if pay {} else if count(pay) < $0", "i N"),
            ("if count(pay) == N $0", "and or"),
            ("if pay {} else $0", "if"),
            ("if (pay) from $0", "B A"),
        ],
    );
}

#[test]
fn rules_and_else_are_offered_only_where_they_may_stand() {
    for (start, typed, expected) in [
        (SHOP, "$0", "if rule"),
        (SHOP, "rule pay only\n$0", "if rule"),
        (SHOP, "foreach (i:1..N) { $0", "if rule"),
        (SHOP, "choice at A { rec X { $0", "if rule"),
        (SHOP, "choice at A { foreach (i:1..N) { $0", "if"),
        (SHOP, "if pay { $0", "if"),
        (SHOP, "if pay {} $0", "else if rule"),
        (SHOP, "if pay {} else if paid {} e$0", "else if rule"),
        (SHOP, "if pay {} else { $0", "if"),
        (SHOP, "if pay {} else {} $0", "if rule"),
        (LOCAL, "$0", ""),
    ] {
        let (analysis, offset) = at_cursor(&format!("{start}{typed}\n}}"));
        let items = complete(&analysis, offset).unwrap().items;
        for kind in [Kind::Keyword, Kind::Snippet] {
            let is_offered = |word: &&str| {
                items.iter().any(|it| it.kind == kind && it.label.split(' ').next() == Some(word))
            };
            let offered = Vec::from_iter(["else", "if", "rule"].into_iter().filter(is_offered));
            assert_eq!(offered.join(" "), expected, "{typed}");
        }
    }
}

#[test]
fn a_local_protocol_talks_to_others() {
    check(
        LOCAL,
        &[
            ("m() $0", "to from"),
            ("m() to $0", "A C"),
            ("choice at C { m() from $0", "C A"),
            ("m() from A $0", ""),
            ("choice at $0", "B A C self"),
        ],
    );
    check(GLOBAL, &[("}\nlocal protocol P at $0", "A B C")]);
}
