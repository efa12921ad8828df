//! Every protocol of the sources, and how they find each other by name.

use std::collections::HashMap;

use mpst_syntax::Tree;
use mpst_syntax::ast::{Call, Path, Protocol, StatementKind};

use super::{FileRef, FileSet, Key, Kind};
use crate::callees::Side;
use crate::lookup;

/// A protocol, and where it is.
#[derive(Clone, Copy)]
pub(super) struct Owner<'a> {
    pub(super) file: FileRef,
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
}

pub(super) struct Protocols<'a> {
    pub(super) sources: &'a FileSet<'a>,
    pub(super) all: Vec<Owner<'a>>,
    by_name: HashMap<(FileRef, &'a str, Side<'a>), Owner<'a>>,
    /// The first local protocol of each family that has no global one.
    pub(super) systems: HashMap<(FileRef, &'a str), Owner<'a>>,
}

impl<'a> Protocols<'a> {
    pub(super) fn new(sources: &'a FileSet<'a>) -> Self {
        let (mut all, mut by_name) = (Vec::new(), HashMap::new());
        for file in sources.files() {
            let tree = sources.tree(file);
            all.extend(tree.protocols().map(|syntax| Owner { file, tree, syntax }));
        }
        for &owner in &all {
            let Some(name) = owner.name() else { continue };
            for side in Side::of(owner.tree, owner.syntax).matches() {
                by_name.entry((owner.file, name, side)).or_insert(owner);
            }
        }
        let mut protocols = Self { sources, all, by_name, systems: HashMap::new() };
        for &owner in &protocols.all {
            if let Some(family) = owner.family().filter(|_| protocols.global(owner).is_none()) {
                protocols.systems.entry((owner.file, family)).or_insert(owner);
            }
        }
        protocols
    }

    /// The global protocol of this name, or else the first local one.
    pub(super) fn named(&self, file: FileRef, name: &'a str) -> Option<Owner<'a>> {
        self.global_named(file, name).or_else(|| self.find(file, name, Side::ANY_LOCAL))
    }

    pub(super) fn global_named(&self, file: FileRef, name: &'a str) -> Option<Owner<'a>> {
        self.find(file, name, Side::GLOBAL)
    }

    /// What `path`, written in `user`, names outside a `do`.
    pub(super) fn at_path(&self, user: Owner<'a>, path: Path) -> Option<Owner<'a>> {
        self.named(self.sources.file_of(user.file, path)?, &user.tree[path.name])
    }

    pub(super) fn callee(&self, caller: Owner<'a>, call: &Call) -> Option<Owner<'a>> {
        let (path, side) = (call.callee?, Side::of_call(caller.tree, caller.syntax, call));
        let file = self.sources.file_of(caller.file, path)?;
        side.matches().into_iter().find_map(|side| self.find(file, &caller.tree[path.name], side))
    }

    pub(super) fn callees(&self, caller: Owner<'a>) -> impl Iterator<Item = Owner<'a>> {
        let statements = caller.tree.statements(caller.syntax.body);
        statements.filter_map(move |statement| match &statement.kind {
            StatementKind::Call(call) => self.callee(caller, call),
            _ => None,
        })
    }

    /// The global protocol behind the local one that owns `key`.
    pub(super) fn global_of(&self, key: Key) -> Option<Owner<'a>> {
        let tree = self.sources.tree(key.file);
        self.global(Owner { file: key.file, tree, syntax: tree.protocol_at(key.owner?)? })
    }

    fn find(&self, file: FileRef, name: &'a str, side: Side<'a>) -> Option<Owner<'a>> {
        self.by_name.get(&(file, name, side)).copied()
    }
}
