//! One thing that one role does.

use crate::diagnostics::prose;
use crate::{Branch, State, System};

/// One step of a run. `role` and `peer` are indices into [`System::roles`].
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

/// A step by its indices, which copies no label.
#[derive(Clone, Copy)]
pub(super) struct Move {
    pub(super) role: usize,
    pub(super) state: usize,
    /// `None` for a crash.
    pub(super) branch: Option<usize>,
}

impl Move {
    pub(super) fn branch(self, system: &System) -> Option<&Branch> {
        system.roles[self.role].states[self.state].branches().get(self.branch?)
    }

    pub(super) fn step(self, system: &System) -> Step {
        let (role, state) = (self.role, &system.roles[self.role].states[self.state]);
        let taken = self.branch(system).map(|branch| Step::along(role, state, branch));
        taken.unwrap_or(Step::Crash { role })
    }
}

impl Step {
    /// The step in which `role` takes `branch` of `state`.
    pub(super) fn along(role: usize, state: &State, branch: &Branch) -> Self {
        let (peer, label) = (branch.peer, branch.label.clone());
        match state {
            State::Send(_) => Self::Send { role, peer, label },
            _ if branch.is_crash() => Self::Detect { role, peer },
            _ => Self::Receive { role, peer, label },
        }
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
        let shown =
            |label: &str| prose::clipped([if label.is_empty() { "()" } else { label }], limit);
        let name = |role: usize| &system.roles[role].name;
        let what = match self {
            Self::Send { peer, label, .. } => {
                format!("sends `{}` to `{}`", shown(label), name(*peer))
            }
            Self::Receive { peer, label, .. } => {
                format!("receives `{}` from `{}`", shown(label), name(*peer))
            }
            Self::Detect { peer, .. } => format!("notices that `{}` has crashed", name(*peer)),
            Self::Crash { .. } => "crashes".to_owned(),
        };
        format!("`{}` {what}", name(self.role()))
    }
}
