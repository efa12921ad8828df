//! What an editor asks about a place in the text.

mod bad_runs;
mod callers_names;
mod members;
mod script;
mod sizes;

use mpst_syntax::Span;
use mpst_syntax::ast::Protocol;

use crate::graph::{Graph, Instance, NodeId, RoleId};
use crate::projection::Entry;
use crate::runs::local::{self, Crashing};
use crate::{Analysis, FileId, Location, SourceMap, System};
pub use bad_runs::BadRun;
pub use script::{FullScript, Line, Participant, Script, ScriptError, ScriptLine, ScriptOptions};

impl Analysis {
    /// What each name in `file` means. It is worked out when first asked for.
    pub fn source_map(&self, file: FileId) -> &SourceMap {
        self.program.source_map(file)
    }

    /// The declaration of the role that `word` would name in a protocol of the analysed file.
    pub fn lookup_role(&self, protocol: &Protocol, word: &str) -> Option<Span> {
        self.program.lookup_role(protocol, word)
    }

    /// The protocol that an unfinished `do` in a protocol of the analysed file would call, from
    /// its dotted `path` and the `roles` so far.
    pub fn lookup_callee(&self, caller: &Protocol, path: &str, roles: &[&str]) -> Option<Location> {
        self.program.lookup_callee(caller, path, roles)
    }

    /// The file that `qualifier` stands for before the last dot of a name in `file`.
    pub fn module(&self, file: FileId, qualifier: &str) -> Option<FileId> {
        self.program[file].scope.modules.get(qualifier)?
    }

    /// Every qualifier that stands for a file in `file`, in no particular order.
    pub fn modules(&self, file: FileId) -> impl Iterator<Item = (&str, FileId)> {
        let names = self.program[file].scope.modules.names();
        names.filter_map(move |name| Some((name, self.module(file, name)?)))
    }

    /// Whether the role with this name in a header of the analysed file can crash.
    ///
    /// In an `aux` protocol that is called, this depends on the roles that its callers pass.
    pub fn may_crash(&self, declaration: Span) -> bool {
        let declaration = self.without_alias(declaration);
        let bound = self.crashing.get_or_init(|| self.crashing_roles()).get(&declaration);
        bound.copied().unwrap_or_else(|| {
            let roles = self.tree().protocol_at(declaration.start).map(|it| it.roles.as_slice());
            let roles = roles.unwrap_or_default();
            let role = roles.binary_search_by_key(&declaration, |role| role.name).ok();
            !self.assumes_reliable && role.is_some_and(|slot| roles[slot].reliable.is_none())
        })
    }

    /// The first accepted protocol that gives the role with this name in a header a part, and the
    /// indices of its roles that play it.
    pub fn players_with_timeouts(&self, declaration: Span) -> Option<(System, Vec<usize>)> {
        self.players_by_protocol(declaration).next()
    }

    /// The first accepted protocol that runs the message statement at `statement`, with each role
    /// and state that receives it, as indices.
    pub fn receivers_with_timeouts(
        &self,
        statement: Span,
    ) -> Option<(System, Vec<(usize, usize)>)> {
        self.receivers_by_protocol(statement).next()
    }

    /// Given the alias in `role Name as Alias`, the name. Any other span is returned as it is.
    fn without_alias(&self, name: Span) -> Span {
        let roles = self.tree().protocol_at(name.start).map_or(&[][..], |it| &it.roles);
        let role = roles.get(roles.partition_point(|role| role.span.end <= name.start));
        role.filter(|role| role.alias == Some(name)).map_or(name, |role| role.name)
    }

    pub(crate) fn players_by_protocol(
        &self,
        declaration: Span,
    ) -> impl Iterator<Item = (System, Vec<usize>)> {
        let declaration = self.without_alias(declaration);
        self.writable().filter_map(move |entry| {
            let bound = self.own_instances(&entry.graph).flat_map(|it| self.bound_roles(it));
            let players = bound.filter(|&(name, _)| name == declaration);
            self.with_system(entry, players.map(|(_, role)| role as usize).collect())
        })
    }

    pub(crate) fn receivers_by_protocol(
        &self,
        statement: Span,
    ) -> impl Iterator<Item = (System, Vec<(usize, usize)>)> {
        let meant = Location { file: FileId::ROOT, span: statement };
        self.writable().filter_map(move |entry| {
            let graph = &entry.graph;
            let mut found = Vec::new();
            for (role, machine) in graph.roles().zip(&entry.projection.machines) {
                let receives = |&node: &NodeId| {
                    let mut received = graph.edges(node).iter().filter(|it| it.receiver == role);
                    received.any(|edge| graph.locate(&self.program, edge.origin) == meant)
                };
                let states =
                    machine.states().filter(|&it| machine.members(it).iter().any(receives));
                found.extend(states.map(|state| (role as usize, state as usize)));
            }
            self.with_system(entry, found)
        })
    }

    fn with_system<T: Ord>(&self, entry: &Entry, mut found: Vec<T>) -> Option<(System, Vec<T>)> {
        found.sort_unstable();
        found.dedup();
        (!found.is_empty()).then(|| (self.system(entry), found))
    }

    fn own_instances<'a>(&self, graph: &'a Graph) -> impl Iterator<Item = &'a Instance> {
        graph.instances.iter().filter(|it| self.program[it.binding.protocol].file == FileId::ROOT)
    }

    fn bound_roles(&self, instance: &Instance) -> impl Iterator<Item = (Span, RoleId)> {
        let declared = self.program[instance.binding.protocol].roles.iter();
        declared.map(|role| role.name_span).zip(instance.binding.roles.iter().copied())
    }

    fn crashing_roles(&self) -> Crashing {
        let mut crashing = local::crashing_roles(&self.program, self.assumes_reliable);
        for graph in self.entries.iter().map(|entry| &entry.graph) {
            for (name, role) in self.own_instances(graph).flat_map(|it| self.bound_roles(it)) {
                *crashing.entry(name).or_default() |= !graph.is_reliable[role as usize];
            }
        }
        crashing
    }
}
