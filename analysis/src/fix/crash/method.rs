//! What the survivors of a crash do with each exchange that was still to come.

use smallvec::SmallVec;

use crate::graph::RoleId;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::fix) enum Method {
    /// Whoever knows of a crash says `abort` where the next role waits for it, and stops.
    Stop(Telling),
    /// The others go on without the crashed role, in a copy of the rest of the protocol.
    CarryOn,
    /// They go on to the end of the statement, and from there share the original text.
    Rejoin,
    /// They do what is written for a crash that the receiver cannot tell from this one.
    Imitate,
}

/// Whom a role that has stopped still tells. A message to a role that is gone or has stopped is
/// of no use to it, but may be what lets the sender act alike in cases that it cannot tell apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::fix) enum Telling {
    TheUnaware,
    TheCrashedToo,
    Everyone,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::fix) struct Strategy {
    pub(in crate::fix) method: Method,
    /// Whether a further crash takes the branch that is already written for it, if there is one.
    pub(super) follows_handlers: bool,
}

impl Strategy {
    /// Best first. Without any crash branch in the protocol, following them changes nothing.
    pub(super) fn all(has_handlers: bool) -> impl Iterator<Item = Self> {
        use Telling::{Everyone, TheCrashedToo, TheUnaware};
        let stops = [TheUnaware, TheCrashedToo, Everyone].map(Method::Stop);
        let methods = stops.into_iter().chain([Method::Rejoin, Method::CarryOn]);
        let walks = methods.flat_map(move |method| {
            let ways = [false, true].into_iter().take(1 + usize::from(has_handlers));
            ways.map(move |follows_handlers| Self { method, follows_handlers })
        });
        walks
            .chain(has_handlers.then_some(Self { method: Method::Imitate, follows_handlers: true }))
    }

    pub(super) fn stops(self) -> bool {
        matches!(self.method, Method::Stop(_))
    }
}

/// A small sorted set.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Set<T: Copy>(SmallVec<[T; 4]>);

impl<T: Copy + Ord> Set<T> {
    pub(super) fn has(&self, item: T) -> bool {
        self.0.binary_search(&item).is_ok()
    }

    pub(super) fn add(&mut self, item: T) {
        if let Err(place) = self.0.binary_search(&item) {
            self.0.insert(place, item);
        }
    }
}

/// Who has crashed on one path, and who knows.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Knowledge {
    pub(super) crashed: Set<RoleId>,
    /// Roles that have crashed or stopped.
    out: Set<RoleId>,
    /// Pairs that expect nothing more of each other, the lower role first.
    parted: Set<(RoleId, RoleId)>,
}

/// What becomes of an exchange.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fate {
    Kept,
    Dropped,
    Abort,
    LoneCrash,
}

fn pair(one: RoleId, other: RoleId) -> (RoleId, RoleId) {
    (one.min(other), one.max(other))
}

impl Knowledge {
    pub(super) fn size(&self) -> usize {
        self.crashed.0.len() + self.out.0.len() + self.parted.0.len()
    }

    pub(super) fn crash(&mut self, role: RoleId) {
        self.crashed.add(role);
        self.out.add(role);
    }

    /// `receiver` learns that nothing more will come from `sender`.
    pub(super) fn learn(&mut self, method: Method, sender: RoleId, receiver: RoleId) {
        if matches!(method, Method::Stop(_)) {
            self.out.add(receiver);
        }
        if method != Method::Stop(Telling::TheUnaware) {
            self.parted.add(pair(sender, receiver));
        }
    }

    /// Whether every exchange from here on is dropped.
    pub(super) fn is_over(&self, method: Method, roles: usize) -> bool {
        let is_all_told = self.parted.0.len() == roles * (roles - 1) / 2;
        is_all_told || (method == Method::Stop(Telling::TheUnaware) && self.out.0.len() == roles)
    }

    pub(super) fn fate(&self, method: Method, sender: RoleId, receiver: RoleId) -> Fate {
        let (has_crashed, is_gone) = (self.crashed.has(sender), self.crashed.has(receiver));
        let has_parted = self.parted.has(pair(sender, receiver));
        let is_needless = has_parted
            || (has_crashed && is_gone)
            || match method {
                Method::Stop(Telling::TheUnaware) => self.out.has(receiver),
                Method::Stop(Telling::TheCrashedToo) => self.out.has(receiver) && !is_gone,
                _ => false,
            };
        match method {
            Method::Imitate => Fate::Kept,
            Method::Stop(_) if !self.out.has(sender) => Fate::Kept,
            _ if is_needless => Fate::Dropped,
            _ if has_crashed => Fate::LoneCrash,
            Method::Stop(_) => Fate::Abort,
            Method::CarryOn | Method::Rejoin => Fate::Kept,
        }
    }
}
