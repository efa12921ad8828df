//! The time-outs that `--timeout` asks for.

use std::collections::BTreeSet;

use mpst_analysis::{Branch, State, System};

use super::role_at::RoleAt;
use crate::cli::{Failure, name_flags};

/// Each role that is to time out, with how many actions it takes first.
pub(super) type Timeouts = BTreeSet<(usize, usize)>;

pub(super) fn plan(requests: &[RoleAt], system: &System) -> Result<Timeouts, Failure> {
    let planned = |RoleAt { role: name, after }: &RoleAt| {
        let role = name_flags::role(system, name)?;
        if !system.roles[role].states.iter().flat_map(State::branches).any(Branch::is_timeout) {
            let cause = format!("`{name}` has no wait with a time-out");
            return Err(Failure::new(cause).help("name the role that waits at an `or timeout`"));
        }
        Ok((role, *after))
    };
    requests.iter().map(planned).collect()
}
