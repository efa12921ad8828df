//! One source line, made short and safe to show.

use std::ops::Range;

use crate::cli::terminal::printable;

/// A line of at most this many characters is shown whole.
const LONGEST_LINE: usize = 160;
/// On a longer line: the most characters of one mark, and those kept on each side of it.
const LONGEST_MARK: usize = 60;
const CONTEXT: usize = 30;

/// The text to show for `line`, and where each of the `marks` lies in it.
///
/// The `marks` are byte ranges, sorted by their starts. The results are ranges of characters, and
/// none is empty.
pub(super) fn excerpt(line: &str, marks: &[Range<usize>]) -> (String, Vec<Range<usize>>) {
    let is_long = line.chars().nth(LONGEST_LINE).is_some();
    let (longest, context) =
        if is_long { (LONGEST_MARK, CONTEXT) } else { (LONGEST_LINE, LONGEST_LINE) };
    let mut text = String::new();
    let mut placed = Vec::new();
    // The bytes of `line` up to here are in `text`, or left out for good.
    let mut done = 0;
    for mark in marks {
        let end = mark.end.min(forward(line, mark.start, longest));
        let from = backward(line, mark.start, context);
        if from > done {
            text.push('…');
            done = from;
        }
        let to = forward(line, end, context).max(done);
        text.push_str(&show(&line[done..to]));
        done = to;
        let start = text.chars().count() - width(&line[mark.start..done]);
        placed.push(start..start + width(&line[mark.start..end]).max(1));
    }
    // The space is for a mark just past the end of the line.
    text.push(if done < line.len() { '…' } else { ' ' });
    (text, placed)
}

fn show(text: &str) -> String {
    printable(&text.replace('\t', "    "))
}

fn width(text: &str) -> usize {
    show(text).chars().count()
}

fn forward(line: &str, from: usize, characters: usize) -> usize {
    line[from..].char_indices().nth(characters).map_or(line.len(), |(offset, _)| from + offset)
}

fn backward(line: &str, from: usize, characters: usize) -> usize {
    line[..from].char_indices().rev().take(characters).last().map_or(from, |(offset, _)| offset)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn marked(line: &str, words: &[&str]) -> (String, Vec<String>) {
        let find = |word: &&str| line.find(word).map(|at| at..at + word.len()).unwrap();
        let (text, marks) = excerpt(line, &words.iter().map(find).collect::<Vec<_>>());
        let read = |mark: Range<usize>| text.chars().take(mark.end).skip(mark.start).collect();
        (text.clone(), marks.into_iter().map(read).collect())
    }

    #[test]
    fn marks_follow_tabs_and_replaced_characters() {
        let (text, marks) = marked("\té\u{1b}\u{2028} one two", &["one two", "two"]);
        assert_eq!(text, "    é\u{fffd}\u{fffd} one two ");
        assert_eq!(marks, ["one two", "two"]);
    }

    #[test]
    fn a_long_line_keeps_what_is_around_each_mark() {
        let (gap, near) = ("é".repeat(1000), "é".repeat(CONTEXT));
        let (text, marks) = marked(&format!("{gap}one two{gap}six{gap}"), &["one", "two", "six"]);
        assert_eq!(text, format!("…{near}one two{near}…{near}six{near}…"));
        assert_eq!(marks, ["one", "two", "six"]);
    }
}
