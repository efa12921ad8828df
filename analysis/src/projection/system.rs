//! One state machine for each role: what projection gives, and what everything after it reads.

use crate::diagnostics::prose;
use crate::{CRASH, Location};

/// The roles of one protocol, each with its state machine.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct System {
    /// The protocol's name.
    pub name: String,
    /// The roles, in the order of their declaration.
    pub roles: Vec<Role>,
    /// What joins the name and the number of a printed part, so that it is no other protocol's name.
    pub(crate) separator: String,
}

/// A role and its behaviour.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Role {
    /// The role's name.
    pub name: String,
    /// Whether it never crashes.
    pub reliable: bool,
    /// Its states. State 0 starts, every state can be reached, and at most one is an end.
    pub states: Vec<State>,
}

/// What a role does next.
#[derive(Clone, Debug)]
pub enum State {
    /// Nothing more.
    End,
    /// It picks one branch and sends its message.
    Send(Action),
    /// It waits for the message of any branch.
    Receive(Action),
}

/// The messages that a role can send to, or receive from, one peer.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Action {
    /// The other role, as an index into [`System::roles`].
    pub peer: usize,
    /// At least one branch, with distinct labels.
    pub branches: Vec<Branch>,
}

/// One message and the state after it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Branch {
    /// The label, which may be empty.
    pub label: String,
    /// The names of the payload types.
    pub payload: Vec<String>,
    /// The next state, as an index into [`Role::states`].
    pub next: usize,
    /// A statement that this branch comes from.
    pub location: Location,
}

impl System {
    pub(crate) fn new(name: &str, roles: Vec<Role>) -> Self {
        Self { name: name.to_owned(), roles, separator: "_".to_owned() }
    }

    /// What a role does in `state`, as the predicate of a sentence with names between backticks.
    pub fn describe(&self, state: &State) -> String {
        match state {
            State::End => "has finished".to_owned(),
            State::Send(to) => format!("sends {} to `{}`", to.listed(), self.roles[to.peer].name),
            State::Receive(from) => format!("waits for {}", self.awaited(from)),
        }
    }

    /// What a receiver waits for: "`get(Key)` from `A`", or "`A` to crash".
    pub(crate) fn awaited(&self, from: &Action) -> String {
        let peer = &self.roles[from.peer].name;
        match from.listed() {
            messages if messages.is_empty() => format!("`{peer}` to crash"),
            messages => format!("{messages} from `{peer}`"),
        }
    }

    /// The index of the role with this name.
    pub fn role_named(&self, name: &str) -> Option<usize> {
        self.roles.iter().position(|role| role.name == name)
    }
}

impl Role {
    pub(crate) fn without_states(&self) -> Self {
        Self { name: self.name.clone(), reliable: self.reliable, states: Vec::new() }
    }
}

impl State {
    /// What is sent or received; `None` at the end.
    pub fn action(&self) -> Option<&Action> {
        match self {
            Self::End => None,
            Self::Send(action) | Self::Receive(action) => Some(action),
        }
    }

    /// The ways out of this state.
    pub fn branches(&self) -> &[Branch] {
        self.action().map_or(&[], |action| &action.branches)
    }
}

impl Action {
    /// The messages other than `crash`, as prose.
    fn listed(&self) -> String {
        let messages = self.branches.iter().filter(|branch| !branch.is_crash());
        // Collected to be counted. Only the few that are listed are spelled.
        prose::list(Vec::from_iter(messages).into_iter().map(Branch::quoted), "or")
    }
}

impl Branch {
    /// Whether this branch handles the peer's crash.
    pub fn is_crash(&self) -> bool {
        self.label == CRASH
    }

    /// The message as a statement writes it: `get(Key)`, or `crash`.
    pub fn message(&self) -> String {
        self.clipped(usize::MAX)
    }

    /// The message for a sentence, cut short if it is huge.
    pub(crate) fn quoted(&self) -> String {
        self.clipped(prose::QUOTED)
    }

    fn clipped(&self, limit: usize) -> String {
        prose::message(&self.label, self.payload.iter().map(String::as_str), limit)
    }
}
