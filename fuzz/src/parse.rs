//! Any text gives a tree that reproduces it, with spans that are valid and nest.

#![no_main]

#[expect(dead_code, reason = "the parser's tests use the rest")]
#[path = "../../syntax/tests/support/mod.rs"]
mod support;

use mpst_syntax::ast::Item;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let text = String::from_utf8_lossy(bytes);
    let tree = support::checked(&text);
    assert_eq!(tree.tokens().iter().map(|token| &tree[token.span]).collect::<String>(), text);
    let mut end = 0;
    for span in tree.items().iter().map(Item::span) {
        assert!(end <= span.start && text.get(span.range()).is_some(), "an item is misplaced");
        end = span.end;
    }
    for token in tree.tokens() {
        let statement = tree.statement_at(token.span.start);
        assert!(statement.is_none_or(|it| it.span.contains(token.span)), "a token is cut in two");
    }
});
