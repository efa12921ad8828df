//! Sequence diagrams and state machines, as SVG, Mermaid and DOT.

mod dot;
mod limits;
mod mermaid;
mod svg;
mod wrap;

use mpst_analysis::{Branch, Location, ScriptLine, State, System};

pub use dot::machines_dot;
pub use limits::DrawError;
pub use mermaid::{
    machine_mermaid, machines_mermaid, run_mermaid, sequence_mermaid, sequence_mermaid_with,
};
pub use svg::{machine_svg, sequence_svg, sequence_svg_with};

/// The longest of the [`remarks`], so it sets the least width of a role's box.
const MAY_CRASH: &str = "may crash";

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
/// | `remark` | Secondary text | `fill` |
/// | `role`, `state` | A role's box, a state's circle | `fill`, `stroke` |
/// | `tab`, `jump` | The box of a frame's title, and of `continue`, `do` or a rule | `fill`, `stroke` |
/// | `lifeline`, `frame`, `arrow` | Lines | `stroke` |
/// | `arrowhead` | The tip of an arrow, and the dot before the first state | `fill` |
/// | `shade` | The translucent background of a crash branch | `fill` |
/// | `target` | An invisible area that takes clicks | |
/// | `place` | A group with `data-place` | |
/// | `heads` | The group of the roles' boxes at the top | |
/// | `error` | The `place` of an error's mark, with its message as a `title` | |
/// | `error-box`, `error-text` | The parts of that mark | `fill` |
///
/// `crash` is added to the `label`, `remark`, `tab`, `arrow` and `arrowhead` of a crash branch
/// or a time-out, `unreliable` to the `role` and `lifeline` of a role that may crash, `start` to the first
/// `state`, and `may-end` to the inner ring of a `state` that may end.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Picture {
    /// One `svg` element. Each clickable group has `data-place="N"`, an index into `places`.
    pub svg: String,
    /// Where the clickable groups come from.
    pub places: Vec<Location>,
}

/// If `branch` starts with the lines of a crash branch, the role that has crashed.
fn crashed(branch: &[(ScriptLine, Location)]) -> Option<usize> {
    let mut lines = branch.iter().map(|(line, _)| line);
    match lines.find(|line| {
        !matches!(line, ScriptLine::Loop(_) | ScriptLine::Call(_) | ScriptLine::Rule(_))
    })? {
        ScriptLine::Crash { sender, .. } => Some(*sender),
        _ => None,
    }
}

/// Where the arrow of `line` starts and ends, if it is one.
fn arrow(line: &ScriptLine) -> Option<(usize, usize)> {
    match *line {
        ScriptLine::Message { sender, receiver, .. }
        | ScriptLine::Crash { sender, receiver }
        | ScriptLine::Timeout { sender, receiver, .. }
        | ScriptLine::Request { sender, receiver, .. } => Some((sender, receiver)),
        _ => None,
    }
}

/// `timeout`, or `timeout 5s`.
fn timeout(after: Option<std::time::Duration>) -> String {
    after.map_or("timeout".to_owned(), |time| {
        format!("timeout {}", mpst_analysis::prose::time(time))
    })
}

/// Whether `line` opens a frame, which an `End` closes.
fn opens_frame(line: &ScriptLine) -> bool {
    use ScriptLine::{Call, Choice, If, Loop, Retry, Select};
    matches!(line, Choice(_) | Select(_) | If { .. } | Retry { .. } | Loop(_) | Call(_))
}

/// Whether `line` starts the next section of a frame.
fn divides_frame(line: &ScriptLine) -> bool {
    matches!(line, ScriptLine::Or | ScriptLine::Else(_))
}

/// The direction and peer of a `branch` of `state`: `to Bank` or `from Bank`.
fn direction(system: &System, state: &State, branch: &Branch) -> String {
    let way = if matches!(state, State::Send(_)) { "to" } else { "from" };
    format!("{way} {}", system.roles[branch.peer].name)
}

/// Whether a transition is drawn like a crash, because no message arrives in it.
fn is_dashed(branch: &Branch) -> bool {
    !branch.is_message()
}

/// The remarks that are shown beside a role's name.
fn remarks(is_reliable: bool, is_passive: bool) -> Vec<&'static str> {
    [is_passive.then_some("passive"), (!is_reliable).then_some(MAY_CRASH)]
        .into_iter()
        .flatten()
        .collect()
}

/// The [`remarks`] in parentheses after `separator`, or nothing.
fn remarks_suffix(separator: &str, is_reliable: bool, is_passive: bool) -> String {
    match &remarks(is_reliable, is_passive)[..] {
        [] => String::new(),
        remarks => format!("{separator}({})", remarks.join(", ")),
    }
}

fn machine_title(system: &System, role: usize) -> String {
    let role = &system.roles[role];
    format!("{} at {}{}", system.name, role.name, remarks_suffix(" ", role.reliable, role.passive))
}
