//! Guesses where statements, items and bodies start and end, so that parsing can resume there.
//!
//! Each function looks at the start of the tokens that it is given.

use super::input::SyntaxKind::{
    Arrow, As, At, AtSign, Aux, Bracketed, By, Calls, Choice, CloseBrace, CloseParen, Colon, Comma,
    Connect, Connects, Const, Continue, Do, Dot, Else, Equals, Explicit, Foreach, From, Global, If,
    Import, Initiates, Local, Module, Nested, OpenAngle, OpenBrace, OpenParen, Or, Package,
    Pairwise, Par, Protocol, Quoted, Rec, Role, Rule, Semicolon, Sig, Timed, To, Type, Unclosed,
};
use super::input::{CodeToken, SyntaxKind, has_any, kind_at, kinds};
use super::read_only::opens_block;

/// How many tokens are searched for the `from` or `to` that marks a message.
pub(super) const LOOKAHEAD: usize = 48;

pub(super) fn is_header_word(kind: SyntaxKind) -> bool {
    matches!(kind, Aux | Explicit | Global | Local | Nested | Protocol | Timed)
}

pub(super) fn is_item_word(kind: SyntaxKind) -> bool {
    is_header_word(kind) || matches!(kind, Module | Package | Import | Type | Sig | Const)
}

/// Whether a statement evidently starts here.
pub(super) fn starts_statement(rest: &[CodeToken]) -> bool {
    match kinds(rest) {
        [Choice, At, _] | [Par, OpenBrace, _] | [_, Arrow, _] | [_, Bracketed, Arrow] => true,
        [Rec, label, OpenBrace | Bracketed] | [Continue, label, Semicolon | Bracketed] => {
            label.is_name()
        }
        [Do, callee, OpenParen | OpenAngle | Dot] => callee.is_name(),
        [Rule, next, _] if next.is_name() && starts_rule(rest) => true,
        [If, next, _] if (next.is_name() || next == OpenParen) && starts_if(rest) => true,
        _ => starts_transfer(rest) || starts_foreach(rest) || starts_retry_or_select(rest),
    }
}

/// Whether `rule` starts a rule here.
pub(super) fn starts_rule(rest: &[CodeToken]) -> bool {
    kind_at(rest, 0) == Rule && kind_at(rest, 1) != OpenParen && !is_named_by_first_word(rest)
}

/// Whether `retry` or `select` starts a statement here.
pub(super) fn starts_retry_or_select(rest: &[CodeToken]) -> bool {
    use SyntaxKind::{Number, Retry, Select};
    match kinds(rest) {
        [Select, At | OpenBrace] | [Retry, Number] => true,
        [Retry | Select, _] if is_named_by_first_word(rest) => false,
        // The `{` after a constant may be missing.
        [Retry, SyntaxKind::Name] if rest.get(2).is_some_and(|next| next.starts_line) => true,
        [Retry | Select, _] => opens_block(rest),
        _ => false,
    }
}

/// Whether `if` starts a test here.
pub(super) fn starts_if(rest: &[CodeToken]) -> bool {
    kind_at(rest, 0) == If && !is_named_by_first_word(rest)
}

/// Whether a test and its block follow an `else` on its line, with no `if` before them.
pub(super) fn lacks_if(rest: &[CodeToken]) -> bool {
    rest.first().is_some_and(|first| !first.starts_line && !matches!(first.kind, If | OpenBrace))
        && opens_block(rest)
        && !starts_statement(rest)
}

/// Whether what follows the first word shows that it is the label of a message, or a role.
pub(super) fn is_named_by_first_word(rest: &[CodeToken]) -> bool {
    let is_role = |kind: SyntaxKind| kind.is_name() && !matches!(kind, From | To);
    match kinds(rest) {
        [_, From | To, OpenParen, _] => false,
        [_, From | To | Dot | Arrow | Bracketed | Comma, ..] | [_, Connects, OpenParen, Role] => {
            true
        }
        [_, Connect, name, To | Bracketed]
        | [_, By, name, Semicolon | Comma]
        | [_, Pairwise, name, Bracketed] => is_role(name),
        [_, Calls | Initiates, name, OpenParen | OpenAngle | Dot] => {
            is_role(name) && !matches!(name, Or | SyntaxKind::And)
        }
        [_, OpenParen, ..] => has_payloads(&rest[2..]),
        _ => false,
    }
}

/// Whether the text after a `(` holds the payloads of a message, and not a test.
fn has_payloads(inside: &[CodeToken]) -> bool {
    let ends = |token: &CodeToken| {
        matches!(token.kind, OpenParen | CloseParen | OpenBrace | CloseBrace | Semicolon)
    };
    let end = inside.iter().position(ends).unwrap_or(inside.len());
    matches!(kinds(&inside[end..]), [CloseParen, From | To | Connect | By | Comma | Pairwise])
}

/// Where the last line of a rule starts, if it is a whole message and is not indented further.
///
/// A pattern can look just like a message, so the one below an unfinished `rule ship only after`
/// would otherwise complete the rule, and be lost from the protocol.
pub(super) fn swallowed_message(rule: &[CodeToken]) -> Option<usize> {
    let start = rule.iter().rposition(|token| token.starts_line).filter(|&start| start > 0)?;
    let line = &rule[start..];
    let is_message = starts_transfer(line)
        && [From, To, Semicolon].iter().all(|&word| has_any(line, &[word]))
        && !has_any(&line[1..], &[Or, At, SyntaxKind::After, SyntaxKind::With, SyntaxKind::Leads]);
    (is_message && line[0].indent <= rule[0].indent).then_some(start)
}

/// Whether `or`, `else` or `else if` leads to another block of a statement here.
pub(super) fn starts_next_block(rest: &[CodeToken]) -> bool {
    use SyntaxKind::{On, Timeout};
    matches!(
        kinds::<4>(rest),
        [Or | Else, OpenBrace, ..]
            | [Else, If, ..]
            | [Or, Timeout, OpenBrace, _]
            | [Or, Timeout, _, OpenBrace]
            | [Or, On, _, OpenParen]
    )
}

/// Whether `foreach` starts a loop here, and is not a label.
pub(super) fn starts_foreach(rest: &[CodeToken]) -> bool {
    let ends = |kind: &SyntaxKind| matches!(kind, OpenBrace | CloseBrace | Semicolon | From | To);
    kind_at(rest, 0) == Foreach
        && rest.iter().take(LOOKAHEAD).map(|token| token.kind).find(ends) == Some(OpenBrace)
}

/// Whether a message starts here whose label is the keyword of a statement, as in `do() to B`.
pub(super) fn starts_keyword_message(rest: &[CodeToken]) -> bool {
    matches!(kinds(rest), [Choice | Rec | Continue | Do, OpenParen]) && starts_transfer(rest)
}

fn starts_transfer(rest: &[CodeToken]) -> bool {
    let rest = &rest[..rest.len().min(LOOKAHEAD)];
    let mut length = usize::from(kind_at(rest, 0).is_name());
    while length > 0 && kind_at(rest, length) == Dot {
        length += 2;
    }
    if kind_at(rest, length) == OpenParen {
        let ends = |token: &CodeToken| matches!(token.kind, OpenParen | CloseParen | Semicolon);
        length += 2 + rest[length + 1..].iter().position(ends).unwrap_or(LOOKAHEAD);
    }
    length > 0 && matches!(kind_at(rest, length), From | To)
}

/// Whether `or` leads to another branch here, and is not a label.
pub(super) fn starts_branch(rest: &[CodeToken]) -> bool {
    matches!(kinds(rest), [Or, next] if !matches!(next, OpenParen | Dot | From | To))
}

/// Whether a protocol starts here, in words that no valid body contains.
pub(super) fn starts_protocol(rest: &[CodeToken]) -> bool {
    let rest = &rest[usize::from(is_misspelt_keyword(rest))..];
    let modifiers =
        rest.iter().take(3).take_while(|word| matches!(word.kind, Aux | Explicit | Timed));
    match kinds(&rest[modifiers.count()..]) {
        [Global | Local, Protocol, _] => true,
        [Global | Protocol, name, OpenParen | OpenAngle] => name.is_name(),
        _ => false,
    }
}

/// Whether a line starts with an unknown word before a header's keywords, as in `globl protocol`.
fn is_misspelt_keyword(rest: &[CodeToken]) -> bool {
    matches!(rest, [word, next, ..] if word.kind.is_plain_name() && word.starts_line && !next.starts_line)
}

/// Whether a line starts with a one-line item here, in words that no valid body contains.
fn starts_item(rest: &[CodeToken]) -> bool {
    let is_item = match kinds(rest) {
        [Type | Sig, OpenAngle, _, SyntaxKind::CloseAngle, Quoted] | [Const, _, Equals, ..] => true,
        [Module | Import | Type | Sig, name, Semicolon | Dot | As, ..] => {
            name.is_name() && !matches!(name, From | To)
        }
        _ => false,
    };
    is_item && rest[0].starts_line
}

/// The length of a broken statement, or of the head of one.
pub(super) fn statement_length(rest: &[CodeToken]) -> usize {
    for (index, pair) in (1..).zip(rest.windows(2)) {
        let (previous, next) = (pair[0].kind, pair[1]);
        if previous == Semicolon {
            return index + note_length(&rest[index..]);
        }
        let is_continuation = matches!(previous, Comma | Dot | Colon | OpenParen | OpenAngle)
            || matches!(next.kind, From | To)
            || !next.kind.is_name()
            || next.indent > rest[0].indent;
        let is_new_line = next.starts_line
            && (previous == Unclosed || !is_continuation || starts_statement(&rest[index..]));
        let is_branch = starts_next_block(&rest[index..]) && !matches!(previous, At | Rec);
        if is_new_line || is_branch || matches!(next.kind, OpenBrace | CloseBrace) {
            return index;
        }
    }
    rest.len()
}

fn note_length(rest: &[CodeToken]) -> usize {
    match kinds(rest) {
        [AtSign, Quoted | Unclosed] => 2,
        [AtSign, _] => 1,
        _ => 0,
    }
}

/// The length of a broken `module`, `import` or declaration.
pub(super) fn item_length(rest: &[CodeToken]) -> usize {
    let ends = |&index: &usize| rest[index - 1].kind == Semicolon || resumes(&rest[index..]);
    (1..rest.len()).find(ends).unwrap_or(rest.len())
}

/// The length of text between items that is no item.
pub(super) fn garbage_length(rest: &[CodeToken]) -> usize {
    (1..rest.len()).find(|&index| resumes(&rest[index..])).unwrap_or(rest.len())
}

/// Whether parsing can resume here after a broken item.
fn resumes(rest: &[CodeToken]) -> bool {
    let is_keyword = rest[0].starts_line && is_item_word(rest[0].kind);
    (is_keyword && !starts_transfer(rest)) || starts_protocol(rest)
}

/// Whether `before` ends in something unclosed, with no keyword since. Stray quotes with no keyword
/// between them are one run of garbage.
pub(super) fn ends_in_unclosed(before: &[CodeToken]) -> bool {
    let last = before.iter().rfind(|token| token.kind == Unclosed || token.kind.is_keyword());
    last.is_some_and(|token| token.kind == Unclosed)
}

/// The length of a broken header, without its `{`.
pub(super) fn header_length(rest: &[CodeToken]) -> usize {
    let mut keywords = 1;
    let leads_on = |pair: [SyntaxKind; 2]| match pair {
        [Aux, Explicit]
        | [Explicit, Aux]
        | [Aux | Explicit, Global | Local | Nested | Protocol]
        | [Global | Local | Nested, Protocol] => true,
        [word, Aux | Explicit | Global | Local | Protocol] => word == Timed || word.is_plain_name(),
        _ => false,
    };
    while leads_on(kinds(&rest[keywords - 1..])) {
        keywords += 1;
    }
    let ends = |&index: &usize| {
        let rest = &rest[index..];
        matches!(rest[0].kind, OpenBrace | CloseBrace)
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
pub(super) fn body_extent(rest: &[CodeToken]) -> Extent {
    let mut unclosed = 0;
    for (length, token) in rest.iter().enumerate() {
        match token.kind {
            OpenBrace => unclosed += 1,
            CloseBrace => unclosed -= 1,
            word if is_item_word(word) => {
                let before = length.wrapping_sub(1);
                let previous = kind_at(rest, before);
                if previous.is_plain_name() && starts_protocol(&rest[before..]) {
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
