//! The mark of an error: a box with its message, which points up at the faulty line.

use super::canvas::{Canvas, Point, Style};
use super::columns::PADDING;
use super::text::Text;
use crate::diagrams::limits::MarkedError;

/// The height of the pointer, and half its width.
const POINTER: f64 = 6.0;

pub(super) struct Mark<'a> {
    error: &'a MarkedError,
    text: Text,
}

impl<'a> Mark<'a> {
    pub(super) fn all(errors: &'a [MarkedError]) -> Vec<Self> {
        errors.iter().map(|error| Self { error, text: Text::new(&error.text()) }).collect()
    }

    pub(super) fn width(&self) -> f64 {
        self.text.width + 2.0 * PADDING
    }

    /// Draws it under `tip` and between the `sides`, and returns the `y` of its bottom edge.
    pub(super) fn draw(&self, canvas: &mut Canvas, tip: Point, sides: (f64, f64)) -> f64 {
        let size = Point(self.width(), self.text.height + 8.0);
        let left = (tip.0 - 2.0 * PADDING).min(sides.1 - size.0).max(sides.0);
        let (x, top) = (tip.0.max(left + PADDING).min(left + size.0 - PADDING), tip.1 + POINTER);
        canvas.error(self.error.location, &self.error.message, |canvas| {
            canvas.rectangle(Style::ERROR_BOX, Point(left, top), size, 4.0);
            let [one, other] = [x - POINTER, x + POINTER].map(|x| Point(x, top + 1.0));
            canvas.path(Style::ERROR_BOX, &format!("M{} L{one} L{other} Z", Point(x, tip.1)));
            canvas.text(Style::ERROR_TEXT, Point(left + PADDING, top + 4.0), &self.text);
        });
        top + size.1
    }
}
