//! What the grammar allows at the cursor.

use crate::ide::phrase::{OpenCall, Phrase, is_name};

pub(super) enum Place<'p, 'a> {
    Item,
    Statement,
    Keywords(&'static [&'static str]),
    Sender,
    Receiver,
    Chooser,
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
}

const NOTHING: Place<'_, '_> = Place::Keywords(&[]);

/// The place, and the `a.b.` that has been typed before the word.
pub(super) fn place<'p, 'a>(phrase: &'p Phrase<'a>) -> (Place<'p, 'a>, String) {
    let mut words = &phrase.before[..];
    while let [rest @ .., name, "."] = words {
        if !is_name(name) {
            break;
        }
        words = rest;
    }
    let qualifier = phrase.before[words.len()..].concat();
    let place = if phrase.blocks.is_empty() { in_item(words) } else { in_body(phrase, words) };
    let place = match place {
        _ if qualifier.is_empty() => place,
        Place::Statement => Place::Signature,
        Place::Argument(ref call) if call.in_roles => NOTHING,
        Place::Callee | Place::Projected | Place::Argument(_) | Place::Type => place,
        _ => NOTHING,
    };
    (place, qualifier)
}

fn in_item<'p, 'a>(words: &[&str]) -> Place<'p, 'a> {
    let is_local = words.iter().take(2).any(|&word| word == "local");
    Place::Keywords(match words {
        [] => return Place::Item,
        ["import", .., last] if is_name(last) && !words.contains(&"as") => &["as"],
        ["type" | "data" | "sig", .., "from", last] if last.starts_with('"') => &["as"],
        ["type" | "data" | "sig", .., last] if last.starts_with('"') => &["from", "as"],
        ["module" | "import" | "type" | "data" | "sig", ..] => &[],
        ["aux"] => &["global", "local", "protocol"],
        ["global" | "local"] | ["aux", "global" | "local"] => &["protocol"],
        [.., "protocol", _] if is_local => &["at"],
        [.., "at"] if is_local => return Place::OwnRole,
        [.., ")"] if is_local => &["projects"],
        [.., ")", "projects"] => return Place::Projected,
        [.., "<" | ","] if !words.contains(&"(") => &["type", "sig"],
        [.., "(" | ","] if is_local => &["role", "reliable", "self"],
        [.., "(" | ","] => &["role", "reliable"],
        [.., "(" | ",", "reliable" | "safe"] if is_local => &["role", "self"],
        [.., "(" | ",", "reliable" | "safe"] => &["role"],
        _ => &[],
    })
}

fn in_body<'p, 'a>(phrase: &'p Phrase<'a>, words: &[&str]) -> Place<'p, 'a> {
    let wants_name = matches!(words.last(), Some(&("(" | "<" | "," | ":")));
    let in_payload = words.iter().rfind(|&&word| matches!(word, "(" | ")")) == Some(&"(");
    match words {
        [] => Place::Statement,
        ["choice"] => Place::Keywords(&["at"]),
        ["choice", "at"] => Place::Chooser,
        ["continue"] => Place::LoopLabel,
        ["do"] => Place::Callee,
        ["do", ..] => match phrase.open_call().filter(|_| wants_name) {
            Some(call) if call.in_payload => Place::Type,
            Some(call) => Place::Argument(call),
            None => NOTHING,
        },
        ["choice" | "rec" | "continue" | "@", ..] => NOTHING,
        ["or"] if phrase.closed_branch.is_some() => NOTHING,
        _ if in_payload && wants_name => Place::Type,
        _ if in_payload => NOTHING,
        _ => match (phrase.after("from"), phrase.after("to")) {
            (_, Some([] | [.., ","])) => Place::Receiver,
            (Some([]), _) => Place::Sender,
            (Some([_]), None) if !phrase.is_local() => Place::Keywords(&["to"]),
            (None, None) if phrase.is_local() => Place::Keywords(&["to", "from"]),
            (None, None) => Place::Keywords(&["from"]),
            _ => NOTHING,
        },
    }
}
