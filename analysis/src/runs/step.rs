//! One thing that one role does.

use crate::System;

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

impl Step {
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

fn shown(label: &str) -> &str {
    if label.is_empty() { "()" } else { label }
}
