//! Every protocol of the sources, and how they find each other by name.

use std::collections::HashMap;

use mpst_syntax::Tree;
use mpst_syntax::ast::{Path, Protocol, StatementKind};

use super::{File, Key, Kind, Sources};
use crate::ide::lookup;

/// A protocol, and where it is.
#[derive(Clone, Copy)]
pub(super) struct Owner<'a> {
    pub(super) file: File,
    pub(super) tree: &'a Tree,
    pub(super) syntax: &'a Protocol,
}

impl<'a> Owner<'a> {
    pub(super) fn key(self, kind: Kind) -> Key {
        Key { kind, file: self.file, owner: Some(self.syntax.span.start) }
    }

    pub(super) fn name(self) -> Option<&'a str> {
        self.syntax.name.map(|name| &self.tree[name])
    }

    pub(super) fn own_role(self) -> Option<&'a str> {
        lookup::own_role(self.tree, self.syntax)
    }

    fn side(self) -> Side<'a> {
        if self.syntax.local.is_some() { Side::Local(self.own_role()) } else { Side::Global }
    }
}

/// What tells protocols of one name apart.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Side<'a> {
    Global,
    Local(Option<&'a str>),
    /// Whichever comes first.
    Any,
}

pub(super) struct Protocols<'a> {
    sources: &'a Sources<'a>,
    pub(super) all: Vec<Owner<'a>>,
    by_name: HashMap<(File, &'a str, Side<'a>), Owner<'a>>,
}

impl<'a> Protocols<'a> {
    pub(super) fn new(sources: &'a Sources<'a>) -> Self {
        let (mut all, mut by_name) = (Vec::new(), HashMap::new());
        for file in sources.files() {
            let tree = sources.tree(file);
            all.extend(tree.protocols().map(|syntax| Owner { file, tree, syntax }));
        }
        for &owner in &all {
            let Some(name) = owner.name() else { continue };
            for side in [owner.side(), Side::Any] {
                by_name.entry((owner.file, name, side)).or_insert(owner);
            }
        }
        Self { sources, all, by_name }
    }

    /// The global protocol of this name, or else the first local one.
    pub(super) fn named(&self, file: File, name: &'a str) -> Option<Owner<'a>> {
        self.find(file, name, Side::Global).or_else(|| self.find(file, name, Side::Any))
    }

    /// What `path`, written in `user`, names outside a `do`.
    pub(super) fn at_path(&self, user: Owner<'a>, path: Path) -> Option<Owner<'a>> {
        self.named(self.sources.file_of(user.file, path)?, &user.tree[path.name])
    }

    /// What `do path` calls. A local protocol calls the one for its own role.
    pub(super) fn callee(&self, caller: Owner<'a>, path: Path) -> Option<Owner<'a>> {
        let file = self.sources.file_of(caller.file, path)?;
        self.find(file, &caller.tree[path.name], caller.side())
    }

    pub(super) fn callees(&self, caller: Owner<'a>) -> impl Iterator<Item = Owner<'a>> {
        let statements = caller.tree.statements(caller.syntax.body);
        statements.filter_map(move |statement| match &statement.kind {
            StatementKind::Call(call) => self.callee(caller, call.callee?),
            _ => None,
        })
    }

    /// The protocol that a local one says it `projects`.
    pub(super) fn projected(&self, local: Owner<'a>) -> Option<Owner<'a>> {
        self.at_path(local, local.syntax.local.as_ref()?.projects?)
    }

    /// The global protocol behind the local one that owns `key`.
    pub(super) fn global_of(&self, key: Key) -> Option<Owner<'a>> {
        let tree = self.sources.tree(key.file);
        let syntax = tree.protocol_at(key.owner?).filter(|it| it.local.is_some())?;
        let local = Owner { file: key.file, tree, syntax };
        self.projected(local).or_else(|| self.find(key.file, local.name()?, Side::Global))
    }

    fn find(&self, file: File, name: &'a str, side: Side<'a>) -> Option<Owner<'a>> {
        self.by_name.get(&(file, name, side)).copied()
    }
}
