//! The map of a whole file, the names in its items, and questions about names not yet typed.

use mpst_syntax::Span;
use mpst_syntax::ast::{Item, Protocol};

use super::{Name, NameKind, SourceMap};
use crate::diagnostics::Sink;
use crate::limits::Meter;
use crate::resolve::families::sizes::{self, open_end};
use crate::resolve::interner::Names;
use crate::resolve::resolver::Resolver;
use crate::resolve::roles::RoleName;
use crate::resolve::{Program, ProtocolId};
use crate::{FileId, Location};

fn file_scope(file: FileId) -> Location {
    Location { file, span: Span::at(0) }
}

impl Program {
    pub(crate) fn source_map(&self, file: FileId) -> &SourceMap {
        self[file].source_map.get_or_init(|| {
            let mut map = SourceMap { names: self.item_names(file), protocols: Vec::new() };
            let (mut names, meter, mut faults) = (Names::new(), Meter::default(), Sink::default());
            for id in self.protocols_of(file) {
                let resolver = Resolver::new(self, id, &mut names, &meter, &mut faults);
                resolver.add_to(&mut map);
                faults.take();
            }
            // The sort is stable, so if a word was recorded twice, the first record wins.
            map.names.sort_by_key(|name| name.span);
            map.names.dedup_by_key(|name| name.span);
            map
        })
    }

    /// Asks `question` of a resolver that knows the header of `protocol`, in the analysed file.
    fn ask<T>(
        &self,
        protocol: &Protocol,
        question: impl FnOnce(&Resolver) -> Option<T>,
    ) -> Option<T> {
        let id = self.own_protocols().find(|&id| self.syntax(id).span == protocol.span)?;
        let (mut names, meter, mut faults) = (Names::new(), Meter::default(), Sink::default());
        let mut resolver = Resolver::new(self, id, &mut names, &meter, &mut faults);
        resolver.header().ok()?;
        question(&resolver)
    }

    /// The declaration of the role that `word` would name in `protocol`.
    pub(crate) fn lookup_role(&self, protocol: &Protocol, word: &str) -> Option<Span> {
        self.ask(protocol, |resolver| {
            let slot = resolver.slot_of_member(RoleName::parse(word))?;
            Some(resolver.declared.get(slot as usize)?.name_span)
        })
    }

    /// The protocol that `do path(roles…` would call in `caller`.
    pub(crate) fn lookup_callee(
        &self,
        caller: &Protocol,
        path: &str,
        roles: &[&str],
    ) -> Option<Location> {
        let (file, name) = match path.rsplit_once('.') {
            Some((module, name)) => (self[FileId::ROOT].scope.modules.get(module)??, name),
            None => (FileId::ROOT, path),
        };
        let roles = roles.iter().map(|role| RoleName::parse(role));
        let callee = self.ask(caller, |it| it.likely_callee(file, name, roles));
        callee.map(|id| self.location(id))
    }

    pub(super) fn location(&self, id: ProtocolId) -> Location {
        Location { file: self[id].file, span: self.syntax(id).span }
    }

    /// The role of this name in the header of `id`, for a delegation from another protocol.
    pub(super) fn declared_role(&self, id: ProtocolId, name: &str) -> Option<Span> {
        let tree = self.tree(self[id].file);
        let names =
            self.syntax(id).roles.iter().rev().flat_map(|it| [it.name].into_iter().chain(it.alias));
        let roles = names.map(|name| (tree[name].into(), name));
        self[id].roles_by_name.get_or_init(|| roles.collect()).get(name).copied()
    }

    fn item_names(&self, file: FileId) -> Vec<Name> {
        let (tree, scope, mut names) = (self.tree(file), &self[file].scope, Vec::new());
        for item in tree.items() {
            match item {
                Item::Module(module) => {
                    let segments = tree.segments(module.path);
                    names.extend(segments.map(|it| self.module_name(it, Some(file)).declaring()));
                }
                Item::Import(import) => {
                    let dotted = tree.dotted(import.path);
                    let qualifier = import.alias.map_or(&*dotted, |alias| &tree[alias]);
                    let target = scope.modules.get(qualifier).flatten();
                    names.extend(tree.segments(import.path).map(|it| self.module_name(it, target)));
                    let alias = import.alias.and_then(|it| self.alias_name(file, it, qualifier));
                    names.extend(alias.map(Name::declaring));
                }
                Item::Declaration(it) => {
                    let name = self.declaration_name(it.name, file, &tree[it.name]);
                    names.extend(name.map(Name::declaring));
                }
                Item::Constant(it) => {
                    names.push(self.constant_name(file, it.name).declaring());
                    let used =
                        it.range.names().filter(|&name| Some(name) != open_end(self, file, it));
                    names.extend(used.map(|name| self.constant_name(file, name)));
                }
                _ => {}
            }
        }
        names
    }

    pub(super) fn module_name(&self, span: Span, module: Option<FileId>) -> Name {
        let line = module.map(|file| self.tree(file).module().map_or(Span::at(0), |it| it.span));
        Name::new(span, NameKind::Module, module.map(file_scope), line)
    }

    pub(super) fn alias_name(&self, file: FileId, span: Span, text: &str) -> Option<Name> {
        let ((), declared) = self[file].scope.aliases.entry(text)?;
        Some(Name::new(span, NameKind::Alias, Some(file_scope(file)), Some(declared)))
    }

    pub(super) fn declaration_name(&self, span: Span, file: FileId, text: &str) -> Option<Name> {
        let (kind, declared) = self[file].scope.declarations.entry(text)?;
        Some(Name::new(span, NameKind::Declaration(kind), Some(file_scope(file)), Some(declared)))
    }

    pub(super) fn constant_name(&self, file: FileId, span: Span) -> Name {
        self.constant_of(file, &self.tree(file)[span], span)
    }

    /// The name at `span`, which stands for the constant or size that `file` calls `text`.
    pub(super) fn constant_of(&self, file: FileId, text: &str, span: Span) -> Name {
        let own = self[file].scope.constants.entry(text).map(|(_, name)| (file, name));
        let declared =
            own.or_else(|| sizes::declaration(self, file, text).map(|(file, it)| (file, it.name)));
        let scope = file_scope(declared.map_or(file, |(file, _)| file));
        Name::new(span, NameKind::Constant, Some(scope), declared.map(|(_, name)| name))
    }

    pub(super) fn protocol_name(&self, span: Span, id: Option<ProtocolId>) -> Name {
        let declared = id.and_then(|id| self.syntax(id).name);
        Name::new(span, NameKind::Protocol, id.map(|id| self.location(id)), declared)
    }
}
