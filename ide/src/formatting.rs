//! The formatter's result as small edits, so that cursors, marks and folds stay where they are.

use mpst_syntax::{Span, Tree};

/// Each run of white space that changes, and its new text. `None` if the text cannot be formatted.
pub fn edits(tree: &Tree) -> Option<Vec<(Span, String)>> {
    let formatted = mpst_syntax::format(tree).ok()?;
    let (mut old, mut new) = (tree.text(), formatted.as_str());
    let mut edits = Vec::new();
    loop {
        let start = tree.text().len() - old.len();
        let (before, after) = (take_space(&mut old), take_space(&mut new));
        if before != after {
            let kept = shared_lines(before, after);
            let span = Span::new((start + kept) as u32, (start + before.len()) as u32);
            edits.push((span, after[kept..].to_owned()));
        }
        // Apart from white space, the two texts are the same.
        let Some(next) = old.chars().next() else { return Some(edits) };
        (old, new) = (&old[next.len_utf8()..], new.strip_prefix(next)?);
    }
}

fn take_space<'a>(text: &mut &'a str) -> &'a str {
    let rest = text.trim_start_matches(|it: char| it.is_whitespace() || it == '\u{FEFF}');
    let space = &text[..text.len() - rest.len()];
    *text = rest;
    space
}

/// The length of the complete lines that `old` and `new` both start with.
fn shared_lines(old: &str, new: &str) -> usize {
    let pairs = old.split_inclusive('\n').zip(new.split_inclusive('\n'));
    pairs.take_while(|(old, new)| old == new).map(|(line, _)| line.len()).sum()
}
