//! What a script is made of.

use std::time::Duration;

use crate::Location;

/// A role in the header of a [`FullScript`](super::FullScript).
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Participant<'a> {
    /// The role's name.
    pub name: &'a str,
    /// Whether it never crashes.
    pub reliable: bool,
    /// Whether it is `passive`: it may be left waiting in a run that does not need it.
    pub passive: bool,
    /// Where it is declared.
    pub location: Location,
}

/// One line of a [`FullScript`](super::FullScript). `Choice`, `Select`, `If`, `Retry`, `Loop` and
/// `Call` each open a part that an `End` closes.
#[derive(Clone, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "the variants describe their fields")]
#[non_exhaustive]
pub enum ScriptLine {
    /// `sender` sends `message`, such as `get(Key)`, to one `receiver`.
    Message { sender: usize, receiver: usize, message: String },
    /// `receiver` notices that `sender` has crashed.
    Crash { sender: usize, receiver: usize },
    /// The first branch of a choice at this role.
    Choice(usize),
    /// The first branch of a `select` at this role.
    Select(usize),
    /// `receiver` stops waiting for `sender`, as the first line of a branch.
    Timeout { sender: usize, receiver: usize, after: Option<Duration> },
    /// `sender` has asked for this branch with `message`, such as `cancel()`.
    Request { sender: usize, receiver: usize, message: String },
    /// The block of a `retry`, which is shown once for all its attempts.
    Retry { attempts: usize, has_else: bool },
    /// The `continue;` of a `retry`.
    Again,
    /// The next branch of the innermost choice or `select`.
    Or,
    /// The first block of an `if`, with its `test`, such as `count(yes) == 3`.
    If { test: String, has_else: bool },
    /// The next block of the innermost `if` or `retry`, with its test if it is an `else if`.
    Else(Option<String>),
    /// A rule, such as `ship only after paid`, at the start of the protocol or `rec` that it is for.
    Rule(String),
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
