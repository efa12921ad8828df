//! What may stand between `or` and its block: `or timeout 5s` and `or on cancel() from Client`.

use std::time::Duration;

use super::{BlockId, Message};
use crate::Span;

/// The condition on one branch of a [`Choice`](super::Choice), which is never the first.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Guard {
    /// From the word after `or` to the last token before the block.
    pub span: Span,
    /// The branch.
    pub block: BlockId,
    /// When that is taken.
    pub kind: GuardKind,
}

/// The forms of a [`Guard`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum GuardKind {
    /// `timeout`, or `timeout 5s` with its time. It comes last in its choice.
    Timeout(Option<Duration>),
    /// `on cancel() from Client`
    On(Request),
}

/// `cancel() from Client`. The local protocol of the role that asks writes `cancel() to Server`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Request {
    /// What is sent.
    pub message: Message,
    /// The role after `from`.
    pub sender: Option<Span>,
    /// The role after `to`.
    pub receiver: Option<Span>,
}
