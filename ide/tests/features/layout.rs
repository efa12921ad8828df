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
