//! What is known on one path after a crash, and how that decides what is left of each exchange.

use super::strategy::{Audience, Method};
use crate::graph::RoleId;

/// A small sorted set.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
struct Set<T: Copy>(Vec<T>);

impl<T: Copy + Ord> Set<T> {
    fn has(&self, item: T) -> bool {
        self.0.binary_search(&item).is_ok()
    }

    fn add(&mut self, item: T) {
        if let Err(place) = self.0.binary_search(&item) {
            self.0.insert(place, item);
        }
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Knowledge {
    crashed: Set<RoleId>,
    /// Roles that have crashed or given up.
    out: Set<RoleId>,
    /// Passive roles that are left waiting, and so take no more part.
    left: Set<RoleId>,
    /// Pairs of roles that expect no more messages from each other, the lower role first.
    parted: Set<(RoleId, RoleId)>,
    /// Whether the failure branch in which the crash happened has been left.
    pub(super) is_past_failure_branch: bool,
}

/// What a crash branch does with an exchange of the protocol.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Treatment {
    Kept,
    Dropped,
    /// The sender has given up, and sends `abort` instead.
    Abort,
    /// The sender has crashed, so all that is left is that the receiver notices.
    LoneCrash,
}

fn pair(one: RoleId, other: RoleId) -> (RoleId, RoleId) {
    (one.min(other), one.max(other))
}

impl Knowledge {
    pub(super) fn size(&self) -> usize {
        self.crashed.0.len()
            + self.out.0.len()
            + self.left.0.len()
            + self.parted.0.len()
            + usize::from(self.is_past_failure_branch)
    }

    pub(super) fn has_crashed(&self, role: RoleId) -> bool {
        self.crashed.has(role)
    }

    pub(super) fn is_out(&self, role: RoleId) -> bool {
        self.out.has(role)
    }

    pub(super) fn is_left(&self, role: RoleId) -> bool {
        self.left.has(role)
    }

    pub(super) fn leave(&mut self, role: RoleId) {
        self.left.add(role);
    }

    pub(super) fn crash(&mut self, role: RoleId) {
        self.crashed.add(role);
        self.out.add(role);
    }

    pub(super) fn give_up(&mut self, role: RoleId) {
        self.out.add(role);
    }

    pub(super) fn part(&mut self, one: RoleId, other: RoleId) {
        self.parted.add(pair(one, other));
    }

    /// `receiver` learns that nothing more will come from `sender`.
    pub(super) fn learn(&mut self, method: Method, sender: RoleId, receiver: RoleId) {
        if matches!(method, Method::Stop(_)) {
            self.give_up(receiver);
        }
        if method != Method::Stop(Audience::TheUnaware) {
            self.part(sender, receiver);
        }
    }

    /// Whether every exchange from here on is dropped.
    pub(super) fn is_over(&self, method: Method, roles: usize) -> bool {
        let is_all_told = self.parted.0.len() == roles * (roles - 1) / 2;
        is_all_told || (method == Method::Stop(Audience::TheUnaware) && self.out.0.len() == roles)
    }

    pub(super) fn treatment(&self, method: Method, sender: RoleId, receiver: RoleId) -> Treatment {
        let (has_crashed, is_gone) = (self.crashed.has(sender), self.crashed.has(receiver));
        let is_needless = self.parted.has(pair(sender, receiver))
            || (has_crashed && is_gone)
            || match method {
                Method::Stop(Audience::TheUnaware) => self.out.has(receiver),
                Method::Stop(Audience::TheCrashedToo) => self.out.has(receiver) && !is_gone,
                _ => false,
            };
        match method {
            Method::Copy => Treatment::Kept,
            Method::Stop(_) if !self.out.has(sender) => Treatment::Kept,
            _ if is_needless => Treatment::Dropped,
            _ if has_crashed => Treatment::LoneCrash,
            Method::Stop(_) => Treatment::Abort,
            Method::CarryOn => Treatment::Kept,
        }
    }
}
