//! Turns the results of the analysis into outside formats.

mod draw;

pub use draw::{
    DrawError, Picture, machine_mermaid, machine_svg, machines_dot, machines_mermaid, run_mermaid,
    sequence_mermaid, sequence_svg,
};
