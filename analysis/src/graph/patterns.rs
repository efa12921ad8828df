//! Patterns with the roles and the arguments of one instance.

use super::{Binding, Edge, RoleId};
use crate::resolve::conditions::Pattern;
use crate::resolve::interner::Symbol;

/// A pattern in one instance.
pub(crate) struct Filter {
    pub(crate) label: Symbol,
    /// Whether it matches only a message that comes after its time-out.
    pub(crate) is_late: bool,
    /// The senders and the receivers that it allows, in order. `None` stands for anyone.
    pub(crate) ends: [Option<Vec<RoleId>>; 2],
}

impl Filter {
    pub(crate) fn new(pattern: &Pattern, binding: &Binding) -> Self {
        let ends = pattern.ends.each_ref().map(|roles| {
            let slots = roles.as_ref()?.slots.iter();
            let mut roles = Vec::from_iter(slots.map(|&slot| binding.roles[slot as usize]));
            roles.sort_unstable();
            Some(roles)
        });
        Self { label: pattern.message.label(&binding.arguments), is_late: pattern.is_late, ends }
    }

    /// Whether it matches `label` from the first of `roles` to the second.
    fn matches(&self, label: Symbol, roles: [RoleId; 2]) -> bool {
        let allows = |(end, role): (&Option<Vec<RoleId>>, RoleId)| {
            end.as_ref().is_none_or(|allowed| allowed.binary_search(&role).is_ok())
        };
        label == self.label && self.ends.iter().zip(roles).all(allows)
    }

    /// Whether a rule counts `edge`. A late message was sent all the same.
    pub(crate) fn matches_edge(&self, edge: &Edge) -> bool {
        self.matches(edge.message.label, [edge.sender, edge.receiver])
            && (edge.is_late() || !self.is_late)
    }

    /// Whether an `if` counts `label`. A late message has not arrived, so only `late` matches it.
    pub(crate) fn counts(&self, label: Symbol, roles: [RoleId; 2], is_late: bool) -> bool {
        (self.matches(label, roles) && self.is_late == is_late)
            || (is_late && !self.is_late && self.matches(Symbol::TIMEOUT, roles))
    }

    /// The work of building it.
    pub(crate) fn size(&self) -> usize {
        1 + self.ends.iter().flatten().map(Vec::len).sum::<usize>()
    }
}
