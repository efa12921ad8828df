//! Finds the ends of comments, strings and refinements, which nest or depend on their place.

use super::Start;
use crate::TokenKind;

/// Bounds how often one byte is searched for the end of a refinement.
const MAX_REFINEMENT_NESTING: usize = 16;

/// What the tokens so far say of the next one, where its own text does not tell.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Place {
    Elsewhere,
    AfterAtSign,
    /// Where the type of a payload could start, or go on.
    BeforeType,
    AfterType,
}

impl Place {
    pub(super) fn after(self, kind: TokenKind) -> Self {
        use TokenKind::{AtSign, Colon, Comma, Dot, Name, OpenParen};
        match (self, kind) {
            (_, AtSign) => Self::AfterAtSign,
            (_, OpenParen | Comma | Colon) | (Self::AfterType, Dot) => Self::BeforeType,
            (Self::AfterAtSign | Self::BeforeType, Name) => Self::AfterType,
            _ if kind.is_trivia() => self,
            _ => Self::Elsewhere,
        }
    }
}

/// The kind of the token that begins with `start`, and how much of `rest` belongs to it.
pub(super) fn finish(start: Start, rest: &str, place: Place) -> (TokenKind, usize) {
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
        Start::Quote => string(rest, place),
        Start::Bracket => {
            refinement_length(rest, b'[', b']').map_or((TokenKind::Unknown, 0), refinement)
        }
        Start::Brace => refinement_length(rest, b'{', b'}')
            .filter(|&length| is_in_payload(place, &rest[length..]))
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
fn string(rest: &str, place: Place) -> (TokenKind, usize) {
    let stop = rest.find(['"', '\n', '\r']).unwrap_or(rest.len());
    let is_note = place == Place::AfterAtSign;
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

/// Whether a pair of braces at `place`, with `after` behind it, refines a payload or is a block.
fn is_in_payload(place: Place, after: &str) -> bool {
    place == Place::AfterType || after.trim_start().starts_with([',', ')'])
}
