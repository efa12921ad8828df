//! The help for errors that come from other languages, such as `while` or `List<Int>`, and
//! for slips in rules and tests.
//!
//! It says what Scribble writes instead, and never changes what is parsed.

use super::boundaries::{starts_if, starts_rule};
use super::input::{CodeToken, SyntaxKind, has_any, kind_at};
use crate::Span;

/// How many tokens are looked at on each side, so that a long line of errors stays linear.
const REACH: usize = 16;

/// Advice for the error at `span`, among the `tokens` of the whole file.
pub(super) fn advice(text: &str, tokens: &[CodeToken], span: Span) -> Option<&'static str> {
    let at = tokens.binary_search_by_key(&span.start, |token| token.span.start).ok()?;
    let (statement, at) = statement_around(tokens, at);
    let words: Vec<&str> = statement.iter().map(|token| &text[token.span.range()]).collect();
    let (before, after) = words.split_at(at);
    match words[..] {
        _ if starts_rule(statement) => Some(for_rule(before, after)),
        _ if starts_if(statement) => Some(for_test(before, after)),
        ["else", ..] if at > 0 && starts_if(&statement[1..]) => Some(for_test(before, after)),
        [_, "-" | "/", _, ..] if at == 0 => for_word(&words, statement, 1),
        _ => for_statement(&words).or_else(|| for_word(&words, statement, at)),
    }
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
        ["loop" | "while" | "for" | "repeat", .., "{"] | ["rec", "{"] => {
            "a loop is written `rec Name { … continue Name; }`"
        }
        ["else", _, .., "{"] | ["elif" | "elsif" | "elseif", .., "{"] => {
            "a further test is written `if a { … } else if b { … }`"
        }
        ["continue", ";"] => {
            "a loop is written `rec Name { … continue Name; }`; `continue;` alone starts the next \
             attempt of a `retry 3 { … }`"
        }
        ["choice", "{" | "(", ..] => {
            "write `choice at A { … } or { … }` if A decides, or `select at A { … } or { … }` if A \
             takes whichever message reaches it first"
        }
        ["quorum", rest @ ..] if !is_rest_of_message(rest) => {
            "wait for each member in a `foreach`, in a choice that ends with `or timeout { }`, and \
             then ask `if count(promise) >= 2`"
        }
        ["restart" | "recover" | "reboot", rest @ ..] if !is_rest_of_message(rest) => {
            "a restart cannot be said: a role that has crashed never comes back. If it may only be \
             slow or away for a while, use `or timeout { … }` in place of the crash branch"
        }
        ["mixed", "{"] => {
            "a role cannot both wait and send. To stop waiting, end the sender's choice with \
             `or timeout { … }`; to ask it to stop, give that choice `or on cancel() from A { … }`"
        }
        ["or", "timeout", ..] | ["timeout", .., "{"] => {
            "a time-out is the last branch of a choice, as in `choice at Bank { … } or timeout 5s { … }`"
        }
        ["else" | "match" | "switch", .., "{"] => {
            "a choice is written `choice at Role { … } or { … }`, and a step that depends on \
             earlier messages `if paid { … } else { … }`"
        }
        ["assert" | "require" | "invariant", rest @ ..] if !is_rest_of_message(rest) => {
            "what must hold is written as a rule, such as `rule ship only after paid;` or \
             `rule never commit with abort;`"
        }
        ["rule", "(", _, "or", ..] => {
            "a rule has no brackets round its labels, as in `rule ship or bill only after paid;`"
        }
        ["break", ";"] => {
            "a loop ends where it reaches its `}`. To try a few times, write `retry 5 { … } else { … }`, \
             with `continue;` where an attempt has failed"
        }
        ["end" | "return", ";"] => {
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

/// Whether the words after a label look like the rest of a message.
fn is_rest_of_message(words: &[&str]) -> bool {
    match words {
        ["(", rest @ ..] => rest.contains(&"from") || rest.contains(&"to"),
        _ => matches!(words, ["from" | "to" | "." | "->", ..]),
    }
}

/// Advice for an error in a rule, between the words `before` and `after`.
fn for_rule(before: &[&str], after: &[&str]) -> &'static str {
    match (before, after) {
        (["rule", "never"], ["only" | "at" | "leads", ..]) => WORD_AS_LABEL,
        (_, ["before", ..]) | ([.., "before"], _) => {
            "`A before B` is written `rule B only after A;`, or `rule never A after B;` if B may \
             also come without A"
        }
        (_, ["never", "after" | "with", ..]) => {
            "`never` comes first, as in `rule never A after B;` or `rule never A with B;`"
        }
        (["rule", first, ..], ["after", _, ..]) if *first != "never" => {
            "write `rule A only after B;` if A must wait for B, or `rule never A after B;` if B \
             rules it out"
        }
        _ if before.windows(2).any(|pair| pair == ["at", "most"]) => {
            "a limit is written `rule A at most once;` or `rule A at most 2 times;`"
        }
        ([_, _, ..], ["and" | "&&", ..]) => {
            "labels are joined only by `or`; to ask for both, write a rule for each"
        }
        (_, ["|" | "||" | ",", ..]) => "labels are joined by `or`, as in `rule A leads to B or C;`",
        _ => for_pattern(before, after).unwrap_or(
            "the rules are `rule A only after B;`, `rule never A after B;`, `rule never A with B;`, \
             `rule A at most once;` and `rule A leads to B;`",
        ),
    }
}

/// Advice for an error in the test of an `if`, between the words `before` and `after`.
fn for_test(before: &[&str], after: &[&str]) -> &'static str {
    let quantifier = before.strip_suffix(&["("]).unwrap_or(before).last();
    match (quantifier, after) {
        (Some(&("all" | "every")), _) => {
            "to ask whether all N have sent `yes`, write `if count(yes) == N`"
        }
        (Some(&("any" | "some")), _) => "to ask whether any `no` has come, write `if no`",
        (Some(&"none"), _) => "to ask whether no `veto` has come, write `if not veto`",
        (_, [mark, ..]) if mark.starts_with(['&', '|']) || mark.trim_matches('!').is_empty() => {
            "tests are joined by `and`, `or` and `not`, as in `if paid and not cancelled`"
        }
        (Some(&"count"), _) | (Some(&")"), ["=", ..]) => {
            "a count is written `count(yes) == N`, or with `!=`, `<`, `<=`, `>` or `>=`"
        }
        _ => for_pattern(before, after).unwrap_or(
            "`if` asks which messages came before it, as in `if paid { … }` or \
             `if count(yes) == N { … }`; what a role decides is written `choice at Role { … } or { … }`",
        ),
    }
}

const WORD_AS_LABEL: &str = "to use a word such as `never` or `not` as a label, write `never()`";

fn for_pattern(before: &[&str], after: &[&str]) -> Option<&'static str> {
    let is_word = |word: &str| matches!(word, "never" | "not" | "and" | "or" | "with" | "after");
    match (before, after) {
        ([.., label, "("], _) if crate::is_name(label) && !is_word(label) && *label != "if" => {
            Some("payloads play no part here, so write only the label, as in `paid` or `paid()`")
        }
        (_, [word, "only" | "at" | "leads" | "from", ..]) if is_word(word) => Some(WORD_AS_LABEL),
        _ => None,
    }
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
        (_, ["/", ..]) if joins_names() == Some(true) => {
            "a name can hold `_`, but not `/`, so write `tools_call` for `tools/call`"
        }
        _ if !is_in_payload(&statement[..at]) => return None,
        _ if matches!(kind, SyntaxKind::OpenAngle | SyntaxKind::Bracketed) => {
            "a type takes no arguments here, so give it a plain name such as `Items`"
        }
        ([.., "(" | ",", _], _)
            if kind.is_plain_name()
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
