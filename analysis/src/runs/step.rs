//! One thing that one role does.
//!
//! [`Event`] lists the kinds of step. Logs fill it with names, and the step rules with indices.
//! [`Step`] is the view that the simulator gives out, and a [`Move`] points at a machine's branch.

use crate::diagnostics::prose::quoted;
use crate::{Branch, State, System};

/// The label of [`Step::timeout`]. No message can have it, since it is not a name.
const TIMED_OUT: &str = "(timeout)";

/// A step as a log tells it. Its names need not be those of the protocol.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[expect(missing_docs, reason = "the variants describe their fields")]
#[non_exhaustive]
pub enum Event<Name> {
    /// `role` sends `label` to `peer`.
    Send { role: Name, peer: Name, label: Name },
    /// `role` reads `label` from `peer`.
    Receive { role: Name, peer: Name, label: Name },
    /// `role` notices that `peer` has crashed.
    Detect { role: Name, peer: Name },
    /// `role` stops for good, and has logged all that it did.
    Crash { role: Name },
    /// `role` stops waiting for `peer`, whose next message is dropped whenever it comes.
    Timeout { role: Name, peer: Name },
    /// `role` drops `label`, which came from `peer` after a time-out. Only a log has this step.
    Discard { role: Name, peer: Name, label: Name },
}

/// One step of a run. `role` and `peer` are indices into [`System::roles`].
///
/// In a system that [has time-outs](System::has_timeouts), ask [`Step::is_timeout`] before taking
/// a `Receive` for a message.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[expect(missing_docs, reason = "the variants describe their fields")]
pub enum Step {
    /// `role` puts `label` in the queue to `peer`. If `peer` has crashed, it is dropped.
    Send { role: usize, peer: usize, label: String },
    /// `role` takes `label` from the queue from `peer`.
    Receive { role: usize, peer: usize, label: String },
    /// `role` has read all that `peer` sent, and notices that it has crashed.
    Detect { role: usize, peer: usize },
    /// `role` stops for good.
    Crash { role: usize },
}

/// One way for a role to leave a state of its machine.
#[derive(Clone, Copy)]
pub(super) struct Move {
    pub(super) role: usize,
    pub(super) state: usize,
    /// An index into the state's branches, or `None` if the role crashes.
    pub(super) branch: Option<usize>,
}

impl Move {
    pub(super) fn branch(self, system: &System) -> Option<&Branch> {
        system.roles[self.role].states[self.state].branches().get(self.branch?)
    }

    /// The step that this is, with the number that `intern` gives to its message as the label.
    pub(super) fn event<'a>(
        self,
        system: &'a System,
        intern: impl FnOnce(&'a Branch) -> usize,
    ) -> Event<usize> {
        let role = self.role;
        let Some(branch @ &Branch { peer, .. }) = self.branch(system) else {
            return Event::Crash { role };
        };
        match system.roles[role].states[self.state] {
            State::Send(_) => Event::Send { role, peer, label: intern(branch) },
            _ if branch.is_timeout() => Event::Timeout { role, peer },
            _ if branch.is_crash() => Event::Detect { role, peer },
            _ => Event::Receive { role, peer, label: intern(branch) },
        }
    }

    pub(super) fn step(self, system: &System) -> Step {
        let label = self.branch(system).map(|branch| branch.label.clone()).unwrap_or_default();
        match self.event(system, |_| 0) {
            Event::Send { role, peer, .. } => Step::Send { role, peer, label },
            Event::Receive { role, peer, .. } | Event::Discard { role, peer, .. } => {
                Step::Receive { role, peer, label }
            }
            Event::Timeout { role, peer } => Step::timeout(role, peer),
            Event::Detect { role, peer } => Step::Detect { role, peer },
            Event::Crash { role } => Step::Crash { role },
        }
    }
}

impl<Name> Event<Name> {
    /// The same step, with its roles passed through `name` and its label through `text`.
    pub fn map<'a, T>(
        &'a self,
        name: impl Fn(&'a Name) -> T,
        text: impl Fn(&'a Name) -> T,
    ) -> Event<T> {
        match self {
            Self::Send { role, peer, label } => {
                Event::Send { role: name(role), peer: name(peer), label: text(label) }
            }
            Self::Receive { role, peer, label } => {
                Event::Receive { role: name(role), peer: name(peer), label: text(label) }
            }
            Self::Detect { role, peer } => Event::Detect { role: name(role), peer: name(peer) },
            Self::Crash { role } => Event::Crash { role: name(role) },
            Self::Timeout { role, peer } => Event::Timeout { role: name(role), peer: name(peer) },
            Self::Discard { role, peer, label } => {
                Event::Discard { role: name(role), peer: name(peer), label: text(label) }
            }
        }
    }

    /// Its role, its peer and its label.
    pub(super) fn parts(&self) -> (&Name, Option<&Name>, Option<&Name>) {
        match self {
            Self::Send { role, peer, label }
            | Self::Receive { role, peer, label }
            | Self::Discard { role, peer, label } => (role, Some(peer), Some(label)),
            Self::Detect { role, peer } | Self::Timeout { role, peer } => (role, Some(peer), None),
            Self::Crash { role } => (role, None, None),
        }
    }
}

impl<Name: AsRef<str>> Event<Name> {
    /// The step in words. Roles and labels of more bytes than their limit are cut short.
    pub(super) fn describe(&self, role_limit: usize, label_limit: usize) -> String {
        let within = |limit| move |name: &Name| quoted(name.as_ref(), limit);
        match self.map(within(role_limit), within(label_limit)) {
            Event::Send { role, peer, label } => format!("{role} sends {label} to {peer}"),
            Event::Receive { role, peer, label } => format!("{role} receives {label} from {peer}"),
            Event::Detect { role, peer } => format!("{role} notices that {peer} has crashed"),
            Event::Crash { role } => format!("{role} crashes"),
            Event::Timeout { role, peer } => format!("{role} times out waiting for {peer}"),
            Event::Discard { role, peer, label } => {
                format!("{role} drops the late {label} from {peer}")
            }
        }
    }
}

impl Step {
    /// `role` stops waiting for `peer`, whose next message is dropped whenever it comes. Like the
    /// branch that it takes, this is a receive, with a label that no message can have.
    pub fn timeout(role: usize, peer: usize) -> Self {
        Self::Receive { role, peer, label: TIMED_OUT.to_owned() }
    }

    /// Whether this is a [time-out](Self::timeout).
    pub fn is_timeout(&self) -> bool {
        matches!(self, Self::Receive { label, .. } if label == TIMED_OUT)
    }

    /// The role that takes the step.
    pub fn role(&self) -> usize {
        let (Self::Send { role, .. }
        | Self::Receive { role, .. }
        | Self::Detect { role, .. }
        | Self::Crash { role }) = *self;
        role
    }

    /// The step in words, with names between backticks.
    pub fn describe(&self, system: &System) -> String {
        self.describe_within(system, usize::MAX)
    }

    /// The same, with a label of more than `limit` bytes cut short.
    pub(super) fn describe_within(&self, system: &System, limit: usize) -> String {
        let role = &system.roles[self.role()].name;
        let name = |peer: &usize| &system.roles[*peer].name;
        let event = match self {
            Self::Send { peer, label, .. } => Event::Send { role, peer: name(peer), label },
            Self::Receive { peer, .. } if self.is_timeout() => {
                Event::Timeout { role, peer: name(peer) }
            }
            Self::Receive { peer, label, .. } => Event::Receive { role, peer: name(peer), label },
            Self::Detect { peer, .. } => Event::Detect { role, peer: name(peer) },
            Self::Crash { .. } => Event::Crash { role },
        };
        event.describe(usize::MAX, limit)
    }
}
