//! What only a local protocol has: a role of its own, and maybe a global protocol to keep to.

use mpst_syntax::ast::{Path, Protocol};
use mpst_syntax::{Span, Tree};

use super::body::RoleSlot;
use super::resolver::{Lookup, Resolver};
use super::roles::RoleName;
use super::{Program, ProtocolId, Qualifier, Siblings, roles};
use crate::diagnostics::prose;
use crate::limits::Limit;
use crate::{Code, Diagnostic, FileId};

/// Stands for a local protocol's own role, unless a role has this name.
pub(super) const SELF: &str = "self";

/// The name of the role whose part a local protocol gives: after `at`, or declared with `self`.
pub fn own_role(protocol: &Protocol) -> Option<Span> {
    let declared = || protocol.roles.iter().find(|role| role.is_self).map(|role| role.name);
    protocol.local.as_ref()?.at.or_else(declared)
}

/// The name and the role, which together identify a local protocol.
pub(super) fn title(name: &str, role: &str) -> String {
    format!("{name} at {role}")
}

/// The name that a local protocol shares with its siblings and its global protocol.
pub(crate) fn system_name<'a>(tree: &'a Tree, protocol: &Protocol) -> &'a str {
    let name = protocol.name.map_or("", |name| &tree[name]);
    match (&protocol.local, own_role(protocol)) {
        (Some(local), _) if local.projects.is_some() => {
            local.projects.map_or(name, |path| &tree[path.name])
        }
        // Scribble-Java calls the part of `A` in `P` `P_A`.
        (Some(local), Some(own)) if local.at.is_none() => {
            let stem = name.strip_suffix(&tree[own]).and_then(|stem| stem.strip_suffix('_'));
            stem.filter(|stem| !stem.is_empty()).unwrap_or(name)
        }
        _ => name,
    }
}

impl Program {
    /// Whether only `at` declares a local protocol's own role. A call then leaves it out too.
    pub(super) fn omits_own_role(&self, id: ProtocolId) -> bool {
        self[id].listed_own.is_some_and(|own| own as usize >= self.syntax(id).roles.len())
    }
}

impl Resolver<'_> {
    /// The protocol's own role. Without one, the error has been reported.
    pub(super) fn check_own_role(&mut self) -> Lookup<RoleSlot> {
        let (tree, Some(name)) = (self.tree, self.protocol.name) else { return Ok(None) };
        let Some(own) = own_role(self.protocol) else {
            let message = format!("`{}` does not say which role it is for", &tree[name]);
            let example = self.protocol.roles.first().map_or("A", |role| &tree[role.name]);
            let fault = Diagnostic::new(Code::UnknownRole, name, message)
                .label("a local protocol is the part of one role")
                .help(format!("name the role, as in `{}`", title(&tree[name], example)));
            self.faults.push(fault)?;
            return Ok(None);
        };
        let mut selves = self.protocol.roles.iter().filter(|role| role.is_self);
        if let Some(other) = selves.find(|role| !roles::has_name(tree, role, &tree[own])) {
            let roles = prose::list([&tree[own], &tree[other.name]], "and");
            let message = format!("`{}` cannot be the part of both {roles}", &tree[name]);
            let fault = Diagnostic::new(Code::DuplicateName, other.span, message)
                .label("a second role of its own")
                .related(self.locate(own), "the first")
                .help(format!("write `role {}`", &tree[other.name]));
            self.faults.push(fault)?;
        }
        self.role(own)
    }

    /// The global protocol that this local one must keep to, and the words that name it.
    pub(super) fn global(&mut self) -> Lookup<(ProtocolId, Span)> {
        let (Some(local), Some(header_name)) = (&self.protocol.local, self.protocol.name) else {
            return Ok(None);
        };
        if let Siblings::Global(global) = self.program[self.id].siblings {
            return Ok(Some((global, header_name)));
        }
        let (name, span) = match local.projects {
            Some(path) if path.is_qualified() => return self.qualified_global(path),
            Some(path) => (&self.tree[path.name], path.span),
            None if self.declared(self.file, &self.tree[header_name]).is_some() => {
                (&self.tree[header_name], header_name)
            }
            None if self.protocol.is_aux => return Ok(None),
            None => (system_name(self.tree, self.protocol), header_name),
        };
        let found = match self.declared(self.file, name) {
            None => self.imported_global(name, span)?,
            declared => declared,
        };
        Ok(found.map(|global| (global, span)))
    }

    fn declared(&self, file: FileId, name: &str) -> Option<ProtocolId> {
        self.program[file].scope.protocols.get(name)
    }

    /// Scribble-Java names the module without importing it, so an unknown one is no error.
    fn qualified_global(&mut self, path: Path) -> Lookup<(ProtocolId, Span)> {
        let Qualifier::File(file) = self.program.qualifier(self.file, path) else {
            return Ok(None);
        };
        let found = self.declared(file, &self.tree[path.name]);
        if found.is_none() {
            self.report_unknown_protocol(path.name, file)?;
        }
        Ok(found.map(|global| (global, path.span)))
    }

    fn imported_global(&mut self, name: &str, span: Span) -> Lookup<ProtocolId> {
        let files = self.program[self.file].scope.named_files.iter();
        let mut found: Vec<_> = files.filter_map(|&file| self.declared(file, name)).collect();
        found.sort_unstable();
        let [first, second, ..] = found[..] else { return Ok(found.pop()) };
        let message = format!("two imported modules declare `{name}`");
        let fault = Diagnostic::new(Code::UnknownProtocol, span, message)
            .label("this could be a part of either")
            .related(self.program.name_location(first), "one is here")
            .related(self.program.name_location(second), "and one here")
            .help(format!("say which after the roles, as in `projects Module.{name}`"));
        self.faults.push(fault)?;
        Ok(None)
    }

    /// Two candidates among the local protocols called `name` in `file`: the one whose own role is
    /// at the position where the call passes ours, and the one whose own role has the same name as
    /// ours.
    fn local_candidates<'r>(
        &self,
        file: FileId,
        name: &str,
        mut roles: impl Iterator<Item = RoleName<'r>>,
    ) -> (Option<ProtocolId>, Option<ProtocolId>) {
        let scope = &self.program[file].scope;
        let position =
            self.own.and_then(|own| roles.position(|it| self.slot_of_member(it) == Some(own)));
        let position = position.map(|position| position as RoleSlot);
        let own = own_role(self.protocol).map(|own| self.mention(own));
        let namesake = own.and_then(|own| scope.locals.get(&title(name, own)));
        let by_position = || scope.local_by_slot.get(&(name.into(), position?)).copied();
        let fits = |&id: &ProtocolId| {
            (position.is_some() && self.program[id].listed_own == position)
                || self.program.omits_own_role(id)
        };
        (namesake.filter(fits).or_else(by_position), namesake)
    }

    /// What a `do` calls or, if its roles are wrong or unfinished, what it most likely means to.
    pub(super) fn likely_callee<'r>(
        &self,
        file: FileId,
        name: &str,
        roles: impl Iterator<Item = RoleName<'r>>,
    ) -> Option<ProtocolId> {
        if self.protocol.local.is_none() {
            return self.declared(file, name);
        }
        let (fitting, namesake) = self.local_candidates(file, name, roles);
        fitting.or(namesake).or_else(|| self.program[file].scope.first_local.get(name).copied())
    }

    /// The local protocol called `name` in `file` that plays our own role among `roles`.
    pub(super) fn local_callee(
        &mut self,
        file: FileId,
        name: Span,
        roles: &[Span],
    ) -> Lookup<ProtocolId> {
        let (scope, text) = (&self.program[file].scope, &self.tree[name]);
        let Some(own) = own_role(self.protocol).map(|own| self.mention(own)) else {
            return Ok(None);
        };
        self.meter.spend(Limit::RepeatedNames, own.len())?;
        let (fitting, namesake) =
            self.local_candidates(file, text, roles.iter().map(|&it| self.role_at(it)));
        match (fitting, namesake) {
            (Some(callee), _) => return Ok(Some(callee)),
            (None, Some(callee)) if self.program[callee].own.is_some() => {
                let message = format!("this call does not let `{own}` play its own part");
                let fault = Diagnostic::new(Code::WrongArguments, name, message)
                    .label(format!("`{own}` is missing from the roles, or in another place"))
                    .related(self.program.name_location(callee), format!("the part of `{own}`"))
                    .help("pass the roles in the order of that header");
                self.faults.push(fault)?;
            }
            (None, None) if !scope.is_incomplete || file != FileId::ROOT => {
                let message = format!("unknown local protocol `{}`", title(text, own));
                let fault = Diagnostic::new(Code::UnknownProtocol, name, message)
                    .label("not declared")
                    .note("in a local protocol, `do` calls a local protocol for the same role");
                self.faults.push(fault)?;
            }
            _ => {}
        }
        Ok(None)
    }
}
