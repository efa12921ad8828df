//! From syntax trees to a [`Program`]: files, their scopes, and protocol bodies without names.

pub(crate) mod body;
mod calls;
mod flow;
mod load;
mod local;
mod messages;
mod resolver;
mod roles;
mod scope;
mod statements;
mod suggest;
mod unused;

use std::ops::Index;
use std::sync::Arc;

use mpst_syntax::ast::{Item, Path, Protocol};
use mpst_syntax::{Span, Tree};
use smallvec::SmallVec;

use crate::allowance::Allowance;
use crate::names::Names;
use crate::{Diagnostic, FileId, Importer, Location, Source};
use body::{Body, RoleSlot};
pub(crate) use local::family;
use scope::Scope;
use suggest::Suggester;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ProtocolId(u32);

impl ProtocolId {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

pub(crate) type Callees = SmallVec<[(ProtocolId, Span); 2]>;

/// What declaring an imported item costs, in steps of the budget.
const ITEM_COST: usize = 8;

/// A file and all that it imports.
pub(crate) struct Program {
    pub(crate) files: Vec<File>,
    pub(crate) definitions: Vec<Definition>,
    /// Once it is passed, faults and bodies are missing, and no protocol may be accepted.
    pub(crate) allowance: Allowance,
    /// The own protocol for which the derived names ran out. Later names are then wrong.
    pub(crate) out_of_names: Option<ProtocolId>,
    /// The work on imported files, in steps of the budget.
    pub(crate) cost: usize,
}

pub(crate) struct File {
    pub(crate) source: Arc<Source>,
    pub(crate) scope: Scope,
    /// Faults outside its protocols.
    pub(crate) faults: Vec<Diagnostic>,
}

pub(crate) struct Definition {
    pub(crate) file: FileId,
    item: usize,
    /// The role whose part it gives, if it is a local protocol.
    pub(crate) own: Option<RoleSlot>,
    /// The global protocol that a local one must keep to, and the words that name it.
    pub(crate) global: Option<(ProtocolId, Span)>,
    /// `None` in an imported protocol that nothing calls, and in one with a hole in its syntax.
    pub(crate) body: Option<Body>,
    /// The protocols that it names, with the `do` or the header, even where that has an error.
    pub(crate) callees: Callees,
    /// Faults of syntax and names, which hold whether or not it is called.
    pub(crate) faults: Vec<Diagnostic>,
    /// Whether any of `faults` is an error.
    pub(crate) has_error: bool,
    /// Whether a call of it can come back.
    pub(crate) returns: bool,
    /// Faults of control flow, which count where it is called.
    pub(crate) flow_faults: Vec<Diagnostic>,
}

impl Definition {
    fn new(file: FileId, item: usize, own: Option<RoleSlot>) -> Self {
        let (callees, faults, flow_faults) = Default::default();
        Self {
            file,
            item,
            own,
            global: None,
            body: None,
            callees,
            faults,
            has_error: false,
            returns: true,
            flow_faults,
        }
    }
}

/// What the part of a path before its last dot names.
pub(crate) enum Qualifier {
    File(FileId),
    /// An import that has its own error.
    FailedImport,
    Unknown,
}

impl Program {
    /// Resolves every protocol of `root`, and those that they call in other files.
    pub(crate) fn new(root: Arc<Source>, importer: &dyn Importer, names: &mut Names) -> Self {
        let suggester = Suggester::new();
        let mut program = load::load(root, importer, &suggester);
        let mut pending: Vec<ProtocolId> = program.own_protocols().collect();
        pending.reverse();
        let mut is_resolved = vec![false; program.definitions.len()];
        let mut latest_own = None;
        while let Some(id) = pending.pop() {
            if std::mem::replace(&mut is_resolved[id.index()], true) {
                continue;
            }
            let resolved = resolver::resolve(&program, id, names, &suggester);
            match program[id].file {
                FileId::ROOT => latest_own = Some(id),
                _ => program.cost += program.syntax(id).span.range().len(),
            }
            if names.require_room().is_err() {
                program.out_of_names = program.out_of_names.or(latest_own);
            }
            let callees = resolved.callees.iter().map(|&(callee, _)| callee);
            pending.extend(callees.filter(|callee| !is_resolved[callee.index()]));
            let definition = &mut program.definitions[id.index()];
            definition.faults.extend(resolved.faults.kept);
            program.allowance = resolved.faults.allowance;
            definition.has_error = definition.faults.iter().any(Diagnostic::is_error);
            (definition.body, definition.callees) = (resolved.body, resolved.callees);
            definition.global = resolved.global;
        }
        let items: usize = program.files[1..].iter().map(|it| it.source.tree().items().len()).sum();
        program.cost += ITEM_COST * items;
        flow::check(&mut program);
        if !program.allowance.is_passed() {
            unused::check_protocols(&mut program);
        }
        program
    }

    /// The protocols of the analysed file, which are loaded first.
    pub(crate) fn own_protocols(&self) -> impl Iterator<Item = ProtocolId> {
        let own = self.definitions.iter().take_while(|definition| definition.file == FileId::ROOT);
        (0..).zip(own).map(|(index, _)| ProtocolId(index))
    }

    pub(crate) fn tree(&self, file: FileId) -> &Tree {
        self[file].source.tree()
    }

    pub(crate) fn text(&self, location: Location) -> &str {
        &self.tree(location.file)[location.span]
    }

    pub(crate) fn syntax(&self, id: ProtocolId) -> &Protocol {
        match &self.tree(self[id].file).items()[self[id].item] {
            Item::Protocol(protocol) => protocol,
            _ => unreachable!("definitions are made from protocols"),
        }
    }

    /// Where the protocol's name is, or is due.
    pub(crate) fn name_location(&self, id: ProtocolId) -> Location {
        let protocol = self.syntax(id);
        Location { file: self[id].file, span: protocol.name.unwrap_or(protocol.header) }
    }

    pub(crate) fn name(&self, id: ProtocolId) -> &str {
        self.text(self.name_location(id))
    }

    /// The file in which the last name of `path`, written in `file`, is to be looked up.
    #[inline]
    pub(crate) fn qualifier(&self, file: FileId, path: Path) -> Qualifier {
        if path.is_qualified() { self.module_of(file, path) } else { Qualifier::File(file) }
    }

    fn module_of(&self, file: FileId, path: Path) -> Qualifier {
        if self[file].scope.modules.is_empty() {
            return Qualifier::Unknown;
        }
        let dotted = self.tree(file).dotted(path);
        let module = dotted.rsplit_once('.').map_or("", |(module, _)| module);
        match self[file].scope.modules.get(module) {
            Some(Some(target)) => Qualifier::File(target),
            Some(None) => Qualifier::FailedImport,
            None => Qualifier::Unknown,
        }
    }
}

impl Index<FileId> for Program {
    type Output = File;

    fn index(&self, file: FileId) -> &File {
        &self.files[file.index()]
    }
}

impl Index<ProtocolId> for Program {
    type Output = Definition;

    fn index(&self, id: ProtocolId) -> &Definition {
        &self.definitions[id.index()]
    }
}
