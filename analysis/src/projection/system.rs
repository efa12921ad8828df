//! The public form of a protocol's state machines, with their names spelled out.

use std::sync::Arc;
use std::time::Duration;

use rustc_hash::FxHashSet;

use indexmap::{IndexMap, IndexSet};

use super::StateKind;
use crate::diagnostics::prose;
use crate::resolve::body::Time;
use crate::{CRASH, Location, Member, Sizes, TIMEOUT};

/// How many peers of one state a sentence names.
const SHOWN_PEERS: usize = 4;

/// The roles of one protocol, each with its state machine.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct System {
    /// The protocol's name.
    pub name: String,
    /// The roles, in the order of their declaration.
    pub roles: Vec<Role>,
    /// The sizes that it is for, if the protocol has any.
    pub sizes: Sizes,
    /// What joins the name and the number of a printed `aux` protocol, as in `Fetch_2`.
    pub(crate) separator: String,
    /// The `connect` statements of its files, which its machines have as plain messages.
    pub(crate) connects: Arc<FxHashSet<Location>>,
    pub(crate) has_global: bool,
    /// Whether its sizes are plain numbers: they have no other values, and size no family.
    pub(crate) has_fixed_sizes: bool,
}

/// A role and its behaviour.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Role {
    /// The role's name.
    pub name: String,
    /// Its family and index, if it is a member of a family.
    pub member: Option<Member>,
    /// Whether it never crashes.
    pub reliable: bool,
    /// Whether it is `passive`: it may be left waiting in a run that does not need it.
    pub passive: bool,
    /// Its states. State 0 starts, every state can be reached, and at most one is an end.
    pub states: Vec<State>,
    /// The states for which [`Self::is_undecided`] holds.
    pub(crate) undecided: Vec<usize>,
}

impl Role {
    /// Whether the role cannot tell what to do in the state with this index, because of an error
    /// in the protocol. Such a state looks like an end. Only the system of a
    /// [`BadRun`](crate::BadRun) can have one.
    pub fn is_undecided(&self, state: usize) -> bool {
        self.undecided.contains(&state)
    }
}

/// What a role does next.
#[derive(Clone, Debug)]
pub enum State {
    /// Nothing more.
    End,
    /// It picks one branch and sends its message.
    Send(Action),
    /// It waits for the message of any branch.
    Receive(Action),
}

/// The messages that a role can send to, or receive from, its peers.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Action {
    /// The peer of the first branch. Only where [`Self::sole_peer`] gives it is it that of all.
    pub peer: usize,
    /// Whether the role is passive or has no connection, and the protocol may have nothing more for
    /// it here.
    pub may_end: bool,
    /// At least one branch. No two messages have the same peer and label.
    pub branches: Vec<Branch>,
}

/// One message and the state after it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Branch {
    /// The other role, as an index into [`System::roles`].
    pub peer: usize,
    /// The label, which may be empty.
    pub label: String,
    /// The names of the payload types.
    pub payload: Vec<String>,
    /// The next state, as an index into [`Role::states`].
    pub next: usize,
    /// A statement that this branch comes from.
    pub location: Location,
    pub(crate) timeout: Option<Time>,
    pub(crate) on: Option<Box<Request>>,
}

/// The request of an `or on`. The role that receives the answer may send it while it waits, and the
/// other may send the answer only once it has come.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Request {
    /// Its label.
    pub label: String,
    /// The names of its payload types.
    pub payload: Vec<String>,
}

impl Request {
    /// The request as a statement writes it: `cancel(Reason)`.
    pub fn message(&self) -> String {
        prose::message(&self.label, self.payload.iter().map(String::as_str), usize::MAX)
    }

    pub(crate) fn quoted(&self) -> String {
        prose::message(&self.label, self.payload.iter().map(String::as_str), prose::QUOTED)
    }
}

impl System {
    /// What a role does in `state`, as the predicate of a sentence with names between backticks.
    pub fn describe(&self, state: &State) -> String {
        let does = describe_state(state.kind(), self.by_peer(state.branches()), Branch::quoted);
        let answer = state.branches().iter().find_map(|it| Some((it, it.request()?.quoted())));
        let does = match (answer, state) {
            (None, _) => does,
            (Some((answer, request)), State::Send(_)) => {
                format!("{does} (`{}` only on `{request}`)", answer.quoted())
            }
            (Some((_, request)), _) => format!("{does} (and may send `{request}` meanwhile)"),
        };
        let does = or_times_out(does, state.branches().iter().any(Branch::is_timeout));
        if state.may_end() { format!("{does}, but may not be needed") } else { does }
    }

    /// What a receiver waits for: "`get(Key)` from `A`", or "`A` to crash".
    pub(crate) fn awaited(&self, from: &Action) -> String {
        alternatives(self.by_peer(&from.branches), "from", Branch::quoted)
    }

    fn by_peer<'a>(&'a self, branches: &'a [Branch]) -> ByPeer<'a, &'a Branch> {
        by_peer(branches.iter().map(|it| (&*self.roles[it.peer].name, it)), |it| !it.is_message())
    }

    /// Whether [`Action::peer`] is the peer of every branch, in all states of all roles.
    pub(crate) fn has_one_peer_per_state(&self) -> bool {
        let states = self.roles.iter().flat_map(|role| &role.states);
        states.filter_map(State::action).all(|action| action.sole_peer().is_some())
    }

    /// Whether some role can time out.
    pub fn has_timeouts(&self) -> bool {
        self.roles
            .iter()
            .flat_map(|role| &role.states)
            .flat_map(State::branches)
            .any(Branch::is_timeout)
    }

    /// The index of the role with this name.
    pub fn role_named(&self, name: &str) -> Option<usize> {
        self.roles.iter().position(|role| role.name == name)
    }
}

impl State {
    pub(super) fn kind(&self) -> StateKind {
        match self {
            Self::End => StateKind::End,
            Self::Send(_) => StateKind::Send,
            Self::Receive(_) => StateKind::Receive,
        }
    }

    /// What is sent or received; `None` at the end.
    pub fn action(&self) -> Option<&Action> {
        match self {
            Self::End => None,
            Self::Send(action) | Self::Receive(action) => Some(action),
        }
    }

    /// Whether a passive role may be left waiting here.
    pub fn may_end(&self) -> bool {
        self.action().is_some_and(|action| action.may_end)
    }

    /// The transitions out of this state.
    pub fn branches(&self) -> &[Branch] {
        self.action().map_or(&[], |action| &action.branches)
    }
}

impl Action {
    /// The other role, if all branches have the same.
    pub fn sole_peer(&self) -> Option<usize> {
        self.branches.iter().all(|branch| branch.peer == self.peer).then_some(self.peer)
    }

    /// Each peer once, in the order of the branches.
    pub(crate) fn peers(&self) -> IndexSet<usize> {
        self.branches.iter().map(|branch| branch.peer).collect()
    }
}

impl Branch {
    /// Whether this branch handles the peer's crash.
    pub fn is_crash(&self) -> bool {
        self.label == CRASH
    }

    /// Whether the role stops waiting for the peer here. The peer's message is then dropped
    /// whenever it comes. Such a branch is the last of its state, and has the label [`TIMEOUT`].
    pub fn is_timeout(&self) -> bool {
        self.timeout.is_some()
    }

    /// Whether it is neither a crash branch nor a time-out.
    pub fn is_message(&self) -> bool {
        !self.is_crash() && !self.is_timeout()
    }

    /// How long the role waits before this time-out, if the protocol says.
    pub fn timeout_after(&self) -> Option<Duration> {
        Some(Duration::from_millis(self.timeout?.0?.get()))
    }

    /// The request that this message answers, if it is the branch of an `or on`.
    pub fn request(&self) -> Option<&Request> {
        self.on.as_deref()
    }

    /// The message as a statement writes it: `get(Key)`, `crash` or `timeout`.
    pub fn message(&self) -> String {
        self.clipped(usize::MAX)
    }

    /// The message with its time or its request, as a diagram shows it: `get(Key)`, `timeout 5s` or
    /// `cancelled() on cancel()`.
    pub fn caption(&self) -> String {
        match self.guard() {
            None => self.message(),
            Some(guard) if self.is_timeout() => guard,
            Some(guard) => format!("{} {guard}", self.message()),
        }
    }

    /// The words after `or`, up to a role's name: `timeout 5s` or `on cancel()`.
    pub(super) fn guard(&self) -> Option<String> {
        match self.timeout {
            None => Some(format!("on {}", self.request()?.message())),
            Some(Time(None)) => Some(TIMEOUT.to_owned()),
            Some(_) => Some(format!("{TIMEOUT} {}", prose::time(self.timeout_after()?))),
        }
    }

    /// The message for a sentence, cut short if it is huge.
    pub(crate) fn quoted(&self) -> String {
        self.clipped(prose::QUOTED)
    }

    fn clipped(&self, limit: usize) -> String {
        if self.is_timeout() {
            return TIMEOUT.to_owned();
        }
        prose::message(&self.label, self.payload.iter().map(String::as_str), limit)
    }
}

/// The messages of a state, but for `crash`, under the name of each peer.
pub(super) type ByPeer<'a, T> = IndexMap<&'a str, Vec<T>>;

pub(super) fn by_peer<'a, T>(
    branches: impl Iterator<Item = (&'a str, T)>,
    is_crash: impl Fn(&T) -> bool,
) -> ByPeer<'a, T> {
    let mut messages = ByPeer::new();
    for (peer, branch) in branches {
        messages.entry(peer).or_default().extend((!is_crash(&branch)).then_some(branch));
    }
    messages
}

/// What a role does with `messages`, as the predicate of a sentence.
pub(super) fn describe_state<T>(
    kind: StateKind,
    messages: ByPeer<'_, T>,
    quote: impl Fn(T) -> String,
) -> String {
    match kind {
        StateKind::End => "has finished".to_owned(),
        StateKind::Send => format!("sends {}", alternatives(messages, "to", quote)),
        StateKind::Receive => format!("waits for {}", alternatives(messages, "from", quote)),
    }
}

/// Adds a state's time-out, if it has one, to the words of [`describe_state`].
pub(super) fn or_times_out(does: String, has_timeout: bool) -> String {
    if has_timeout { format!("{does}, or times out") } else { does }
}

fn alternatives<T>(
    messages: ByPeer<'_, T>,
    preposition: &str,
    quote: impl Fn(T) -> String,
) -> String {
    let rest = match messages.len().saturating_sub(SHOWN_PEERS) {
        0 => None,
        1 => Some(format!("a message {preposition} 1 more role")),
        more => Some(format!("a message {preposition} one of {more} more roles")),
    };
    let phrase = |(peer, messages): (&str, Vec<T>)| {
        if messages.is_empty() {
            return format!("`{peer}` to crash");
        }
        format!("{} {preposition} `{peer}`", prose::list(messages.into_iter().map(&quote), "or"))
    };
    let phrases = messages.into_iter().take(SHOWN_PEERS).map(phrase);
    Vec::from_iter(phrases.chain(rest)).join(", or ")
}
