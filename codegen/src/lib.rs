//! Turns the results of the analysis into outside formats: `diagrams` draws them, and `targets`
//! generates code from them. `import` goes the other way, from a diagram to a protocol.

mod diagrams;
mod import;
mod targets;

pub use diagrams::{
    DrawError, Picture, machine_mermaid, machine_svg, machines_dot, machines_mermaid, run_mermaid,
    sequence_mermaid, sequence_mermaid_with, sequence_svg, sequence_svg_with,
};
pub use import::{ImportError, import_mermaid};
pub use targets::{GenerateError, Owner, ProjectFile, Target, scala_project};
