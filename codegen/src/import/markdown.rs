//! Finds the sequence diagrams in a text.
//!
//! It goes by the line that opens a diagram, and not by Markdown's structure. So it also finds
//! those in a selection that starts inside a fence, in a `:::` block, and in a page's `<pre>`.

use mpst_syntax::lines;

const OPENING: &str = "sequenceDiagram";

pub(super) struct Source<'a> {
    /// From the front matter, or else the last heading.
    pub(super) title: Option<&'a str>,
    pub(super) lines: Vec<&'a str>,
}

pub(super) fn diagrams(text: &str) -> Vec<Source<'_>> {
    let (mut found, mut open) = (Vec::new(), None::<Source<'_>>);
    let (mut title, mut is_fenced) = (None, false);
    for line in lines::split(text) {
        let line = line.trim_start_matches(is_margin).trim_end();
        let is_fence = ["```", "~~~", ":::"].iter().any(|fence| line.starts_with(fence));
        is_fenced ^= is_fence;
        if let Some(rest) = after_opening(line) {
            found.extend(open.replace(Source { title: title.take(), lines: vec![rest] }));
        } else if is_fence || line.starts_with("</") {
            found.extend(open.take());
        } else if let Some(source) = &mut open {
            source.lines.push(line);
        } else if let Some(text) = line.strip_prefix("title:") {
            title = Some(text.trim().trim_matches(['"', '\'']));
        } else if line.starts_with('#') && !is_fenced {
            title = Some(line.trim_matches('#').trim());
        }
    }
    found.extend(open);
    found
}

/// Indentation, the mark of a quotation, or a byte order mark.
fn is_margin(letter: char) -> bool {
    letter.is_whitespace() || matches!(letter, '>' | '\u{feff}')
}

/// The rest of `line`, if it opens a diagram and is not prose that starts with the same word.
fn after_opening(line: &str) -> Option<&str> {
    let line = line.split_once("}%%").map_or(line, |(_directive, rest)| rest.trim_start());
    let (word, rest) = line.split_at_checked(OPENING.len())?;
    let next = rest.trim_start();
    let is_alone = next.is_empty() || next.starts_with([';', '%']);
    let has_statement = next.len() < rest.len()
        && (next.contains("->")
            || ["autonumber", "participant", "actor", "title"]
                .iter()
                .any(|it| next.starts_with(it)));
    (word.eq_ignore_ascii_case(OPENING) && (is_alone || has_statement)).then_some(next)
}
