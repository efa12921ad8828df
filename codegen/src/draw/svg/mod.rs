//! Pictures that need no outside program.

mod canvas;
mod columns;
mod layers;
mod machine;
mod plan;
mod ranks;
mod sequence;
mod stacks;
mod text;

pub use machine::machine_svg;
pub use sequence::sequence_svg;
