//! How one role's types and functions refer to things.

use super::naming::{Names, RoleNames};
use crate::targets::{Definition, DefinitionId, RoleCode, Term, Wiring};

pub(super) const LONGEST_UNION: usize = 16;

#[derive(Clone, Copy)]
pub(super) struct Scope<'a> {
    pub(super) wiring: &'a Wiring<'a>,
    pub(super) names: &'a Names<'a>,
    pub(super) role: usize,
    pub(super) code: &'a RoleCode,
}

impl<'a> Scope<'a> {
    pub(super) fn own(self) -> &'a RoleNames {
        &self.names.roles[self.role]
    }

    /// Each definition with its name, the role's own first.
    pub(super) fn definitions(
        self,
    ) -> impl Iterator<Item = (DefinitionId, &'a String, &'a Definition)> {
        self.code
            .definitions
            .iter()
            .map(move |(id, definition)| (*id, &self.own().definitions[id], definition))
    }

    /// The role's end of `channel`: `ToStore`.
    pub(super) fn end(self, channel: usize) -> &'a str {
        match self.wiring.channels[channel] {
            own if own.sender == self.role => &self.names.roles[own.receiver].to,
            other => &self.names.roles[other.sender].from,
        }
    }

    /// The type of that end: `OutChannel[GatewayToStore]`.
    pub(super) fn end_type(self, channel: usize) -> String {
        let way = if self.wiring.channels[channel].sender == self.role { "Out" } else { "In" };
        format!("{way}Channel[{}]", self.names.channels[channel])
    }

    /// The type of any one of `messages` on `channel`. The compiler is slow on a long union and
    /// can overflow its stack. So a long union of all the channel's messages becomes the channel's
    /// own type, and any other is split into halves in parentheses.
    pub(super) fn union(self, channel: usize, messages: &[usize]) -> String {
        if messages.is_empty() {
            return "Nothing".to_owned();
        }
        if messages.len() <= LONGEST_UNION {
            let names = messages.iter().map(|&message| &*self.names.messages[message]);
            return names.collect::<Vec<_>>().join(" | ");
        }
        if messages.len() == self.wiring.message_count(channel) {
            return self.names.channels[channel].clone();
        }
        let (first, second) = messages.split_at(messages.len() / 2);
        format!("({}) | ({})", self.union(channel, first), self.union(channel, second))
    }

    /// The type of the message that `definition` is given, if it starts by matching on one.
    pub(super) fn matched(self, definition: &Definition) -> Option<String> {
        let Term::Match { channel, branches } = &definition.body else { return None };
        Some(
            self.union(*channel, &branches.iter().map(|&(message, _)| message).collect::<Vec<_>>()),
        )
    }
}
