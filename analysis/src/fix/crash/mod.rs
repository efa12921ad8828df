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
//! `walk` goes on from the site with the knowledge that `Client` has crashed and `Gateway` has
//! noticed. `Store` waits for `Gateway`, so the second message becomes `abort`. From then on
//! everyone knows, and the last two are dropped. `trial` projects the protocol with that branch,
//! to see that every role can follow it. Only then does `write` put it into the text, and check
//! the result once more. `protocol` tries the methods in their order of preference.

mod actions;
mod announce;
mod branching;
pub(super) mod handlers;
mod knowledge;
mod like;
mod method;
mod obstacle;
mod protocol;
mod shortcuts;
mod skeleton;
mod structure;
mod survey;
mod trial;
mod twins;
mod walk;
mod write;

pub(super) use actions::offer;
pub(super) use obstacle::{Obstacle, first_other_error};
pub(super) use protocol::{by_announcing, mend_protocol};
pub(super) use skeleton::empty_branch;
pub(super) use survey::{Exit, Survey};
pub(super) use twins::Twins;
