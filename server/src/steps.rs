//! A step of a run as JSON has it: with the names of roles in place of their indices.

use mpst_analysis::{Step, System};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(rename = "Step"))]
#[serde(tag = "action", rename_all = "lowercase")]
pub(crate) enum NamedStep {
    Send { role: String, peer: String, label: String },
    Receive { role: String, peer: String, label: String },
    Detect { role: String, peer: String },
    Crash { role: String },
    Timeout { role: String, peer: String },
}

impl NamedStep {
    pub(crate) fn new(step: &Step, system: &System) -> Self {
        let name = |role: usize| system.roles[role].name.clone();
        let role = name(step.role());
        match step.clone() {
            Step::Send { peer, label, .. } => Self::Send { role, peer: name(peer), label },
            Step::Receive { peer, .. } if step.is_timeout() => {
                Self::Timeout { role, peer: name(peer) }
            }
            Step::Receive { peer, label, .. } => Self::Receive { role, peer: name(peer), label },
            Step::Detect { peer, .. } => Self::Detect { role, peer: name(peer) },
            Step::Crash { .. } => Self::Crash { role },
        }
    }

    /// `None` if `system` lacks a role that this names.
    pub(crate) fn resolve(&self, system: &System) -> Option<Step> {
        let index = |name: &str| system.role_named(name);
        Some(match self {
            Self::Send { role, peer, label } => {
                Step::Send { role: index(role)?, peer: index(peer)?, label: label.clone() }
            }
            Self::Receive { role, peer, label } => {
                let (role, peer, label) = (index(role)?, index(peer)?, label.clone());
                Some(Step::Receive { role, peer, label }).filter(|it| !it.is_timeout())?
            }
            Self::Detect { role, peer } => Step::Detect { role: index(role)?, peer: index(peer)? },
            Self::Crash { role } => Step::Crash { role: index(role)? },
            Self::Timeout { role, peer } => Step::timeout(index(role)?, index(peer)?),
        })
    }
}
