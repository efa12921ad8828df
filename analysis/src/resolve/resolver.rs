//! Resolves one protocol: its header here, the rest in `statements`, `messages` and `calls`.

use mpst_syntax::ast::{Damage, DeclarationKind, Protocol, StatementKind};
use mpst_syntax::{Span, Tree, is_keyword};
use smallvec::{SmallVec, smallvec};

use super::body::{Body, Passed, RoleSlot};
use super::local::SELF;
use super::roles::Roles;
use super::scope::{Namespace, duplicate};
use super::suggest::Suggester;
use super::{Callees, Program, ProtocolId};
use crate::allowance::Faults;
use crate::names::Names;
use crate::{Code, Diagnostic, FileId, Location, prose};

pub(super) struct Resolved {
    pub(super) body: Option<Body>,
    pub(super) global: Option<(ProtocolId, Span)>,
    pub(super) callees: Callees,
    pub(super) faults: Faults,
}

pub(super) struct Resolver<'a> {
    pub(super) program: &'a Program,
    pub(super) file: FileId,
    pub(super) tree: &'a Tree,
    pub(super) protocol: &'a Protocol,
    pub(super) names: &'a mut Names,
    pub(super) suggester: &'a Suggester,
    pub(super) parameters: Namespace<(u32, DeclarationKind), &'a str>,
    /// The own role of a local protocol, which its messages leave out.
    pub(super) own: Option<RoleSlot>,
    roles: Roles<'a>,
    is_role_used: SmallVec<[bool; 16]>,
    pub(super) passed: Passed,
    pub(super) callees: Callees,
    pub(super) faults: Faults,
}

pub(super) fn resolve(
    program: &Program,
    id: ProtocolId,
    names: &mut Names,
    suggester: &Suggester,
) -> Resolved {
    let (file, protocol) = (program[id].file, program.syntax(id));
    let mut resolver = Resolver {
        program,
        file,
        tree: program.tree(file),
        protocol,
        names,
        suggester,
        parameters: Namespace::default(),
        own: program[id].own,
        roles: Roles::default(),
        is_role_used: smallvec![false; protocol.roles.len()],
        passed: Passed::default(),
        callees: Callees::new(),
        faults: Faults { kept: Vec::new(), allowance: program.allowance },
    };
    let body = resolver.protocol();
    let is_entry = file == FileId::ROOT && !protocol.is_aux && protocol.damage != Damage::Header;
    let global = is_entry.then(|| resolver.global()).flatten();
    resolver.callees.extend(global);
    Resolved { body, global, callees: resolver.callees, faults: resolver.faults }
}

impl Resolver<'_> {
    fn protocol(&mut self) -> Option<Body> {
        if self.protocol.damage == Damage::Header || self.faults.allowance.is_passed() {
            return None;
        }
        self.header();
        let is_local = self.protocol.local.is_some();
        if is_local {
            self.own_role()?;
        }
        if self.protocol.damage == Damage::Body {
            self.roles_around_a_hole();
            return None;
        }
        let body = self.body();
        if self.faults.allowance.is_passed() {
            return None;
        }
        // A local protocol lists every role, also those that it never meets.
        if !is_local {
            self.report_unused_roles();
        }
        self.faults.extend(self.protocol.refinements.iter().map(|&span| {
            Diagnostic::new(Code::UncheckedRefinement, span, "this condition is not checked")
                .label("kept as text")
                .note("who sends what to whom is checked, but not the values that are sent")
        }));
        Some(body)
    }

    fn header(&mut self) {
        for (slot, role) in (0..).zip(&self.protocol.roles) {
            let name = &self.tree[role.name];
            let Some(first) = self.roles.get(name.as_bytes()) else {
                self.roles.add(name.as_bytes(), slot);
                continue;
            };
            if self.faults.allowance.is_passed() {
                return;
            }
            self.is_role_used[slot as usize] = true;
            let first = self.protocol.roles[first as usize].name;
            self.faults.push(duplicate(name, self.locate(role.name), first));
        }
        self.parameters.reserve(self.protocol.parameters.len());
        for (index, parameter) in (0..).zip(&self.protocol.parameters) {
            if self.faults.allowance.is_passed() {
                return;
            }
            let (name, at) = (&self.tree[parameter.name], self.locate(parameter.name));
            self.faults.extend(self.parameters.declare(name, at, (index, parameter.kind)));
        }
    }

    /// Roles are the only names whose meaning no missing brace or statement can change.
    fn roles_around_a_hole(&mut self) {
        for statement in self.tree.statements(self.protocol.body) {
            let (first, rest): (Option<Span>, &[Span]) = match &statement.kind {
                StatementKind::Transfer(transfer) => (transfer.sender, &transfer.receivers),
                StatementKind::Choice(choice) => (choice.chooser, &[]),
                StatementKind::Call(call) => (None, &call.roles),
                StatementKind::Rec(_) | StatementKind::Continue(_) => continue,
            };
            // A keyword here, as in `do P(role A)`, is more likely the hole's cause than a name.
            let tree = self.tree;
            for &name in first.iter().chain(rest).filter(|&&name| !is_keyword(&tree[name])) {
                self.role(name);
            }
        }
    }

    pub(super) fn locate(&self, span: Span) -> Location {
        Location { file: self.file, span }
    }

    #[inline(always)]
    pub(super) fn slot_of(&self, name: Span) -> Option<RoleSlot> {
        // As bytes, for checking the ends of a `str` takes as long as the search.
        let name = &self.tree.text().as_bytes()[name.range()];
        self.roles.get(name).or_else(|| self.own.filter(|_| name == SELF.as_bytes()))
    }

    #[inline(always)]
    pub(super) fn role(&mut self, span: Span) -> Option<RoleSlot> {
        let slot = self.slot_of(span);
        match slot {
            Some(slot) => self.is_role_used[slot as usize] = true,
            None => self.report_unknown_role(span),
        }
        slot
    }

    #[cold]
    fn report_unknown_role(&mut self, span: Span) {
        if self.faults.allowance.is_passed() {
            return;
        }
        let name = &self.tree[span];
        let declared = self.protocol.roles.iter().map(|role| &self.tree[role.name]);
        let nearest = self.suggester.nearest(name, declared.clone());
        if let Some(slot) = nearest.and_then(|meant| self.roles.get(meant.as_bytes())) {
            // One slip should not also draw `unused-role`.
            self.is_role_used[slot as usize] = true;
        }
        let fault = Diagnostic::new(Code::UnknownRole, span, format!("unknown role `{name}`"))
            .label(format!("not one of {}", prose::list(declared, "or")))
            .help(format!("add `role {name}` to the protocol's header"));
        self.faults.push(fault.suggest(nearest));
    }

    fn report_unused_roles(&mut self) {
        // The role may be the very argument that a call lacks.
        if self.faults.kept.iter().any(|fault| fault.code == Code::WrongArguments) {
            return;
        }
        let roles = self.protocol.roles.iter().zip(&self.is_role_used);
        self.faults.extend(roles.filter(|(_, is_used)| !**is_used).map(|(role, _)| {
            let message = format!("role `{}` is never used", &self.tree[role.name]);
            Diagnostic::new(Code::UnusedRole, role.name, message)
                .label("sends and receives nothing")
                .help("give it a message, or remove it")
        }));
    }
}
