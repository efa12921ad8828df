//! The comments that describe an item.

use mpst_syntax::{Span, TokenKind, Tree};

use crate::line_breaks;

/// The text of the comments on the lines right above `offset`, without their marks.
pub(crate) fn above(tree: &Tree, offset: u32) -> Option<String> {
    let mut comments = Vec::new();
    // How many of `comments` start their line. One that follows code is about that code.
    let mut starting_a_line = 0;
    let mut before = tree.tokens_in(Span::new(0, offset)).iter().rev();
    loop {
        let Some(token) = before.next() else {
            starting_a_line = comments.len();
            break;
        };
        let text = &tree[token.span];
        match token.kind {
            TokenKind::LineComment | TokenKind::BlockComment => comments.push(text),
            TokenKind::Whitespace => {
                let breaks = line_breaks(text);
                if breaks > 0 {
                    starting_a_line = comments.len();
                }
                if breaks > 1 {
                    break;
                }
            }
            _ => break,
        }
    }
    let lines = comments[..starting_a_line].iter().rev().flat_map(|comment| lines(comment));
    let text = lines.collect::<Vec<_>>().join("\n");
    Some(text.trim().to_owned()).filter(|text| !text.is_empty())
}

fn lines(comment: &str) -> Vec<&str> {
    if comment.starts_with("//") {
        return vec![comment.trim_start_matches('/').trim()];
    }
    if let Some(line) = comment.strip_prefix("(*)") {
        return vec![line.trim()];
    }
    let inside = comment[2..].trim_end_matches([')', '/']).trim_end_matches('*');
    let lines = mpst_syntax::lines::split(inside);
    lines.map(|line| line.trim().trim_start_matches('*').trim_start()).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at_end(text: &str) -> Option<String> {
        above(&mpst_syntax::parse(text), text.len() as u32)
    }

    #[test]
    fn only_the_adjoining_comments_count() {
        assert_eq!(at_end("// far\n\n// one\r\n// two\r\n").unwrap(), "one\ntwo");
        assert_eq!(at_end("/**\n * one\n */\n(* two *)\n").unwrap(), "one\n\ntwo");
        assert_eq!(at_end("(*) see f(x)\n").unwrap(), "see f(x)");
        assert_eq!(at_end("type T; // about T\n"), None);
        assert_eq!(at_end("// far\n\r// near\r").unwrap(), "near");
    }
}
