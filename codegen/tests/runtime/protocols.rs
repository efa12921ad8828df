//! Protocols of three roles, whose states allow any step.

use serde::{Deserialize, Serialize};

use crate::runtime::{Case, Endpoint, Message, Participant, Protocol, Received, Result, Role};

pub(crate) const A: usize = 0;
pub(crate) const B: usize = 1;
pub(crate) const C: usize = 2;

/// Only `C` is reliable.
pub(crate) type Plain = Text<false>;
/// The same, but all are passive.
pub(crate) type Passive = Text<true>;

#[derive(Serialize, Deserialize)]
pub(crate) struct Text<const IS_PASSIVE: bool>(String);

impl<const IS_PASSIVE: bool> Text<IS_PASSIVE> {
    const fn role(name: &'static str, index: usize) -> Participant {
        let (answers, rest) = [A, B, C].split_at(index);
        let dials = rest.split_at(1).1;
        Participant { name, is_reliable: index == C, awaits_passive: IS_PASSIVE, dials, answers }
    }
}

impl<const IS_PASSIVE: bool> Message for Text<IS_PASSIVE> {
    const PROTOCOL: &'static Protocol = &Protocol {
        name: "Talk",
        roles: &[Self::role("A", A), Self::role("B", B), Self::role("C", C)],
    };

    fn signature(&self) -> &'static str {
        "text(String)"
    }
}

pub(crate) struct Player<const ROLE: usize, const IS_PASSIVE: bool = false>(
    Box<Endpoint<Text<IS_PASSIVE>>>,
);

impl<const ROLE: usize, const IS_PASSIVE: bool> Role for Player<ROLE, IS_PASSIVE> {
    type Message = Text<IS_PASSIVE>;
    type End = Self;
    const INDEX: usize = ROLE;

    fn start(endpoint: Box<Endpoint<Self::Message>>) -> Self {
        Self(endpoint)
    }

    fn end(end: Self) -> Box<Endpoint<Self::Message>> {
        end.0
    }
}

impl<const ROLE: usize, const IS_PASSIVE: bool> Player<ROLE, IS_PASSIVE> {
    pub(crate) async fn say(&mut self, peer: usize, text: impl ToString) -> Result<()> {
        Ok(self.0.send(peer, Text(text.to_string())).await?)
    }

    /// The next message of `peer`, or else `crashed` or `unneeded`.
    pub(crate) async fn hear(&mut self, peer: usize) -> Result<String> {
        let cases = [Case::Message(peer, "text(String)"), Case::Crashed(peer), Case::Unneeded];
        Ok(match self.0.receive(&cases[..2 + usize::from(IS_PASSIVE)]).await? {
            Received::Message(_, Text(text)) => text,
            Received::Crashed(_) => "crashed".to_owned(),
            Received::Unneeded => "unneeded".to_owned(),
        })
    }
}

pub(crate) async fn rest<const ROLE: usize>(player: Player<ROLE>) -> Result<Player<ROLE>> {
    Ok(player)
}
