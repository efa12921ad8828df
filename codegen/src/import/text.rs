//! Mermaid's text: where a statement ends, entity codes, and line breaks.

/// The statements of a line. A `;` ends one, unless it ends an entity code.
pub(super) fn statements(line: &str) -> Vec<&str> {
    let (mut statements, mut start) = (Vec::new(), 0);
    for (at, _) in line.match_indices(';') {
        if line[start..at].trim_start().starts_with("%%") {
            break;
        }
        if entity_start(&line[start..at]).is_none() {
            statements.push(line[start..at].trim());
            start = at + 1;
        }
    }
    statements.push(line[start..].trim());
    statements
}

/// Where the entity code starts, if a `;` after `text` would end one.
fn entity_start(text: &str) -> Option<usize> {
    let before = text.trim_end_matches(|letter: char| letter.is_ascii_alphanumeric());
    let lead = ["&#", "#", "&"].iter().find_map(|mark| before.strip_suffix(mark))?;
    (before.len() < text.len()).then_some(lead.len())
}

/// What the picture shows for `text`, with `\n` for each `<br>`.
pub(super) fn shown(text: &str) -> String {
    let text = text.trim();
    let text = ["wrap:", "nowrap:"].iter().find_map(|it| text.strip_prefix(it)).unwrap_or(text);
    let mut lines = String::new();
    for (index, piece) in text.split('<').enumerate() {
        let is_break = |tag: &str| tag.trim_matches([' ', '/']).eq_ignore_ascii_case("br");
        match piece.split_once('>') {
            _ if index == 0 => lines += piece,
            Some((tag, rest)) if is_break(tag) => lines.extend(["\n", rest]),
            _ => lines.extend(["<", piece]),
        }
    }
    let mut out = String::new();
    for piece in lines.split_inclusive(';') {
        let entity = piece.strip_suffix(';').and_then(|text| {
            let (before, code) = text.split_at(entity_start(text)?);
            Some((before, character(code.trim_start_matches(['&', '#']))?))
        });
        match entity {
            Some((before, letter)) => out.extend(before.chars().chain([letter])),
            None => out += piece,
        }
    }
    out.trim().to_owned()
}

fn character(code: &str) -> Option<char> {
    Some(match code {
        "amp" => '&',
        "apos" => '\'',
        "gt" => '>',
        "lt" => '<',
        "nbsp" => ' ',
        "quot" => '"',
        _ => char::from_u32(match code.strip_prefix('x') {
            Some(digits) => u32::from_str_radix(digits, 16).ok()?,
            None => code.parse().ok()?,
        })?,
    })
}

/// `text` as it can stand after `//`: on one line, with nothing that a terminal or the checker
/// would obey.
pub(super) fn inert(text: &str) -> String {
    let is_gap = |letter: char| {
        letter.is_whitespace()
            || letter.is_control()
            || matches!(letter, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    let words = Vec::from_iter(text.split(is_gap).filter(|word| !word.is_empty()));
    words.join(" ").replace("mpst:", "mpst :")
}
