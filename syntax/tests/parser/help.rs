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
        ("choice at A { m from A to B; } else { n from A to B; }", "`choice at Role"),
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
