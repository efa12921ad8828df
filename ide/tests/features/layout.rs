//! The features that need only the syntax tree.

use mpst_analysis::FileId;
use mpst_ide::{folding, formatting, outline, selection};
use mpst_syntax::{Span, parse};

use crate::fixture::at_cursor;

#[test]
fn a_selection_grows_from_the_word_to_the_file() {
    let (analysis, offset) = at_cursor("protocol P() { m(T, $0U) from A to B; }");
    let tree = analysis.source(FileId::ROOT).tree();
    let pieces = selection::selections(tree, offset).into_iter().rev().map(|span| &tree[span]);
    assert_eq!(Vec::from_iter(pieces)[..4], ["U", "T, U", "m(T, U)", "m(T, U) from A to B;"]);
}

#[test]
fn a_selection_grows_through_a_rule_and_a_test() {
    for (body, expected) in [
        (
            "rec X { rule a or $0b to B at most once; }",
            ["b", "b to B", "a or b to B", "rule a or b to B at most once;"],
        ),
        (
            "if a {} else if not count(b) > $0N - 1 {}",
            ["N", "N - 1", "count(b) > N - 1", "not count(b) > N - 1"],
        ),
        ("if a and b from W[$0i] {}", ["i", "W[i]", "b from W[i]", "a and b from W[i]"]),
    ] {
        let (analysis, offset) = at_cursor(&format!("protocol P(role B) {{ {body} }}"));
        let tree = analysis.source(FileId::ROOT).tree();
        let pieces = selection::selections(tree, offset).into_iter().rev().map(|span| &tree[span]);
        assert_eq!(Vec::from_iter(pieces)[..4], expected);
    }
}

#[test]
fn the_outline_lists_rules_in_their_scopes() {
    let text =
        "protocol P(role A) { rec X { rule a  at most once; } rule b only\n if a {} else {} }";
    let entries = outline::outline(&parse(text));
    let nesting = Vec::from_iter(entries[2..].iter().map(|it| (&*it.name, it.parent.unwrap())));
    assert_eq!(nesting, [("X", 0), ("rule a at most once", 2), ("rule b only", 0), ("if a", 0)]);
}

#[test]
fn a_broken_statement_loses_no_fold() {
    let tree = parse("// a\n// b\nprotocol P() { choice { m( } }");
    let folds = folding::folds(&tree).into_iter().map(|fold| &tree[fold.span]);
    assert_eq!(Vec::from_iter(folds), ["// a\n// b", " choice { m( } ", " m( "]);
}

#[test]
fn formatting_edits_only_the_white_space_that_changes() {
    assert_eq!(formatting::edits(&parse("type  T;\n")), Some(vec![(Span::new(4, 6), " ".into())]));
    assert_eq!(formatting::edits(&parse("protocol P(")), None);
}

#[test]
fn the_outline_nests_loops() {
    let entries = outline::outline(&parse("protocol P(role A) { rec X { rec Y {} } rec Z {} }"));
    let nesting = Vec::from_iter(entries.iter().map(|it| (&*it.name, it.parent)));
    assert_eq!(nesting[2..], [("X", Some(0)), ("Y", Some(2)), ("Z", Some(0))]);
}

#[test]
fn the_outline_says_what_kind_each_role_is() {
    let entries = outline::outline(&parse("protocol P(passive role A, passive safe role B) {}"));
    let details = Vec::from_iter(entries[1..].iter().map(|it| &*it.detail));
    assert_eq!(details, ["passive role", "reliable passive role"]);
}
