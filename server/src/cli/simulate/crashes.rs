//! The crashes that `--crash` asks for.

use std::collections::BTreeMap;

use mpst_analysis::System;

use super::role_at::RoleAt;
use crate::cli::{Failure, name_flags};

/// For each role that is to crash, how many actions it takes first.
pub(super) struct Plan(BTreeMap<usize, usize>);

impl Plan {
    pub(super) fn new(requests: &[RoleAt], system: &System) -> Result<Self, Failure> {
        let mut plan = BTreeMap::new();
        for RoleAt { role: name, after } in requests {
            let role = name_flags::role(system, name)?;
            if system.roles[role].reliable {
                return Err(reliable(name, system));
            }
            if plan.insert(role, *after).is_some_and(|other| other != *after) {
                let cause = format!("`{name}` can crash only once");
                return Err(Failure::new(cause).help("give one `--crash` for each role"));
            }
        }
        Ok(Self(plan))
    }

    /// Each role with its number of actions, in the order of the roles.
    pub(super) fn crashes(&self) -> impl Iterator<Item = (usize, usize)> {
        self.0.iter().map(|(&role, &after)| (role, after))
    }
}

fn reliable(name: &str, system: &System) -> Failure {
    let help = match system.roles.iter().find(|role| !role.reliable) {
        Some(other) => format!("choose a role that is not, such as `{}`", other.name),
        None => format!("every role of `{}` is reliable", system.name),
    };
    Failure::new(format!("`{name}` is reliable, so it cannot crash")).help(help)
}
