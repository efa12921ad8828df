//! Reports for people, drawn by ariadne.
//!
//! Ariadne prints control characters raw, breaks lines at more characters than editors do, and
//! never shortens one. So it is given only the marked lines, made safe, and the true line numbers
//! and places are then put into its drawing.

use std::cmp::Reverse;
use std::ops::Range;

use ariadne::{Color, Config, IndexType, Label, LabelAttach, Report, ReportKind};
use mpst_analysis::{Diagnostic, FileId, Location, Severity};

use super::excerpt::excerpt;
use super::finding::Files;
use crate::cli::terminal::{Palette, count, printable};

const MOST_DIAGNOSTICS: usize = 100;
/// In characters. Only a message that quotes a huge name reaches it.
const LONGEST_MESSAGE: usize = 600;

/// The reports for one file.
pub(super) fn draw(diagnostics: &[Diagnostic], files: &Files<'_>, palette: Palette) -> String {
    // Errors go first to the limit, so that warnings cannot hide why a file is refused.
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
    let sheet = Sheet::new(marks(diagnostic), files, palette);
    let width = sheet.numbers.iter().max().map_or(1, |number| number.to_string().len());
    let margin = |number: &str, frame: &str| palette.dim(&format!(" {number:>width$} {frame}"));
    if files.lines(FileId::ROOT).text().is_empty() {
        let name = printable(&files.name(FileId::ROOT).to_string_lossy());
        rows.push(format!("{} {name} {}", margin("", "╭─["), palette.dim("]")));
    } else {
        rows.extend(sheet.rows(margin, palette));
    }
    let remarks = notes.iter().map(|note| ("note", note)).chain(help.iter().map(|it| ("help", it)));
    for (index, (kind, remark)) in remarks.enumerate() {
        rows.extend((index == 0).then(|| margin("", "│")));
        rows.push(format!("{} {}: {}", margin("", "│"), palette.accent(kind), prose(remark)));
    }
    rows.push(palette.dim(&format!("{}╯", "─".repeat(width + 2))));
    rows.join("\n") + "\n\n"
}

fn prose(text: &str) -> String {
    let characters: Vec<char> = printable(text).chars().collect();
    if characters.len() <= LONGEST_MESSAGE {
        return String::from_iter(characters);
    }
    let (head, tail) = (LONGEST_MESSAGE / 2, characters.len() - LONGEST_MESSAGE / 2);
    characters[..head].iter().chain(&['…']).chain(&characters[tail..]).collect()
}

/// A place to underline.
struct Mark<'a> {
    location: Location,
    message: &'a str,
    /// The diagnostic's own place has one, and related places have none.
    severity: Option<Severity>,
}

/// In the order of the files and their text.
fn marks(diagnostic: &Diagnostic) -> Vec<Mark<'_>> {
    let mut marks = vec![Mark {
        location: Location { file: FileId::ROOT, span: diagnostic.span },
        // Ariadne underlines nothing without a message.
        message: diagnostic.label.as_deref().unwrap_or("here"),
        severity: Some(diagnostic.severity),
    }];
    let related = diagnostic.related.iter();
    marks.extend(related.map(|it| Mark {
        location: it.location,
        message: &it.message,
        severity: None,
    }));
    marks.sort_by_key(|mark| mark.location);
    marks
}

/// What ariadne is given: for each file, a text of just the marked lines.
#[derive(Default)]
struct Sheet {
    texts: Vec<String>,
    labels: Vec<Label<(usize, Range<usize>)>>,
    /// The true heading of each text.
    places: Vec<String>,
    /// The true number of each marked line, through all the texts.
    numbers: Vec<usize>,
}

impl Sheet {
    fn new(marks: Vec<Mark<'_>>, files: &Files<'_>, palette: Palette) -> Self {
        let mut sheet = Self::default();
        for marks in marks.chunk_by(|left, right| left.location.file == right.location.file) {
            let chief = marks.iter().find(|mark| mark.severity.is_some()).unwrap_or(&marks[0]);
            sheet.places.push(files.place(chief.location).to_string());
            let lines = files.lines(chief.location.file);
            let number = |mark: &Mark<'_>| lines.line_at(mark.location.span.start as usize);
            let mut text = String::new();
            for marks in marks.chunk_by(|left, right| number(left) == number(right)) {
                let number = number(&marks[0]);
                if !text.is_empty() && sheet.numbers.last() != Some(&(number - 1)) {
                    text.push('\n');
                }
                sheet.numbers.push(number);
                let line = lines.line(number);
                sheet.add_line(&mut text, &lines.text()[line.clone()], line.start, marks, palette);
            }
            sheet.texts.push(text);
        }
        sheet
    }

    /// Appends `line`, which starts at the byte `offset` of its file, to `text`.
    /// A mark that runs over several lines is drawn on its first.
    fn add_line(
        &mut self,
        text: &mut String,
        line: &str,
        offset: usize,
        marks: &[Mark<'_>],
        palette: Palette,
    ) {
        let inside = |at: u32| (at as usize - offset).min(line.len());
        let spans = marks.iter().map(|mark| mark.location.span);
        let spans: Vec<_> = spans.map(|span| inside(span.start)..inside(span.end)).collect();
        let (shown, spans) = excerpt(line, &spans);
        let before = text.chars().count();
        text.extend([&shown, "\n"]);
        // From the right, so that the arrows do not cross.
        for (mark, span) in marks.iter().zip(spans).rev() {
            let message = prose(mark.message);
            let (color, message) = match mark.severity {
                Some(severity @ Severity::Error) => {
                    (Color::Red, palette.severity(severity, &message))
                }
                Some(severity) => (Color::Yellow, palette.severity(severity, &message)),
                None => (Color::Cyan, palette.accent(&message)),
            };
            let label = Label::new((self.texts.len(), before + span.start..before + span.end))
                .with_message(message)
                .with_order(self.labels.len() as i32);
            self.labels.push(if palette.has_color { label.with_color(color) } else { label });
        }
    }

    /// Ariadne's drawing without its title and foot, and with the true numbers and places.
    fn rows(self, margin: impl Fn(&str, &str) -> String, palette: Palette) -> Vec<String> {
        let config = Config::new()
            .with_color(false)
            .with_index_type(IndexType::Char)
            .with_label_attach(LabelAttach::End);
        // Labels that are added before the configuration keep their colours, in a plain frame.
        let report = Report::build(ReportKind::Error, (0, 0..0))
            .with_labels(self.labels)
            .with_config(config);
        let mut drawing = Vec::new();
        let sources = ariadne::sources(self.texts.into_iter().enumerate());
        report.finish().write(sources, &mut drawing).expect("memory takes any write");

        let (mut places, mut numbers) = (self.places.iter(), self.numbers.iter());
        let mut is_under_place = false;
        let redraw = |row: &str| {
            let (number, rest) = row.split_at(row.find(['╭', '├', '│'])?);
            let (frame, rest) = rest.split_at('│'.len_utf8());
            let follows_place = std::mem::replace(&mut is_under_place, frame != "│");
            if is_under_place {
                let opening = margin("", &format!("{frame}─["));
                return Some(format!("{opening} {} {}", places.next()?, palette.dim("]")));
            }
            let has_number = !number.trim().is_empty();
            let number = if has_number { numbers.next()?.to_string() } else { String::new() };
            let is_gap = !has_number && !follows_place && rest.trim().is_empty();
            Some(margin(&number, if is_gap { "┆" } else { frame }) + rest.trim_end())
        };
        String::from_utf8_lossy(&drawing).lines().filter_map(redraw).collect()
    }
}
