//! What the resolver records in one protocol. In a check, each `record…` method does nothing.

use mpst_syntax::Span;
use mpst_syntax::ast::{self, Damage, DeclarationKind, Form, Path, StatementKind};
use rustc_hash::FxHashMap;

use super::{Name, NameKind, ResolvedProtocol, SourceMap, Usage};
use crate::limits::Limit;
use crate::resolve::families::variables::index_names;
use crate::resolve::messages::Meaning;
use crate::resolve::resolver::Resolver;
use crate::resolve::{ProtocolId, Qualifier, system_name};
use crate::{FileId, Location};

/// What the resolver has recorded in one protocol.
#[derive(Default)]
pub(in crate::resolve) struct Recording {
    pub(super) names: Vec<Name>,
    callees: Vec<Location>,
}

impl Resolver<'_> {
    pub(super) fn add_to(mut self, map: &mut SourceMap) {
        let (program, protocol) = (self.program, self.protocol);
        self.recording = Some(Recording::default());
        let outcome = self.resolve_despite_errors();
        let global = self.global().ok().flatten().map(|(global, _)| global);
        if let Some(path) = protocol.local.as_ref().and_then(|local| local.projects) {
            self.record_path(path, |_| Some(program.protocol_name(path.name, global)));
        }
        self.record_size_comment(global.map_or(self.file, |id| program[id].file));
        if protocol.damage != Damage::None || outcome.is_err() || self.has_broken_condition() {
            self.guess_skipped_names();
        }
        let Recording { names, callees } = self.recording.unwrap_or_default();
        let is_part = protocol.local.is_some() && !protocol.is_aux && protocol.name.is_some();
        let system = is_part.then(|| system_name(self.tree, protocol).to_owned());
        map.names.extend(names);
        let global = global.map(|id| program.location(id));
        let siblings =
            program[self.id].siblings.locals().iter().map(|&id| program.location(id)).collect();
        map.protocols.push(ResolvedProtocol { system, global, siblings, callees });
    }

    fn resolve_despite_errors(&mut self) -> Result<(), Limit> {
        let (protocol, header) = (self.protocol, self.header());
        self.record(|it| Some(it.program.protocol_name(protocol.name?, Some(it.id)).declaring()));
        for parameter in &protocol.parameters {
            self.record(|it| it.parameter_name(parameter.name).map(Name::declaring));
        }
        let aliases = protocol.roles.iter().filter_map(|role| role.alias);
        for name in protocol
            .roles
            .iter()
            .map(|role| role.name)
            .chain(aliases)
            .chain(protocol.new_roles.iter().copied())
        {
            self.record(|it| Some(it.role_name(name).declaring()));
        }
        self.record_index_names();
        self.record_nested_protocols();
        self.record(|it| Some(it.role_name(protocol.local.as_ref()?.at?)));
        header?;
        self.body().map(drop)
    }

    fn record_index_names(&mut self) {
        let listed = self.protocol.roles.iter().flat_map(|role| &role.sizes).map(|&it| (it, None));
        for (span, variable) in index_names(self.tree, self.protocol).into_iter().chain(listed) {
            self.record(|it| Some(it.index_name(span, variable)));
        }
    }

    /// The names in a `// mpst: size(…)` comment mean what they do in `home`, the file of the global
    /// protocol.
    fn record_size_comment(&mut self, home: FileId) {
        let (program, tree) = (self.program, self.tree);
        let comment = program[self.file].source.directives().size_comment(self.protocol);
        for &(span, _) in comment.iter().flat_map(|comment| &comment.values) {
            let (file, name) = match tree[span].rsplit_once('.') {
                Some((module, name)) => (program[home].scope.modules.get(module).flatten(), name),
                None => (Some(home), &tree[span]),
            };
            let span = Span::new(span.end - name.len() as u32, span.end);
            self.record(|_| Some(program.constant_of(file?, name, span)));
        }
    }

    /// A protocol inside this one is known only here, where it hides any namesake.
    fn record_nested_protocols(&mut self) {
        let (tree, mut nested, mut callees) = (self.tree, FxHashMap::default(), Vec::new());
        for statement in tree.statements(self.protocol.body) {
            match &statement.kind {
                StatementKind::Choice(ast::Choice { form: Form::Nested(Some(name)), .. }) => {
                    let first = *nested.entry(&tree[*name]).or_insert(*name);
                    self.record(|it| Some(it.nested_name(*name, first).declaring()));
                }
                StatementKind::Call(call) => callees.extend(call.callee),
                _ => {}
            }
        }
        for Path { span, .. } in callees {
            self.record(|it| Some(it.nested_name(span, *nested.get(&tree[span])?)));
        }
    }

    /// A name in an index: the `variable` that is declared there, or else a constant.
    pub(super) fn index_name(&self, span: Span, variable: Option<Span>) -> Name {
        let Some(declared) = variable else { return self.program.constant_name(self.file, span) };
        let name = Name::new(span, NameKind::Variable, Some(self.locate(declared)), variable);
        if declared == span { name.declaring() } else { name }
    }

    fn nested_name(&self, span: Span, declared: Span) -> Name {
        Name::new(span, NameKind::Protocol, Some(self.locate(declared)), Some(declared))
    }

    /// Calls `name` only while a source map is being built.
    pub(super) fn record(&mut self, name: impl FnOnce(&Self) -> Option<Name>) {
        let name = self.recording.as_ref().and_then(|_| name(self));
        self.recording.iter_mut().for_each(|recording| recording.names.extend(name));
    }

    /// Records the qualifier of `path`, and then its `last` name.
    fn record_path(&mut self, path: Path, last: impl FnOnce(&Self) -> Option<Name>) {
        if self.recording.is_some() && path.is_qualified() {
            let (program, tree, file) = (self.program, self.tree, self.file);
            let (dotted, module) = (tree.dotted(path), self.file_of(path));
            let qualifier = dotted.rsplit_once('.').map_or("", |(qualifier, _)| qualifier);
            let alias = program.alias_name(file, path.span, qualifier);
            let name = alias.unwrap_or_else(|| program.module_name(path.span, module));
            for span in tree.segments(path).filter(|&span| span != path.name) {
                self.record(|_| Some(Name { span, ..name }));
            }
        }
        self.record(last);
    }

    pub(in crate::resolve) fn record_role(&mut self, span: Span) {
        self.record(|it| Some(it.role_name(span)));
    }

    /// `declared` is the label of the `rec` that `span` names.
    pub(in crate::resolve) fn record_loop(&mut self, span: Span, declared: Option<Span>) {
        self.record(|it| Some(it.loop_name(span, declared)));
    }

    /// Records a label or a payload type, which is of the kind `undeclared` if it has no `meaning`.
    pub(in crate::resolve) fn record_word(
        &mut self,
        path: Path,
        meaning: Meaning,
        undeclared: NameKind,
    ) {
        self.record_path(path, |it| {
            let scope = it.scope().filter(|_| !path.is_qualified());
            let plain = Name::new(path.name, undeclared, scope, None);
            it.declared_name(path.name, meaning).or(Some(plain))
        });
    }

    pub(in crate::resolve) fn record_payload_name(&mut self, name: Option<Span>) {
        self.record(|_| Some(Name::new(name?, NameKind::PayloadName, None, None)));
    }

    /// Records both names of `path@role`.
    pub(in crate::resolve) fn record_delegation(&mut self, path: Path, role: Span) {
        let (program, tree) = (self.program, self.tree);
        let target = |it: &Self| it.any_protocol(it.file_of(path)?, &tree[path.name]);
        self.record_path(path, |it| Some(program.protocol_name(path.name, target(it))));
        self.record(|it| {
            let id = target(it);
            let declared = id.and_then(|id| program.declared_role(id, &tree[role]));
            Some(Name::new(role, NameKind::Role, id.map(|id| program.location(id)), declared))
        });
    }

    /// Records the callee of a `do`. If the call `is_broken`, its arguments may not have been
    /// looked at, and are resolved here.
    pub(in crate::resolve) fn record_call(
        &mut self,
        call: &ast::Call,
        is_broken: bool,
    ) -> Result<(), Limit> {
        if self.recording.is_none() {
            return Ok(());
        }
        let (program, tree) = (self.program, self.tree);
        let roles = call.roles.iter().map(|&role| self.role_at(role));
        let callee =
            call.callee.and_then(|it| self.likely_callee(self.file_of(it)?, &tree[it.name], roles));
        if let Some(path) = call.callee {
            self.record_path(path, |_| Some(program.protocol_name(path.name, callee)));
        }
        let location = callee.map(|id| program.location(id));
        for &(_, name) in &call.named {
            let declared = callee.and_then(|id| program.declared_role(id, &tree[name]));
            self.record(|_| Some(Name::new(name, NameKind::Role, location, declared)));
        }
        self.recording.iter_mut().for_each(|recording| recording.callees.extend(location));
        for (index, argument) in call.arguments.iter().enumerate().filter(|_| is_broken) {
            let due = callee.and_then(|id| program.syntax(id).parameters.get(index));
            let due = due.map_or(DeclarationKind::Signature, |parameter| parameter.kind);
            self.template(argument, self.argument_kind(argument, due))?;
        }
        Ok(())
    }

    pub(super) fn scope(&self) -> Option<Location> {
        Some(self.locate(self.protocol.span))
    }

    fn file_of(&self, path: Path) -> Option<FileId> {
        match self.program.qualifier(self.file, path) {
            Qualifier::File(file) => Some(file),
            _ => None,
        }
    }

    /// The global protocol of this name, or else the first local one.
    pub(super) fn any_protocol(&self, file: FileId, name: &str) -> Option<ProtocolId> {
        let scope = &self.program[file].scope;
        scope.protocols.get(name).or_else(|| scope.first_local.get(name).copied())
    }

    pub(super) fn role_name(&self, span: Span) -> Name {
        let declared = self.role_declaration(&self.tree[span]);
        let is_self = declared.is_some_and(|name| self.tree[name] != self.tree[span]);
        let usage = if is_self { Usage::SelfKeyword } else { Usage::Reference };
        Name { usage, ..Name::new(span, NameKind::Role, self.scope(), declared) }
    }

    pub(super) fn loop_name(&self, span: Span, declared: Option<Span>) -> Name {
        let scope = declared.map(|label| self.locate(label)).or(self.scope());
        let name = Name::new(span, NameKind::Loop, scope, declared);
        if declared == Some(span) { name.declaring() } else { name }
    }

    fn parameter_name(&self, span: Span) -> Option<Name> {
        let ((_, kind), declared) = self.parameters.entry(&self.tree[span])?;
        Some(Name::new(span, NameKind::Parameter(kind), self.scope(), Some(declared)))
    }

    pub(super) fn declared_name(&self, span: Span, meaning: Meaning) -> Option<Name> {
        match meaning {
            Meaning::Parameter(..) => self.parameter_name(span),
            Meaning::Declared(file, _) => {
                self.program.declaration_name(span, file, &self.tree[span])
            }
            Meaning::Undeclared => None,
        }
    }
}
