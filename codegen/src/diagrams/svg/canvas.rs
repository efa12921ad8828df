//! SVG elements, each with its class and its colours on a white page.

use std::fmt;

use mpst_analysis::Location;

use super::text::{FONT_SIZE, LINE_HEIGHT, Text, escaped};
use crate::Picture;

/// A class, and the presentation attributes that go with it.
#[derive(Clone, Copy)]
pub(super) struct Style(&'static str, &'static str);

impl Style {
    pub(super) const TITLE: Self = Self("title", r##"fill="#1f2328" font-weight="bold""##);
    pub(super) const LABEL: Self = Self("label", r##"fill="#1f2328""##);
    pub(super) const CRASH_LABEL: Self = Self("label crash", r##"fill="#b42318""##);
    pub(super) const REMARK: Self = Self("remark", r##"fill="#59636e" font-style="italic""##);
    pub(super) const CRASH_REMARK: Self =
        Self("remark crash", r##"fill="#b42318" font-style="italic""##);
    pub(super) const ROLE: Self = Self("role", r##"fill="#e8f0fe" stroke="#3b5b92""##);
    pub(super) const UNRELIABLE_ROLE: Self =
        Self("role unreliable", r##"fill="#fff6e5" stroke="#9a6700" stroke-dasharray="5 3""##);
    pub(super) const LIFELINE: Self = Self("lifeline", r##"fill="none" stroke="#a9b7cf""##);
    pub(super) const UNRELIABLE_LIFELINE: Self =
        Self("lifeline unreliable", r##"fill="none" stroke="#c9a75c" stroke-dasharray="5 4""##);
    pub(super) const FRAME: Self = Self("frame", r##"fill="none" stroke="#8c959f""##);
    pub(super) const DIVIDER: Self =
        Self("frame", r##"fill="none" stroke="#8c959f" stroke-dasharray="3 3""##);
    pub(super) const TAB: Self = Self("tab", r##"fill="#f3f5f7" stroke="#8c959f""##);
    pub(super) const CRASH_TAB: Self = Self("tab crash", r##"fill="#fdeceb" stroke="#b42318""##);
    pub(super) const JUMP: Self = Self("jump", r##"fill="#f3f5f7" stroke="#59636e""##);
    pub(super) const SHADE: Self = Self("shade", r##"fill="#d92d20" fill-opacity="0.05""##);
    pub(super) const STATE: Self = Self("state", r##"fill="#e8f0fe" stroke="#3b5b92""##);
    pub(super) const START: Self = Self("state start", Self::STATE.1);
    pub(super) const MAY_END: Self =
        Self("state may-end", r##"fill="#e8f0fe" stroke="#3b5b92" stroke-dasharray="4 3""##);
    pub(super) const ARROW: Self = Self("arrow", r##"fill="none" stroke="#1f2328""##);
    pub(super) const CRASH_ARROW: Self =
        Self("arrow crash", r##"fill="none" stroke="#b42318" stroke-dasharray="5 3""##);
    pub(super) const CROSS: Self =
        Self("arrow crash", r##"fill="none" stroke="#b42318" stroke-width="2""##);
    pub(super) const ARROWHEAD: Self = Self("arrowhead", r##"fill="#1f2328""##);
    pub(super) const CRASH_ARROWHEAD: Self = Self("arrowhead crash", r##"fill="#b42318""##);
    pub(super) const ERROR_BOX: Self = Self("error-box", r##"fill="#c4281c""##);
    pub(super) const ERROR_TEXT: Self = Self("error-text", r##"fill="#ffffff""##);
    pub(super) const TARGET: Self = Self("target", r#"fill="none" pointer-events="all""#);
    const PAGE: Self = Self("page", r##"fill="#ffffff""##);
}

impl fmt::Display for Style {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, r#"class="{}" {}"#, self.0, self.1)
    }
}

/// `x` and `y`, where `y` grows downwards.
#[derive(Clone, Copy)]
pub(super) struct Point(pub(super) f64, pub(super) f64);

impl Point {
    /// The point at `distance` in the direction `angle`: 0 is down, and π/2 is to the right.
    pub(super) fn toward(self, angle: f64, distance: f64) -> Self {
        Self(self.0 + distance * libm::sin(angle), self.1 + distance * libm::cos(angle))
    }
}

impl fmt::Display for Point {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{},{}", rounded(self.0), rounded(self.1))
    }
}

fn rounded(number: f64) -> f64 {
    (number * 10.0).round() / 10.0
}

/// The space around a picture.
pub(super) const MARGIN: f64 = 16.0;

#[derive(Default)]
pub(super) struct Canvas {
    elements: String,
    places: Vec<Location>,
}

impl Canvas {
    /// Groups the elements that `draw` adds, so that a click on them can go to `location`.
    pub(super) fn place(&mut self, location: Location, draw: impl FnOnce(&mut Self)) {
        self.linked("place", location, draw);
    }

    /// Like [`Self::place`], for the mark of an error.
    pub(super) fn error(
        &mut self,
        location: Location,
        message: &str,
        draw: impl FnOnce(&mut Self),
    ) {
        self.linked("place error", location, |canvas| {
            canvas.elements += &format!("<title>{}</title>\n", escaped(message));
            draw(canvas);
        });
    }

    fn linked(&mut self, class: &str, location: Location, draw: impl FnOnce(&mut Self)) {
        let attributes = format!("class=\"{class}\" data-place=\"{}\"", self.places.len());
        self.places.push(location);
        self.grouped(&attributes, draw);
    }

    pub(super) fn group(&mut self, class: &str, draw: impl FnOnce(&mut Self)) {
        self.grouped(&format!("class=\"{class}\""), draw);
    }

    fn grouped(&mut self, attributes: &str, draw: impl FnOnce(&mut Self)) {
        self.elements += &format!("<g {attributes}>\n");
        draw(self);
        self.elements += "</g>\n";
    }

    pub(super) fn rectangle(&mut self, style: Style, corner: Point, size: Point, radius: f64) {
        let [x, y, width, height] = [corner.0, corner.1, size.0, size.1].map(rounded);
        self.elements += &format!(
            "<rect {style} x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" rx=\"{radius}\"/>\n"
        );
    }

    pub(super) fn circle(&mut self, style: Style, centre: Point, radius: f64) {
        let (x, y) = (rounded(centre.0), rounded(centre.1));
        self.elements += &format!("<circle {style} cx=\"{x}\" cy=\"{y}\" r=\"{radius}\"/>\n");
    }

    pub(super) fn path(&mut self, style: Style, data: &str) {
        self.elements += &format!("<path {style} d=\"{data}\"/>\n");
    }

    /// An arrow along `data`, which comes to `tip` from the direction `angle`.
    pub(super) fn arrow(&mut self, data: &str, tip: Point, angle: f64, is_crash: bool) {
        self.path(if is_crash { Style::CRASH_ARROW } else { Style::ARROW }, data);
        let [left, right] = [-0.4, 0.4].map(|turn| tip.toward(angle + turn, 9.0));
        let style = if is_crash { Style::CRASH_ARROWHEAD } else { Style::ARROWHEAD };
        self.path(style, &format!("M{tip} L{left} L{right} Z"));
    }

    /// Text whose top left corner is at `corner`.
    pub(super) fn text(&mut self, style: Style, corner: Point, text: &Text) {
        self.lines(style, corner, text, "");
    }

    /// Text whose top edge has its middle at `top`.
    pub(super) fn centred(&mut self, style: Style, top: Point, text: &Text) {
        self.lines(style, top, text, r#" text-anchor="middle""#);
    }

    fn lines(&mut self, style: Style, at: Point, text: &Text, anchor: &str) {
        for (index, line) in text.lines.iter().enumerate() {
            let (x, y) = (rounded(at.0), rounded(at.1 + index as f64 * LINE_HEIGHT + 12.5));
            let line = escaped(line);
            self.elements += &format!("<text {style} x=\"{x}\" y=\"{y}\"{anchor}>{line}</text>\n");
        }
    }

    /// Puts the elements that `draw` adds behind all earlier ones.
    pub(super) fn underlay(&mut self, draw: impl FnOnce(&mut Self)) {
        let above = std::mem::take(&mut self.elements);
        draw(self);
        self.elements += &above;
    }

    pub(super) fn finish(mut self, kind: &str, title: &str, size: Point) -> Picture {
        let (width, height, title) = (size.0.ceil(), size.1.ceil(), escaped(title));
        self.underlay(|it| it.rectangle(Style::PAGE, Point(0.0, 0.0), Point(width, height), 0.0));
        let svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"diagram {kind}\" role=\"img\" \
             aria-label=\"{title}\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" font-size=\"{FONT_SIZE}\" \
             font-family=\"Menlo, Consolas, 'DejaVu Sans Mono', monospace\">\n{}</svg>\n",
            self.elements
        );
        Picture { svg, places: self.places }
    }
}
