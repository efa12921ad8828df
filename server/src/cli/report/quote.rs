//! Has ariadne draw the places that a diagnostic marks in one file.
//!
//! Ariadne prints control characters raw, breaks lines at more characters than editors do, and
//! never shortens one. So it is given a copy of the file in which the marked lines are made safe,
//! and the others are blank.

use std::iter::repeat_n;
use std::ops::Range;

use ariadne::{Color, Config, Label, LabelAttach, Report, ReportKind, Source};
use mpst_analysis::{Location, Severity};

use super::excerpt::excerpt;
use super::files::Files;
use crate::cli::terminal::{Palette, printable};

/// A place to underline.
pub(super) struct Mark {
    pub(super) location: Location,
    pub(super) message: String,
    /// The severity, at the diagnostic's own place. Related places have none.
    pub(super) severity: Option<Severity>,
}

/// The rows that quote `marks`, which are in one file and in order. The frame is left open at the
/// bottom. A mark that runs over several lines is drawn on its first.
pub(super) fn quote(marks: &[Mark], files: &Files<'_>, palette: Palette) -> Vec<String> {
    let main = marks.iter().find(|mark| mark.severity.is_some()).unwrap_or(&marks[0]);
    let heading = files.range(main.location).range.start;
    let name = printable(&files.name(main.location.file).to_string_lossy());
    let lines = files.lines(main.location.file);
    let line_of = |mark: &Mark| lines.line_at(mark.location.span.start as usize);

    let (mut copy, mut last_line) = (Vec::<char>::new(), 1);
    let (mut labels, mut heading_offset) = (Vec::new(), 0);
    for marks in marks.chunk_by(|left, right| line_of(left) == line_of(right)) {
        let number = line_of(&marks[0]);
        copy.extend(repeat_n('\n', number - last_line));
        last_line = number;

        let line = lines.line(number);
        let inside = |offset: u32| (offset as usize).min(line.end) - line.start;
        let spans = marks.iter().map(|mark| mark.location.span);
        let spans: Vec<_> = spans.map(|span| inside(span.start)..inside(span.end)).collect();
        let (shown, spans) = excerpt(&lines.text()[line], &spans);
        let start = copy.len();
        copy.extend(shown.chars());
        if number == heading.line {
            // The heading names the true column, so a shortened line is padded to reach it.
            heading_offset = start + heading.column - 1;
            copy.resize(copy.len().max(heading_offset + 1), ' ');
        }
        // From the right, so that the arrows do not cross.
        for (mark, span) in marks.iter().zip(spans).rev() {
            let label = mark.label((name.as_str(), start + span.start..start + span.end), palette);
            labels.push(label.with_order(labels.len() as i32));
        }
    }

    // Labels that are added before the configuration keep their colours, in a plain frame.
    let report = Report::build(ReportKind::Error, (name.as_str(), heading_offset..heading_offset))
        .with_labels(labels)
        .with_config(Config::new().with_color(false).with_label_attach(LabelAttach::End))
        .finish();
    let mut drawing = Vec::new();
    let source = (name.as_str(), Source::from(String::from_iter(copy)));
    report.write(source, &mut drawing).expect("memory takes any write");

    // The first row is ariadne's title, and the last its foot. Neither can be turned off.
    let drawing = String::from_utf8_lossy(&drawing);
    let mut rows = drawing.lines();
    rows.next();
    rows.next_back();
    rows.map(|row| row.trim_end().to_owned()).collect()
}

type Span<'a> = (&'a str, Range<usize>);

impl Mark {
    fn label<'a>(&self, span: Span<'a>, palette: Palette) -> Label<Span<'a>> {
        let (color, message) = match self.severity {
            Some(Severity::Error) => (Color::Red, palette.error(&self.message)),
            Some(severity) => (Color::Yellow, palette.severity(severity, &self.message)),
            None => (Color::Cyan, palette.accent(&self.message)),
        };
        let label = Label::new(span).with_message(message);
        if palette.has_color { label.with_color(color) } else { label }
    }
}
