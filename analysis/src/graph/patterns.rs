//! Patterns with the roles and the arguments of one instance.

use super::{Binding, Edge, RoleId};
use crate::resolve::conditions::Pattern;
use crate::resolve::interner::Symbol;

/// A pattern in one instance.
pub(crate) struct Filter {
    pub(crate) label: Symbol,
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
        Self { label: pattern.message.label(&binding.arguments), ends }
    }

    /// Whether it matches `label` from the first of `roles` to the second.
    pub(crate) fn matches(&self, label: Symbol, roles: [RoleId; 2]) -> bool {
        let allows = |(end, role): (&Option<Vec<RoleId>>, RoleId)| {
            end.as_ref().is_none_or(|allowed| allowed.binary_search(&role).is_ok())
        };
        label == self.label && self.ends.iter().zip(roles).all(allows)
    }

    pub(crate) fn matches_edge(&self, edge: &Edge) -> bool {
        self.matches(edge.message.label, [edge.sender, edge.receiver])
    }

    /// The work of building it.
    pub(crate) fn size(&self) -> usize {
        1 + self.ends.iter().flatten().map(Vec::len).sum::<usize>()
    }
}
