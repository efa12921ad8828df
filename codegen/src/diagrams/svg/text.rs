//! Text, measured without a font: it is set in monospace, where widths are known.

use unicode_width::UnicodeWidthChar;

use crate::diagrams::wrap::wrap;

pub(super) const FONT_SIZE: f64 = 13.0;
pub(super) const LINE_HEIGHT: f64 = 16.0;

/// The lines of a label, and the room that they take.
pub(super) struct Text {
    pub(super) lines: Vec<String>,
    pub(super) width: f64,
    pub(super) height: f64,
}

impl Text {
    pub(super) fn new(text: &str) -> Self {
        let lines: Vec<String> =
            wrap(text).into_iter().filter(|line| !line.is_empty()).map(str::to_owned).collect();
        let widths = lines.iter().map(|line| line.chars().map(advance).sum::<f64>());
        let width = widths.fold(0.0, f64::max).ceil();
        Self { width, height: lines.len() as f64 * LINE_HEIGHT, lines }
    }
}

/// The width of `letter`. Outside Latin, Greek and Cyrillic it may come from a proportional font,
/// so it is given a little more than the font size.
fn advance(letter: char) -> f64 {
    FONT_SIZE
        * match letter.width() {
            None | Some(0) => 0.0,
            Some(1) if letter < '\u{500}' => 0.61,
            Some(_) => 1.05,
        }
}

pub(super) fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
