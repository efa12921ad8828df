//! The crashes that `--crash` asks for.

use std::collections::BTreeMap;

use mpst_analysis::System;

use crate::cli::{Failure, name_flags};

/// `ROLE@K`.
#[derive(Clone)]
pub(super) struct Request {
    pub(super) role: String,
    pub(super) after: usize,
}

impl Request {
    /// Reads `text`. `event` is what the role then does, such as "crashes".
    pub(super) fn parse(text: &str, event: &str) -> Result<Self, String> {
        let parts = text.split_once('@').filter(|(role, _)| !role.is_empty());
        let (role, after) = parts.ok_or("write a role, `@` and a number, as in `Client@1`")?;
        let after = after.parse().map_err(|_| {
            format!("after `@` comes how many actions the role takes before it {event}: 0, 1, 2 and so on")
        })?;
        Ok(Self { role: role.to_owned(), after })
    }
}

/// For each role that is to crash, how many actions it takes first.
pub(super) struct Plan(BTreeMap<usize, usize>);

impl Plan {
    pub(super) fn new(requests: &[Request], system: &System) -> Result<Self, Failure> {
        let mut plan = BTreeMap::new();
        for Request { role: name, after } in requests {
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
