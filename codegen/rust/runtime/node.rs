//! One role in one process, which plays its sessions with other processes.

use std::io;
use std::marker::PhantomData;
use std::sync::Arc;
use std::time::Duration;

use tokio::io::BufReader;
use tokio::net::TcpListener;
use tokio::sync::mpsc::{UnboundedReceiver, unbounded_channel};
use tokio::task::JoinSet;
use tokio::time::Instant;

use super::cast::{self, Part, Playing};
use super::error::was_asked_for;
use super::link::{Dialer, Inbox, Link};
use super::listener;
use super::lobby::{Lobby, OpenSession};
use super::mailbox::Mailbox;
use super::peer::{Mail, Notice, Outlet};
use super::trace::Session;
use super::{Endpoint, Error, Message, Options, Result, Role, Stream};

/// Longer times are cut to this, about thirty years, so that adding them to the clock cannot overflow.
const LONGEST_TIME: Duration = Duration::from_secs(1_000_000_000);

/// Plays one role in any number of sessions at once. Clones share their sessions.
pub struct Node<M> {
    lobby: Arc<Lobby>,
    dialer: Dialer,
    started: Instant,
    messages: PhantomData<fn(M)>,
}

impl<M> Clone for Node<M> {
    fn clone(&self) -> Self {
        Self { lobby: self.lobby.clone(), dialer: self.dialer.clone(), ..*self }
    }
}

impl<M: Message> Node<M> {
    /// A node for the role called `role`. `connect` opens a stream to the peer with a given name.
    pub fn new<S, F>(
        role: &str,
        mut options: Options,
        connect: impl Fn(&'static str) -> F + Send + Sync + 'static,
    ) -> Result<Self, Error>
    where
        S: Stream,
        F: Future<Output = io::Result<S>> + Send + 'static,
    {
        let unknown = || Error::Refused(format!("there is no role `{role}`"));
        let role = M::PROTOCOL.role_named(role).ok_or_else(unknown)?;
        let dialer: Dialer = Arc::new(move |peer| {
            let connecting = connect(peer);
            Box::pin(async { Ok(Box::new(connecting.await?) as Box<dyn Stream>) })
        });
        options.timeout = options.timeout.min(LONGEST_TIME);
        options.start_timeout = options.start_timeout.min(LONGEST_TIME);
        let lobby = Lobby::new(M::PROTOCOL, role, options);
        Ok(Self { lobby, dialer, started: Instant::now(), messages: PhantomData })
    }

    /// Admits every connection to `listener`, until this future is dropped.
    pub async fn listen(&self, listener: TcpListener) {
        listener::listen(self.lobby.clone(), listener).await;
    }

    /// Hands a `stream` that a peer has opened to its session. If you know which role the peer
    /// is, as from its certificate, `known_as` keeps it from playing any other.
    pub async fn admit(&self, stream: impl Stream, known_as: Option<&str>) -> Result<(), Error> {
        self.lobby.admit(BufReader::new(Box::new(stream)), known_as).await.map_err(Error::Refused)
    }

    /// Plays the session called `session`, which must be new. If this future is dropped, the role
    /// has crashed.
    pub async fn play<R, F>(&self, session: &str, run: impl FnOnce(R) -> F) -> Result<()>
    where
        R: Role<Message = M>,
        F: Future<Output = Result<R::End>> + Send + 'static,
    {
        self.check_role(R::INDEX)?;
        self.start(self.open_new(session)?, |endpoint| cast::playing(run, endpoint)).await
    }

    /// Plays every session that a peer opens, until this future is dropped. A session that fails
    /// is reported to [`Options::warn`].
    pub async fn serve<R, F>(&self, run: impl Fn(R) -> F + Send + Sync + 'static) -> Result<()>
    where
        R: Role<Message = M>,
        F: Future<Output = Result<R::End>> + Send + 'static,
    {
        self.check_role(R::INDEX)?;
        Ok(self.serve_part(cast::part(run)).await?)
    }

    fn check_role(&self, role: usize) -> Result<(), Error> {
        let (own, given) = (self.lobby.own().name, M::PROTOCOL.roles[role].name);
        let mismatch = || Error::Refused(format!("this node plays `{own}`, not `{given}`"));
        (role == self.lobby.role).then_some(()).ok_or_else(mismatch)
    }

    pub(super) fn open_new(&self, session: &str) -> Result<OpenSession, Error> {
        self.lobby.open_new(session)
    }

    pub(super) async fn serve_part(&self, part: Part<M>) -> Result<(), Error> {
        let own = self.lobby.own();
        if own.opens_sessions() {
            let why = format!("`{}` opens sessions itself, so it has none to serve", own.name);
            return Err(Error::Refused(why));
        }
        serve(&self.lobby, self.lobby.serve(), &|opened| self.start(opened, &*part)).await;
        Ok(())
    }

    pub(super) fn start(
        &self,
        mut opened: OpenSession,
        play: impl FnOnce(Box<Endpoint<M>>) -> Playing,
    ) -> Playing {
        let options = &self.lobby.options;
        let deadline = (self.started + options.start_timeout).max(Instant::now() + options.timeout);
        let mailbox = Arc::new(Mailbox::new());
        let (session, mut links) = (Session::new(&opened.session, options), JoinSet::new());
        let outlets = self.lobby.own().peers().map(|peer| {
            let (outbox, outgoing) = unbounded_channel();
            let link = Link {
                lobby: self.lobby.clone(),
                session: opened.session.clone(),
                peer: &M::PROTOCOL.roles[peer],
                dialer: self.dialer.clone(),
                deadline,
                inbox: Box::new(FromPeer { peer, mailbox: mailbox.clone() }),
                outbox: outbox.clone(),
            };
            links.spawn(link.run(opened.arrivals.remove(&peer), outgoing));
            (peer, Outlet::Remote(outbox))
        });
        let playing = play(Endpoint::new(self.lobby.role, session, mailbox.clone(), outlets));
        Box::pin(await_end(playing, links, opened))
    }
}

struct FromPeer<M> {
    peer: usize,
    mailbox: Arc<Mailbox<M>>,
}

impl<M: Message> Inbox for FromPeer<M> {
    fn deliver(&self, frame: &[u8]) -> serde_json::Result<Option<Notice>> {
        match serde_json::from_slice(frame)? {
            Mail::Notice(notice) => return Ok(Some(*notice)),
            // A request is never acknowledged, so to the link it is only a sign of life.
            request @ Mail::Request(_) => {
                self.mailbox.put(self.peer, request);
                return Ok(Some(Notice::Heartbeat));
            }
            message => drop(self.mailbox.put(self.peer, message)),
        }
        Ok(None)
    }

    fn notify(&self, notice: Notice) {
        self.mailbox.put(self.peer, Mail::Notice(notice.into()));
    }
}

/// Waits until the role has ended, and its links have told the peers how.
async fn await_end(playing: Playing, mut links: JoinSet<()>, _open: OpenSession) -> Result<()> {
    // A separate task catches a panic. The `JoinSet` aborts it if this future is dropped.
    let mut role = JoinSet::from_iter([playing]);
    let ended = role.join_next().await.and_then(Result::ok);
    while links.join_next().await.is_some() {}
    ended.unwrap_or_else(|| Err(Error::Panicked.into()))
}

async fn serve(
    lobby: &Arc<Lobby>,
    mut to_play: UnboundedReceiver<OpenSession>,
    start: &(dyn Fn(OpenSession) -> Playing + Sync),
) {
    let mut sessions = JoinSet::new();
    while let Some(opened) = to_play.recv().await {
        let (lobby, session) = (lobby.clone(), opened.session.clone());
        let playing = start(opened);
        sessions.spawn(async move {
            if let Some(why) = playing.await.err().filter(|why| !was_asked_for(why)) {
                lobby.options.warn_in(&session, &format!("`{}` failed: {why}", lobby.own().name));
            }
        });
        while sessions.try_join_next().is_some() {}
    }
}
