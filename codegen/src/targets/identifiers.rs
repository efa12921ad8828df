//! Turns any Scribble name into a unique identifier.

use std::collections::HashMap;

use super::Message;

/// Identifiers become file names, which are limited in length.
const MAX_LENGTH: usize = 48;

/// Hands out identifiers that differ in more than case, because some file systems ignore case.
#[derive(Clone)]
pub(super) struct Namer {
    /// Each name in lower case, with the last number that was tried after it.
    taken: HashMap<String, usize>,
    is_reserved: fn(&str) -> bool,
}

impl Namer {
    pub(super) fn new(is_reserved: fn(&str) -> bool) -> Self {
        Self { taken: HashMap::new(), is_reserved }
    }

    /// The first of `candidates` that is free, or else the last with a number after it.
    pub(super) fn claim(&mut self, candidates: &[String]) -> String {
        if let Some(free) = candidates.iter().find(|candidate| self.take(candidate)) {
            return free.clone();
        }
        let stem = candidates.last().map_or("", String::as_str);
        let key = stem.to_ascii_lowercase();
        loop {
            let number = self.taken.entry(key.clone()).or_insert(1);
            *number += 1;
            let name = format!("{stem}{number}");
            if self.take(&name) {
                return name;
            }
        }
    }

    fn take(&mut self, name: &str) -> bool {
        let key = name.to_ascii_lowercase();
        let is_free = name.starts_with(|first: char| first.is_ascii_uppercase())
            && !(self.is_reserved)(name)
            && !self.taken.contains_key(&key);
        is_free && self.taken.insert(key, 1).is_none()
    }
}

/// Identifiers for `name`, best first: `Int` and then `IntRole`, or `Message200` for `200`.
pub(super) fn candidates(name: &str, kind: &str) -> Vec<String> {
    match upper_camel(name) {
        name if name.starts_with(char::is_alphabetic) => vec![name.clone(), name + kind],
        name if name.is_empty() => vec![format!("Unnamed{kind}")],
        name => vec![format!("{kind}{name}")],
    }
}

/// If the label's name is taken, the payload is added to it: `Get`, then `GetKey`.
pub(super) fn message_candidates(message: &Message<'_>) -> Vec<String> {
    let mut candidates = candidates(message.label, "Message");
    let payload = upper_camel(&message.payload.join(" "));
    if !payload.is_empty() && payload != candidates[0] {
        candidates.insert(1, format!("{}{payload}", candidates[0]));
    }
    candidates
}

/// `get_key` as `GetKey`, and `W[-1]` as `WMinus1`, in ASCII. The result may be empty, or start
/// with a digit.
pub(super) fn upper_camel(name: &str) -> String {
    let (name, mut camel) = (name.replace("[-", " minus "), String::new());
    for word in name.split(|letter: char| letter.is_ascii() && !letter.is_ascii_alphanumeric()) {
        let word = deunicode::deunicode_with_tofu(word, "");
        let mut letters = word.chars().filter(char::is_ascii_alphanumeric);
        camel.extend(letters.next().map(|first| first.to_ascii_uppercase()));
        camel.extend(letters);
    }
    camel.truncate(MAX_LENGTH);
    camel
}

/// `GetKey` as `getKey`, and `HTTPServer` as `httpServer`.
pub(super) fn lower_first(name: &str) -> String {
    let capitals = name.bytes().take_while(u8::is_ascii_uppercase).count();
    let starts_a_word = name[capitals..].starts_with(|next: char| next.is_ascii_lowercase());
    let (head, tail) = name.split_at(capitals - usize::from(capitals > 1 && starts_a_word));
    head.to_ascii_lowercase() + tail
}

/// `GetKey` as `get_key`, and `HTTPServer` as `http_server`. It only adds `_` and changes case, so
/// what a [`Namer`] has handed out stays unique.
pub(super) fn snake(name: &str) -> String {
    let (letters, mut snake) = (name.as_bytes(), String::new());
    for (index, letter) in letters.iter().enumerate() {
        let is_before_lower_case = letters.get(index + 1).is_some_and(u8::is_ascii_lowercase);
        let starts_a_word = || !letters[index - 1].is_ascii_uppercase() || is_before_lower_case;
        if index > 0 && letter.is_ascii_uppercase() && starts_a_word() {
            snake.push('_');
        }
        snake.push(letter.to_ascii_lowercase().into());
    }
    snake
}
