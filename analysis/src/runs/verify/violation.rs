//! A run that goes wrong, and the words for it.

use crate::diagnostics::prose;
use crate::{Branch, Configuration, State, Step, System};

/// A run in which a property fails.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Violation {
    /// The property.
    pub property: Property,
    /// What is wrong at the end of `run`.
    pub fault: Fault,
    /// A run from the start to the bad configuration. It is a shortest one, unless a large system
    /// was searched with [`Limits::raises_bound`](crate::Limits::raises_bound). It then leaves out
    /// the roles that have nothing to do with those at fault, though they could still move.
    pub run: Vec<Step>,
    /// For liveness, the steps that then repeat for ever. There are none if only crashes are left.
    pub cycle: Vec<Step>,
}

/// A property that every correct system has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Property {
    /// Each role has a branch for every message that comes, and for every crash that it can notice.
    Safety,
    /// When no step is left, not even a crash, every message has been read, and every role has
    /// ended, has crashed or may be left waiting.
    DeadlockFreedom,
    /// In a fair run without further crashes, every message is read and every wait ends, except
    /// where a passive role may be left waiting.
    Liveness,
}

/// What happens to `role` because of `peer`. Both are indices into [`System::roles`].
/// If `role` waits for several senders, it can receive from none, and `peer` is one of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "the variants describe their fields")]
pub enum Fault {
    /// `role` waits for `peer`, and cannot take the message that has come.
    UnexpectedMessage { role: usize, peer: usize },
    /// `role` waits for `peer`, which has crashed, and has no crash branch.
    UnhandledCrash { role: usize, peer: usize },
    /// `role` waits for `peer` for ever.
    Waiting { role: usize, peer: usize },
    /// `role` never reads a message from `peer`.
    Unread { role: usize, peer: usize },
}

impl Property {
    /// `safety`, `deadlock-freedom` or `liveness`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Safety => "safety",
            Self::DeadlockFreedom => "deadlock-freedom",
            Self::Liveness => "liveness",
        }
    }
}

impl Fault {
    /// Why nothing but a crash can happen in `configuration`; `None` if something can, or if the
    /// run has finished.
    pub fn of_stuck(configuration: &Configuration<'_>) -> Option<Self> {
        if configuration.steps().iter().any(|step| !matches!(step, Step::Crash { .. })) {
            return None;
        }
        let roles = 0..configuration.system().roles.len();
        let waiting = roles.filter_map(|role| Self::of_wait(configuration, role));
        let cause = waiting.min_by_key(|fault| matches!(fault, Self::Waiting { .. }));
        cause.or_else(|| {
            configuration.channels().next().map(|(peer, role)| Self::Unread { role, peer })
        })
    }

    /// What is wrong if `role`, which can take nothing, waits for ever.
    fn of_wait(configuration: &Configuration<'_>, role: usize) -> Option<Self> {
        let action = configuration.state(role)?.action()?;
        let peers = || action.branches.iter().map(|branch| branch.peer);
        let has_sent = |&peer: &usize| configuration.queue(peer, role).next().is_some();
        let may_yet_send = |peer: &usize| !has_sent(peer) && configuration.state(*peer).is_some();
        match (peers().find(may_yet_send), peers().find(has_sent)) {
            (None, Some(peer)) => Some(Self::UnexpectedMessage { role, peer }),
            _ if action.may_end => None,
            (Some(peer), _) => Some(Self::Waiting { role, peer }),
            (None, None) => Some(Self::UnhandledCrash { role, peer: action.peer }),
        }
    }

    pub(crate) fn roles(self) -> (usize, usize) {
        let (Self::UnexpectedMessage { role, peer }
        | Self::UnhandledCrash { role, peer }
        | Self::Waiting { role, peer }
        | Self::Unread { role, peer }) = self;
        (role, peer)
    }

    /// The roles whose protocols disagree. If the run `is_stuck`, the chain of waiting roles is
    /// followed to its last pair or its cycle, since the roles before that are only held up.
    pub(crate) fn parties(self, configuration: &Configuration<'_>, is_stuck: bool) -> Vec<usize> {
        let (role, peer) = self.roles();
        let mut chain = match self {
            Self::UnhandledCrash { .. } => return vec![role],
            Self::Waiting { .. } if is_stuck => vec![role, peer],
            _ => return vec![role, peer],
        };
        loop {
            let last = chain[chain.len() - 1];
            let waits = matches!(configuration.state(last), Some(State::Receive(_)));
            let Some(Self::Waiting { peer, .. }) =
                Self::of_wait(configuration, last).filter(|_| waits)
            else {
                return chain.split_off(chain.len() - 2);
            };
            if let Some(start) = chain.iter().position(|&earlier| earlier == peer) {
                return chain.split_off(start);
            }
            chain.push(peer);
        }
    }

    /// The statement at fault in `configuration`: where the role waits, or the unread message.
    pub fn branch<'a>(self, configuration: &Configuration<'a>) -> Option<&'a Branch> {
        let (role, peer) = self.roles();
        match self {
            Self::Unread { .. } => configuration.queue(peer, role).next(),
            _ => configuration.state(role)?.branches().iter().find(|it| it.peer == peer),
        }
    }

    /// Who is stuck in `configuration` and why, with names between backticks.
    pub fn describe(self, configuration: &Configuration<'_>) -> String {
        let (role, peer) = self.roles();
        let name = |role: usize| &configuration.system().roles[role].name;
        let (own, other) = (name(role), name(peer));
        let sent = configuration.queue(peer, role).next().map(Branch::quoted).unwrap_or_default();
        let action = configuration.state(role).and_then(State::action);
        let awaited = action.map(|from| configuration.system().awaited(from)).unwrap_or_default();
        let has_several_senders = action.is_some_and(|from| from.sole_peer().is_none());
        match self {
            Self::UnexpectedMessage { .. } if has_several_senders => {
                format!("`{own}` waits for {awaited}, but gets `{sent}` from `{other}`")
            }
            Self::UnhandledCrash { .. } if has_several_senders => {
                format!("`{own}` waits for {awaited}, but they have all crashed")
            }
            Self::UnexpectedMessage { .. } => {
                format!("`{own}` waits for {awaited}, but gets `{sent}`")
            }
            Self::UnhandledCrash { .. } => {
                format!("`{own}` waits for {awaited}, which has crashed, and has no crash branch")
            }
            Self::Waiting { .. } => {
                let why = match configuration.state(peer) {
                    Some(State::End) => format!(", but `{other}` has finished"),
                    Some(State::Receive(it)) => {
                        let senders = it.peers().into_iter().map(|peer| name(peer).as_str());
                        format!(", while `{other}` waits for {}", prose::list(senders, "or"))
                    }
                    _ => String::new(),
                };
                format!("`{own}` waits for ever for {awaited}{why}")
            }
            Self::Unread { .. } => {
                let has_ended = matches!(configuration.state(role), Some(State::End));
                let why = if has_ended { ", because it has finished" } else { "" };
                format!("`{own}` never reads `{sent}` from `{other}`{why}")
            }
        }
    }
}

impl Violation {
    /// The bad configuration: where `run` leads in `system`, for which it was found.
    pub fn configuration<'a>(&self, system: &'a System) -> Configuration<'a> {
        let mut configuration = Configuration::start(system);
        let is_replayed = self.run.iter().all(|step| configuration.take(step));
        debug_assert!(is_replayed, "the run is one of another system");
        configuration
    }
}
