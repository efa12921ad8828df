//! The waits that need the runtime's `waits` package: those for several senders, or that may end.

use mpst_analysis::{Role, State};

use crate::targets::{Incoming, Term};

pub(super) const IMPORT: &str = "effpi.waits.*";
/// The types that it imports. Their names are reserved only in a system that needs the import.
pub(super) const NAMES: [&str; 5] = ["InEither", "MayEnd", "OnCrash", "OnMessage", "ReceiveEither"];

pub(super) fn are_used_by(role: &Role) -> bool {
    role.states.iter().any(
        |state| matches!(state, State::Receive(from) if from.may_end || from.sole_peer().is_none()),
    )
}

/// One way for a wait for several senders to be over.
pub(super) enum Alternative<'a> {
    Message(&'a Incoming),
    Crash { channel: usize, then: &'a Term },
}

pub(super) fn alternatives(senders: &[Incoming]) -> Vec<Alternative<'_>> {
    let mut alternatives = Vec::new();
    for from in senders {
        if !from.messages.is_empty() {
            alternatives.push(Alternative::Message(from));
        }
        if let Some(then) = &from.crash {
            alternatives.push(Alternative::Crash { channel: from.channel, then });
        }
    }
    alternatives
}
