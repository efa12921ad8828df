//! A global protocol as a sequence diagram. Each line has a row of its own, and each label lies
//! between two neighbouring lifelines, so nothing can overlap.

use std::f64::consts::FRAC_PI_2;

use mpst_analysis::{Analysis, Location, Participant, ScriptLine, ScriptOptions};

use super::canvas::{Canvas, MARGIN, Point, Style};
use super::columns::{Columns, INSET, PADDING, Row};
use super::mark::Mark;
use super::text::{LINE_HEIGHT, Text};
use crate::diagrams::limits::{self, Sequence};
use crate::diagrams::{arrow, divides_frame, opens_frame, remarks};
use crate::{DrawError, Picture};

/// The space under each row.
const GAP: f64 = 12.0;
/// How far out a message to oneself goes.
const U_TURN: f64 = 28.0;

/// The global protocol with this name as a sequence diagram.
pub fn sequence_svg(analysis: &Analysis, protocol: &str) -> Result<Picture, DrawError> {
    sequence_svg_with(analysis, protocol, ScriptOptions::default())
}

/// Like [`sequence_svg`], but `options` can show errors or hide crash branches. An error is marked
/// under its line, or else under the title.
pub fn sequence_svg_with(
    analysis: &Analysis,
    protocol: &str,
    options: ScriptOptions,
) -> Result<Picture, DrawError> {
    let Sequence { cast, location, lines, errors, other_errors } =
        limits::sequence(analysis, protocol, options)?;
    let row = |index| Row::new(&cast, &lines[index..], &errors[index]);
    let rows = Vec::from_iter((0..lines.len()).map(row));
    let (title, marks) = (Text::new(protocol), Mark::all(&other_errors));
    let columns =
        Columns::new(&cast, &rows, marks.iter().map(Mark::width).fold(title.width, f64::max));
    let (canvas, open, shades) = Default::default();
    let mut pen = Pen { canvas, columns, y: MARGIN + title.height + GAP, open, shades };
    pen.canvas.place(location, |it| it.text(Style::TITLE, Point(MARGIN, MARGIN), &title));
    pen.marks(&marks, MARGIN);
    pen.canvas.group("heads", |canvas| pen.y = heads(canvas, &pen.columns, &cast, pen.y));
    let top = pen.y;
    pen.y += GAP + 4.0;
    for (row, (line, location)) in rows.iter().zip(&lines) {
        pen.row(row, line, *location);
        pen.marks(&row.marks, pen.start_of(row, line));
    }
    pen.y += 4.0;
    let bottom = pen.y;
    let Pen { mut canvas, columns, shades, .. } = pen;
    let y = heads(&mut canvas, &columns, &cast, bottom);
    canvas.underlay(|canvas| {
        for (corner, size) in shades {
            canvas.rectangle(Style::SHADE, corner, size, 0.0);
        }
        for (role, &x) in cast.iter().zip(&columns.lifelines) {
            let style = if role.reliable { Style::LIFELINE } else { Style::UNRELIABLE_LIFELINE };
            canvas.path(style, &format!("M{} L{}", Point(x, top), Point(x, bottom)));
        }
    });
    let title = format!("Sequence diagram of {protocol}");
    Ok(canvas.finish("sequence", &title, Point(columns.width, y + MARGIN)))
}

/// Draws the roles' boxes from `y` down, and returns the `y` of their bottom edge.
fn heads(canvas: &mut Canvas, columns: &Columns, cast: &[Participant<'_>], y: f64) -> f64 {
    let needed = |(role, name): (&Participant<'_>, &Text)| {
        name.height + remarks(role.reliable, role.passive).len() as f64 * LINE_HEIGHT
    };
    let Columns { names, heads, lifelines, .. } = columns;
    let height = cast.iter().zip(names).map(needed).fold(0.0, f64::max) + 12.0;
    for (index, (role, name)) in cast.iter().zip(names).enumerate() {
        let (x, width) = (lifelines[index], heads[index]);
        let top = y + (height - needed((role, name))) / 2.0;
        let style = if role.reliable { Style::ROLE } else { Style::UNRELIABLE_ROLE };
        canvas.place(role.location, |canvas| {
            canvas.rectangle(style, Point(x - width / 2.0, y), Point(width, height), 5.0);
            canvas.centred(Style::TITLE, Point(x, top), name);
            for (line, remark) in remarks(role.reliable, role.passive).iter().enumerate() {
                let y = top + name.height + line as f64 * LINE_HEIGHT;
                canvas.centred(Style::REMARK, Point(x, y), &Text::new(remark));
            }
        });
    }
    y + height
}

/// Draws the rows from the top down.
struct Pen {
    canvas: Canvas,
    columns: Columns,
    /// The top of the next row.
    y: f64,
    /// The frames around the next row, outermost first.
    open: Vec<Frame>,
    /// The corner and the size of the background of each crash branch.
    shades: Vec<(Point, Point)>,
}

struct Frame {
    top: f64,
    /// Where its current branch began, if that is a crash branch and no outer one is shaded.
    shaded_from: Option<f64>,
}

impl Pen {
    /// Draws error marks that point at `x` in the row above.
    fn marks(&mut self, marks: &[Mark<'_>], x: f64) {
        let ((left, right), inset) = (self.sides(), if self.open.is_empty() { 0.0 } else { INSET });
        for mark in marks {
            let tip = Point(x + 2.0 * PADDING, self.y - GAP + 4.0);
            self.y = mark.draw(&mut self.canvas, tip, (left + inset, right - inset)) + GAP;
        }
    }

    /// The left end of a row that has just been drawn.
    fn start_of(&self, row: &Row<'_>, line: &ScriptLine) -> f64 {
        if let Some((sender, receiver)) = arrow(line) {
            return self.columns.lifelines[sender.min(receiver)];
        }
        match *line {
            ScriptLine::Again
            | ScriptLine::Continue(_)
            | ScriptLine::Repeat(_)
            | ScriptLine::Recurse(_)
            | ScriptLine::Rule(_) => self.centred(row),
            _ => self.sides().0,
        }
    }

    /// The left edge of the row's box, if that is in the middle of the page.
    fn centred(&self, row: &Row<'_>) -> f64 {
        (self.columns.width - row.box_width()) / 2.0
    }

    fn row(&mut self, row: &Row<'_>, line: &ScriptLine, location: Location) {
        if let Some((sender, receiver)) = arrow(line) {
            return self.message(row, sender, receiver, location);
        }
        match *line {
            _ if opens_frame(line) => {
                self.open.push(Frame { top: self.y, shaded_from: None });
                self.tab(row, location);
            }
            _ if divides_frame(line) => {
                self.end_branch();
                let (left, right) = self.sides();
                let data = format!("M{} L{}", Point(left, self.y), Point(right, self.y));
                self.canvas.path(Style::DIVIDER, &data);
                self.tab(row, location);
            }
            ScriptLine::End => self.end_frame(),
            _ => self.jump(row, location),
        }
    }

    fn message(&mut self, row: &Row<'_>, sender: usize, receiver: usize, location: Location) {
        let (from, to) = (self.columns.lifelines[sender], self.columns.lifelines[receiver]);
        let (top, y, text) = (self.y, self.y + row.text.height + 4.0, &row.text);
        let left = if from <= to { from + PADDING } else { from - PADDING - text.width };
        let start = Point(from, y);
        // A message to oneself is an error, and is drawn as a U-turn.
        let (turn, tip, width) = match sender == receiver {
            true => (format!(" h{U_TURN} v{GAP}"), Point(to, y + GAP), text.width + PADDING),
            false => (String::new(), Point(to, y), (to - from).abs()),
        };
        self.canvas.place(location, |canvas| {
            let size = Point(width, tip.1 - top + 5.0);
            canvas.rectangle(Style::TARGET, Point(from.min(to), top), size, 0.0);
            let style = if row.is_crash { Style::CRASH_LABEL } else { Style::LABEL };
            canvas.text(style, Point(left, top), text);
            let angle = FRAC_PI_2.copysign(from - to);
            canvas.arrow(&format!("M{start}{turn} L{tip}"), tip, angle, row.is_crash);
            if row.is_crash {
                canvas.path(Style::CROSS, &format!("M{start} m-5,-5 l10,10 m0,-10 l-10,10"));
            }
        });
        self.y = tip.1 + GAP;
    }

    /// The left and right edges of the innermost frame.
    fn sides(&self) -> (f64, f64) {
        let inset = MARGIN + self.open.len().saturating_sub(1) as f64 * INSET;
        (inset, self.columns.width - inset)
    }

    fn tab(&mut self, row: &Row<'_>, location: Location) {
        let is_shaded = self.open.iter().any(|frame| frame.shaded_from.is_some());
        if let Some(frame) = self.open.last_mut().filter(|_| row.is_crash && !is_shaded) {
            frame.shaded_from = Some(self.y);
        }
        let style = if row.is_crash { Style::CRASH_TAB } else { Style::TAB };
        self.boxed(style, self.sides().0, 0.0, row, location);
        self.y -= 4.0;
    }

    fn jump(&mut self, row: &Row<'_>, location: Location) {
        self.boxed(Style::JUMP, self.centred(row), 11.0, row, location);
    }

    fn boxed(&mut self, style: Style, left: f64, radius: f64, row: &Row<'_>, location: Location) {
        let size = Point(row.box_width(), row.text.height.max(row.remark.height) + 6.0);
        let (x, y) = (left + PADDING, self.y + 3.0);
        self.canvas.place(location, |canvas| {
            canvas.rectangle(style, Point(left, self.y), size, radius);
            canvas.text(Style::LABEL, Point(x, y), &row.text);
            let style = if row.is_crash { Style::CRASH_REMARK } else { Style::REMARK };
            canvas.text(style, Point(x + row.text.width + PADDING, y), &row.remark);
        });
        self.y += size.1 + GAP;
    }

    fn end_branch(&mut self) {
        let (left, right) = self.sides();
        if let Some(top) = self.open.last_mut().and_then(|frame| frame.shaded_from.take()) {
            self.shades.push((Point(left, top), Point(right - left, self.y - top)));
        }
    }

    fn end_frame(&mut self) {
        self.end_branch();
        let (left, right) = self.sides();
        if let Some(Frame { top, .. }) = self.open.pop() {
            let size = Point(right - left, self.y - top);
            self.canvas.rectangle(Style::FRAME, Point(left, top), size, 0.0);
        }
        self.y += INSET;
    }
}
