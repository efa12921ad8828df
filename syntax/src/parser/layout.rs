//! Guesses where a broken piece ends, from line breaks, indentation and what comes next.
//!
//! Each function looks at the start of the lexemes that it is given.

use super::lexeme::Symbol::{
    As, At, AtSign, Aux, Bracketed, Choice, CloseBrace, CloseParen, Colon, Comma, Continue, Do,
    Dot, Explicit, From, Global, Import, Local, Module, Name, Nested, OpenAngle, OpenBrace,
    OpenParen, Or, Protocol, Quoted, Rec, Semicolon, Sig, To, Type, Unclosed,
};
use super::lexeme::{Lexeme, Symbol, symbol_at};

/// How many lexemes are searched for the `from` or `to` that marks a message.
pub(super) const LOOKAHEAD: usize = 48;

fn symbols<const N: usize>(rest: &[Lexeme]) -> [Symbol; N] {
    std::array::from_fn(|index| symbol_at(rest, index))
}

pub(super) fn is_header_word(symbol: Symbol) -> bool {
    matches!(symbol, Aux | Explicit | Global | Local | Nested | Protocol)
}

pub(super) fn is_item_word(symbol: Symbol) -> bool {
    is_header_word(symbol) || matches!(symbol, Module | Import | Type | Sig)
}

/// Whether a statement evidently starts here.
pub(super) fn starts_statement(rest: &[Lexeme]) -> bool {
    match symbols(rest) {
        [Choice, At, _] => true,
        [Rec, label, OpenBrace | Bracketed] | [Continue, label, Semicolon | Bracketed] => {
            label.is_name()
        }
        [Do, callee, OpenParen | OpenAngle | Dot] => callee.is_name(),
        _ => starts_transfer(rest),
    }
}

fn starts_transfer(rest: &[Lexeme]) -> bool {
    let rest = &rest[..rest.len().min(LOOKAHEAD)];
    let mut length = usize::from(symbol_at(rest, 0).is_name());
    while length > 0 && symbol_at(rest, length) == Dot {
        length += 2;
    }
    if symbol_at(rest, length) == OpenParen {
        let ends = |lexeme: &Lexeme| matches!(lexeme.symbol, OpenParen | CloseParen | Semicolon);
        length += 2 + rest[length + 1..].iter().position(ends).unwrap_or(LOOKAHEAD);
    }
    length > 0 && matches!(symbol_at(rest, length), From | To)
}

/// Whether `or` leads to another branch here, and is not a label.
pub(super) fn starts_branch(rest: &[Lexeme]) -> bool {
    matches!(symbols(rest), [Or, next] if !matches!(next, OpenParen | Dot | From | To))
}

/// Whether a protocol starts here, in words that no valid body contains.
pub(super) fn starts_protocol(rest: &[Lexeme]) -> bool {
    let rest = &rest[usize::from(is_misspelt_keyword(rest))..];
    let modifiers = rest.iter().take(2).take_while(|word| matches!(word.symbol, Aux | Explicit));
    match symbols(&rest[modifiers.count()..]) {
        [Global | Local, Protocol, _] => true,
        [Global | Protocol, name, OpenParen | OpenAngle] => name.is_name(),
        _ => false,
    }
}

/// Whether a line starts with an unknown word before a header's keywords, as in `globl protocol`.
fn is_misspelt_keyword(rest: &[Lexeme]) -> bool {
    matches!(rest, [word, next, ..] if word.symbol == Name && word.starts_line && !next.starts_line)
}

/// Whether a line starts with a one-line item here, in words that no valid body contains.
fn starts_item(rest: &[Lexeme]) -> bool {
    let is_item = match symbols(rest) {
        [Type | Sig, OpenAngle, _, Symbol::CloseAngle, Quoted] => true,
        [Module | Import | Type | Sig, name, Semicolon | Dot | As, ..] => {
            name.is_name() && !matches!(name, From | To)
        }
        _ => false,
    };
    is_item && rest[0].starts_line
}

/// The length of a broken statement, or of the head of one.
pub(super) fn statement_length(rest: &[Lexeme]) -> usize {
    for (index, pair) in (1..).zip(rest.windows(2)) {
        let (previous, next) = (pair[0].symbol, pair[1]);
        if previous == Semicolon {
            return index + note_length(&rest[index..]);
        }
        let is_continuation = matches!(previous, Comma | Dot | Colon | OpenParen | OpenAngle)
            || matches!(next.symbol, From | To)
            || !next.symbol.is_name()
            || next.indent > rest[0].indent;
        let is_new_line = next.starts_line
            && (previous == Unclosed || !is_continuation || starts_statement(&rest[index..]));
        let is_branch = symbols(&rest[index..]) == [Or, OpenBrace] && !matches!(previous, At | Rec);
        if is_new_line || is_branch || matches!(next.symbol, OpenBrace | CloseBrace) {
            return index;
        }
    }
    rest.len()
}

fn note_length(rest: &[Lexeme]) -> usize {
    match symbols(rest) {
        [AtSign, Quoted | Unclosed] => 2,
        [AtSign, _] => 1,
        _ => 0,
    }
}

/// The length of a broken `module`, `import` or declaration.
pub(super) fn item_length(rest: &[Lexeme]) -> usize {
    let ends = |&index: &usize| rest[index - 1].symbol == Semicolon || resumes(&rest[index..]);
    (1..rest.len()).find(ends).unwrap_or(rest.len())
}

/// The length of text between items that is no item.
pub(super) fn garbage_length(rest: &[Lexeme]) -> usize {
    (1..rest.len()).find(|&index| resumes(&rest[index..])).unwrap_or(rest.len())
}

fn resumes(rest: &[Lexeme]) -> bool {
    let is_keyword = rest[0].starts_line && is_item_word(rest[0].symbol);
    (is_keyword && !starts_transfer(rest)) || starts_protocol(rest)
}

/// Whether `before` ends in something unclosed, with no keyword since. Stray quotes with no keyword
/// between them are one run of garbage.
pub(super) fn ends_in_unclosed(before: &[Lexeme]) -> bool {
    let last =
        before.iter().rfind(|lexeme| lexeme.symbol == Unclosed || lexeme.symbol.is_keyword());
    last.is_some_and(|lexeme| lexeme.symbol == Unclosed)
}

/// The length of a broken header, without its `{`.
pub(super) fn header_length(rest: &[Lexeme]) -> usize {
    let mut keywords = 1;
    while matches!(
        symbols(&rest[keywords - 1..]),
        [Aux, Explicit]
            | [Explicit, Aux]
            | [Aux | Explicit, Global | Local | Nested | Protocol]
            | [Global | Local | Nested, Protocol]
            | [Name, Aux | Explicit | Global | Local | Protocol]
    ) {
        keywords += 1;
    }
    let ends = |&index: &usize| {
        let rest = &rest[index..];
        matches!(rest[0].symbol, OpenBrace | CloseBrace)
            || starts_protocol(rest)
            || starts_item(rest)
            || (rest[0].starts_line && starts_statement(rest))
    };
    (keywords..rest.len()).find(ends).unwrap_or(rest.len())
}

/// How far a protocol's body can reach, and whether its braces balance there.
pub(super) struct Extent {
    pub(super) length: usize,
    /// How many more `{` there are than `}`.
    pub(super) unclosed: isize,
}

/// Measures the body that starts here. It stops at the next item, whatever braces are open.
pub(super) fn body_extent(rest: &[Lexeme], landmarks: impl Iterator<Item = usize>) -> Extent {
    let mut unclosed = 0;
    for length in landmarks {
        match rest[length].symbol {
            OpenBrace => unclosed += 1,
            CloseBrace => unclosed -= 1,
            word if is_item_word(word) => {
                let before = length.wrapping_sub(1);
                let previous = symbol_at(rest, before);
                if previous == Name && starts_protocol(&rest[before..]) {
                    return Extent { length: before, unclosed };
                }
                let rest = &rest[length..];
                let is_outside = unclosed <= 0 && previous == CloseBrace && !starts_transfer(rest);
                let is_item = previous != Nested && (starts_protocol(rest) || starts_item(rest));
                if is_outside || is_item {
                    return Extent { length, unclosed };
                }
            }
            _ => {}
        }
    }
    Extent { length: rest.len(), unclosed }
}
