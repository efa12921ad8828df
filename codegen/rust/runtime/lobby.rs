//! Leads each incoming connection to its session, or refuses it.

use std::collections::{HashMap, HashSet, VecDeque};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender, unbounded_channel};
use tokio::sync::oneshot;
use tokio::time::timeout;

use super::error::printable;
use super::frames::Connection;
use super::handshake::{self, Answer, Hello};
use super::{Error, Options, Participant, Protocol};

/// How many sessions that are over are remembered, so that a late peer does not start one again.
const REMEMBERED: usize = 10_000;
const MAX_SESSION_NAME: usize = 256;

/// A connection that is yet to be welcomed, with its timeout.
pub(super) type Arrival = (Connection, Duration);

pub(super) struct Lobby {
    pub(super) protocol: &'static Protocol,
    pub(super) role: usize,
    pub(super) options: Options,
    sessions: Mutex<Sessions>,
}

#[derive(Default)]
struct Sessions {
    /// For each, the peers that have yet to connect.
    open: HashMap<String, HashMap<usize, oneshot::Sender<Arrival>>>,
    over: HashSet<String>,
    oldest_first: VecDeque<String>,
    /// Who plays the sessions that peers open.
    server: Option<UnboundedSender<Booking>>,
}

/// Keeps a session open until it is dropped.
pub(super) struct Booking {
    pub(super) session: String,
    pub(super) arrivals: HashMap<usize, oneshot::Receiver<Arrival>>,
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

    pub(super) fn book(self: &Arc<Self>, session: &str) -> Result<Booking, Error> {
        check_name(session).map_err(Error::Refused)?;
        let mut sessions = self.sessions();
        if sessions.open.contains_key(session) || sessions.over.contains(session) {
            let session = printable(session);
            return Err(Error::Refused(format!("there has been a session `{session}` already")));
        }
        Ok(self.open(&mut sessions, session))
    }

    /// From now on, a peer that names a new session opens it.
    pub(super) fn serve(&self) -> UnboundedReceiver<Booking> {
        let (server, bookings) = unbounded_channel();
        self.sessions().server = Some(server);
        bookings
    }

    fn open(self: &Arc<Self>, sessions: &mut Sessions, session: &str) -> Booking {
        let seat = |&peer: &usize| {
            let (seat, arrival) = oneshot::channel();
            ((peer, seat), (peer, arrival))
        };
        let (seats, arrivals) = self.own().answers.iter().map(seat).unzip();
        sessions.open.insert(session.to_owned(), seats);
        Booking { session: session.to_owned(), arrivals, lobby: self.clone() }
    }

    /// `known_as` is the only role that the caller may be, if that is known.
    pub(super) async fn admit(
        self: &Arc<Self>,
        mut connection: Connection,
        known_as: Option<&str>,
    ) -> Result<(), String> {
        let patience = self.options.timeout;
        let greeted = timeout(patience, handshake::greet(&mut connection)).await;
        let greeted = greeted.map_err(|_| format!("it gave no hello within {patience:?}"))?;
        let Some(hello) = greeted? else { return Ok(()) };
        let answer = match self.seat(&hello, known_as) {
            Ok(seat) => {
                let arrival = (connection, handshake::agreed(patience, hello.timeout_ms));
                let Err((unwanted, _)) = seat.send(arrival) else { return Ok(()) };
                connection = unwanted;
                let (role, session) = (printable(&hello.role), printable(&hello.session));
                Answer::TooLate(format!("session `{session}` has gone on without `{role}`"))
            }
            Err(answer) => answer,
        };
        handshake::answer(&mut connection, &answer, patience).await;
        match answer {
            Answer::Refused(why) | Answer::TooLate(why) => Err(why),
            Answer::Welcome { .. } | Answer::NotYet(_) => Ok(()),
        }
    }

    /// Where the connection goes, or else the answer with which it ends.
    fn seat(
        self: &Arc<Self>,
        hello: &Hello,
        known_as: Option<&str>,
    ) -> Result<oneshot::Sender<Arrival>, Answer> {
        let peer = self.identify(hello, known_as).map_err(Answer::Refused)?;
        self.attend(&hello.session)?;
        if self.own().dials.contains(&peer) {
            // It has only made sure that this role knows of the session, and awaits its call.
            return Err(Answer::Welcome { timeout_ms: hello.timeout_ms });
        }
        let seat = self.sessions().open.get_mut(&hello.session).and_then(|it| it.remove(&peer));
        let (role, session) = (printable(&hello.role), printable(&hello.session));
        seat.ok_or_else(|| Answer::Refused(format!("session `{session}` has a `{role}` already")))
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

    /// Sees to it that `session` is open.
    fn attend(self: &Arc<Self>, session: &str) -> Result<(), Answer> {
        let (mut sessions, name) = (self.sessions(), printable(session));
        if sessions.open.contains_key(session) {
            return Ok(());
        }
        if sessions.over.contains(session) {
            return Err(Answer::TooLate(format!("session `{name}` is over")));
        }
        let Some(server) = sessions.server.clone().filter(|server| !server.is_closed()) else {
            return Err(Answer::NotYet(format!("it does not play session `{name}`")));
        };
        if sessions.open.len() >= self.options.max_sessions {
            return Err(Answer::NotYet(format!("it has {} sessions already", sessions.open.len())));
        }
        let booking = self.open(&mut sessions, session);
        // Dropping a booking takes the lock.
        drop(sessions);
        drop(server.send(booking));
        Ok(())
    }
}

impl Drop for Booking {
    fn drop(&mut self) {
        let sessions = &mut *self.lobby.sessions();
        sessions.open.remove(&self.session);
        sessions.over.insert(self.session.clone());
        sessions.oldest_first.push_back(self.session.clone());
        if sessions.oldest_first.len() > REMEMBERED {
            sessions.oldest_first.pop_front().map(|oldest| sessions.over.remove(&oldest));
        }
    }
}

fn check_name(session: &str) -> Result<(), String> {
    match session.len() {
        1..=MAX_SESSION_NAME => Ok(()),
        _ => Err(format!("the name of a session must have 1 to {MAX_SESSION_NAME} bytes")),
    }
}
