//! Sequence diagrams and state machines, as SVG, Mermaid and DOT.

mod dot;
mod limits;
mod mermaid;
mod svg;
mod wrap;

use mpst_analysis::{Line, Location, State, System};

pub use dot::machines_dot;
pub use limits::DrawError;
pub use mermaid::{machine_mermaid, machines_mermaid, run_mermaid, sequence_mermaid};
pub use svg::{machine_svg, sequence_svg};

/// A drawing, and the source that its parts come from.
///
/// The SVG has only presentation attributes, for a white page: no style, script, id or link. A
/// stylesheet can recolour it through these classes.
///
/// | Class | Element | Coloured by |
/// |---|---|---|
/// | `diagram`, with `sequence` or `machine` | The `svg` | |
/// | `page` | The background | `fill` |
/// | `label`, `title` | Text | `fill` |
/// | `remark` | Lesser text | `fill` |
/// | `role`, `state` | A role's box, a state's circle | `fill`, `stroke` |
/// | `tab`, `jump` | The box of a frame's title, and of `continue` or `do` | `fill`, `stroke` |
/// | `lifeline`, `frame`, `arrow` | Lines | `stroke` |
/// | `arrowhead` | The tip of an arrow, and the dot before the first state | `fill` |
/// | `shade` | The translucent background of a crash branch | `fill` |
/// | `target` | An invisible area that takes clicks | |
/// | `place` | A group with `data-place` | |
///
/// `crash` is added to the `label`, `remark`, `tab`, `arrow` and `arrowhead` of a crash branch, and
/// `unreliable` to the `role` and `lifeline` of a role that may crash.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Picture {
    /// One `svg` element. Each clickable group has `data-place="N"`, an index into `places`.
    pub svg: String,
    /// Where the clickable groups come from.
    pub places: Vec<Location>,
}

/// The role whose crash the branch that starts with these lines handles.
fn crashed(branch: &[(Line, Location)]) -> Option<usize> {
    let mut lines = branch.iter().map(|(line, _)| line);
    match lines.find(|line| !matches!(line, Line::Loop(_) | Line::Call(_)))? {
        Line::Crash { sender, .. } => Some(*sender),
        _ => None,
    }
}

/// Whom the branches of `state` are exchanged with: `to Bank` or `from Bank`.
fn direction(system: &System, state: &State) -> String {
    match state {
        State::End => String::new(),
        State::Send(action) => format!("to {}", system.roles[action.peer].name),
        State::Receive(action) => format!("from {}", system.roles[action.peer].name),
    }
}

fn machine_title(system: &System, role: usize) -> String {
    let role = &system.roles[role];
    let remark = if role.reliable { "" } else { " (may crash)" };
    format!("{} at {}{remark}", system.name, role.name)
}
