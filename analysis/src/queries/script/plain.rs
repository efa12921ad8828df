//! A view of a [`FullScript`] for callers that match on every kind of [`Line`].

use super::{FullScript, Participant, ScriptError, ScriptLine, ScriptOptions};
use crate::resolve::body::StepKind;
use crate::{Analysis, Location};

/// One line of a [`Script`]. `Choice`, `Loop` and `Call` each open a part that an `End` closes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "the variants describe their fields")]
pub enum Line {
    /// `sender` sends `message`, such as `get(Key)`, to one `receiver`.
    Message { sender: usize, receiver: usize, message: String },
    /// `receiver` notices that `sender` has crashed.
    Crash { sender: usize, receiver: usize },
    /// The first branch of a choice at this role.
    Choice(usize),
    /// The next branch of the innermost choice.
    Or,
    /// A `rec` with this name.
    Loop(String),
    /// A `continue` with this name.
    Continue(String),
    /// A call, such as `Quote<seat()>(Agent, Airline)`. The callee's lines follow.
    Call(String),
    /// A call that was shown in full further up.
    Repeat(String),
    /// A call of a protocol that this line is inside.
    Recurse(String),
    /// The end of the innermost open part.
    End,
}

/// The [`FullScript`] of a protocol that has only the statements of [`Line`], without its rules.
pub struct Script<'a> {
    /// The roles of the header. Lines refer to them by index.
    pub cast: Vec<Participant<'a>>,
    /// Where the protocol's name is.
    pub location: Location,
    /// Its errors, if they were [asked for](ScriptOptions::with_errors), in the order of the text.
    pub errors: Vec<ScriptError<'a>>,
    full: FullScript<'a>,
}

impl Analysis {
    /// The entry protocol with this name, unless there is none, it has an error, or it needs a kind
    /// of line that only [`Self::full_script`] has, such as `if`.
    pub fn script(&self, protocol: &str) -> Option<Script<'_>> {
        self.script_with(protocol, ScriptOptions::default())
    }

    /// Like [`Self::script`], with more or less in it.
    pub fn script_with(&self, protocol: &str, options: ScriptOptions) -> Option<Script<'_>> {
        let full = self.full_script(protocol, options)?;
        let protocols = self.program.called_from(full.binding().protocol);
        let mut bodies = protocols.iter().filter_map(|&id| self.program[id].body.as_ref());
        bodies.all(|body| body.steps.iter().all(|step| has_a_line(&step.kind))).then(|| Script {
            cast: full.cast.clone(),
            location: full.location,
            errors: full.errors.clone(),
            full,
        })
    }
}

impl Iterator for Script<'_> {
    type Item = (Line, Location);

    fn next(&mut self) -> Option<Self::Item> {
        self.full.find_map(|(line, location)| Some((Line::new(line)?, location)))
    }
}

impl Script<'_> {
    /// See [`FullScript::take_errors`].
    pub fn take_errors(&mut self) -> Vec<usize> {
        self.full.take_errors()
    }

    /// See [`FullScript::message`].
    pub fn message(&self, error: usize) -> &str {
        self.full.message(error)
    }
}

impl Line {
    fn new(line: ScriptLine) -> Option<Self> {
        Some(match line {
            ScriptLine::Message { sender, receiver, message } => {
                Self::Message { sender, receiver, message }
            }
            ScriptLine::Crash { sender, receiver } => Self::Crash { sender, receiver },
            ScriptLine::Choice(chooser) => Self::Choice(chooser),
            ScriptLine::Or => Self::Or,
            ScriptLine::Loop(name) => Self::Loop(name),
            ScriptLine::Continue(name) => Self::Continue(name),
            ScriptLine::Call(call) => Self::Call(call),
            ScriptLine::Repeat(call) => Self::Repeat(call),
            ScriptLine::Recurse(call) => Self::Recurse(call),
            ScriptLine::End => Self::End,
            // A rule takes no step, and a protocol with any of the others has no `Script`.
            _ => return None,
        })
    }
}

/// Whether a [`Line`] can say what the step does.
fn has_a_line(step: &StepKind) -> bool {
    match step {
        StepKind::If(_) | StepKind::Timeout(_) | StepKind::On(_) | StepKind::Retry(_) => false,
        StepKind::Choice(choice) => !choice.is_select,
        _ => true,
    }
}
