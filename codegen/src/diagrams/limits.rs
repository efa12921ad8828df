//! Limits on the size of a drawing. Past them nobody could read it, and viewers fail or stall.

use std::fmt;

use mpst_analysis::{
    Analysis, Branch, FullScript, Location, Participant, ScriptLine, ScriptOptions, System,
};

use super::direction;

const MAX_ROLES: usize = 50;
const MAX_ROWS: usize = 1000;
const MAX_ERRORS: usize = 1000;
const MAX_TRANSITIONS: usize = 400;
const MAX_NAME_BYTES: usize = 100_000;
/// Mermaid's own limit, unless the page that shows the diagram raises it.
const MAX_MERMAID: usize = 50_000;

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

fn check_limit(
    name: &str,
    count: usize,
    limit: usize,
    unit: &'static str,
) -> Result<(), DrawError> {
    if count > limit {
        return Err(DrawError::TooLarge { name: name.to_owned(), limit, unit });
    }
    Ok(())
}

/// `text`, unless Mermaid would refuse it for its length.
pub(super) fn mermaid(name: &str, text: String) -> Result<String, DrawError> {
    check_limit(name, text.encode_utf16().count(), MAX_MERMAID, "characters of Mermaid")?;
    Ok(text)
}

/// A global protocol that is small enough to draw.
pub(super) struct Sequence<'a> {
    pub(super) cast: Vec<Participant<'a>>,
    pub(super) location: Location,
    pub(super) lines: Vec<(ScriptLine, Location)>,
    /// The errors at each of the lines.
    pub(super) errors: Vec<Vec<MarkedError>>,
    /// The errors that belong to no line, because they are in a header or in a hidden branch.
    pub(super) other_errors: Vec<MarkedError>,
}

/// An error, worded with the names that the drawing has for the roles.
pub(super) struct MarkedError {
    pub(super) message: String,
    pub(super) location: Location,
}

impl MarkedError {
    fn new(script: &FullScript<'_>, index: usize) -> Self {
        Self { message: script.message(index).to_owned(), location: script.errors[index].location }
    }

    /// The text of its mark, without the backticks around names.
    pub(super) fn text(&self) -> String {
        format!("error: {}", self.message.replace('`', ""))
    }
}

pub(super) fn sequence<'a>(
    analysis: &'a Analysis,
    name: &str,
    options: ScriptOptions,
) -> Result<Sequence<'a>, DrawError> {
    let unknown = || DrawError::UnknownProtocol(name.into());
    let mut script = analysis.full_script(name, options).ok_or_else(unknown)?;
    let (cast, location) = (script.cast.clone(), script.location);
    check_limit(name, cast.len(), MAX_ROLES, "roles")?;
    let mut text = name.len() + cast.iter().map(|role| role.name.len()).sum::<usize>();
    check_limit(name, text, MAX_NAME_BYTES, "bytes of names")?;
    let (mut lines, mut errors, mut rows, mut marks) = (Vec::new(), Vec::new(), 0, 0);
    let mut unmarked = Vec::from_iter((0..script.errors.len()).map(Some));
    while let Some((line, location)) = script.next() {
        rows += usize::from(line != ScriptLine::End);
        text += match &line {
            ScriptLine::Message { message: text, .. }
            | ScriptLine::Request { message: text, .. }
            | ScriptLine::If { test: text, .. }
            | ScriptLine::Else(Some(text))
            | ScriptLine::Rule(text)
            | ScriptLine::Loop(text)
            | ScriptLine::Continue(text)
            | ScriptLine::Call(text)
            | ScriptLine::Repeat(text)
            | ScriptLine::Recurse(text) => text.len(),
            ScriptLine::Choice(role)
            | ScriptLine::Select(role)
            | ScriptLine::Crash { sender: role, .. } => cast[*role].name.len(),
            _ => 0,
        };
        check_limit(name, rows, MAX_ROWS, "messages, branches, loops and calls")?;
        check_limit(name, text, MAX_NAME_BYTES, "bytes of names")?;
        lines.push((line, location));
        let here = script.take_errors();
        here.iter().for_each(|&index| unmarked[index] = None);
        marks += here.len();
        check_limit(name, marks, MAX_ERRORS, "errors to mark")?;
        errors.push(here.into_iter().map(|index| MarkedError::new(&script, index)).collect());
    }
    let other_errors =
        Vec::from_iter(unmarked.into_iter().flatten().map(|it| MarkedError::new(&script, it)));
    check_limit(name, marks + other_errors.len(), MAX_ERRORS, "errors to mark")?;
    Ok(Sequence { cast, location, lines, errors, other_errors })
}

/// Fails unless the state machine of `role` is small enough to draw.
pub(super) fn machine(system: &System, role: usize) -> Result<(), DrawError> {
    let role = system.roles.get(role).ok_or(DrawError::UnknownRole(role))?;
    let transitions = role.states.iter().map(|state| state.branches().len()).sum();
    check_limit(&role.name, transitions, MAX_TRANSITIONS, "transitions")?;
    let labels = role.states.iter().flat_map(|state| {
        let length =
            |branch: &Branch| branch.caption().len() + direction(system, state, branch).len();
        state.branches().iter().map(length)
    });
    let text = system.name.len() + role.name.len() + labels.sum::<usize>();
    check_limit(&role.name, text, MAX_NAME_BYTES, "bytes of names")
}
