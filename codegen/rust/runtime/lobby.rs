//! Hands each incoming connection to its session, or refuses it.

use std::collections::{HashMap, VecDeque};
use std::io;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender, unbounded_channel};
use tokio::sync::oneshot;
use tokio::time::{Instant, timeout};

use super::error::printable;
use super::frames::Connection;
use super::handshake::{self, Answer, Hello};
use super::{Error, Options, Participant, Protocol};

/// How many ended sessions are remembered, so that a late peer does not start one again.
const MAX_ENDED_SESSIONS: usize = 10_000;
const MAX_SESSION_NAME: usize = 256;
/// The longest that a connection may take to say who it is.
const LONGEST_HELLO: Duration = Duration::from_secs(5);

/// A connection whose hello has been accepted but not yet answered, with its timeout.
pub(super) type Incoming = (Connection, Duration);

pub(super) struct Lobby {
    pub(super) protocol: &'static Protocol,
    pub(super) role: usize,
    pub(super) options: Options,
    sessions: Mutex<Sessions>,
}

#[derive(Default)]
struct Sessions {
    /// For each open session, a slot for the connection of each peer that has yet to connect.
    open: HashMap<String, HashMap<usize, oneshot::Sender<Incoming>>>,
    /// For each session, open or over, the peers that it has had a connection with.
    joined: HashMap<String, Vec<usize>>,
    /// When a connection last could not be accepted for want of descriptors, and the error.
    shortage: Option<(Instant, String)>,
    /// The sessions that are over.
    oldest_first: VecDeque<String>,
    /// Where to send a session that a peer opens, if this node serves such sessions.
    server: Option<UnboundedSender<OpenSession>>,
}

/// Keeps a session open until it is dropped.
pub(super) struct OpenSession {
    pub(super) session: String,
    pub(super) arrivals: HashMap<usize, oneshot::Receiver<Incoming>>,
    lobby: Arc<Lobby>,
}

impl Lobby {
    pub(super) fn new(protocol: &'static Protocol, role: usize, options: Options) -> Arc<Self> {
        Arc::new(Self { protocol, role, options, sessions: Mutex::default() })
    }

    pub(super) fn own(&self) -> &'static Participant {
        &self.protocol.roles[self.role]
    }

    fn sessions(&self) -> MutexGuard<'_, Sessions> {
        self.sessions.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(super) fn open_new(self: &Arc<Self>, session: &str) -> Result<OpenSession, Error> {
        check_name(session).map_err(Error::Refused)?;
        let mut sessions = self.sessions();
        if sessions.joined.contains_key(session) {
            let session = printable(session);
            return Err(Error::Refused(format!("there has been a session `{session}` already")));
        }
        Ok(self.open(&mut sessions, session))
    }

    pub(super) fn note_joined(&self, session: &str, peer: &Participant) {
        let peer = self.protocol.role_named(peer.name);
        self.sessions().joined.get_mut(session).into_iter().for_each(|it| it.extend(peer));
    }

    pub(super) fn note_shortage(&self, why: &io::Error) {
        self.sessions().shortage = Some((Instant::now(), why.to_string()));
    }

    /// The latest time at which a peer could not have connected, through no fault of its own.
    pub(super) fn shortage(&self) -> Option<(Instant, String)> {
        self.sessions().shortage.clone()
    }

    /// From now on, a peer that names a new session opens it.
    pub(super) fn serve(&self) -> UnboundedReceiver<OpenSession> {
        let (server, to_play) = unbounded_channel();
        self.sessions().server = Some(server);
        to_play
    }

    fn open(self: &Arc<Self>, sessions: &mut Sessions, session: &str) -> OpenSession {
        let slot = |&peer: &usize| {
            let (slot, arrival) = oneshot::channel();
            ((peer, slot), (peer, arrival))
        };
        let (slots, arrivals) = self.own().answers.iter().map(slot).unzip();
        sessions.open.insert(session.to_owned(), slots);
        sessions.joined.insert(session.to_owned(), Vec::new());
        OpenSession { session: session.to_owned(), arrivals, lobby: self.clone() }
    }

    /// `known_as` is the only role that the caller may be, if that is known.
    pub(super) async fn admit(
        self: &Arc<Self>,
        mut connection: Connection,
        known_as: Option<&str>,
    ) -> Result<(), String> {
        let time_limit = self.options.timeout;
        let greeted =
            timeout(time_limit.min(LONGEST_HELLO), handshake::greet(&mut connection)).await;
        let greeted = greeted.map_err(|_| "it gave no hello in time".to_owned())?;
        let Some(hello) = greeted? else { return Ok(()) };
        let answer = match self.slot(&hello, known_as) {
            Ok(slot) => {
                let arrival = (connection, handshake::agreed(time_limit, hello.timeout_ms));
                let Err((unwanted, _)) = slot.send(arrival) else { return Ok(()) };
                connection = unwanted;
                let (role, session) = (printable(&hello.role), printable(&hello.session));
                Answer::TooLate(format!("session `{session}` has gone on without `{role}`"))
            }
            Err(answer) => answer,
        };
        handshake::answer(&mut connection, &answer, time_limit).await;
        match answer {
            Answer::Refused(why) | Answer::TooLate(why) => Err(why),
            Answer::Welcome { .. } | Answer::NotYet(_) => Ok(()),
        }
    }

    /// The slot that waits for this connection, or else the answer to send before closing it.
    fn slot(
        self: &Arc<Self>,
        hello: &Hello,
        known_as: Option<&str>,
    ) -> Result<oneshot::Sender<Incoming>, Answer> {
        let peer = self.identify(hello, known_as).map_err(Answer::Refused)?;
        self.ensure_open(&hello.session, peer)?;
        if self.own().dials.contains(&peer) {
            // The peer dialled only to tell this role of the session. This role now dials back.
            return Err(Answer::Welcome { timeout_ms: hello.timeout_ms });
        }
        let slot = self.sessions().open.get_mut(&hello.session).and_then(|it| it.remove(&peer));
        let (role, session) = (printable(&hello.role), printable(&hello.session));
        slot.ok_or_else(|| Answer::Refused(format!("session `{session}` has a `{role}` already")))
    }

    fn identify(&self, hello: &Hello, known_as: Option<&str>) -> Result<usize, String> {
        let (protocol, own, role) = (self.protocol.name, self.own().name, printable(&hello.role));
        if hello.protocol != protocol {
            let other = printable(&hello.protocol);
            return Err(format!("the protocol here is `{protocol}`, not `{other}`"));
        }
        if hello.to != own {
            return Err(format!("the role here is `{own}`, not `{}`", printable(&hello.to)));
        }
        if let Some(known) = known_as.filter(|&known| known != hello.role) {
            return Err(format!("`{}` cannot play `{role}`", printable(known)));
        }
        check_name(&hello.session)?;
        let peer = self.own().peers().find(|&it| self.protocol.roles[it].name == hello.role);
        peer.ok_or_else(|| format!("`{own}` has no peer `{role}`"))
    }

    /// Opens `session` if it is new and this node serves new sessions.
    fn ensure_open(self: &Arc<Self>, session: &str, peer: usize) -> Result<(), Answer> {
        let (mut sessions, name) = (self.sessions(), printable(session));
        if sessions.open.contains_key(session) {
            return Ok(());
        }
        if let Some(joined) = sessions.joined.get(session) {
            // A role joins a session once, so one that comes back means another session of that name.
            return Err(match joined.contains(&peer) {
                true => Answer::Refused(format!("session `{name}` is over, so its name is used")),
                false => Answer::TooLate(format!("session `{name}` is over")),
            });
        }
        let Some(server) = sessions.server.clone().filter(|server| !server.is_closed()) else {
            return Err(Answer::NotYet(format!("it does not play session `{name}`")));
        };
        if sessions.open.len() >= self.options.max_sessions {
            return Err(Answer::NotYet(format!("it has {} sessions already", sessions.open.len())));
        }
        let opened = self.open(&mut sessions, session);
        // If the send fails, it drops the `OpenSession`, which takes the lock.
        drop(sessions);
        drop(server.send(opened));
        Ok(())
    }
}

impl Drop for OpenSession {
    fn drop(&mut self) {
        let sessions = &mut *self.lobby.sessions();
        sessions.open.remove(&self.session);
        sessions.oldest_first.push_back(self.session.clone());
        if sessions.oldest_first.len() > MAX_ENDED_SESSIONS {
            sessions.oldest_first.pop_front().map(|oldest| sessions.joined.remove(&oldest));
        }
    }
}

fn check_name(session: &str) -> Result<(), String> {
    match session.len() {
        1..=MAX_SESSION_NAME => Ok(()),
        _ => Err(format!("the name of a session must have 1 to {MAX_SESSION_NAME} bytes")),
    }
}
