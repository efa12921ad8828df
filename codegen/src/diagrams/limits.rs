//! What is too large to draw. Nobody could read such a picture, and viewers choke on it.

use std::fmt;

use mpst_analysis::{
    Analysis, Branch, Line, Location, Participant, ScriptError, ScriptOptions, System,
};

use super::direction;

const ROLES: usize = 50;
const ROWS: usize = 1000;
const MARKS: usize = 1000;
const TRANSITIONS: usize = 400;
const TEXT: usize = 100_000;
/// Mermaid's own limit, unless the page that shows the diagram raises it.
const MERMAID: usize = 50_000;

/// Why there is no drawing.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DrawError {
    /// No global protocol of this name is an entry and free of errors.
    UnknownProtocol(String),
    /// The system has no role with this index.
    UnknownRole(usize),
    /// The drawing would pass a limit.
    TooLarge {
        /// The protocol or the role.
        name: String,
        /// The most that is drawn.
        limit: usize,
        /// What the limit counts, in the plural.
        unit: &'static str,
    },
}

impl fmt::Display for DrawError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::UnknownProtocol(name) => {
                write!(out, "there is no global protocol `{name}` without `aux` or errors")
            }
            Self::UnknownRole(index) => write!(out, "there is no role number {index}"),
            Self::TooLarge { name, limit, unit } => {
                write!(out, "`{name}` is too large to draw: it has more than {limit} {unit}")
            }
        }
    }
}

impl std::error::Error for DrawError {}

fn within(name: &str, count: usize, limit: usize, unit: &'static str) -> Result<(), DrawError> {
    if count > limit {
        return Err(DrawError::TooLarge { name: name.to_owned(), limit, unit });
    }
    Ok(())
}

/// `text`, unless Mermaid would refuse it for its length.
pub(super) fn mermaid(name: &str, text: String) -> Result<String, DrawError> {
    within(name, text.encode_utf16().count(), MERMAID, "characters of Mermaid")?;
    Ok(text)
}

/// A global protocol that is small enough to draw.
pub(super) struct Sequence<'a> {
    pub(super) cast: Vec<Participant<'a>>,
    pub(super) location: Location,
    pub(super) lines: Vec<(Line, Location)>,
    /// The errors at each of the lines.
    pub(super) errors: Vec<Vec<ScriptError<'a>>>,
    /// Those at no line: in a header, or in a hidden branch.
    pub(super) other_errors: Vec<ScriptError<'a>>,
}

pub(super) fn sequence<'a>(
    analysis: &'a Analysis,
    name: &str,
    options: ScriptOptions,
) -> Result<Sequence<'a>, DrawError> {
    let unknown = || DrawError::UnknownProtocol(name.into());
    let mut script = analysis.script_with(name, options).ok_or_else(unknown)?;
    let (cast, location) = (script.cast.clone(), script.location);
    within(name, cast.len(), ROLES, "roles")?;
    let mut text = name.len() + cast.iter().map(|role| role.name.len()).sum::<usize>();
    within(name, text, TEXT, "bytes of names")?;
    let (mut lines, mut errors, mut rows, mut marks) = (Vec::new(), Vec::new(), 0, 0);
    let mut unmarked = Vec::from_iter(script.errors.iter().copied().map(Some));
    while let Some((line, location)) = script.next() {
        rows += usize::from(line != Line::End);
        text += match &line {
            Line::Message { message: text, .. }
            | Line::Loop(text)
            | Line::Continue(text)
            | Line::Call(text)
            | Line::Repeat(text)
            | Line::Recurse(text) => text.len(),
            Line::Choice(role) | Line::Crash { sender: role, .. } => cast[*role].name.len(),
            Line::Or | Line::End => 0,
        };
        within(name, rows, ROWS, "messages, branches, loops and calls")?;
        within(name, text, TEXT, "bytes of names")?;
        lines.push((line, location));
        let here = script.take_errors();
        here.iter().for_each(|&index| unmarked[index] = None);
        marks += here.len();
        within(name, marks, MARKS, "errors to mark")?;
        errors.push(here.into_iter().map(|index| script.errors[index]).collect());
    }
    let other_errors = Vec::from_iter(unmarked.into_iter().flatten());
    within(name, marks + other_errors.len(), MARKS, "errors to mark")?;
    Ok(Sequence { cast, location, lines, errors, other_errors })
}

/// Fails unless the state machine of `role` is small enough to draw.
pub(super) fn machine(system: &System, role: usize) -> Result<(), DrawError> {
    let role = system.roles.get(role).ok_or(DrawError::UnknownRole(role))?;
    let transitions = role.states.iter().map(|state| state.branches().len()).sum();
    within(&role.name, transitions, TRANSITIONS, "transitions")?;
    let labels = role.states.iter().flat_map(|state| {
        let length =
            |branch: &Branch| branch.message().len() + direction(system, state, branch).len();
        state.branches().iter().map(length)
    });
    let text = system.name.len() + role.name.len() + labels.sum::<usize>();
    within(&role.name, text, TEXT, "bytes of names")
}
