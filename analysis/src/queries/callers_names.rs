//! A diagnostic's message with the names that the entry protocol has for the roles.

use crate::graph::Graph;
use crate::resolve::ProtocolId;
use crate::{Analysis, Diagnostic};

impl Analysis {
    /// The message of a fault in `protocol`, with each role of its header as `name_of` calls the
    /// one in that place.
    pub(super) fn message_for_caller<'a>(
        &self,
        diagnostic: &Diagnostic,
        protocol: ProtocolId,
        name_of: impl Fn(usize) -> &'a str,
    ) -> String {
        let header = &self.program[protocol].roles;
        diagnostic.message_with(|name| header.iter().position(|it| *it.name == *name).map(&name_of))
    }

    /// The message of a fault in this `instance` of `graph`.
    pub(super) fn message_in_entry(
        &self,
        diagnostic: &Diagnostic,
        graph: &Graph,
        instance: u32,
    ) -> String {
        let binding = &graph.instances[instance as usize].binding;
        let name_of = |slot: usize| graph.role_name(&self.program, binding.roles[slot]);
        self.message_for_caller(diagnostic, binding.protocol, name_of)
    }
}
