//! Cuts a text into tokens, losing nothing.

use logos::Logos;

use crate::{Span, Token, TokenKind};

/// Bounds how often one byte is searched for the end of a refinement.
const MAX_REFINEMENT_NESTING: usize = 16;

/// How a token starts. Those that nest or depend on their place are finished by hand.
#[derive(Logos, Clone, Copy)]
enum Start {
    #[regex(r"[\p{L}\p{Nd}_'][\p{L}\p{M}\p{Nd}_']*", |_| TokenKind::Name)]
    #[regex(r"[\t\n\x0B\x0C\r\p{Zs}\u{FEFF}]+", |_| TokenKind::Whitespace)]
    #[token("(", |_| TokenKind::OpenParen)]
    #[token(")", |_| TokenKind::CloseParen)]
    #[token("}", |_| TokenKind::CloseBrace)]
    #[token("<", |_| TokenKind::OpenAngle)]
    #[token(">", |_| TokenKind::CloseAngle)]
    #[token(",", |_| TokenKind::Comma)]
    #[token(".", |_| TokenKind::Dot)]
    #[token(":", |_| TokenKind::Colon)]
    #[token(";", |_| TokenKind::Semicolon)]
    #[token("@", |_| TokenKind::AtSign)]
    Whole(TokenKind),
    #[token("//")]
    #[token("(*)")]
    LineComment,
    #[token("/*")]
    FlatComment,
    #[token("(*")]
    NestedComment,
    #[token("\"")]
    Quote,
    #[token("{")]
    Brace,
    #[token("[")]
    Bracket,
}

/// The tokens of `text`, whose length must fit a `u32`.
pub(crate) fn tokenize(text: &str) -> Vec<Token> {
    let mut tokens: Vec<Token> = Vec::with_capacity(text.len() / 2);
    let mut lexer = Start::lexer(text);
    while let Some(start) = lexer.next() {
        let kind = match start {
            Ok(Start::Whole(kind)) => kind,
            Ok(start) => {
                let (kind, length) = finish(start, lexer.remainder(), &tokens);
                lexer.bump(length);
                kind
            }
            Err(()) => TokenKind::Unknown,
        };
        let span = Span::new(lexer.span().start as u32, lexer.span().end as u32);
        match tokens.last_mut() {
            Some(last) if kind == TokenKind::Unknown && last.kind == kind => {
                last.span.end = span.end;
            }
            _ => tokens.push(Token { kind, span }),
        }
    }
    tokens
}

/// The kind of the token that begins with `start`, and how much of `rest` belongs to it.
fn finish(start: Start, rest: &str, before: &[Token]) -> (TokenKind, usize) {
    let comment = |length: Option<usize>| match length {
        Some(length) => (TokenKind::BlockComment, length),
        None => (TokenKind::UnclosedComment, rest.len()),
    };
    let refinement = |length| (TokenKind::Refinement, length);
    match start {
        Start::Whole(kind) => (kind, 0),
        Start::LineComment => (TokenKind::LineComment, line_length(rest)),
        Start::FlatComment => comment(rest.find("*/").map(|end| end + 2)),
        Start::NestedComment => comment(nested_comment_length(rest)),
        Start::Quote => string(rest, before),
        Start::Bracket => {
            refinement_length(rest, b'[', b']').map_or((TokenKind::Unknown, 0), refinement)
        }
        Start::Brace => refinement_length(rest, b'{', b'}')
            .filter(|&length| is_in_payload(before, &rest[length..]))
            .map_or((TokenKind::OpenBrace, 0), refinement),
    }
}

fn line_length(rest: &str) -> usize {
    rest.bytes().position(|byte| matches!(byte, b'\n' | b'\r')).unwrap_or(rest.len())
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
fn string(rest: &str, before: &[Token]) -> (TokenKind, usize) {
    let stop = rest.find(['"', '\n', '\r']).unwrap_or(rest.len());
    let is_note = kinds_backwards(before).next() == Some(TokenKind::AtSign);
    let end = if is_note { rest[stop..].find(['"', ';']).map(|end| stop + end) } else { None };
    let end = end.unwrap_or(stop);
    let hides_statement = end > stop && rest[..stop].contains(';');
    if rest[end..].starts_with('"') && !hides_statement {
        (TokenKind::String, end + 1)
    } else {
        (TokenKind::UnclosedString, stop)
    }
}

/// The length up to and with the matching `close`, unless a statement ends first.
fn refinement_length(rest: &str, open: u8, close: u8) -> Option<usize> {
    let mut depth = 1;
    let mut is_quoted = false;
    for (index, byte) in rest.bytes().enumerate() {
        match byte {
            b'"' => is_quoted = !is_quoted,
            b'\n' | b'\r' => is_quoted = false,
            b';' if !is_quoted => return None,
            _ if byte == open && depth == MAX_REFINEMENT_NESTING => return None,
            _ if byte == open => depth += 1,
            _ if byte == close && depth == 1 => return Some(index + 1),
            _ if byte == close => depth -= 1,
            _ => {}
        }
    }
    None
}

/// Whether a pair of braces between `before` and `after` refines a payload, or is a block.
fn is_in_payload(before: &[Token], after: &str) -> bool {
    use TokenKind::{AtSign, Colon, Comma, Dot, Name, OpenParen};
    if after.trim_start().starts_with([',', ')']) {
        return true;
    }
    let mut before = kinds_backwards(before);
    while before.next() == Some(Name) {
        match before.next() {
            Some(Dot) => {}
            kind => return matches!(kind, Some(OpenParen | Comma | Colon | AtSign)),
        }
    }
    false
}

fn kinds_backwards(tokens: &[Token]) -> impl Iterator<Item = TokenKind> {
    tokens.iter().rev().map(|token| token.kind).filter(|kind| !kind.is_trivia())
}
