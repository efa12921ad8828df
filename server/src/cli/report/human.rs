//! Reports for people: a title, the quoted source, and then the notes and the help.

use std::cmp::Reverse;

use mpst_analysis::{Diagnostic, FileId, Location};
use mpst_workspace::Position;

use super::files::Files;
use super::quote::{Mark, quote};
use crate::cli::terminal::{Palette, count, printable};

/// Quoting takes time for every line and column before the place, so a place beyond this one is
/// named but not quoted.
const FARTHEST_QUOTE: usize = 100_000;
const MOST_DIAGNOSTICS: usize = 100;
/// The length limit of a message, in characters. Only one that quotes a huge name reaches it.
const LONGEST_MESSAGE: usize = 600;

/// The reports for one file.
pub(super) fn draw(diagnostics: &[Diagnostic], files: &Files<'_>, palette: Palette) -> String {
    // Errors count towards the limit first, so that warnings cannot hide why a file is refused.
    let mut shown: Vec<usize> = (0..diagnostics.len()).collect();
    shown.sort_by_key(|&index| Reverse(diagnostics[index].severity));
    let hidden = shown.split_off(shown.len().min(MOST_DIAGNOSTICS)).len();
    shown.sort_unstable();
    let mut text: String =
        shown.into_iter().map(|index| draw_one(&diagnostics[index], files, palette)).collect();
    if hidden > 0 {
        let name = printable(&files.name(FileId::ROOT).to_string_lossy());
        let rest = count(hidden, "more diagnostic");
        text += &format!("… and {rest} in {name}; `--format short` lists them all\n\n");
    }
    text
}

fn draw_one(diagnostic: &Diagnostic, files: &Files<'_>, palette: Palette) -> String {
    let Diagnostic { code, severity, message, notes, help, .. } = diagnostic;
    let title = palette.severity(*severity, &format!("{}[{code}]", severity.name()));
    let mut rows = vec![format!("{title}: {}", palette.bold(&prose(message)))];
    let marks = marks(diagnostic);
    let margin = " ".repeat(margin_width(&marks, files));
    for marks in marks.chunk_by(|left, right| left.location.file == right.location.file) {
        let indent = &margin[margin_width(marks, files)..];
        rows.extend(frame(marks, files, palette).iter().map(|row| format!("{indent}{row}")));
    }
    if !diagnostic.run.is_empty() {
        rows.extend([format!("{margin}│"), format!("{margin}│ {}:", palette.accent("run"))]);
        rows.extend(diagnostic.run.iter().map(|step| format!("{margin}│   {}", prose(step))));
    }
    let remarks = notes.iter().map(|note| ("note", note)).chain(help.iter().map(|it| ("help", it)));
    for (index, (kind, remark)) in remarks.enumerate() {
        rows.extend((index == 0).then(|| format!("{margin}│")));
        rows.push(format!("{margin}│ {}: {}", palette.accent(kind), prose(remark)));
    }
    rows.push(format!("{}╯", "─".repeat(margin.len())));
    rows.join("\n") + "\n\n"
}

/// The rows for the `marks` of one file.
fn frame(marks: &[Mark], files: &Files<'_>, palette: Palette) -> Vec<String> {
    let file = marks[0].location.file;
    let margin = " ".repeat(margin_width(marks, files));
    let heading = format!("{margin}╭─[ {} ]", printable(&files.name(file).to_string_lossy()));
    let is_far = |mark: &Mark| {
        let Position { line, column } = files.range(mark.location).range.start;
        line.max(column) > FARTHEST_QUOTE
    };
    if files.lines(file).text().is_empty() {
        vec![heading]
    } else if marks.iter().any(is_far) {
        let name = |it: &Mark| format!("{margin}│ {}: {}", files.range(it.location), it.message);
        [heading].into_iter().chain(marks.iter().map(name)).collect()
    } else {
        quote(marks, files, palette)
    }
}

/// The width of ariadne's margin: the largest line number, with a space on each side.
fn margin_width(marks: &[Mark], files: &Files<'_>) -> usize {
    let lines = marks.iter().map(|mark| files.range(mark.location).range.start.line);
    lines.max().unwrap_or(1).to_string().len() + 2
}

fn prose(text: &str) -> String {
    let characters: Vec<char> = printable(text).chars().collect();
    if characters.len() <= LONGEST_MESSAGE {
        return String::from_iter(characters);
    }
    let (head, tail) = (LONGEST_MESSAGE / 2, characters.len() - LONGEST_MESSAGE / 2);
    characters[..head].iter().chain(&['…']).chain(&characters[tail..]).collect()
}

/// In the order of the files and their text.
fn marks(diagnostic: &Diagnostic) -> Vec<Mark> {
    let mark =
        |location, message: &str, severity| Mark { location, message: prose(message), severity };
    let location = Location { file: FileId::ROOT, span: diagnostic.span };
    // Ariadne underlines nothing without a message.
    let label = diagnostic.label.as_deref().unwrap_or("here");
    let mut marks = vec![mark(location, label, Some(diagnostic.severity))];
    marks.extend(diagnostic.related.iter().map(|it| mark(it.location, &it.message, None)));
    marks.sort_by_key(|mark| mark.location);
    marks
}
