//! The connection between two roles in one session. A task of its own keeps it alive, so a role
//! may take any time between its steps.

use std::collections::VecDeque;
use std::future::{pending, poll_fn};
use std::io;
use std::pin::{Pin, pin};
use std::sync::Arc;
use std::task::Poll;
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncWrite, AsyncWriteExt, BufReader, BufWriter};
use tokio::select;
use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender};
use tokio::sync::oneshot;
use tokio::time::{Instant, interval, sleep, sleep_until, timeout, timeout_at};

use super::error::printable;
use super::frames::{self, Connection, MIN_LIMIT};
use super::handshake::{self, Answer, Hello};
use super::lobby::{Arrival, Lobby};
use super::peer::{Mail, Notice, Outgoing};
use super::{Error, Participant, Stream};

/// How many heartbeats are sent within a timeout.
const BEATS: u32 = 4;
const FIRST_RETRY: Duration = Duration::from_millis(10);
const LAST_RETRY: Duration = Duration::from_millis(250);

type Connecting = Pin<Box<dyn Future<Output = io::Result<Box<dyn Stream>>> + Send>>;

/// Opens a stream to the role with this name.
pub(super) type Dialer = Arc<dyn Fn(&'static str) -> Connecting + Send + Sync>;

/// Takes what comes from the peer, and knows the type of its messages.
pub(super) trait Inbox: Send + Sync {
    /// Passes on the message in `frame`, or gives the notice that it holds instead.
    fn deliver(&self, frame: &[u8]) -> serde_json::Result<Option<Notice>>;

    fn notify(&self, notice: Notice);
}

pub(super) struct Link {
    pub(super) lobby: Arc<Lobby>,
    pub(super) session: String,
    pub(super) peer: &'static Participant,
    pub(super) dialer: Dialer,
    /// A peer that has not connected by then has crashed.
    pub(super) deadline: Instant,
    pub(super) inbox: Box<dyn Inbox>,
    /// Leads to the same queue as the role's own messages.
    pub(super) outbox: UnboundedSender<Outgoing>,
}

impl Link {
    /// Gives the role a last notice on every path. `arrival` is there if the peer dials.
    pub(super) async fn run(
        self,
        arrival: Option<oneshot::Receiver<Arrival>>,
        mut outgoing: UnboundedReceiver<Outgoing>,
    ) {
        let mut backlog = VecDeque::new();
        let connected = select! {
            biased;
            notice = frozen(self.lobby.options.timeout) => Err(notice),
            connected = self.connect(arrival) => connected,
            () = self.collect(&mut outgoing, &mut backlog) => return,
        };
        let (connection, patience) = match connected {
            Ok(connected) => connected,
            Err(notice) => return self.report(notice),
        };
        select! {
            biased;
            notice = frozen(patience) => self.report(notice),
            () = self.converse(connection, patience, backlog, outgoing) => {}
        }
    }

    fn report(&self, notice: Notice) {
        // The loss of a reliable peer is an error of the role that needs it.
        if let (Notice::Lost(cause), false) = (&notice, self.peer.is_reliable) {
            let (own, peer) = (self.lobby.own().name, self.peer.name);
            let text = format!("`{own}` holds `{peer}` to have crashed: {cause}");
            self.lobby.options.warn_of(&self.session, &text);
        }
        self.inbox.notify(notice);
    }

    /// Keeps what the role sends while there is no connection. Ends if none is wanted any more.
    async fn collect(
        &self,
        outgoing: &mut UnboundedReceiver<Outgoing>,
        backlog: &mut VecDeque<Outgoing>,
    ) {
        while let Some(next) = outgoing.recv().await {
            backlog.push_back(next);
            match backlog.back() {
                Some(Outgoing::Notice(Notice::Dead(role))) if role == self.peer.name => return,
                Some(Outgoing::Notice(Notice::Crashed)) => {
                    return sleep(self.lobby.options.timeout).await;
                }
                _ => {}
            }
        }
    }

    async fn connect(
        &self,
        arrival: Option<oneshot::Receiver<Arrival>>,
    ) -> Result<Arrival, Notice> {
        let Some(arrival) = arrival else { return self.dial().await };
        // Whoever should have brought the peer into the session may have crashed first.
        let remind = async {
            sleep(LAST_RETRY).await;
            if !self.peer.opens_sessions()
                && let Err(notice) = self.dial().await
            {
                return notice;
            }
            pending().await
        };
        let (mut connection, patience) = select! {
            biased;
            Ok(arrival) = arrival => arrival,
            notice = remind => return Err(notice),
            () = sleep_until(self.deadline) => {
                return Err(Notice::Lost("it did not connect in time".to_owned()));
            }
        };
        let welcome = Answer::Welcome { timeout_ms: handshake::milliseconds(patience) };
        handshake::answer(&mut connection, &welcome, patience).await;
        Ok((connection, patience))
    }

    async fn dial(&self) -> Result<Arrival, Notice> {
        let (mut cause, mut pause) = ("it does not answer".to_owned(), FIRST_RETRY);
        while let Ok(called) = timeout_at(self.deadline, self.call()).await {
            cause = match called {
                Ok((connection, Answer::Welcome { timeout_ms })) => {
                    return Ok((
                        connection,
                        handshake::agreed(self.lobby.options.timeout, timeout_ms),
                    ));
                }
                // Nobody gives up on a reliable role and goes on, so it is the peer that is gone.
                Ok((_, Answer::TooLate(why))) if self.lobby.own().is_reliable => {
                    return Err(Notice::Lost(printable(&why)));
                }
                Ok((_, Answer::TooLate(why) | Answer::Refused(why))) => {
                    let why = format!("cannot join `{}`: {}", self.peer.name, printable(&why));
                    return Err(Notice::Fatal(Error::Refused(why)));
                }
                Ok((_, Answer::NotYet(why))) | Err(why) => printable(&why),
            };
            if timeout_at(self.deadline, sleep(pause)).await.is_err() {
                break;
            }
            pause = LAST_RETRY.min(pause * 2);
        }
        Err(Notice::Lost(format!("it could not be reached in time: {cause}")))
    }

    async fn call(&self) -> Result<(Connection, Answer), String> {
        let stream = (self.dialer)(self.peer.name).await.map_err(|why| why.to_string())?;
        let hello = Hello {
            protocol: self.lobby.protocol.name.to_owned(),
            session: self.session.clone(),
            role: self.lobby.own().name.to_owned(),
            to: self.peer.name.to_owned(),
            timeout_ms: handshake::milliseconds(self.lobby.options.timeout),
        };
        let mut connection = BufReader::new(stream);
        let answer = handshake::call(&mut connection, &hello).await?;
        Ok((connection, answer))
    }

    async fn converse(
        &self,
        connection: Connection,
        patience: Duration,
        backlog: VecDeque<Outgoing>,
        outgoing: UnboundedReceiver<Outgoing>,
    ) {
        let (reader, writer) = tokio::io::split(connection);
        let mut reading = pin!(self.read(reader, patience));
        let mut writing = pin!(self.write(writer, patience, backlog, outgoing));
        select! {
            last = &mut reading => {
                let must_be_told = matches!(last, Notice::Lost(_)) && !self.peer.is_reliable;
                self.report(last);
                if must_be_told {
                    // If it is alive after all, it must not take the silence for our crash.
                    drop(self.outbox.send(Outgoing::Notice(Notice::Dead(self.peer.name.into()))));
                    drop(timeout(patience / BEATS, writing).await);
                }
            }
            // What the peer has sent is still read. Closing first could also lose our last frames.
            written = &mut writing => match timeout(patience, reading).await {
                Ok(last) if written.is_err() => self.report(last),
                Ok(last) => self.inbox.notify(last),
                Err(_) => {}
            },
        }
    }

    /// Passes on the peer's mail, and gives the notice that ends it.
    async fn read(&self, mut reader: impl AsyncRead + Unpin, patience: Duration) -> Notice {
        let (limit, mut arrived) = (self.lobby.options.max_frame.max(MIN_LIMIT), 0);
        loop {
            let frame = match frames::read(&mut reader, limit, patience).await {
                Ok(frame) => frame,
                Err(cause) => return Notice::Lost(cause),
            };
            match self.inbox.deliver(&frame) {
                Ok(None) => {
                    arrived += 1;
                    drop(self.outbox.send(Outgoing::Notice(Notice::Acknowledged(arrived))));
                }
                Ok(Some(Notice::Heartbeat)) => {}
                Ok(Some(last @ (Notice::Finished | Notice::Crashed))) => return last,
                Ok(Some(Notice::Dead(role))) if role == self.lobby.own().name => {
                    return Notice::Dead(role);
                }
                Ok(Some(notice)) => self.inbox.notify(notice),
                Err(why) => {
                    let why = printable(&why.to_string());
                    return Notice::Lost(format!("it sent a frame that cannot be read: {why}"));
                }
            }
        }
    }

    /// Writes what the role sends, and heartbeats in between, up to the last notice.
    async fn write(
        &self,
        writer: impl AsyncWrite + Unpin,
        patience: Duration,
        mut backlog: VecDeque<Outgoing>,
        mut outgoing: UnboundedReceiver<Outgoing>,
    ) -> io::Result<()> {
        let mut writer = BufWriter::new(writer);
        loop {
            let mut next = backlog.pop_front().or_else(|| outgoing.try_recv().ok());
            if next.is_none() {
                writer.flush().await?;
                next = timeout(patience / BEATS, outgoing.recv()).await.ok().flatten();
            }
            match next.unwrap_or(Outgoing::Notice(Notice::Heartbeat)) {
                Outgoing::Message(frame) => writer.write_all(&frame).await?,
                Outgoing::Notice(notice) => {
                    let is_last = matches!(notice, Notice::Finished | Notice::Crashed)
                        || matches!(&notice, Notice::Dead(role) if role == self.peer.name);
                    writer
                        .write_all(&frames::encode_own(&Mail::<()>::Notice(notice.into())))
                        .await?;
                    if is_last {
                        return writer.flush().await;
                    }
                }
            }
        }
    }
}

impl Drop for Link {
    /// However the link ends, the role does not go on waiting. It heeds only the first such notice.
    fn drop(&mut self) {
        self.inbox.notify(Notice::Lost("its connection has closed".to_owned()));
    }
}

/// Ends when this task has stood still for so long that the peer may have declared the role dead.
///
/// It looks whenever the task wakes, and so before a closed connection can be taken for a crash.
async fn frozen(patience: Duration) -> Notice {
    let beat = (patience / BEATS).max(Duration::from_millis(1));
    let (mut ticks, mut last_awake) = (interval(beat), Instant::now());
    poll_fn(|context| {
        let gap = std::mem::replace(&mut last_awake, Instant::now()).elapsed();
        if gap > beat * (BEATS - 1) {
            let cause = format!("it stood still for {gap:.1?}, and the timeout is {patience:?}");
            return Poll::Ready(Notice::Fatal(Error::CutOff(cause)));
        }
        while ticks.poll_tick(context).is_ready() {}
        Poll::Pending
    })
    .await
}
