//! The advice that comes with mistakes carried over from other languages.

use mpst_syntax::SyntaxErrorKind;

use crate::support::checked;

fn in_body(statement: &str) -> String {
    format!("protocol P(role A) {{\n  {statement}\n  next() from B to A;\n}}")
}

fn first_help(text: &str) -> Option<&'static str> {
    let tree = checked(text);
    assert_eq!(tree.errors()[0].kind, SyntaxErrorKind::Malformed, "in {text}");
    tree.errors()[0].help
}

#[test]
fn a_mistake_from_another_language_is_told_what_scribble_writes() {
    let statements = [
        ("# Ask first.", "`//`"),
        ("loop { m from A to B; }", "`rec Name"),
        ("while (more) { m from A to B; }", "`rec Name"),
        ("rec { m from A to B; }", "`rec Name"),
        ("continue;", "`rec Name"),
        ("break;", "`retry 5"),
        ("restart Worker;", "cannot be said"),
        ("quorum 2 of (i:1..3) { m from A to B; }", "`if count("),
        ("choice { m from A to B; } or { m from C to B; }", "`select at A"),
        ("tools/call() from A to B;", "`tools_call`"),
        ("not-found() from A to B;", "not `-`"),
        ("mixed { a() from A to B; } or A -> B { b() from B to A; }", "`or timeout"),
        ("timeout 5s { m from A to B; }", "last branch of a choice"),
        ("choice at A { m from A to B; } else { n from A to B; }", "`choice at Role"),
        ("assert paid before ship;", "`rule ship only after paid;`"),
        ("assert(count > 0);", "as a rule"),
        ("require paid from Bank;", "as a rule"),
        ("invariant x;", "as a rule"),
        ("if all yes { m from A to B; }", "`if count(yes) == N`"),
        ("if all(yes) { m from A to B; }", "`if count(yes) == N`"),
        ("if a {} else if any no { m from A to B; }", "`if no`"),
        ("if (amount > 100) { m from A to B; }", "`choice at Role"),
        ("if count(yes) = N { m from A to B; }", "`count(yes) == N`"),
        ("if count yes == N { m from A to B; }", "`count(yes) == N`"),
        ("if a && b { m from A to B; }", "`and`, `or` and `not`"),
        ("if a || b { m from A to B; }", "`and`, `or` and `not`"),
        ("if !a { m from A to B; }", "`and`, `or` and `not`"),
        ("if a {} elif b { m from A to B; }", "else if b"),
        ("if paid(Int) { m from A to B; }", "only the label"),
        ("rule ship after paid;", "`rule A only after B;` if"),
        ("rule paid before ship;", "`rule B only after A;`"),
        ("rule ship never after paid;", "`never` comes first"),
        ("rule refund at most twice;", "at most 2 times"),
        ("rule ship only after paid and packed;", "a rule for each"),
        ("rule paid leads to a || b;", "joined by `or`"),
        ("rule (a or b) at most once;", "no brackets"),
        ("rule never at most once;", "`never()`"),
        ("rule not at most once;", "`never()`"),
        ("rule ship at least once;", "the rules are"),
        ("break;", "reaches its `}`"),
        ("crash;", "who notices"),
        ("crash A;", "who notices"),
        ("Ask(A, B);", "put `do`"),
        ("do Ask(role A, role B);", "only the names"),
        ("do Ask(passive role A);", "only the names"),
        ("do Ask(A, passive B);", "only the names"),
        ("do Ask(safe passive role A);", "only the names"),
        ("A → B: m();", "from Sender to Receiver"),
        ("place-bid() from A to B;", "not `-`"),
        ("m(List<Int>) from A to B;", "plain name"),
        ("m(Int, List[Int]) from A to B;", "plain name"),
        ("m(Int count) from A to B;", "`name: Type`"),
    ];
    let items = [
        ("# Payments", "`//`"),
        ("import \"Pay.scr\";", "without quotes"),
        ("protocol P(unreliable role A) {}", "leave this word out"),
        ("protocol P(role reliable A) {}", "comes first"),
        ("protocol P(role passive A) {}", "`passive` comes first"),
        ("protocol P(reliable role passive A) {}", "`passive` comes first"),
        ("local protocol P(self passive A) {}", "`passive` comes first"),
        ("protocol P(passive passive role A) {}", "`passive` only once"),
        ("protocol P(passive safe passive role A) {}", "`passive` only once"),
        ("protocol P(reliable passive passive role A) {}", "`passive` only once"),
        ("protocol P(reliable safe role A) {}", "`reliable` only once"),
        ("protocol P(reliable passive reliable role A) {}", "`reliable` only once"),
        ("protocol Two-Phase(role A) {}", "not `-`"),
    ];
    let statements = statements.map(|(statement, advice)| (in_body(statement), advice));
    let items = items.map(|(item, advice)| (item.to_owned(), advice));
    for (text, advice) in statements.into_iter().chain(items) {
        let help = first_help(&text);
        assert!(help.is_some_and(|help| help.contains(advice)), "{help:?} for {text}");
    }
}

#[test]
fn other_mistakes_get_no_guess() {
    for statement in [
        "loop() form A to B;",
        "end() from A;",
        "require() from A;",
        "restart() from A too B;",
        "quorum() from A;",
        "rule() from A;",
        "if (paid) from A;",
        "pay(Int, Int);",
        "m() from A - B;",
        "m(Int from A to B;",
        "do Ask(A B);",
        "do Ask(A, passive;",
    ] {
        assert_eq!(first_help(&in_body(statement)), None, "for {statement}");
    }
    assert_eq!(first_help("protocol P(role A B) {}"), None);
}
