//! Diagrams as SVG, laid out without an outside program.

mod alignment;
mod canvas;
mod columns;
mod geometry;
mod layers;
mod machine;
mod mark;
mod sequence;
mod text;

pub use machine::machine_svg;
pub use sequence::{sequence_svg, sequence_svg_with};
