//! What the formatter promises.

use mpst_analysis::{Analysis, Code};
use mpst_syntax::{FormatError, TokenKind, format};

use crate::{analyse, tree};

pub(crate) fn check(before: &Analysis) {
    let text = match format(tree(before)) {
        Ok(text) => text,
        Err(FormatError::TooLarge) => return,
        Err(error) => return assert_ne!(tree(before).errors(), [], "fmt refuses: {error}"),
    };
    let after = analyse(&text);
    assert_eq!(words(before), words(&after), "fmt changes more than white space:\n{text}");
    assert_eq!(codes(before), codes(&after), "fmt changes the diagnostics:\n{text}");
    assert_eq!(format(tree(&after)).as_ref(), Ok(&text), "fmt does not settle");
}

/// Comments are compared without their white space, as they are trimmed and indented.
fn words(analysis: &Analysis) -> Vec<(TokenKind, String)> {
    let tree = tree(analysis);
    let tokens = tree.tokens().iter().filter(|token| token.kind != TokenKind::Whitespace);
    let words = tokens.map(|token| match &tree[token.span] {
        comment if token.kind.is_trivia() => (token.kind, comment.split_whitespace().collect()),
        word => (token.kind, word.to_owned()),
    });
    words.collect()
}

fn codes(analysis: &Analysis) -> Vec<Code> {
    analysis.diagnostics().iter().map(|found| found.code).collect()
}
