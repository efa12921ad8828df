//! One role's end of one session. Each generated state wraps it, and allows only its own steps.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use tokio::time::sleep;

use super::error::printable;
use super::idle::{self, Idle};
use super::mailbox::{Batch, Mailbox};
use super::peer::{Mail, Notice, Outgoing, Outlet, Peer, Status};
use super::step::Step;
use super::trace::{Recorder, Session};
use super::{Error, Message, Participant, frames};

/// After this many messages to one peer, a role waits for their delivery and yields to other tasks.
const MESSAGES_PER_YIELD: u64 = 256;
/// The longest that a time-out waits for a peer that is known to be dead. Without any pause, a loop
/// that tries again would spin.
const PAUSE_FOR_THE_DEAD: Duration = Duration::from_millis(10);

/// One way in which a wait can end.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Case {
    /// This role sends the message with this [signature](Message::signature).
    Message(usize, &'static str),
    /// This role has crashed, and all that it sent has been read.
    Crashed(usize),
    /// The role that waits is passive, and nothing more will come.
    Unneeded,
    /// This role has sent nothing for so long. Its next message is then dropped.
    TimedOut(usize, Duration),
}

/// The [`Case`] in which a wait did end.
pub enum Received<M> {
    /// This role has sent this message.
    Message(usize, M),
    /// This role has crashed.
    Crashed(usize),
    /// Nothing more will come.
    Unneeded,
    /// The time is up.
    TimedOut,
}

/// One role's end of one session. If it is dropped before the role's end, the role has crashed.
pub struct Endpoint<M: Message> {
    role: usize,
    session: Arc<Session>,
    recorder: Option<Recorder>,
    mailbox: Arc<Mailbox<M>>,
    /// An empty batch, kept so that its allocation is reused.
    batch: Batch<M>,
    /// One for each role, this one included.
    peers: Vec<Peer<M>>,
    is_remote: bool,
    /// True if all peers are in this process, and no option needs to see each step.
    can_take_fast_path: bool,
    /// If the role awaits deliveries, the only peer that may not yet have all that was sent to it.
    last_receiver: usize,
    /// The latest [`Peer::last_turn`].
    turn: u64,
    is_finished: bool,
    is_cut_off: bool,
}

impl<M: Message> Endpoint<M> {
    const ROLES: &'static [Participant] = M::PROTOCOL.roles;

    pub(super) fn new(
        role: usize,
        session: Arc<Session>,
        mailbox: Arc<Mailbox<M>>,
        outlets: impl Iterator<Item = (usize, Outlet<M>)>,
    ) -> Box<Self> {
        let mut peers = Vec::from_iter(Self::ROLES.iter().map(|_| Peer::new(Outlet::None)));
        outlets.for_each(|(peer, outlet)| peers[peer].outlet = outlet);
        let recorder = Recorder::new(&session, Self::ROLES[role].name);
        let is_remote = peers.iter().any(|peer| matches!(peer.outlet, Outlet::Remote(_)));
        Box::new(Self {
            role,
            can_take_fast_path: recorder.is_none() && !is_remote,
            recorder,
            session,
            mailbox,
            batch: Vec::new(),
            is_remote,
            peers,
            last_receiver: role,
            turn: 0,
            is_finished: false,
            is_cut_off: false,
        })
    }

    /// The name of the session.
    pub fn session(&self) -> &str {
        &self.session.name
    }

    /// A number below `count`, which follows from the seed, the session, the role and its progress.
    pub fn random_branch(&self, count: usize) -> usize {
        let sent: u64 = self.peers.iter().map(|peer| peer.sent).sum();
        let mut hasher = DefaultHasher::new();
        (self.session.options.seed, self.session(), self.role, sent).hash(&mut hasher);
        (hasher.finish() % count as u64) as usize
    }

    /// Sends `message` to `peer`. If that is unreliable and has crashed, the message is dropped.
    #[inline(always)]
    pub fn send(&mut self, peer: usize, message: M) -> Step<'_, ()> {
        let Peer { outlet, sent, acknowledged, .. } = &mut self.peers[peer];
        if let Outlet::Local(mailbox) = outlet
            && self.can_take_fast_path
            && self.last_receiver == peer
            && !(*sent + 1).is_multiple_of(MESSAGES_PER_YIELD)
        {
            *acknowledged += u64::from(mailbox.put(self.role, Mail::Message(message)));
            *sent += 1;
            return Step::done(());
        }
        Step::later(self.send_slow_path(peer, message))
    }

    async fn send_slow_path(&mut self, peer: usize, message: M) -> Result<(), Error> {
        self.begin_step().await?;
        // These waits matter only if this role crashes. Where there are time-outs, a reliable role
        // does without them, so that a frozen peer cannot hold it up.
        let awaits_deliveries = !(M::HAS_TIMEOUTS && Self::ROLES[self.role].is_reliable);
        if self.last_receiver != peer && awaits_deliveries {
            // Wait for the previous receiver first. Otherwise a crash could lose an earlier
            // message, and yet let this one arrive.
            self.await_delivery(self.last_receiver).await?;
        }
        self.last_receiver = peer;
        self.post(peer, message)?;
        // After a crash, only the last send in a log may be undelivered, so wait for each one.
        if self.is_remote && self.session.options.trace.is_some() && awaits_deliveries {
            self.await_delivery(peer).await?;
        }
        if self.peers[peer].sent.is_multiple_of(MESSAGES_PER_YIELD) {
            self.await_delivery(peer).await?;
            tokio::task::yield_now().await;
        }
        Ok(())
    }

    /// Sends the request of an `or on`. Nobody waits for it to arrive.
    pub async fn request(&mut self, peer: usize, request: M) -> Result<(), Error> {
        self.begin_step().await?;
        let signature = request.signature();
        self.hand_over(peer, signature, Mail::Request(request)).map(drop)
    }

    /// Whether `peer` has sent the request with this signature, and nothing has cleared it.
    pub fn has_request(&mut self, peer: usize, signature: &str) -> Result<bool, Error> {
        self.open_mail()?;
        Ok(self.peers[peer].has_request(signature))
    }

    /// Waits for a request. False, if `peer` is gone without having sent it.
    pub async fn await_request(&mut self, peer: usize, signature: &str) -> Result<bool, Error> {
        while !self.has_request(peer, signature)? {
            if !self.peers[peer].is_running() {
                return self.fail_if_lost(peer).map(|()| false);
            }
            self.mailbox.arrival().await;
        }
        Ok(true)
    }

    /// Takes a request and clears it, if it has come.
    pub fn take_request(&mut self, peer: usize, signature: &str) -> Result<Option<M>, Error> {
        self.open_mail()?;
        Ok(self.peers[peer].take_request(signature))
    }

    /// Waits until one of `cases` holds.
    #[inline(always)]
    pub fn receive<'a>(&'a mut self, cases: &'a [Case]) -> Step<'a, Received<M>> {
        for &case in cases {
            if let Case::Message(peer, signature) = case
                && self.can_take_fast_path
                && let Some(message) = self.peers[peer].read_if(signature)
            {
                return Step::done(Received::Message(peer, message));
            }
        }
        Step::later(self.receive_slow_path(cases))
    }

    /// Like [`Self::receive`], for several senders, which it takes in turn.
    #[inline]
    pub fn select<'a>(&'a mut self, cases: &'a [Case]) -> Step<'a, Received<M>> {
        if self.can_take_fast_path {
            if let Err(why) = self.open_mail() {
                return Step::later(async { Err(why) });
            }
            if let Some(Case::Message(peer, _)) = self.ready_case(cases) {
                self.end_turn(peer);
                return Step::done(self.read(peer));
            }
        }
        Step::later(self.receive_slow_path(cases))
    }

    /// Waits until one of `cases` holds, but takes no step, so the future may be dropped.
    pub async fn ready(&mut self, cases: &[Case]) -> Result<(), Error> {
        self.open_mail()?;
        self.await_case(cases).await.map(drop)
    }

    async fn receive_slow_path(&mut self, cases: &[Case]) -> Result<Received<M>, Error> {
        self.begin_step().await?;
        let case = self.await_case(cases).await?;
        // A wait for one sender is nobody's turn. The loser of a race is read in such a wait.
        let has_rival = |peer: &usize| cases.iter().filter_map(Case::sender).any(|it| it != *peer);
        if let Some(peer) = case.sender().filter(has_rival) {
            self.end_turn(peer);
        }
        Ok(match case {
            Case::Message(peer, signature) => {
                self.record("receive", peer, Some(signature))?;
                self.read(peer)
            }
            Case::Crashed(peer) => {
                self.fail_if_lost(peer)?;
                self.record("detect", peer, None)?;
                Received::Crashed(peer)
            }
            Case::TimedOut(peer, _) => {
                self.record("timeout", peer, None)?;
                self.peers[peer].owed += 1;
                Received::TimedOut
            }
            Case::Unneeded => Received::Unneeded,
        })
    }

    async fn await_case(&mut self, cases: &[Case]) -> Result<Case, Error> {
        let timeout = cases.iter().find_map(|case| match *case {
            Case::TimedOut(peer, time) => Some((peer, time)),
            _ => None,
        });
        let Some((peer, time)) = timeout else {
            loop {
                match self.ready_case(cases) {
                    Some(case) => return Ok(case),
                    None if self.is_unneeded(cases)? => return Ok(Case::Unneeded),
                    None => self.await_mail().await?,
                }
            }
        };
        let (mut alarm, mut is_time_up) = (pin!(sleep(time)), false);
        loop {
            if let Some(case) = self.ready_case(cases) {
                return Ok(case);
            }
            if self.peers[peer].is_crashed_and_drained() {
                self.fail_if_lost(peer)?;
                sleep(time.min(PAUSE_FOR_THE_DEAD)).await;
                return Ok(Case::TimedOut(peer, time));
            }
            // A wait with a time-out never ends unneeded, but it can be stuck.
            self.is_unneeded(cases)?;
            if is_time_up {
                return Ok(Case::TimedOut(peer, time));
            }
            tokio::select! {
                biased;
                () = &mut alarm => is_time_up = true,
                () = self.mailbox.arrival() => {}
            }
            self.open_mail()?;
        }
    }

    /// The message or crash that is there to be taken, from the sender whose turn it is.
    fn ready_case(&self, cases: &[Case]) -> Option<Case> {
        let is_ready = |case: &Case| match *case {
            Case::Message(peer, signature) => {
                self.peers[peer].unread.front().is_some_and(|it| it.signature() == signature)
            }
            Case::Crashed(peer) => self.peers[peer].is_crashed_and_drained(),
            Case::Unneeded | Case::TimedOut(..) => false,
        };
        let last_turn = |case: &Case| case.sender().map(|peer| self.peers[peer].last_turn);
        cases.iter().copied().filter(is_ready).min_by_key(last_turn)
    }

    fn read(&mut self, peer: usize) -> Received<M> {
        self.peers[peer].read += 1;
        Received::Message(peer, self.peers[peer].unread.pop_front().expect("its case is ready"))
    }

    fn end_turn(&mut self, peer: usize) {
        self.turn += 1;
        self.peers[peer].last_turn = self.turn;
    }

    /// Ends the role, once its last messages have arrived. It does not wait for those it is owed.
    pub(super) async fn finish(mut self: Box<Self>) -> Result<(), Error> {
        self.await_delivery(self.last_receiver).await?;
        if M::HAS_TIMEOUTS {
            for peer in Self::ROLES[self.role].peers() {
                self.await_delivery(peer).await?;
            }
        }
        self.is_finished = true;
        Ok(())
    }

    async fn begin_step(&mut self) -> Result<(), Error> {
        if let Some(recorder) = &mut self.recorder {
            recorder.before_step().await?;
        }
        self.open_mail()
    }

    fn record(
        &self,
        action: &'static str,
        peer: usize,
        signature: Option<&'static str>,
    ) -> Result<(), Error> {
        let Some(recorder) = &self.recorder else { return Ok(()) };
        recorder.record(action, Some(Self::ROLES[peer].name), signature)
    }

    /// Fails if `peer` is reliable, and has crashed all the same.
    fn fail_if_lost(&self, peer: usize) -> Result<(), Error> {
        match &self.peers[peer].status {
            Status::Crashed(cause) if Self::ROLES[peer].is_reliable => {
                Err(Error::Lost { peer: Self::ROLES[peer].name, cause: cause.clone() })
            }
            _ => Ok(()),
        }
    }

    fn post(&mut self, peer: usize, message: M) -> Result<(), Error> {
        let is_taken = self.hand_over(peer, message.signature(), Mail::Message(message))?;
        let Peer { outlet, sent, acknowledged, .. } = &mut self.peers[peer];
        *acknowledged += u64::from(is_taken && matches!(outlet, Outlet::Local(_)));
        *sent += 1;
        if !is_taken {
            self.open_mail()?;
        }
        self.fail_if_lost(peer)
    }

    /// Logs `mail` as sent, and passes it to the peer's mailbox or link. False, if that is gone.
    fn hand_over(
        &self,
        peer: usize,
        signature: &'static str,
        mail: Mail<M>,
    ) -> Result<bool, Error> {
        match &self.peers[peer].outlet {
            Outlet::Local(mailbox) => {
                self.record("send", peer, Some(signature))?;
                Ok(mailbox.put(self.role, mail))
            }
            Outlet::Remote(link) => {
                let frame = frames::encode_checked(&mail, self.session.options.max_frame);
                let frame = frame.map_err(|why| {
                    Error::Unsendable(format!("cannot send `{signature}`: {why}"))
                })?;
                self.record("send", peer, Some(signature))?;
                Ok(link.send(Outgoing::Message(frame)).is_ok())
            }
            Outlet::None => unreachable!("roles that talk are peers"),
        }
    }

    /// Waits until all that has been sent to `peer` has arrived, unless it is gone.
    async fn await_delivery(&mut self, peer: usize) -> Result<(), Error> {
        while !self.peers[peer].is_delivery_over() {
            self.await_mail().await?;
        }
        let Peer { sent, acknowledged, .. } = self.peers[peer];
        if acknowledged < sent { self.fail_if_lost(peer) } else { Ok(()) }
    }

    /// Called when none of `cases` is ready. True if the wait may end because nothing more will
    /// come, false if a case can still become ready, and an error if the role is stuck.
    fn is_unneeded(&mut self, cases: &[Case]) -> Result<bool, Error> {
        let senders = cases.iter().filter_map(Case::sender);
        let silent = senders.clone().filter(|&peer| self.peers[peer].unread.is_empty());
        silent.clone().try_for_each(|peer| self.fail_if_lost(peer))?;
        let mut awaited = silent.filter(|&peer| self.peers[peer].is_running()).peekable();
        let may_end = cases.contains(&Case::Unneeded);
        if awaited.peek().is_some() {
            if !may_end || !Self::ROLES[self.role].awaits_passive {
                return Ok(false);
            }
            let awaited = Vec::from_iter(awaited);
            return Ok(self.is_idle_for_ever(&awaited));
        }
        let name = |peer: usize| Self::ROLES[peer].name;
        let unread = senders.clone().find_map(|it| Some((it, self.peers[it].unread.front()?)));
        Err(Error::Mismatch(match unread {
            Some((peer, it)) => format!("`{}` sent `{}` out of turn", name(peer), it.signature()),
            None if may_end => return Ok(true),
            None => {
                let peer = senders.map(name).next().unwrap_or_default();
                format!("`{peer}` has stopped while it is still awaited")
            }
        }))
    }

    /// Whether this role and those in `awaited` wait only for each other. If they might, it also
    /// tells the other passive roles that this one is waiting.
    fn is_idle_for_ever(&mut self, awaited: &[usize]) -> bool {
        let takes_part = |role: &usize| Self::ROLES[*role].awaits_passive;
        if !awaited.iter().all(takes_part) {
            return false;
        }
        let others = || Self::ROLES[self.role].peers().filter(takes_part);
        let name = |role: usize| Self::ROLES[role].name.to_owned();
        let report = Idle {
            awaited: awaited.iter().map(|&it| (name(it), self.peers[it].read)).collect(),
            sent: others().map(|it| (name(it), self.peers[it].sent)).collect(),
        };
        if self.peers[self.role].idle.as_ref() != Some(&report) {
            others().for_each(|it| self.peers[it].tell(self.role, Notice::Idle(report.clone())));
            self.peers[self.role].idle = Some(report);
        }
        let report_of = |name: &str| self.peers[M::PROTOCOL.role_named(name)?].idle.as_ref();
        idle::is_for_ever(Self::ROLES[self.role].name, report_of)
    }

    async fn await_mail(&mut self) -> Result<(), Error> {
        self.mailbox.arrival().await;
        self.open_mail()
    }

    /// Handles the mail that has already arrived, without waiting.
    fn open_mail(&mut self) -> Result<(), Error> {
        let mut batch = std::mem::take(&mut self.batch);
        self.mailbox.take(&mut batch);
        for (from, mail) in batch.drain(..) {
            match mail {
                _ if !self.peers[from].is_running() => {}
                Mail::Message(late) if self.peers[from].owed > 0 => {
                    self.peers[from].owed -= 1;
                    self.peers[from].read += 1;
                    self.record("discard", from, Some(late.signature()))?;
                }
                Mail::Message(message) => self.peers[from].unread.push_back(message),
                Mail::Request(request) => self.peers[from].add_request(request),
                Mail::Notice(notice) => {
                    self.handle_notice(from, *notice).inspect_err(|_| self.is_cut_off = true)?;
                }
            }
        }
        self.batch = batch;
        Ok(())
    }

    /// Fails if this role must stop.
    fn handle_notice(&mut self, from: usize, notice: Notice) -> Result<(), Error> {
        let (peer, name) = (&mut self.peers[from], Self::ROLES[from].name);
        match notice {
            Notice::Heartbeat => {}
            Notice::Acknowledged(count) => peer.acknowledged = count,
            Notice::Idle(report) => peer.idle = Some(report),
            Notice::Finished => peer.status = Status::Finished,
            Notice::Crashed => peer.status = Status::Crashed("it stopped before its end".into()),
            Notice::Fatal(error) => return Err(error),
            Notice::Lost(cause) => {
                peer.status = Status::Crashed(cause);
                self.declare_dead(from);
            }
            // If two roles declare each other dead, the declaration that arrives first counts.
            Notice::Dead(_) if peer.is_declared_dead => {
                peer.status = Status::Crashed("it has been declared dead".into());
            }
            Notice::Dead(dead) => match M::PROTOCOL.role_named(&dead) {
                Some(role) if role == self.role => {
                    return Err(Error::CutOff(format!("`{name}` says that it is dead")));
                }
                Some(role) => self.declare_dead(role),
                None => self.session.warn(&format!("there is no role `{}`", printable(&dead))),
            },
        }
        Ok(())
    }

    /// Tells every peer that `role` is dead. If `role` is still alive, it stops on hearing this.
    fn declare_dead(&mut self, role: usize) {
        let Participant { name, is_reliable, .. } = Self::ROLES[role];
        if !is_reliable && !std::mem::replace(&mut self.peers[role].is_declared_dead, true) {
            self.peers.iter().for_each(|peer| peer.tell(self.role, Notice::Dead(name.to_owned())));
        }
    }
}

impl<M: Message> Drop for Endpoint<M> {
    fn drop(&mut self) {
        // Logging `crash` implies that every logged message was delivered, so do it only if so.
        let has_arrived = |peer: &Peer<M>| peer.acknowledged >= peer.sent;
        let is_log_complete =
            !self.is_remote || !self.is_cut_off && self.peers.iter().all(has_arrived);
        let has_crashed = !self.is_finished && !Self::ROLES[self.role].is_reliable;
        if let Some(recorder) = self.recorder.as_ref().filter(|_| has_crashed && is_log_complete) {
            drop(recorder.record("crash", None, None));
        }
        let notice = if self.is_finished { Notice::Finished } else { Notice::Crashed };
        self.peers.iter().for_each(|peer| peer.tell(self.role, notice.clone()));
        self.mailbox.close();
    }
}

impl Case {
    fn sender(&self) -> Option<usize> {
        match *self {
            Self::Message(peer, _) | Self::Crashed(peer) | Self::TimedOut(peer, _) => Some(peer),
            Self::Unneeded => None,
        }
    }
}
