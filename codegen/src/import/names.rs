//! Makes Scribble names from free text.

use std::collections::HashMap;

use mpst_syntax::{is_dialect_word, is_keyword, is_name};

/// A name takes this many words of a text, and this many letters of each.
const WORDS: usize = 4;
const LETTERS: usize = 48;
/// No statement can start with these as its label, or it would mean something else.
const RESERVED_LABELS: [&str; 5] = ["choice", "continue", "crash", "do", "rec"];

/// Hands out names that differ, with the last number that was tried after each.
#[derive(Default)]
pub(super) struct Names(HashMap<String, usize>);

impl Names {
    pub(super) fn claim(&mut self, stem: String) -> String {
        let mut name = stem.clone();
        while self.0.contains_key(&name) {
            let number = self.0.entry(stem.clone()).or_insert(1);
            *number += 1;
            name = format!("{stem}_{number}");
        }
        self.0.insert(name.clone(), 1);
        name
    }
}

fn words(text: &str) -> Vec<String> {
    let is_letter = |letter: char| {
        letter.is_ascii_alphanumeric() || (letter != '\'' && is_name(&format!("a{letter}")))
    };
    let text = text.replace(['\'', '’'], "");
    let words = text.split(|letter| !is_letter(letter)).filter(|word| !word.is_empty());
    let words = words.filter(|word| !matches!(*word, "an" | "the"));
    words.take(WORDS).map(|word| word.chars().take(LETTERS).collect()).collect()
}

fn upper_first(word: &str) -> String {
    let mut letters = word.chars();
    letters.next().map(|it| it.to_ascii_uppercase()).into_iter().chain(letters).collect()
}

/// `web server` as `WebServer`, for a role, a protocol or a loop.
pub(super) fn capitalised(text: &str) -> Option<String> {
    let name = String::from_iter(words(text).iter().map(|word| upper_first(word)));
    let name = if name.starts_with(char::is_numeric) { format!("_{name}") } else { name };
    is_plain(&name).then_some(name)
}

/// Whether `word` is a name wherever it stands.
pub(super) fn is_plain(word: &str) -> bool {
    is_name(word) && !word.starts_with('\'') && !is_keyword(word) && !is_dialect_word(word)
}

/// `GET /users` as `getUsers`. What follows a bracket is detail, and is left out.
pub(super) fn label(text: &str) -> Option<String> {
    let head = text.split(['(', '{', '[', '\n']).map(words).find(|words| !words.is_empty())?;
    let cased = head.iter().enumerate().map(|(index, word)| {
        let is_upper_case = !word.contains(char::is_lowercase);
        let mut word = if is_upper_case { word.to_ascii_lowercase() } else { word.clone() };
        if index > 0 {
            return upper_first(&word);
        }
        word.get_mut(..1).into_iter().for_each(str::make_ascii_lowercase);
        word
    });
    let label = String::from_iter(cased);
    let label = if RESERVED_LABELS.contains(&&*label) { label + "_" } else { label };
    is_name(&label).then_some(label)
}

/// The label and the payloads of a text that is already a message, such as `get(key: Key)`.
pub(super) fn message(text: &str) -> Option<(&str, String)> {
    let (label, payloads) = text.strip_suffix(')')?.split_once('(')?;
    let is_label = is_name(label) && !label.starts_with('\'') && !RESERVED_LABELS.contains(&label);
    let payload = |text: &str| {
        let parts = Vec::from_iter(text.splitn(2, ':').map(str::trim));
        let is_word = |part: &&str| is_name(part) && part.starts_with(char::is_alphabetic);
        parts.iter().all(is_word).then(|| parts.join(": "))
    };
    let payloads: Vec<String> =
        payloads.split_terminator(',').map(payload).collect::<Option<_>>()?;
    is_label.then(|| (label, payloads.join(", ")))
}
