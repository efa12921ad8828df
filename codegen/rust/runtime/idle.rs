//! Finds passive roles that wait only for each other, and so are no longer needed.
//!
//! Each tells the others when it is left waiting. Those reports may be out of date, so they carry
//! counts of messages. If the counts agree, none of the roles can be the first to wake: it would
//! need a message that was sent after its sender's report, and so by a role that woke earlier.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

/// The report of a role that is left waiting.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Idle {
    /// The peers that could end the wait, and how many messages it has read from each.
    pub(super) awaited: BTreeMap<String, u64>,
    /// How many messages it has sent to each role that gets these reports.
    pub(super) sent: BTreeMap<String, u64>,
}

/// Whether nothing can wake `role`, going by each role's last report.
pub(super) fn is_for_ever<'a>(role: &'a str, report_of: impl Fn(&str) -> Option<&'a Idle>) -> bool {
    let (mut pending, mut seen) = (vec![role], BTreeSet::from([role]));
    while let Some(role) = pending.pop() {
        let Some(report) = report_of(role) else { return false };
        for (peer, read) in &report.awaited {
            if report_of(peer).and_then(|it| it.sent.get(role)) != Some(read) {
                return false;
            }
            if seen.insert(peer) {
                pending.push(peer);
            }
        }
    }
    true
}
