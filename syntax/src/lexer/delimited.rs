//! Finds the ends of comments, strings and refinements, which nest or depend on their place.

use logos::Logos;

use super::SyntaxKind;

/// Each level of nesting can scan the same bytes again, so this limit keeps lexing linear.
const MAX_REFINEMENT_NESTING: usize = 16;
/// Bounds the search for the end of a comment inside a refinement.
const MAX_INNER_COMMENT: usize = 256;
/// How the tokens start that may follow a refinement, comments included.
const AFTER_REFINEMENT: [char; 6] = [',', ')', ';', '{', '/', '('];

/// What the tokens so far say about the meaning of the next `"` or `{`.
#[derive(Clone, Copy, Default)]
pub(super) struct Context {
    is_after_at_sign: bool,
    is_after_within: bool,
    /// Whether a name here could be the type of a payload, or part of it.
    is_before_type: bool,
    is_after_type: bool,
    /// Whether the statement has a `(` open, and so can open no block.
    is_in_parentheses: bool,
}

impl Context {
    /// Whether a token that logos takes for `kind` needs [`read_to_end`]. Most do not.
    pub(super) fn may_go_on(self, kind: SyntaxKind) -> bool {
        use SyntaxKind::*;
        matches!(kind, LineComment | BlockComment | Quoted | Bracketed | OpenBrace)
            || self.is_after_at_sign
            || self.is_after_within
    }

    pub(super) fn after(self, kind: SyntaxKind) -> Self {
        use SyntaxKind::*;
        if kind.is_trivia() {
            return self;
        }
        let ends_parentheses =
            matches!(kind, CloseParen | OpenBrace | CloseBrace | Braced | Bracketed | Semicolon);
        Self {
            is_after_at_sign: kind == AtSign,
            is_after_within: kind == Within,
            is_before_type: matches!(kind, AtSign | OpenParen | Comma | Colon)
                || (kind == Dot && self.is_after_type),
            is_after_type: kind.is_name() && self.is_before_type,
            is_in_parentheses: kind == OpenParen || (self.is_in_parentheses && !ends_parentheses),
        }
    }
}

/// The true kind of a token whose `opening` logos took for `kind`, and how much of `rest` belongs
/// to it.
pub(super) fn read_to_end(
    kind: SyntaxKind,
    opening: &str,
    rest: &str,
    context: Context,
) -> (SyntaxKind, usize) {
    let comment = |length: Option<usize>| match length {
        Some(length) => (SyntaxKind::BlockComment, length),
        None => (SyntaxKind::Unclosed, rest.len()),
    };
    // In a payload, `@` stands before the role of a delegation.
    let is_note = context.is_after_at_sign && !context.is_in_parentheses;
    if context.is_after_within
        && matches!(opening, "[" | "(" | "]")
        && let Some(length) = interval_length(rest)
    {
        return (SyntaxKind::Interval, length);
    }
    match kind {
        SyntaxKind::Name if is_note && opening.starts_with('\'') => match &opening[1..] {
            inside if inside.ends_with('\'') => (SyntaxKind::Quoted, 0),
            _ => string(rest, '\'', true),
        },
        SyntaxKind::OpenAngle | SyntaxKind::LessOrEqual if is_note => {
            let line = &rest[..rest.find(['\n', '\r', ';', '{', '}', '@']).unwrap_or(rest.len())];
            line.rfind('>').map_or((kind, 0), |end| (SyntaxKind::Quoted, end + 1))
        }
        SyntaxKind::LineComment => (kind, rest.find(crate::lines::ENDS).unwrap_or(rest.len())),
        SyntaxKind::BlockComment if opening == "/*" => comment(rest.find("*/").map(|end| end + 2)),
        SyntaxKind::BlockComment => comment(nested_comment_length(rest)),
        SyntaxKind::Quoted => string(rest, '"', context.is_after_at_sign),
        SyntaxKind::Bracketed => refinement_length(rest, b'[', b']')
            .map_or((SyntaxKind::Unknown, 0), |length| (kind, length)),
        SyntaxKind::OpenBrace => {
            braced_length(rest, context).map_or((kind, 0), |length| (SyntaxKind::Braced, length))
        }
        _ => (kind, 0),
    }
}

/// The rest of `[0;1]`, whose ends may also be open.
fn interval_length(rest: &str) -> Option<usize> {
    let is_inside = |letter: char| letter.is_alphanumeric() || " \t.;,+-_".contains(letter);
    let end = rest.find(|letter| !is_inside(letter))?;
    (rest[..end].contains(';') && rest[end..].starts_with([']', ')', '['])).then_some(end + 1)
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
fn string(rest: &str, quote: char, is_note: bool) -> (SyntaxKind, usize) {
    let stop = rest.find([quote, '\n', '\r']).unwrap_or(rest.len());
    let end = if is_note { rest[stop..].find([quote, ';']).map(|end| stop + end) } else { None };
    let end = end.unwrap_or(stop);
    let hides_statement = end > stop && rest[..stop].contains(';');
    if rest[end..].starts_with(quote) && !hides_statement {
        (SyntaxKind::Quoted, end + 1)
    } else {
        (SyntaxKind::Unclosed, stop)
    }
}

/// The length of the refinement that a `{` opens. `None` if it opens a block.
fn braced_length(rest: &str, context: Context) -> Option<usize> {
    if context.is_after_type {
        return refinement_length(rest, b'{', b'}');
    }
    // In a broken payload, a refinement may not follow a type. It is then known by what ends it.
    let ends_payload = |&length: &usize| rest[length..].trim_start().starts_with([',', ')']);
    if context.is_in_parentheses {
        return refinement_length(rest, b'{', b'}').filter(ends_payload);
    }
    // Outside parentheses this could also be a block, whose first `}` may be in a comment or
    // string.
    let end = rest.find([';', '{', '}']).filter(|&at| rest[at..].starts_with('}'))?;
    let can_hide = |kind| {
        matches!(kind, Ok(SyntaxKind::LineComment | SyntaxKind::BlockComment | SyntaxKind::Quoted))
    };
    Some(end + 1).filter(ends_payload).filter(|_| !SyntaxKind::lexer(&rest[..end]).any(can_hide))
}

/// The length up to and with the matching `close`, unless a statement ends first.
fn refinement_length(rest: &str, open: u8, close: u8) -> Option<usize> {
    // A quote may stand alone, as in `c != '"'`, and `//` may divide, so strings and comments are
    // skipped only if the refinement would otherwise end where nothing valid follows.
    let fits = |&length: &usize| rest[length..].trim_start().starts_with(AFTER_REFINEMENT);
    let plain = balanced_length(rest, open, close, false);
    plain.filter(fits).or_else(|| balanced_length(rest, open, close, true).filter(fits)).or(plain)
}

fn balanced_length(rest: &str, open: u8, close: u8, skips_strings: bool) -> Option<usize> {
    let (mut depth, mut skipped) = (1, 0);
    let mut is_quoted = false;
    let mut bytes = rest.bytes().enumerate();
    while let Some((index, byte)) = bytes.next() {
        match byte {
            b'/' | b'(' if skips_strings && !is_quoted => {
                bytes
                    .by_ref()
                    .take(comment_length(&rest[index..]).saturating_sub(1))
                    .for_each(drop);
            }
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

/// The length of the comment that `text` starts with, if that is a short one, and else 0.
fn comment_length(text: &str) -> usize {
    let near = &text.as_bytes()[..text.len().min(MAX_INNER_COMMENT)];
    let end = |mark: &[u8]| near[2..].windows(mark.len()).position(|it| it == mark);
    let length = match near {
        [b'/', b'/', ..] | [b'(', b'*', b')', ..] => {
            near.iter().position(|byte| matches!(byte, b'\n' | b'\r'))
        }
        [b'/', b'*', ..] => end(b"*/").map(|end| end + 4),
        [b'(', b'*', ..] => end(b"*)").map(|end| end + 4),
        _ => None,
    };
    length.unwrap_or(0)
}
