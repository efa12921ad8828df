//! The connection between two roles in one session. A task of its own keeps it alive, so a role
//! may take any time between its steps.

use std::collections::VecDeque;
use std::future::{pending, poll_fn};
use std::io;
use std::pin::{Pin, pin};
use std::sync::Arc;
use std::task::Poll;
use std::time::Duration;

use serde::de::IgnoredAny;
use tokio::io::{AsyncRead, AsyncWrite, AsyncWriteExt, BufReader, BufWriter};
use tokio::select;
use tokio::sync::mpsc::{UnboundedReceiver, UnboundedSender};
use tokio::sync::oneshot;
use tokio::time::{Instant, interval, sleep, sleep_until, timeout, timeout_at};

use super::error::{is_shortage, printable};
use super::frames::{self, Connection, MIN_LIMIT, Unread};
use super::handshake::{self, Answer, Hello};
use super::lobby::{Incoming, Lobby};
use super::peer::{Mail, Notice, Outgoing};
use super::{Error, Participant, Stream};

/// How the frame of a message starts.
const MESSAGE: &[u8] = b"{\"message\":";
const BEATS_PER_TIMEOUT: u32 = 4;
const FIRST_RETRY: Duration = Duration::from_millis(10);
const LAST_RETRY: Duration = Duration::from_millis(250);

type Connecting = Pin<Box<dyn Future<Output = io::Result<Box<dyn Stream>>> + Send>>;

/// Opens a stream to the role with this name.
pub(super) type Dialer = Arc<dyn Fn(&'static str) -> Connecting + Send + Sync>;

/// Passes the peer's frames to the role. It is a trait so that a link need not know the message
/// type.
pub(super) trait Inbox: Send + Sync {
    /// Passes on the message in `frame`, or gives the notice that it holds instead.
    fn deliver(&self, frame: &[u8]) -> serde_json::Result<Option<Notice>>;

    fn notify(&self, notice: Notice);
}

/// Why a call got no answer.
enum Miss {
    Silence(String),
    /// This process could not even try.
    Shortage(String),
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
    /// Connects, and carries frames until either side ends. The role always gets a final notice.
    /// `arrival` yields the connection if it is the peer that dials.
    pub(super) async fn run(
        self,
        arrival: Option<oneshot::Receiver<Incoming>>,
        mut outgoing: UnboundedReceiver<Outgoing>,
    ) {
        let mut backlog = VecDeque::new();
        let connected = select! {
            biased;
            notice = detect_freeze(self.lobby.options.timeout) => Err(notice),
            connected = self.connect(arrival) => connected,
            () = self.collect(&mut outgoing, &mut backlog) => return,
        };
        let (connection, time_limit) = match connected {
            Ok(connected) => connected,
            Err(notice) => return self.report(notice),
        };
        self.lobby.note_joined(&self.session, self.peer);
        select! {
            biased;
            notice = detect_freeze(time_limit) => self.report(notice),
            () = self.exchange_frames(connection, time_limit, backlog, outgoing) => {}
        }
    }

    fn report(&self, notice: Notice) {
        // Losing a reliable peer gets no warning, because the step that needs it fails with an
        // error.
        if let (Notice::Lost(cause), false) = (&notice, self.peer.is_reliable) {
            let (own, peer) = (self.lobby.own().name, self.peer.name);
            let text = format!("`{own}` treats `{peer}` as crashed: {cause}");
            self.lobby.options.warn_in(&self.session, &text);
        }
        self.inbox.notify(notice);
    }

    /// Buffers what the role sends while there is no connection. Returns once no connection is
    /// needed any more.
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
        arrival: Option<oneshot::Receiver<Incoming>>,
    ) -> Result<Incoming, Notice> {
        let Some(arrival) = arrival else { return self.dial().await };
        // The peer may not know of the session, if the role that should have dialled it has
        // crashed. So after a while, dial it just to tell it.
        let remind = async {
            sleep(LAST_RETRY).await;
            if !self.peer.opens_sessions()
                && let Err(notice) = self.dial().await
            {
                return notice;
            }
            pending().await
        };
        let (mut connection, time_limit) = select! {
            biased;
            Ok(arrival) = arrival => arrival,
            notice = remind => return Err(notice),
            notice = self.give_up_waiting() => return Err(notice),
        };
        let welcome = Answer::Welcome { timeout_ms: handshake::milliseconds(time_limit) };
        handshake::answer(&mut connection, &welcome, time_limit).await;
        Ok((connection, time_limit))
    }

    /// Ends when the peer should have connected. Time in which we could not accept does not count.
    async fn give_up_waiting(&self) -> Notice {
        let mut deadline = self.deadline;
        loop {
            sleep_until(deadline).await;
            let shortage = self.lobby.shortage();
            let shortage = shortage.map(|(at, why)| (at + self.lobby.options.timeout, why));
            match shortage.filter(|(until, _)| *until > deadline) {
                None => return Notice::Lost("it did not connect in time".to_owned()),
                Some((_, why)) if self.has_waited_enough() => return self.cannot_join(&why),
                Some((until, _)) => deadline = until,
            }
        }
    }

    /// Only a peer that is silent is lost. If it answers, or the trouble is on our side, the time
    /// starts again, until we give up with an error of our own.
    async fn dial(&self) -> Result<Incoming, Notice> {
        let (mut cause, mut pause) = ("it does not answer".to_owned(), FIRST_RETRY);
        let (options, mut deadline) = (&self.lobby.options, self.deadline);
        while let Ok(called) = timeout_at(deadline, self.call()).await {
            match called {
                Ok((connection, Answer::Welcome { timeout_ms })) => {
                    return Ok((connection, handshake::agreed(options.timeout, timeout_ms)));
                }
                // A session never goes on without a reliable role, so the peer's side has ended. To
                // the role that opens sessions, it can only be an earlier one of that name.
                Ok((_, Answer::TooLate(why)))
                    if self.lobby.own().is_reliable && !self.lobby.own().opens_sessions() =>
                {
                    return Err(Notice::Lost(printable(&why)));
                }
                Ok((_, Answer::TooLate(why) | Answer::Refused(why))) => {
                    return Err(self.cannot_join(&why));
                }
                Ok((_, Answer::NotYet(why))) | Err(Miss::Shortage(why)) => {
                    if self.has_waited_enough() {
                        return Err(self.cannot_join(&why));
                    }
                    deadline = deadline.max(Instant::now() + pause + options.timeout);
                }
                Err(Miss::Silence(why)) => cause = printable(&why),
            }
            if timeout_at(deadline, sleep(pause)).await.is_err() {
                break;
            }
            pause = LAST_RETRY.min(pause * 2);
        }
        Err(Notice::Lost(format!("it could not be reached in time: {cause}")))
    }

    fn has_waited_enough(&self) -> bool {
        Instant::now() > self.deadline + self.lobby.options.start_timeout
    }

    fn cannot_join(&self, why: &str) -> Notice {
        let why = format!("cannot join `{}`: {}", self.peer.name, printable(why));
        Notice::Fatal(Error::Refused(why))
    }

    async fn call(&self) -> Result<(Connection, Answer), Miss> {
        let stream =
            (self.dialer)(self.peer.name).await.map_err(|why| match is_shortage(&why) {
                true => Miss::Shortage(why.to_string()),
                false => Miss::Silence(why.to_string()),
            })?;
        let hello = Hello {
            protocol: self.lobby.protocol.name.to_owned(),
            session: self.session.clone(),
            role: self.lobby.own().name.to_owned(),
            to: self.peer.name.to_owned(),
            timeout_ms: handshake::milliseconds(self.lobby.options.timeout),
        };
        let mut connection = BufReader::new(stream);
        let answer = handshake::call(&mut connection, &hello).await.map_err(Miss::Silence)?;
        Ok((connection, answer))
    }

    async fn exchange_frames(
        &self,
        connection: Connection,
        time_limit: Duration,
        backlog: VecDeque<Outgoing>,
        outgoing: UnboundedReceiver<Outgoing>,
    ) {
        let (reader, writer) = tokio::io::split(connection);
        let mut reading = pin!(self.read(reader, time_limit));
        let mut writing = pin!(self.write(writer, time_limit, backlog, outgoing));
        select! {
            last = &mut reading => {
                let must_be_told = matches!(last, Notice::Lost(_)) && !self.peer.is_reliable;
                self.report(last);
                if must_be_told {
                    // If it is alive after all, it must not take the silence for our crash.
                    drop(self.outbox.send(Outgoing::Notice(Notice::Dead(self.peer.name.into()))));
                    drop(timeout(time_limit / BEATS_PER_TIMEOUT, writing).await);
                }
            }
            // Writing has ended, but read on to get what the peer has sent. Closing the connection
            // first could also lose our last frames.
            written = &mut writing => match timeout(time_limit, reading).await {
                Ok(last) if written.is_err() => self.report(last),
                Ok(last) => self.inbox.notify(last),
                Err(_) => {}
            },
        }
    }

    /// Passes on the peer's mail, and gives the notice that ends it.
    async fn read(&self, mut reader: impl AsyncRead + Unpin, time_limit: Duration) -> Notice {
        let (limit, mut arrived) = (self.lobby.options.max_frame.max(MIN_LIMIT), 0);
        loop {
            let frame = match frames::read(&mut reader, limit, time_limit).await {
                Ok(frame) => frame,
                Err(Unread::Broken(cause)) => return Notice::Lost(cause),
                // Junk has any length. A peer with a higher limit is alive.
                Err(Unread::TooLarge(cause)) => {
                    let start = frames::read_exactly(&mut reader, MESSAGE.len(), time_limit).await;
                    return match start.is_ok_and(|start| start == MESSAGE) {
                        true => self.mismatch(&cause),
                        false => Notice::Lost(cause),
                    };
                }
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
                    // Whoever writes a proper message is alive, even if its payload does not suit us.
                    match serde_json::from_slice(&frame) {
                        Ok(Mail::<IgnoredAny>::Message(_)) => return self.mismatch(&why),
                        // A newer peer may ask what we do not know, and no request needs an answer.
                        Ok(Mail::Request(_)) => {}
                        _ => {
                            return Notice::Lost(format!(
                                "it sent a frame that cannot be read: {why}"
                            ));
                        }
                    }
                }
            }
        }
    }

    fn mismatch(&self, why: &str) -> Notice {
        let why = format!("`{}` sent a message that cannot be read: {why}", self.peer.name);
        Notice::Fatal(Error::Mismatch(why))
    }

    /// Writes what the role sends, and heartbeats in between, up to the last notice.
    async fn write(
        &self,
        writer: impl AsyncWrite + Unpin,
        time_limit: Duration,
        mut backlog: VecDeque<Outgoing>,
        mut outgoing: UnboundedReceiver<Outgoing>,
    ) -> io::Result<()> {
        let mut writer = BufWriter::new(writer);
        loop {
            let mut next = backlog.pop_front().or_else(|| outgoing.try_recv().ok());
            if next.is_none() {
                writer.flush().await?;
                next =
                    timeout(time_limit / BEATS_PER_TIMEOUT, outgoing.recv()).await.ok().flatten();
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
    /// Notifies the role, so that it never waits on a dead link. It ignores any later notice.
    fn drop(&mut self) {
        self.inbox.notify(Notice::Lost("its connection has closed".to_owned()));
    }
}

/// Ends if this task was not run for so long that the peer may have declared the role dead.
///
/// It checks each time the task wakes, before a closed connection can be mistaken for the peer's
/// crash.
async fn detect_freeze(time_limit: Duration) -> Notice {
    let beat = (time_limit / BEATS_PER_TIMEOUT).max(Duration::from_millis(1));
    let (mut ticks, mut last_awake) = (interval(beat), Instant::now());
    poll_fn(|context| {
        let gap = std::mem::replace(&mut last_awake, Instant::now()).elapsed();
        if gap > beat * (BEATS_PER_TIMEOUT - 1) {
            let cause = format!("it stood still for {gap:.1?}, and the timeout is {time_limit:?}");
            return Poll::Ready(Notice::Fatal(Error::CutOff(cause)));
        }
        while ticks.poll_tick(context).is_ready() {}
        Poll::Pending
    })
    .await
}
