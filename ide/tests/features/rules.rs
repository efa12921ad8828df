//! Names, hovers and colours in rules and in the tests of `if`.

use mpst_analysis::FileId;
use mpst_ide::hints::kept_rules;
use mpst_ide::navigation::{definition, highlights};
use mpst_ide::tokens::{Kind, tokens};
use mpst_syntax::Span;

use crate::fixture::{Modules, analyse, at_cursor, mark};
use crate::hover::shown;
use crate::rename::rename;

/// A protocol in which `A` sends `paid` or `no`, and which then goes on with `rest`.
fn shop(rest: &str) -> String {
    format!(
        "const N = 2; protocol P(reliable role A, reliable role B) {{
           choice at A {{ paid() from A to B; ship() from B to A; }} or {{ no() from A to B; }}
           {rest}
         }}"
    )
}

#[test]
fn a_rule_is_said_in_a_sentence_with_its_verdict() {
    let holds = "It holds on every run, crashes included.";
    for (rule, sentence) in [
        ("never paid after ship", "once `ship` has happened, `paid` never does"),
        (
            "never no with ship to A",
            "if `no` happens, then `ship` to `A` does not, before or after",
        ),
        (
            "paid or no at most N times",
            "`paid` or `no` happens at most `N` times, counting each receiver",
        ),
        ("paid from A leads to ship", "`paid` from `A` is always followed by `ship`"),
    ] {
        let expected =
            [&format!("rule {rule};"), &format!("In each call of `P`, {sentence}."), holds];
        assert_eq!(shown(&shop(&format!("$0rule {rule};"))), expected);
    }
    assert!(shown(&shop("rule no $0leads to ship;"))[2].starts_with("It is broken: "));
    assert!(shown(&shop("$0rule shpi at most once;"))[2].starts_with("It is not known to hold"));
    let nested = shop(
        "rec X { foreach (i:1..N) { $0rule m at most i times; } m() from A to B; continue X; }",
    );
    assert!(shown(&nested)[1].starts_with("In each turn of `X`, for each `i:1..N`, `m` happens"));
}

#[test]
fn a_test_is_said_in_a_sentence() {
    for (statement, when) in [
        ("$0if not paid {}", "`paid` has not happened"),
        (
            "if no {} else $0if count(paid or ship) >= N {}",
            "the number of `paid` or `ship` is at least `N`",
        ),
        (
            "$0if (paid or no) and ship {}",
            "(`paid` has happened or `no` has happened) and `ship` has happened",
        ),
        ("if paid {} $0else {}", "no test before it holds"),
    ] {
        assert_eq!(shown(&shop(statement))[0], format!("This block is for when {when}."));
    }
}

#[test]
fn a_name_in_a_pattern_has_its_own_hover() {
    let label = shown(&shop("rule ship only after $0paid;"));
    assert_eq!(label[..2], ["`paid` is the label in:", "paid() from A to B;"]);
    assert_eq!(shown(&shop("if paid from $0A {}"))[0], "reliable role A");
    assert_eq!(shown(&shop("if count(paid) < $0N {}"))[0], "const N = 2;");
    assert_eq!(shown(&shop("foreach (i:1..N) { rule paid at most $0i times; }"))[0], "i:1..N");
}

#[test]
fn only_a_rule_that_holds_has_a_sign() {
    let text = shop("rule ship only after paid; rule no leads to ship;");
    let signs = kept_rules(&analyse(&text), Span::new(0, text.len() as u32));
    assert_eq!(signs, [text.find(" rule no").unwrap() as u32]);
    assert!(kept_rules(&analyse(&text), Span::new(0, 9)).is_empty());
}

#[test]
fn the_words_of_rules_are_keywords_only_there() {
    for (typed, expected) in [
        ("$0rule ship only after paid;", Kind::Keyword),
        ("rule ship only $0after paid;", Kind::Keyword),
        ("rule $0ship only after paid;", Kind::Message),
        ("rule $0never() at most once;", Kind::Message),
        ("rule ship at most $02 times;", Kind::Number),
        ("rule $0never ship wi", Kind::Keyword),
        ("if $0count(paid) == N {} oops", Kind::Keyword),
        ("if count(paid) == $0N {}", Kind::Constant),
        ("if paid {} $0else {}", Kind::Keyword),
        ("if $0crash from A {}", Kind::Crash),
        ("$0rule() from A to B;", Kind::Message),
        ("$0if (paid) from A to B;", Kind::Message),
    ] {
        let (analysis, offset) = at_cursor(&shop(typed));
        assert_eq!(tokens(&analysis, Span::new(offset, offset + 1))[0].kind, expected, "{typed}");
    }
}

#[test]
fn a_name_is_renamed_in_patterns_from_any_mention() {
    for marked in [
        "protocol P(role A, role B) { rule $ at most once; $() from A to B; if not $ {} }",
        "protocol P(role $, role B) { rule m from $ leads to m to $; if count(m from $) > 1 {} }",
        "sig $; protocol P(role A, role B) { rule $ at most once; $ from A to B; }",
        "protocol P<sig $>(role A, role B) { rule $ at most once; $ from A to B; }",
        "const $ = 2; protocol P(role W[1..$]) { rule m from W[$] at most $ times; if count(m) == $ {} }",
        "protocol P(role W[1..2]) { foreach ($:1..2) { rule m from W[$] at most $ times; } }",
        "protocol P() { rule $ at most once; do H(); } aux protocol H() { $(); }",
        "protocol P(role A, role B) { rule $ only after ; $() from A to B; }",
        "protocol P(role A, role B) { $() from A to B; rule never m or $ }",
        "protocol P(role A, role B) { rule m onyl after $; $() from A to B; }",
        "protocol P(role $, role B) { rule m from $ laeds to m to $; m() from $ to B; }",
        "protocol P(role A, role B) { $() from A to B; if count($) == { } }",
    ] {
        for (at, _) in marked.match_indices('$') {
            let text =
                [marked[..at].replace('$', "old"), marked[at..].replace('$', "old")].join("$0");
            assert_eq!(rename(&text, "fresh"), Ok(marked.replace('$', "fresh")), "{text}");
        }
    }
}

#[test]
fn a_label_that_becomes_a_word_of_rules_keeps_its_meaning_or_is_refused() {
    let words = "rule never only after with most once times leads if else not and count".split(' ');
    let places = [
        "rule paid leads to ship;",
        "rule ship only after paid;",
        "rule never paid with no;",
        "rule paid() at most once;",
        "if paid { m() from A to B; }",
        "if count(paid) == 1 and not paid or no { m() from A to B; }",
    ];
    for (word, place) in words.flat_map(|word| places.map(|place| (word, place))) {
        let before = shop(place);
        let Ok(after) = rename(&before.replacen("paid", "$0paid", 1), word) else { continue };
        let (before, (after, offset)) =
            (analyse(&before), at_cursor(&after.replacen("A { ", "A { $0", 1)));
        assert_eq!(after.diagnostics().len(), before.diagnostics().len(), "{word} in {place}");
        assert_eq!(after.kept_rules().len(), before.kept_rules().len(), "{word} in {place}");
        assert_eq!(highlights(&after, offset).unwrap().len(), 1 + place.matches("paid").count());
    }
    assert!(rename(&shop("rule $0paid() at most once;"), "never").is_ok());
}

#[test]
fn a_label_in_a_pattern_leads_to_its_message() {
    let modules = Modules(&[("Bank", "aux protocol Pay(role A, role B) { paid() from A to B; }")]);
    for (body, expected) in [
        ("rule $0m at most once; m() from A to B;", "«m»() from A"),
        ("rule $0paid at most once; do Bank.Pay(A, B);", "«paid»() from A"),
    ] {
        let (analysis, offset) =
            modules.at_cursor(&format!("import Bank; protocol P(role A, role B) {{ {body} }}"));
        let name = definition(&analysis, offset).unwrap().name;
        assert!(mark(&analysis, name.file, &[name.span]).contains(expected), "{body}");
        assert_eq!(name.file == FileId::ROOT, !body.contains("Bank"));
    }
}
