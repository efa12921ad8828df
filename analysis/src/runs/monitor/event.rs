//! What a log says, and where.

use crate::diagnostics::prose;

/// The most bytes of a name from a log that a sentence quotes.
const QUOTED: usize = 100;

/// A step as a log tells it. The protocol need not know its names.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[expect(missing_docs, reason = "the variants describe their fields")]
#[non_exhaustive]
pub enum Event<Name> {
    /// `role` sends `label` to `peer`.
    Send { role: Name, peer: Name, label: Name },
    /// `role` reads `label` from `peer`.
    Receive { role: Name, peer: Name, label: Name },
    /// `role` notices that `peer` has crashed.
    Detect { role: Name, peer: Name },
    /// `role` stops for good, and has logged all that it did.
    Crash { role: Name },
}

/// A line of a log.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct LogLine {
    /// The index of the log.
    pub log: u32,
    /// The number of the line, from 1.
    pub line: u64,
}

/// An event as it is kept.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Entry {
    pub(super) act: ActId,
    /// Tells equal events on one line apart.
    pub(super) serial: u32,
    pub(super) place: LogLine,
}

/// An index into [`Rules`](super::rules::Rules). Equal events have the same.
pub(super) type ActId = u32;

impl<Name> Event<Name> {
    pub(super) fn map<'a, T>(&'a self, mut new: impl FnMut(&'a Name) -> T) -> Event<T> {
        match self {
            Self::Send { role, peer, label } => {
                Event::Send { role: new(role), peer: new(peer), label: new(label) }
            }
            Self::Receive { role, peer, label } => {
                Event::Receive { role: new(role), peer: new(peer), label: new(label) }
            }
            Self::Detect { role, peer } => Event::Detect { role: new(role), peer: new(peer) },
            Self::Crash { role } => Event::Crash { role: new(role) },
        }
    }

    pub(super) fn role(&self) -> &Name {
        let (Self::Send { role, .. }
        | Self::Receive { role, .. }
        | Self::Detect { role, .. }
        | Self::Crash { role }) = self;
        role
    }

    pub(super) fn peer(&self) -> Option<&Name> {
        match self {
            Self::Send { peer, .. } | Self::Receive { peer, .. } | Self::Detect { peer, .. } => {
                Some(peer)
            }
            Self::Crash { .. } => None,
        }
    }

    pub(super) fn label(&self) -> Option<&Name> {
        match self {
            Self::Send { label, .. } | Self::Receive { label, .. } => Some(label),
            Self::Detect { .. } | Self::Crash { .. } => None,
        }
    }
}

impl Event<String> {
    /// The event in words, with names between backticks.
    pub(super) fn describe(&self) -> String {
        match self.map(|name| quoted(name)) {
            Event::Send { role, peer, label } => format!("{role} sends {label} to {peer}"),
            Event::Receive { role, peer, label } => format!("{role} receives {label} from {peer}"),
            Event::Detect { role, peer } => format!("{role} notices that {peer} has crashed"),
            Event::Crash { role } => format!("{role} crashes"),
        }
    }
}

/// A name between backticks. Only a label can be empty.
pub(super) fn quoted(name: &str) -> String {
    format!("`{}`", prose::clipped([if name.is_empty() { "()" } else { name }], QUOTED))
}
