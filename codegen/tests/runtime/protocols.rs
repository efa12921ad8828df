//! Protocols of three roles, whose states allow any step.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::runtime::{Case, Endpoint, Message, Participant, Protocol, Received, Result, Role};

pub(crate) const A: usize = 0;
pub(crate) const B: usize = 1;
pub(crate) const C: usize = 2;

const TEXT: &str = "text(String)";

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
        TEXT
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
        let cases = [Case::Message(peer, TEXT), Case::Crashed(peer), Case::Unneeded];
        Ok(in_words(self.0.receive(&cases[..2 + usize::from(IS_PASSIVE)]).await?))
    }

    /// The next message of `peer`, or else `timed out`.
    pub(crate) async fn hear_within(&mut self, peer: usize, time: Duration) -> Result<String> {
        let cases = [Case::Message(peer, TEXT), Case::TimedOut(peer, time)];
        Ok(in_words(self.0.receive(&cases).await?))
    }

    /// The next message of either peer, or the crash of the `second`.
    pub(crate) async fn hear_either(&mut self, first: usize, second: usize) -> Result<String> {
        let cases =
            [Case::Message(first, TEXT), Case::Message(second, TEXT), Case::Crashed(second)];
        Ok(in_words(self.0.select(&cases).await?))
    }

    pub(crate) async fn ask(&mut self, peer: usize, text: &str) -> Result<()> {
        Ok(self.0.request(peer, Text(text.to_owned())).await?)
    }

    /// Waits for a request of `peer`, or for its end.
    pub(crate) async fn is_asked(&mut self, peer: usize) -> Result<bool> {
        Ok(self.0.await_request(peer, TEXT).await?)
    }

    pub(crate) fn accept(&mut self, peer: usize) -> Result<Option<String>> {
        Ok(self.0.take_request(peer, TEXT)?.map(|Text(text)| text))
    }
}

fn in_words<const IS_PASSIVE: bool>(received: Received<Text<IS_PASSIVE>>) -> String {
    match received {
        Received::Message(_, Text(text)) => text,
        Received::Crashed(_) => "crashed".to_owned(),
        Received::Unneeded => "unneeded".to_owned(),
        Received::TimedOut => "timed out".to_owned(),
    }
}

pub(crate) async fn rest<const ROLE: usize>(player: Player<ROLE>) -> Result<Player<ROLE>> {
    Ok(player)
}
