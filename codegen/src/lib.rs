//! Turns the results of the analysis into outside formats.

mod draw;
mod plan;
mod project_file;
mod scala;

pub use draw::{
    DrawError, Picture, machine_mermaid, machine_svg, machines_dot, machines_mermaid, run_mermaid,
    sequence_mermaid, sequence_svg,
};
pub use project_file::{GenerateError, Owner, ProjectFile};
pub use scala::scala_project;
