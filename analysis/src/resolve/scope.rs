//! The names that one file declares and imports.

use std::borrow::Borrow;
use std::collections::BTreeSet;
use std::collections::hash_map::Entry;
use std::hash::Hash;

use mpst_syntax::Span;
use mpst_syntax::ast::DeclarationKind;
use rustc_hash::FxHashMap;

use super::ProtocolId;
use super::body::RoleSlot;
use crate::{Code, Diagnostic, FileId, Location};

/// One namespace: each name with its meaning and the place of its declaration.
pub(crate) struct Namespace<T, Name = Box<str>>(FxHashMap<Name, (T, Span)>);

impl<T, Name> Default for Namespace<T, Name> {
    fn default() -> Self {
        Self(FxHashMap::default())
    }
}

impl<T: Copy, Name: Borrow<str> + Eq + Hash> Namespace<T, Name> {
    /// Declares `name`. The first declaration wins, and a second one is the error.
    pub(crate) fn declare<'a>(
        &mut self,
        name: &'a str,
        at: Location,
        meaning: T,
    ) -> Option<Diagnostic>
    where
        Name: From<&'a str>,
    {
        match self.0.entry(name.into()) {
            Entry::Vacant(free) => {
                free.insert((meaning, at.span));
                None
            }
            Entry::Occupied(taken) => Some(duplicate(name, at, taken.get().1)),
        }
    }

    pub(crate) fn get(&self, name: &str) -> Option<T> {
        self.entry(name).map(|(meaning, _)| meaning)
    }

    /// The meaning of `name`, and where it is declared.
    pub(super) fn entry(&self, name: &str) -> Option<(T, Span)> {
        self.0.get(name).copied()
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.0.keys().map(Name::borrow)
    }
}

pub(super) fn duplicate(name: &str, second: Location, first: Span) -> Diagnostic {
    Diagnostic::new(Code::DuplicateName, second.span, format!("`{name}` is declared twice"))
        .label("declared again here")
        .related(Location { span: first, ..second }, "first declared here")
        .help("rename or remove one of them")
}

#[derive(Default)]
pub(crate) struct Scope {
    /// Types and signatures.
    pub(crate) declarations: Namespace<DeclarationKind>,
    /// The names of the signatures among them.
    pub(super) signatures: Vec<Span>,
    /// Each constant, with its position among the items.
    pub(super) constants: Namespace<usize>,
    /// Global protocols.
    pub(crate) protocols: Namespace<ProtocolId>,
    /// Local protocols, each as `Name at Role`.
    pub(crate) locals: Namespace<ProtocolId>,
    /// The first local protocol of each name whose own role has this place in its header.
    pub(crate) local_by_slot: FxHashMap<(Box<str>, RoleSlot), ProtocolId>,
    /// The first local protocol of each name.
    pub(super) first_local: FxHashMap<Box<str>, ProtocolId>,
    /// What may stand before the last dot of a name. An import that failed has no file.
    pub(crate) modules: Namespace<Option<FileId>>,
    /// The names among `modules` that come after `as`.
    pub(super) aliases: Namespace<()>,
    /// The files among `modules`, each once.
    pub(crate) named_files: BTreeSet<FileId>,
    /// Whether any `type` or `data` is declared, which turns on `unknown-type`.
    pub(crate) declares_types: bool,
    /// Whether a syntax error may have swallowed a declaration.
    pub(crate) is_incomplete: bool,
    /// What stands before the names of this file's types outside it. It is unique to the file,
    /// but empty in the analysed one and its siblings.
    pub(crate) type_prefix: String,
}
