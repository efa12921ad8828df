//! The protocols of a [`FileSet`], and which of them describe one conversation.

use std::collections::HashMap;

use mpst_analysis::{NameKind, ResolvedProtocol};
use mpst_syntax::Tree;
use mpst_syntax::ast::Protocol;

use super::{FileRef, FileSet, FileSpan, Meaning};

/// A protocol, and where it is.
#[derive(Clone, Copy)]
pub(super) struct ProtocolRef<'a> {
    pub(super) file: FileRef,
    pub(super) syntax: &'a Protocol,
    tree: &'a Tree,
    resolved: &'a ResolvedProtocol,
}

impl<'a> ProtocolRef<'a> {
    /// What a name of this kind means in this protocol.
    pub(super) fn meaning(self, kind: NameKind) -> Meaning {
        Meaning { kind, scope: FileSpan { file: self.file, span: self.syntax.span } }
    }

    pub(super) fn name(self) -> Option<&'a str> {
        self.syntax.name.map(|name| &self.tree[name])
    }

    pub(super) fn name_span(self) -> Option<FileSpan> {
        Some(FileSpan { file: self.file, span: self.syntax.name? })
    }

    pub(super) fn own_role(self) -> Option<&'a str> {
        crate::own_role(self.tree, self.syntax)
    }

    /// The `P` of a local protocol `P_A`, if its name alone makes it a part of `P`.
    pub(super) fn stem(self) -> Option<&'a str> {
        let (local, resolved, name) = (self.syntax.local.as_ref()?, self.resolved, self.name()?);
        // The system of `P_A at A` is called `P_A`, but in the files beside it, it counts as `P`.
        let is_joined = resolved.global.is_some() || !resolved.siblings.is_empty();
        let beside =
            || name.strip_suffix(self.own_role()?)?.strip_suffix('_').filter(|_| is_joined);
        let system = resolved.system.as_deref().filter(|_| local.projects.is_none())?;
        if system == name { beside() } else { Some(system) }
    }
}

pub(crate) struct Protocols<'a> {
    files: &'a FileSet<'a>,
    /// By file, and then in the order of the text.
    all: Vec<ProtocolRef<'a>>,
    by_name: HashMap<(FileRef, &'a str), ProtocolRef<'a>>,
    /// The first local protocol of each system that has no global one.
    systems: HashMap<(FileRef, &'a str), ProtocolRef<'a>>,
}

impl<'a> Protocols<'a> {
    pub(crate) fn new(files: &'a FileSet<'a>) -> Self {
        let (mut all, mut by_name, mut systems) = (Vec::new(), HashMap::new(), HashMap::new());
        for file in files.distinct() {
            let tree = files.tree(file);
            let pairs = tree.protocols().zip(files.source_map(file).protocols());
            all.extend(pairs.map(|(syntax, resolved)| ProtocolRef {
                file,
                syntax,
                tree,
                resolved,
            }));
        }
        for &it in all.iter().filter(|it| it.syntax.local.is_none()).chain(&all) {
            if let Some(name) = it.name() {
                by_name.entry((it.file, name)).or_insert(it);
            }
            if let (Some(system), None) = (&it.resolved.system, it.resolved.global) {
                systems.entry((it.file, system.as_str())).or_insert(it);
            }
        }
        Self { files, all, by_name, systems }
    }

    /// The name of each local protocol, with the name of [its representative](Self::representative).
    pub(crate) fn memberships(&self) -> impl Iterator<Item = (FileSpan, Option<FileSpan>)> {
        let locals = self.all().filter(|it| it.resolved.system.is_some());
        locals.filter_map(|it| {
            Some((it.name_span()?, self.representative(it).and_then(|it| it.name_span())))
        })
    }

    pub(super) fn all(&self) -> impl Iterator<Item = ProtocolRef<'a>> {
        self.all.iter().copied()
    }

    /// The protocol that holds `place`.
    pub(super) fn at(&self, FileSpan { file, span }: FileSpan) -> Option<ProtocolRef<'a>> {
        let index = self.all.partition_point(|it| (it.file, it.syntax.span.end) < (file, span.end));
        self.all.get(index).copied().filter(|it| it.file == file && it.syntax.span.contains(span))
    }

    /// The global protocol of this name, or else the first local one.
    pub(super) fn named(&self, file: FileRef, name: &'a str) -> Option<ProtocolRef<'a>> {
        self.by_name.get(&(file, name)).copied()
    }

    pub(super) fn global(&self, local: ProtocolRef<'a>) -> Option<ProtocolRef<'a>> {
        self.at(self.files.locate(local.file, local.resolved.global?))
    }

    /// The global protocol of `local`, or else the first local protocol of its system.
    pub(super) fn representative(&self, local: ProtocolRef<'a>) -> Option<ProtocolRef<'a>> {
        let first = || self.systems.get(&(local.file, local.resolved.system.as_deref()?)).copied();
        self.global(local).or_else(first)
    }

    /// The other parts of the system of `local` that are in files beside its own.
    pub(super) fn siblings(&self, local: ProtocolRef<'a>) -> impl Iterator<Item = ProtocolRef<'a>> {
        let siblings = local.resolved.siblings.iter();
        siblings.filter_map(move |&sibling| self.at(self.files.locate(local.file, sibling)))
    }

    pub(super) fn callees(&self, caller: ProtocolRef<'a>) -> impl Iterator<Item = ProtocolRef<'a>> {
        let callees = caller.resolved.callees.iter();
        callees.filter_map(move |&callee| self.at(self.files.locate(caller.file, callee)))
    }
}
