//! Writing crash branches.
//!
//! Take a client that may crash, in front of two reliable roles:
//!
//! ```text
//! get(Key) from Client to Gateway;    <- the site: no crash branch
//! get(Key) from Gateway to Store;
//! value(Bytes) from Store to Gateway;
//! value(Bytes) from Gateway to Client;
//! ```
//!
//! `synthesis` goes on from the site with the knowledge that `Client` has crashed and `Gateway` has
//! noticed. `Store` waits for `Gateway`, so the second message becomes `abort`. From then on
//! everyone knows, and the last two are dropped. `trial_projection` projects the protocol with that branch,
//! to see that every role can follow it. Only then does `write` put it into the text, and check
//! the result once more. `whole_protocol` tries the methods in their order of preference.
//!
//! A protocol with families, `foreach` or `par` takes the same steps, on its graph at one size
//! (`sizes`). A branch inside a `foreach` or `par` cannot leave it, so it ends with the current
//! turn or block. The result is checked at every size, and `stopping` sees that no work goes ahead.

mod add_messages;
mod by_rules;
mod choice_messages;
mod copy_branches;
mod failures;
pub(super) mod handlers;
mod joins;
mod knowledge;
mod obstacle;
mod offer;
mod protocol_info;
mod shortest_exit;
mod sizes;
mod stopping;
mod strategy;
mod synthesis;
mod timeout;
mod trial_projection;
mod twins;
mod undone;
mod whole_protocol;
mod write;

pub(super) use obstacle::{Obstacle, first_other_error};
pub(super) use offer::offer;
pub(super) use protocol_info::{Exit, ProtocolInfo};
pub(super) use sizes::lacks_branch;
pub(super) use strategy::Method;
pub(super) use twins::Twins;
pub(super) use undone::Undone;
pub(super) use whole_protocol::{by_announcing, mend_protocol};
