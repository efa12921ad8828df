//! Finds the ends of comments, strings and refinements, which nest or depend on their place.

use logos::Logos;
use memchr::{memchr2, memchr3};

use super::Symbol;
use crate::TokenKind;

/// Bounds how often one byte is searched for the end of a refinement.
const MAX_REFINEMENT_NESTING: usize = 16;
/// How the tokens start that may follow a refinement, comments included.
const AFTER_REFINEMENT: [char; 6] = [',', ')', ';', '{', '/', '('];

/// The token that begins with `opening`, which is the start of a `symbol`, and how much of `rest`
/// belongs to it. `before` has the kinds of the earlier tokens from the last, without trivia.
pub(super) fn finish(
    symbol: Symbol,
    opening: &str,
    rest: &str,
    mut before: impl Iterator<Item = TokenKind> + Clone,
) -> (Symbol, usize) {
    let comment = |length: Option<usize>| match length {
        Some(length) => (Symbol::BlockComment, length),
        None => (Symbol::Unclosed, rest.len()),
    };
    match symbol {
        Symbol::LineComment => (symbol, line_length(rest)),
        Symbol::BlockComment if opening == "/*" => comment(rest.find("*/").map(|end| end + 2)),
        Symbol::BlockComment => comment(nested_comment_length(rest)),
        Symbol::Quoted => string(rest, before.next() == Some(TokenKind::AtSign)),
        Symbol::Bracketed => refinement_length(rest, b'[', b']')
            .map_or((Symbol::Unknown, 0), |length| (symbol, length)),
        Symbol::OpenBrace => {
            braced_length(rest, before).map_or((symbol, 0), |length| (Symbol::Braced, length))
        }
        _ => (symbol, 0),
    }
}

fn line_length(rest: &str) -> usize {
    memchr2(b'\n', b'\r', rest.as_bytes()).unwrap_or(rest.len())
}

fn nested_comment_length(rest: &str) -> Option<usize> {
    let (mut depth, mut length) = (1_usize, 0);
    while depth > 0 {
        (depth, length) = match rest.as_bytes()[length..] {
            [] => return None,
            [b'(', b'*', b')', ..] => (depth, length + 3),
            [b'(', b'*', ..] => (depth + 1, length + 2),
            [b'*', b')', ..] => (depth - 1, length + 2),
            _ => (depth, length + 1),
        };
    }
    Some(length)
}

/// Only a note may run over several lines, and then never over a `;`, so that two forgotten
/// quotes cannot hide the statements between them.
fn string(rest: &str, is_note: bool) -> (Symbol, usize) {
    let stop = rest.find(['"', '\n', '\r']).unwrap_or(rest.len());
    let end = if is_note { rest[stop..].find(['"', ';']).map(|end| stop + end) } else { None };
    let end = end.unwrap_or(stop);
    let hides_statement = end > stop && rest[..stop].contains(';');
    if rest[end..].starts_with('"') && !hides_statement {
        (Symbol::Quoted, end + 1)
    } else {
        (Symbol::Unclosed, stop)
    }
}

/// The length of the refinement that a `{` opens. `None` if it opens a block.
fn braced_length(rest: &str, before: impl Iterator<Item = TokenKind> + Clone) -> Option<usize> {
    if follows_type(before.clone()) {
        return refinement_length(rest, b'{', b'}');
    }
    // It may still be in a broken payload.
    let ends_payload = |&length: &usize| rest[length..].trim_start().starts_with([',', ')']);
    if is_in_parentheses(before) {
        return refinement_length(rest, b'{', b'}').filter(ends_payload);
    }
    // Here a block is valid too, and a comment or string in it could hold the `}`.
    let end =
        memchr3(b';', b'{', b'}', rest.as_bytes()).filter(|&at| rest[at..].starts_with('}'))?;
    let can_hide =
        |symbol| matches!(symbol, Ok(Symbol::LineComment | Symbol::BlockComment | Symbol::Quoted));
    Some(end + 1).filter(ends_payload).filter(|_| !Symbol::lexer(&rest[..end]).any(can_hide))
}

/// The length up to and with the matching `close`, unless a statement ends first.
fn refinement_length(rest: &str, open: u8, close: u8) -> Option<usize> {
    // A quote may stand alone, as in `c != '"'`, so it hides brackets only where that reads better.
    let fits = |&length: &usize| rest[length..].trim_start().starts_with(AFTER_REFINEMENT);
    let plain = balanced_length(rest, open, close, false);
    plain.filter(fits).or_else(|| balanced_length(rest, open, close, true).filter(fits)).or(plain)
}

fn balanced_length(rest: &str, open: u8, close: u8, skips_strings: bool) -> Option<usize> {
    let (mut depth, mut skipped) = (1, 0);
    let mut is_quoted = false;
    for (index, byte) in rest.bytes().enumerate() {
        match byte {
            b'"' => is_quoted = !is_quoted,
            b'\n' | b'\r' => is_quoted = false,
            b';' if !is_quoted => return None,
            _ if byte == open && depth + skipped == MAX_REFINEMENT_NESTING => return None,
            _ if is_quoted && skips_strings => skipped += usize::from(byte == open),
            _ if byte == open => depth += 1,
            _ if byte == close && depth == 1 => return Some(index + 1),
            _ if byte == close => depth -= 1,
            _ => {}
        }
    }
    None
}

/// Whether the statement that the tokens `before` end in has a `(` open, and so can open no block.
fn is_in_parentheses(mut before: impl Iterator<Item = TokenKind>) -> bool {
    use TokenKind::{CloseBrace, CloseParen, OpenBrace, OpenParen, Refinement, Semicolon};
    let is_boundary = |kind: &TokenKind| {
        matches!(kind, OpenParen | CloseParen | OpenBrace | CloseBrace | Refinement | Semicolon)
    };
    before.find(is_boundary) == Some(OpenParen)
}

/// Whether the tokens `before` end in a dotted name, where the type of a payload could stand.
fn follows_type(mut before: impl Iterator<Item = TokenKind>) -> bool {
    use TokenKind::{AtSign, Colon, Comma, Dot, Name, OpenParen};
    while before.next() == Some(Name) {
        match before.next() {
            Some(Dot) => {}
            other => return matches!(other, Some(AtSign | OpenParen | Comma | Colon)),
        }
    }
    false
}
