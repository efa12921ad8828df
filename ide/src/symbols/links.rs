//! Which meanings of a spelling must keep one spelling, or the protocols would say something else.

use std::collections::{HashMap, HashSet};

use super::protocols::{Owner, Protocols};
use super::{Key, Kind, Mention};

#[derive(Default)]
pub(super) struct Links(HashMap<Key, Vec<Key>>);

impl Links {
    pub(super) fn tie(&mut self, one: Key, other: Key) {
        self.lead(one, other);
        self.lead(other, one);
    }

    pub(super) fn reachable_from(&self, key: Key) -> HashSet<Key> {
        self.closure(vec![key])
    }

    /// Adds what follows from calls, and from local protocols that describe one conversation.
    pub(super) fn add_protocols(&mut self, protocols: &Protocols, name: &str, found: &[Mention]) {
        let known = found.iter().map(|mention| mention.key).chain(self.0.keys().copied());
        let used: Vec<Key> = known.filter(|key| key.kind.crosses_calls()).collect();
        // From each protocol to those whose messages include its own.
        let mut users = Self::default();
        let mut includes = |user: Owner, part: Owner| {
            for kind in [Kind::Label, Kind::UndeclaredType] {
                users.lead(part.key(kind), user.key(kind));
            }
        };
        for &owner in &protocols.all {
            let namesake = owner.name().and_then(|own| protocols.named(owner.file, own));
            for relative in namesake.into_iter().chain(protocols.head(owner)) {
                if relative.name() == owner.name() {
                    self.tie(owner.key(Kind::Protocol), relative.key(Kind::Protocol));
                }
                if owner.syntax.local.is_some() {
                    for kind in [Kind::Role, Kind::Parameter] {
                        self.tie(owner.key(kind), relative.key(kind));
                    }
                    includes(owner, relative);
                    includes(relative, owner);
                }
            }
            for callee in protocols.callees(owner) {
                includes(owner, callee);
                // Other roles are passed by position, but this one picks among namesakes.
                if [owner, callee].iter().all(|it| it.own_role() == Some(name)) {
                    self.tie(owner.key(Kind::Role), callee.key(Kind::Role));
                }
            }
        }
        // Two callers of a protocol that never leads to the label keep theirs apart.
        for part in users.closure(used) {
            for &user in users.0.get(&part).into_iter().flatten() {
                self.tie(part, user);
            }
        }
    }

    fn lead(&mut self, from: Key, to: Key) {
        self.0.entry(from).or_default().push(to);
    }

    fn closure(&self, mut pending: Vec<Key>) -> HashSet<Key> {
        let mut reached = HashSet::new();
        while let Some(key) = pending.pop() {
            if reached.insert(key) {
                pending.extend(self.0.get(&key).into_iter().flatten());
            }
        }
        reached
    }
}
