//! What a role knows of each peer, and what passes between them.

use std::collections::VecDeque;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use tokio::sync::mpsc::UnboundedSender;

use super::idle::Idle;
use super::mailbox::Mailbox;
use super::{Error, Message};

/// What a role gets from a peer. On a connection, each is one frame.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Mail<M> {
    Message(M),
    Notice(Box<Notice>),
    /// The request of an `or on`, which stays beside the queue.
    Request(M),
}

/// Mail for the runtime. Roles are named, since two versions may number them differently.
#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(super) enum Notice {
    Heartbeat,
    /// This many messages have arrived.
    Acknowledged(u64),
    /// The sender has reached its end.
    Finished,
    /// The sender has stopped before its end.
    Crashed,
    /// This role has been declared dead.
    Dead(String),
    Idle(Idle),
    /// The link has broken for this reason, though the peer may still be alive.
    #[serde(skip)]
    Lost(String),
    /// The link has found that its own role must stop.
    #[serde(skip)]
    Fatal(Error),
}

/// What a link is given to write.
pub(super) enum Outgoing {
    /// The frame of a message or a request.
    Message(Vec<u8>),
    Notice(Notice),
}

/// How mail reaches a peer.
pub(super) enum Outlet<M> {
    Local(Arc<Mailbox<M>>),
    Remote(UnboundedSender<Outgoing>),
    /// The two roles are not connected.
    None,
}

pub(super) enum Status {
    Running,
    Finished,
    /// It holds how the crash was noticed. Later mail from the peer is ignored.
    Crashed(String),
}

pub(super) struct Peer<M> {
    pub(super) outlet: Outlet<M>,
    pub(super) status: Status,
    /// Whether someone has declared it dead. What it sent before may still be on its way.
    pub(super) is_declared_dead: bool,
    /// Its messages that have arrived, and have not been read.
    pub(super) unread: VecDeque<M>,
    /// How many of its messages have been read or dropped.
    pub(super) read: u64,
    /// How many of its next messages come too late, and are to be dropped.
    pub(super) owed: u64,
    /// Its requests, each with the number of messages that came before it. Reading one more than
    /// that clears the request.
    requests: Vec<(u64, M)>,
    /// When it was last served. Of several senders, the one that has waited longest comes first.
    pub(super) last_turn: u64,
    pub(super) sent: u64,
    pub(super) acknowledged: u64,
    /// Its latest report that it is waiting.
    pub(super) idle: Option<Idle>,
}

impl<M: Message> Peer<M> {
    pub(super) fn new(outlet: Outlet<M>) -> Self {
        Self {
            outlet,
            status: Status::Running,
            is_declared_dead: false,
            unread: VecDeque::new(),
            read: 0,
            owed: 0,
            requests: Vec::new(),
            last_turn: 0,
            sent: 0,
            acknowledged: 0,
            idle: None,
        }
    }

    /// Takes its next message, if that has this signature.
    #[inline]
    pub(super) fn read_if(&mut self, signature: &str) -> Option<M> {
        self.unread.front().filter(|message| message.signature() == signature)?;
        self.read += 1;
        self.unread.pop_front()
    }

    /// Notes a request that has just arrived, unless it only repeats one.
    pub(super) fn add_request(&mut self, request: M) {
        let (place, signature) = (self.read + self.unread.len() as u64, request.signature());
        self.requests.retain(|it| it.0 >= self.read);
        if !self.requests.iter().any(|it| it.0 == place && it.1.signature() == signature) {
            self.requests.push((place, request));
        }
    }

    pub(super) fn has_request(&self, signature: &str) -> bool {
        self.requests.iter().any(|it| it.0 >= self.read && it.1.signature() == signature)
    }

    /// Takes the request with this signature, and clears its repetitions.
    pub(super) fn take_request(&mut self, signature: &str) -> Option<M> {
        let taken =
            Vec::from_iter(self.requests.extract_if(.., |it| it.1.signature() == signature));
        taken.into_iter().find(|it| it.0 >= self.read).map(|it| it.1)
    }

    pub(super) fn is_running(&self) -> bool {
        matches!(self.status, Status::Running)
    }

    /// Whether it has crashed, and all that it sent has been read.
    pub(super) fn is_crashed_and_drained(&self) -> bool {
        self.unread.is_empty() && matches!(self.status, Status::Crashed(_))
    }

    /// Whether all that was sent to it has arrived, or never will.
    pub(super) fn is_delivery_over(&self) -> bool {
        self.acknowledged >= self.sent || !self.is_running() || self.is_declared_dead
    }

    pub(super) fn tell(&self, from: usize, notice: Notice) {
        // Sending fails only if the peer is gone, and then the notice does not matter.
        match &self.outlet {
            Outlet::Local(mailbox) => drop(mailbox.put(from, Mail::Notice(notice.into()))),
            Outlet::Remote(link) => drop(link.send(Outgoing::Notice(notice))),
            Outlet::None => {}
        }
    }
}
