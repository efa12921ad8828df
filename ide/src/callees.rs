//! Finds the protocols that `do` can call, by the same rules as the analysis.

use std::collections::HashMap;

use mpst_analysis::{Analysis, FileId};
use mpst_syntax::Tree;
use mpst_syntax::ast::{Call, Protocol, StatementKind};

use super::cursor::{Cursor, OpenCall};
use super::lookup;

/// What tells protocols of one name apart. Protocols call only their own kind.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Side<'a> {
    is_local: bool,
    role: Option<&'a str>,
    /// The place of `role` in a header, or among the arguments of a call.
    slot: Option<usize>,
}

impl<'a> Side<'a> {
    pub(crate) const GLOBAL: Self = Self { is_local: false, role: None, slot: None };
    pub(crate) const ANY_LOCAL: Self = Self { is_local: true, ..Self::GLOBAL };

    pub(crate) fn of(tree: &'a Tree, protocol: &Protocol) -> Self {
        Self::passing(tree, protocol, protocol.roles.iter().map(|role| &tree[role.name]))
    }

    pub(crate) fn of_call(tree: &'a Tree, caller: &Protocol, call: &Call) -> Self {
        Self::passing(tree, caller, call.roles.iter().map(|&role| &tree[role]))
    }

    /// What `caller` asks for by passing `roles`.
    fn passing<'r>(
        tree: &'a Tree,
        caller: &Protocol,
        roles: impl IntoIterator<Item = &'r str>,
    ) -> Self {
        let role = lookup::own_role(tree, caller);
        let is_own = |word| Some(lookup::meant_role(tree, caller, word)) == role;
        let slot = role.and_then(|_| roles.into_iter().position(is_own));
        Self { is_local: caller.local.is_some(), role, slot }
    }

    /// The ways to match, best first. The last two serve a call that is unfinished or wrong.
    pub(crate) fn matches(self) -> [Self; 4] {
        let by_slot = Self { role: self.role.filter(|_| self.slot.is_none()), ..self };
        [self, by_slot, Self { slot: None, ..self }, Self { role: None, slot: None, ..self }]
    }
}

/// The protocols of the analysed file and its imports, by name.
pub(crate) struct Callees<'a> {
    analysis: &'a Analysis,
    named: HashMap<(FileId, Side<'a>, &'a str), &'a Protocol>,
}

impl<'a> Callees<'a> {
    pub(crate) fn new(analysis: &'a Analysis) -> Self {
        let mut named = HashMap::new();
        for (file, source) in analysis.sources() {
            let tree = source.tree();
            for (protocol, name) in tree.protocols().filter_map(|it| Some((it, it.name?))) {
                for side in Side::of(tree, protocol).matches() {
                    named.entry((file, side, &tree[name])).or_insert(protocol);
                }
            }
        }
        Self { analysis, named }
    }

    /// What `call` means in `caller`, a protocol of the analysed file.
    pub(crate) fn of(&self, caller: &Protocol, call: &Call) -> Option<(&'a Tree, &'a Protocol)> {
        let tree = lookup::tree(self.analysis, FileId::ROOT);
        self.named(Side::of_call(tree, caller, call), &tree.dotted(call.callee?))
    }

    /// What the call around the cursor means, as far as it is written.
    pub(crate) fn of_open(
        &self,
        cursor: &Cursor,
        open: &OpenCall,
    ) -> Option<(&'a Tree, &'a Protocol)> {
        let (tree, caller) = (lookup::tree(self.analysis, FileId::ROOT), cursor.protocol?);
        let side = match tree.statement_at(cursor.word.start).map(|it| &it.kind) {
            Some(StatementKind::Call(call)) => Side::of_call(tree, caller, call),
            _ => Side::passing(tree, caller, open.given.iter().copied().filter(|&it| it != ",")),
        };
        self.named(side, &open.callee)
    }

    fn named(&self, side: Side<'a>, dotted: &str) -> Option<(&'a Tree, &'a Protocol)> {
        let (file, name) = match dotted.rsplit_once('.') {
            Some((qualifier, name)) => (self.analysis.module(FileId::ROOT, qualifier)?, name),
            None => (FileId::ROOT, dotted),
        };
        let find = |side| self.named.get(&(file, side, name)).copied();
        Some((lookup::tree(self.analysis, file), side.matches().into_iter().find_map(find)?))
    }
}
