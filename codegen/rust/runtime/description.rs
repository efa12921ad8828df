//! What generated code tells the runtime about its protocol.

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::Endpoint;

/// A protocol. Everywhere else, a role is an index into its `roles`.
pub struct Protocol {
    /// Its name, which each connection starts by giving.
    pub name: &'static str,
    /// Its roles, in the order of their declaration.
    pub roles: &'static [Participant],
}

/// One role of a [`Protocol`].
pub struct Participant {
    /// Its name in the protocol.
    pub name: &'static str,
    /// Whether the protocol assumes that it never crashes.
    pub is_reliable: bool,
    /// Whether it is passive, and may be left waiting for another passive role.
    pub awaits_passive: bool,
    /// The peers that it connects to.
    pub dials: &'static [usize],
    /// The peers that connect to it. A role that has none opens sessions, and needs no address.
    pub answers: &'static [usize],
}

/// Any message of one protocol.
pub trait Message: Serialize + DeserializeOwned + Send + 'static {
    /// The protocol.
    const PROTOCOL: &'static Protocol;
    /// Whether some role of the protocol can time out.
    const HAS_TIMEOUTS: bool = false;

    /// The message as the protocol writes it, such as `get(Key)`.
    fn signature(&self) -> &'static str;
}

/// A role, known by the type of its first state.
pub trait Role: Sized + 'static {
    /// The messages of its protocol.
    type Message: Message;
    /// Its last state.
    type End;
    /// Its place in [`Protocol::roles`].
    const INDEX: usize;

    #[doc(hidden)]
    fn start(endpoint: Box<Endpoint<Self::Message>>) -> Self;

    #[doc(hidden)]
    fn end(end: Self::End) -> Box<Endpoint<Self::Message>>;
}

impl Protocol {
    pub(super) fn role_named(&self, name: &str) -> Option<usize> {
        self.roles.iter().position(|role| role.name == name)
    }
}

impl Participant {
    pub(super) fn peers(&self) -> impl Iterator<Item = usize> {
        self.dials.iter().chain(self.answers).copied()
    }

    pub(super) fn opens_sessions(&self) -> bool {
        self.answers.is_empty()
    }
}
