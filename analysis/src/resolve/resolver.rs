//! Resolves one protocol: its header here, the rest in `statements`, `messages` and `calls`.

use super::body::{Body, Passed, RoleSlot};
use super::interner::Names;
use super::local::SELF;
use super::roles::RoleName;
use super::scope::Namespace;
use super::source_map::Recording;
use super::unchecked::mentioned_roles;
use super::{Callees, Program, ProtocolId, Role, roles, suggest};
use crate::diagnostics::{Sink, prose};
use crate::limits::{Limit, Meter};
use crate::{Code, Diagnostic, FileId, Location};
use mpst_syntax::ast::{Damage, DeclarationKind, Protocol};
use mpst_syntax::{Span, Tree, is_keyword};

/// What Pabble calls all roles together.
const GROUPS: [&str; 2] = ["All", "__All"];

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
    /// The roles as written. The definition cannot be used for this, because it holds the expanded
    /// roles by the time a source map is built.
    pub(super) declared: Vec<Role>,
    roles: Namespace<RoleSlot, &'a str>,
    is_role_used: Vec<bool>,
    has_group: bool,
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
    let (parts, header) = (program[id].siblings.locals(), program.name_location(id).span);
    resolver.callees.extend(global.into_iter().chain(parts.iter().map(|&part| (part, header))));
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
        let (declared, own) = roles::declared(program.tree(file), protocol);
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
            own,
            roles: Namespace::default(),
            is_role_used: vec![false; declared.len()],
            declared,
            has_group: false,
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
        self.warn_of_conditions_and_times()?;
        Ok(Some(body))
    }

    pub(super) fn header(&mut self) -> Result<(), Limit> {
        for slot in 0..self.declared.len() as RoleSlot {
            let word = self.declared[slot as usize].name_span;
            let listed = self.protocol.roles.get(slot as usize);
            let alias =
                listed.and_then(|it| it.alias).filter(|&it| self.tree[it] != self.tree[word]);
            for name in [word].into_iter().chain(alias) {
                if let Some(duplicate) = self.declare_role(name, slot).filter(|_| listed.is_some())
                {
                    self.is_role_used[slot as usize] = true;
                    self.faults.push(duplicate)?;
                }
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

    /// A family may be declared in parts, as in `role W[1], role W[2]`.
    fn declare_role(&mut self, name: Span, slot: RoleSlot) -> Option<Diagnostic> {
        let (word, at) = (&self.tree[name], self.locate(name));
        let is_indexed = |name| self.protocol.index_of(name).is_some();
        let is_later_part =
            self.roles.entry(word).is_some_and(|(_, first)| is_indexed(first) && is_indexed(name));
        let duplicate = if is_later_part { None } else { self.roles.declare(word, at, slot) };
        self.is_role_used[slot as usize] |= is_later_part;
        if is_indexed(name) {
            // Ignore a duplicate here. Overlapping parts are found once their indices are
            // evaluated.
            self.roles.declare(self.mention(name), at, slot);
        }
        duplicate
    }

    /// In a damaged body only roles are resolved, since no missing brace or statement can change
    /// their meaning.
    fn roles_in_damaged_body(&mut self) -> Result<(), Limit> {
        for statement in self.tree.statements(self.protocol.body) {
            // A keyword here, as in `do P(role A)`, is more likely the damage than a name.
            let tree = self.tree;
            for name in mentioned_roles(statement).filter(|&name| !is_keyword(&tree[name])) {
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

    /// The text of the role's name at `name`, with its index if it has one.
    pub(super) fn mention(&self, name: Span) -> &'a str {
        roles::mention(self.tree, self.protocol, name)
    }

    pub(super) fn role_at(&self, word: Span) -> RoleName<'a> {
        RoleName::at(self.tree, self.protocol, word)
    }

    /// The declaration of the role or family that `word` names.
    pub(super) fn slot_of(&self, word: &str) -> Option<RoleSlot> {
        self.roles.get(word).or_else(|| self.own.filter(|_| word == SELF))
    }

    /// The declaration of a member such as `W[2]` if it has its own, and else that of its family.
    pub(super) fn slot_of_member(&self, name: RoleName<'_>) -> Option<RoleSlot> {
        self.roles.get(name.text).or_else(|| self.slot_of(name.word))
    }

    /// The word in the header that declares `name`.
    pub(super) fn role_declaration(&self, name: &str) -> Option<Span> {
        let own = || Some(self.declared[self.slot_of(name)? as usize].name_span);
        self.roles.entry(name).map(|(_, word)| word).or_else(own)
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
        if GROUPS.contains(&name) {
            return self.report_group(span);
        }
        let declared = self.declared.iter().map(|role| &*role.name);
        let nearest = self.nearest(name, declared.clone());
        if let Some(slot) = nearest.and_then(|meant| self.roles.get(meant)) {
            // One typo should not also cause `unused-role`.
            self.is_role_used[slot as usize] = true;
        }
        let fault = Diagnostic::new(Code::UnknownRole, span, format!("unknown role `{name}`"))
            .label(format!("not one of {}", prose::list(declared, "or")))
            .help(format!("add `role {name}` to the protocol's header"));
        self.faults.push(fault.suggest(nearest))
    }

    fn report_group(&mut self, span: Span) -> Result<(), Limit> {
        self.is_role_used.fill(true);
        if std::mem::replace(&mut self.has_group, true) {
            return Ok(());
        }
        let fault = Diagnostic::new(Code::Unsupported, span, "role groups are not checked")
            .label("Pabble's name for every role")
            .help("name the members with a range, as in `from W[1..N] to W[1..N]`");
        self.faults.push(fault)
    }

    fn report_unused_roles(&mut self) -> Result<(), Limit> {
        // A role may look unused only because a call is missing it as an argument.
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
