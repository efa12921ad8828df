//! The help for errors that come from other languages, such as `while` or `List<Int>`.
//!
//! It says what Scribble writes instead, and never changes what is parsed.

use super::input::{CodeToken, SyntaxKind, has_any, kind_at};
use crate::Span;

/// How many tokens are looked at on each side, so that a long line of errors stays linear.
const REACH: usize = 16;

/// Advice for the error at `span`, among the `tokens` of the whole file.
pub(super) fn advice(text: &str, tokens: &[CodeToken], span: Span) -> Option<&'static str> {
    let at = tokens.binary_search_by_key(&span.start, |token| token.span.start).ok()?;
    let (statement, at) = statement_around(tokens, at);
    let words: Vec<&str> = statement.iter().map(|token| &text[token.span.range()]).collect();
    for_statement(&words).or_else(|| for_word(&words, statement, at))
}

/// Whether what follows `before`, the start of a statement, lies between the brackets of a message.
fn is_in_payload(before: &[CodeToken]) -> bool {
    use SyntaxKind::{CloseParen, Do, OpenParen, Protocol, Role, SelfRole};
    has_any(before, &[OpenParen]) && !has_any(before, &[CloseParen, Do, Protocol, Role, SelfRole])
}

/// The statement that holds the token at `at`, as far as it is on that line, and the index in it.
fn statement_around(tokens: &[CodeToken], at: usize) -> (&[CodeToken], usize) {
    use SyntaxKind::{CloseBrace, OpenBrace, Semicolon};
    let is_boundary = |&index: &usize| {
        tokens.get(index).is_none_or(|token| token.starts_line)
            || matches!(tokens[index - 1].kind, Semicolon | OpenBrace | CloseBrace)
    };
    let earliest = at.saturating_sub(REACH);
    let start = (earliest + 1..=at).rev().find(is_boundary).unwrap_or(earliest);
    let end = (at + 1..at + REACH).find(is_boundary).unwrap_or(at + REACH);
    (&tokens[start..end], at - start)
}

fn for_statement(words: &[&str]) -> Option<&'static str> {
    Some(match words {
        [first, ..] if first.starts_with('#') => "a comment starts with `//`",
        ["loop" | "while" | "for" | "repeat", .., "{"] | ["rec", "{"] | ["continue", ";"] => {
            "a loop is written `rec Name { … continue Name; }`"
        }
        ["if" | "else" | "match" | "switch", .., "{"] => {
            "a choice is written `choice at Role { … } or { … }`"
        }
        ["break" | "end" | "return", ";"] => {
            "a loop or protocol ends where it reaches its `}`, so there is no statement for that"
        }
        ["crash", ";"] | ["crash", _, ";"] => {
            "say who crashes and who notices, as in `crash from Shop to Bank;`"
        }
        ["import", path, ..] if path.starts_with('"') => {
            "`import shop.Pay;`, without quotes, reads the file shop/Pay.scr"
        }
        [name, "(", _, ",", .., ")", ";"] if name.starts_with(char::is_uppercase) => {
            "to call a protocol, put `do` before its name"
        }
        [_, "→", _, ":", ..] => "a message is written `label(Type) from Sender to Receiver;`",
        _ => return None,
    })
}

fn for_word(words: &[&str], statement: &[CodeToken], at: usize) -> Option<&'static str> {
    let (before, after) = words.split_at(at);
    let kind = statement[at].kind;
    let joins_names = || {
        let [left, dash, right] = statement.get(at.checked_sub(1)?..)?.first_chunk()?;
        let is_tight = left.span.end == dash.span.start && dash.span.end == right.span.start;
        Some(is_tight && left.kind.is_name() && right.kind.is_name())
    };
    Some(match (before, after) {
        (_, ["unreliable", "role", ..]) => {
            "a role may crash unless it is `reliable`, so leave this word out"
        }
        (["do", .., "role" | "reliable" | "safe" | "passive"], _) if kind.is_name() => {
            "a call gives only the names, as in `do Pay(A, B);`"
        }
        ([.., "role", "reliable"], _) => "`reliable` comes first, as in `reliable role Bank`",
        ([.., "role" | "self", "passive"], _) if kind.is_name() => {
            "`passive` comes first, as in `passive role Worker`"
        }
        ([.., "passive"] | [.., "passive", "reliable" | "safe"], ["passive", ..]) => {
            "write `passive` only once"
        }
        (
            [.., "reliable" | "safe"] | [.., "reliable" | "safe", "passive"],
            ["reliable" | "safe", ..],
        ) => "write `reliable` only once; `safe` means the same",
        (_, ["-", ..]) if joins_names() == Some(true) => "a name can hold `_`, but not `-`",
        _ if !is_in_payload(&statement[..at]) => return None,
        _ if matches!(kind, SyntaxKind::OpenAngle | SyntaxKind::Bracketed) => {
            "a type takes no arguments here, so give it a plain name such as `Items`"
        }
        ([.., "(" | ",", _], _)
            if kind == SyntaxKind::Name
                && matches!(
                    kind_at(statement, at + 1),
                    SyntaxKind::Comma | SyntaxKind::CloseParen
                ) =>
        {
            "a payload with a name is written `name: Type`"
        }
        _ => return None,
    })
}
