//! Resolves one protocol: its header here, the rest in `statements`, `messages` and `calls`.

use super::body::{Body, Passed, RoleSlot};
use super::interner::Names;
use super::local::SELF;
use super::scope::Namespace;
use super::source_map::Recording;
use super::{Callees, Program, ProtocolId, suggest};
use crate::diagnostics::{Sink, prose};
use crate::limits::{Limit, Meter};
use crate::{Code, Diagnostic, FileId, Location};
use mpst_syntax::ast::{Damage, DeclarationKind, Protocol, StatementKind};
use mpst_syntax::{Span, Tree, is_keyword};

/// What a name means. `None` if it has an error, which has then been reported.
pub(super) type Lookup<T> = Result<Option<T>, Limit>;

pub(super) struct Resolved {
    pub(super) body: Option<Body>,
    pub(super) global: Option<(ProtocolId, Span)>,
    pub(super) callees: Callees,
}

pub(super) struct Resolver<'a> {
    pub(super) program: &'a Program,
    pub(super) id: ProtocolId,
    pub(super) file: FileId,
    pub(super) tree: &'a Tree,
    pub(super) protocol: &'a Protocol,
    pub(super) names: &'a mut Names,
    pub(super) meter: &'a Meter,
    pub(super) faults: &'a mut Sink,
    pub(super) parameters: Namespace<(u32, DeclarationKind), &'a str>,
    /// The own role of a local protocol, which its messages leave out.
    pub(super) own: Option<RoleSlot>,
    roles: Namespace<RoleSlot, &'a str>,
    is_role_used: Vec<bool>,
    pub(super) passed: Passed,
    pub(super) callees: Callees,
    /// `None` unless a source map is being built.
    pub(super) recording: Option<Recording>,
}

pub(super) fn resolve(
    program: &Program,
    id: ProtocolId,
    names: &mut Names,
    meter: &Meter,
    faults: &mut Sink,
) -> Result<Resolved, Limit> {
    let (file, protocol) = (program[id].file, program.syntax(id));
    let mut resolver = Resolver::new(program, id, names, meter, faults);
    let body = resolver.protocol()?;
    let is_entry = file == FileId::ROOT && !protocol.is_aux && protocol.damage != Damage::Header;
    let global = if is_entry { resolver.global()? } else { None };
    resolver.callees.extend(global);
    Ok(Resolved { body, global, callees: resolver.callees })
}

impl<'a> Resolver<'a> {
    pub(super) fn new(
        program: &'a Program,
        id: ProtocolId,
        names: &'a mut Names,
        meter: &'a Meter,
        faults: &'a mut Sink,
    ) -> Self {
        let (file, protocol) = (program[id].file, program.syntax(id));
        Self {
            program,
            id,
            file,
            tree: program.tree(file),
            protocol,
            names,
            meter,
            faults,
            parameters: Namespace::default(),
            own: program[id].own,
            roles: Namespace::default(),
            is_role_used: vec![false; protocol.roles.len()],
            passed: Passed::default(),
            callees: Callees::new(),
            recording: None,
        }
    }

    fn protocol(&mut self) -> Lookup<Body> {
        if self.protocol.damage == Damage::Header {
            return Ok(None);
        }
        self.header()?;
        let is_local = self.protocol.local.is_some();
        if is_local && self.check_own_role()?.is_none() {
            return Ok(None);
        }
        if self.protocol.damage == Damage::Body {
            self.roles_in_damaged_body()?;
            return Ok(None);
        }
        let body = self.body()?;
        // A local protocol lists every role, also those that it never meets.
        if !is_local {
            self.report_unused_roles()?;
        }
        for &span in &self.protocol.refinements {
            let fault =
                Diagnostic::new(Code::UncheckedRefinement, span, "this condition is not checked")
                    .label("kept as text")
                    .note("who sends what to whom is checked, but not the values that are sent");
            self.faults.push(fault)?;
        }
        Ok(Some(body))
    }

    pub(super) fn header(&mut self) -> Result<(), Limit> {
        for (slot, role) in (0..).zip(&self.protocol.roles) {
            let (name, at) = (&self.tree[role.name], self.locate(role.name));
            if let Some(duplicate) = self.roles.declare(name, at, slot) {
                self.is_role_used[slot as usize] = true;
                self.faults.push(duplicate)?;
            }
        }
        for (index, parameter) in (0..).zip(&self.protocol.parameters) {
            let (name, at) = (&self.tree[parameter.name], self.locate(parameter.name));
            if let Some(duplicate) = self.parameters.declare(name, at, (index, parameter.kind)) {
                self.faults.push(duplicate)?;
            }
        }
        Ok(())
    }

    /// Roles are the only names whose meaning no missing brace or statement can change.
    fn roles_in_damaged_body(&mut self) -> Result<(), Limit> {
        for statement in self.tree.statements(self.protocol.body) {
            let (first, rest): (Option<Span>, &[Span]) = match &statement.kind {
                StatementKind::Transfer(transfer) => (transfer.sender, &transfer.receivers),
                StatementKind::Choice(choice) => (choice.chooser, &[]),
                StatementKind::Call(call) => (None, &call.roles),
                StatementKind::Rec(_) | StatementKind::Continue(_) => continue,
            };
            // A keyword here, as in `do P(role A)`, is more likely the damage than a name.
            let tree = self.tree;
            for &name in first.iter().chain(rest).filter(|&&name| !is_keyword(&tree[name])) {
                self.role(name)?;
            }
        }
        Ok(())
    }

    pub(super) fn nearest<'n>(
        &self,
        name: &str,
        candidates: impl IntoIterator<Item = &'n str>,
    ) -> Option<&'n str> {
        suggest::nearest(name, candidates, self.meter)
    }

    pub(super) fn locate(&self, span: Span) -> Location {
        Location { file: self.file, span }
    }

    pub(super) fn slot_of(&self, name: &str) -> Option<RoleSlot> {
        self.roles.get(name).or_else(|| self.own.filter(|_| name == SELF))
    }

    pub(super) fn role(&mut self, span: Span) -> Lookup<RoleSlot> {
        self.record_role(span);
        let slot = self.slot_of(&self.tree[span]);
        match slot {
            Some(slot) => self.is_role_used[slot as usize] = true,
            None => self.report_unknown_role(span)?,
        }
        Ok(slot)
    }

    fn report_unknown_role(&mut self, span: Span) -> Result<(), Limit> {
        let name = &self.tree[span];
        let declared = self.protocol.roles.iter().map(|role| &self.tree[role.name]);
        let nearest = self.nearest(name, declared.clone());
        if let Some(slot) = nearest.and_then(|meant| self.roles.get(meant)) {
            // One slip should not also draw `unused-role`.
            self.is_role_used[slot as usize] = true;
        }
        let fault = Diagnostic::new(Code::UnknownRole, span, format!("unknown role `{name}`"))
            .label(format!("not one of {}", prose::list(declared, "or")))
            .help(format!("add `role {name}` to the protocol's header"));
        self.faults.push(fault.suggest(nearest))
    }

    fn report_unused_roles(&mut self) -> Result<(), Limit> {
        // The role may be the very argument that a call lacks.
        if self.faults.kept().iter().any(|fault| fault.code == Code::WrongArguments) {
            return Ok(());
        }
        let roles = self.protocol.roles.iter().zip(&self.is_role_used);
        for (role, _) in roles.filter(|(_, is_used)| !**is_used) {
            let message = format!("role `{}` is never used", &self.tree[role.name]);
            let fault = Diagnostic::new(Code::UnusedRole, role.name, message)
                .label("sends and receives nothing")
                .help("give it a message, or remove it");
            self.faults.push(fault)?;
        }
        Ok(())
    }
}
