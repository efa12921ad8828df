//! What the grammar allows at the cursor.

use super::sentences::{self, Names, Next};
use crate::cursor::{Cursor, OpenCall, is_name};

pub(super) enum Expected<'p, 'a> {
    Item,
    /// After `import`.
    Module,
    Statement,
    Keywords(&'static [&'static str]),
    Sender,
    Receiver,
    Chooser,
    /// The role at the other end of the request of an `or on`.
    Asker,
    /// After `at` in the header of a local protocol.
    OwnRole,
    LoopLabel,
    Callee,
    /// After `projects`.
    Projected,
    Argument(OpenCall<'p, 'a>),
    Type,
    /// After a dot at the start of a statement.
    Signature,
    /// After the `:` of an arrow.
    Message,
    /// In a range, where constants and variables fit.
    Number,
    /// After `as` in a call.
    CalleesRole(OpenCall<'p, 'a>),
    /// In a rule, or in the test of an `if`.
    InSentence(Next<'a>),
}

const NOTHING: Expected<'_, '_> = Expected::Keywords(&[]);

/// What is expected, and the `a.b.` that has been typed before the word.
pub(super) fn at<'p, 'a>(cursor: &'p Cursor<'a>) -> (Expected<'p, 'a>, String) {
    let mut words = &cursor.before[..];
    while let [rest @ .., name, "."] = words {
        if !is_name(name) {
            break;
        }
        words = rest;
    }
    let qualifier = cursor.before[words.len()..].concat();
    let expected = if cursor.blocks.is_empty() { in_item(words) } else { in_body(cursor, words) };
    let expected = match expected {
        _ if qualifier.is_empty() => expected,
        Expected::Statement | Expected::Message => Expected::Signature,
        Expected::InSentence(Next { names: Some(Names::Labels(_)), .. }) => Expected::Signature,
        Expected::Argument(ref call) if call.in_roles => NOTHING,
        Expected::Module
        | Expected::Callee
        | Expected::Projected
        | Expected::Argument(_)
        | Expected::Type => expected,
        _ => NOTHING,
    };
    (expected, qualifier)
}

fn in_item<'p, 'a>(words: &[&str]) -> Expected<'p, 'a> {
    let is_local = words.iter().take(2).any(|&word| word == "local");
    Expected::Keywords(match words {
        [] => return Expected::Item,
        ["import"] => return Expected::Module,
        ["import", .., last] if is_name(last) && !words.contains(&"as") => &["as"],
        ["type" | "data" | "sig", .., "from", last] if last.starts_with('"') => &["as"],
        ["type" | "data" | "sig", .., last] if last.starts_with('"') => &["from", "as"],
        ["const", _, "=", ..] if wants_number(words) => return Expected::Number,
        ["const" | "module" | "import" | "type" | "data" | "sig", ..] => &[],
        ["aux"] => &["global", "local", "protocol"],
        ["global" | "local"] | ["aux", "global" | "local"] => &["protocol"],
        [.., "protocol", _] if is_local => &["at"],
        [.., "at"] if is_local => return Expected::OwnRole,
        [.., ")"] if is_local => &["projects"],
        [.., ")", "projects"] => return Expected::Projected,
        [.., "<" | ","] if !words.contains(&"(") => &["type", "sig"],
        [.., "(" | ","] if is_local => &["role", "reliable", "passive", "self"],
        [.., "(" | ","] => &["role", "reliable", "passive"],
        [.., "(" | ",", "reliable" | "safe"] if is_local => &["role", "passive", "self"],
        [.., "(" | ",", "reliable" | "safe"] => &["role", "passive"],
        [.., "(" | ",", "passive"] if is_local => &["role", "reliable", "self"],
        [.., "(" | ",", "passive"] => &["role", "reliable"],
        [.., "reliable" | "safe", "passive"] | [.., "passive", "reliable" | "safe"] => {
            if is_local {
                &["role", "self"]
            } else {
                &["role"]
            }
        }
        _ => &[],
    })
}

fn wants_number(words: &[&str]) -> bool {
    matches!(words, [.., ".", "."] | [.., "=" | ":" | "(" | "+" | "-" | "*" | "/" | "%"])
}

fn in_body<'p, 'a>(cursor: &'p Cursor<'a>, words: &[&'a str]) -> Expected<'p, 'a> {
    if let Some((sentence, start)) = cursor.sentence() {
        return Expected::InSentence(sentences::next(
            sentence,
            words.get(start..).unwrap_or_default(),
        ));
    }
    let wants_name = matches!(words.last(), Some(&("(" | "<" | "," | ":")));
    let in_payload = words.iter().rfind(|&&word| matches!(word, "(" | ")")) == Some(&"(");
    let is_role = |word: &str| is_name(word) && !matches!(word, "from" | "to");
    match words {
        [] => Expected::Statement,
        ["else"] if cursor.follows_if => Expected::Keywords(&["if"]),
        ["choice" | "select"] => Expected::Keywords(&["at"]),
        ["choice" | "select", "at"] => Expected::Chooser,
        ["retry"] => Expected::Number,
        ["continue"] => Expected::LoopLabel,
        ["foreach", "("] | ["choice" | "select", "at", _, "("] => NOTHING,
        _ if cursor.is_in_ranges() && wants_number(words) => Expected::Number,
        ["do"] => Expected::Callee,
        ["do", .., "(" | ",", _, "as"] => cursor.open_call().map_or(NOTHING, Expected::CalleesRole),
        ["do", ..] => match cursor.open_call().filter(|_| wants_name) {
            Some(call) if call.in_payload => Expected::Type,
            Some(call) => Expected::Argument(call),
            None => NOTHING,
        },
        ["choice" | "rec" | "continue" | "@", ..] => NOTHING,
        ["select", "at", ..] => NOTHING,
        _ if in_payload && wants_name => Expected::Type,
        _ if in_payload => NOTHING,
        ["or", rest @ ..] if cursor.closed_branch.is_some() => in_guard(cursor, rest),
        [_, "->"] | [_, "->", .., ","] | ["disconnect", _, "and"] => Expected::Receiver,
        [_, "->", .., ":"] => Expected::Message,
        [_, "->", ..] => NOTHING,
        [.., ")", "connect"] => Expected::Sender,
        ["connect" | "disconnect"] if cursor.protocol.is_some_and(|it| it.explicit.is_some()) => {
            Expected::Sender
        }
        ["connect", role] | [.., ")", "connect", role] if is_role(role) => {
            Expected::Keywords(&["to"])
        }
        ["disconnect", role] if is_role(role) => Expected::Keywords(&["and"]),
        _ => match (cursor.after("from"), cursor.after("to")) {
            (_, Some([] | [.., ","])) => Expected::Receiver,
            (Some([]), _) => Expected::Sender,
            (Some([_]), None) if !cursor.is_local() => Expected::Keywords(&["to"]),
            (None, None) if cursor.is_local() => Expected::Keywords(&["to", "from"]),
            (None, None) => Expected::Keywords(&["from"]),
            _ => NOTHING,
        },
    }
}

/// `words` are those after the `or` that follows a branch.
fn in_guard<'p, 'a>(cursor: &Cursor<'a>, words: &[&str]) -> Expected<'p, 'a> {
    let is_choice = cursor.closed_branch.is_some_and(|branch| branch.chooser.is_some());
    match words {
        [] if is_choice => Expected::Keywords(&["timeout", "on"]),
        ["on", _, .., "from" | "to"] => Expected::Asker,
        ["on", _] | ["on", .., ")"] if cursor.is_local() => Expected::Keywords(&["from", "to"]),
        ["on", _] | ["on", .., ")"] => Expected::Keywords(&["from"]),
        _ => NOTHING,
    }
}
