//! From syntax trees to a [`Program`]: files, their scopes, and protocol bodies without names.

pub(crate) mod body;
mod calls;
pub(crate) mod conditions;
mod control_flow;
mod families;
mod guards;
pub(crate) mod interner;
mod load;
mod local;
mod messages;
pub(crate) mod nesting;
pub(crate) mod recorded_imports;
mod report;
mod resolver;
mod roles;
mod scope;
mod siblings;
mod source;
mod source_map;
mod statements;
pub(crate) mod suggest;
mod unchecked;
mod unknown_labels;
mod unused;

use std::ops::Index;
use std::sync::{Arc, OnceLock};

use mpst_syntax::ast::{self, Item, Path, Protocol};
use mpst_syntax::{Span, Tree};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::diagnostics::Sink;
use crate::limits::{Limit, Meter};
use crate::{Diagnostic, FileId, Location};
use body::{Body, RoleSlot};
pub use families::CheckedSize;
pub(crate) use families::{Plan, Round};
use interner::Names;
pub use local::own_role;
pub(crate) use local::system_name;
pub use roles::Member;
pub(crate) use roles::Role;
use scope::Scope;
pub(crate) use siblings::Siblings;
pub use source::{ImportError, Importer, NoImports, Source};
pub use source_map::{Name, NameKind, ResolvedProtocol, SourceMap, Usage};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ProtocolId(u32);

impl ProtocolId {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

pub(crate) type Callees = Vec<(ProtocolId, Span)>;

/// The cost of declaring an imported item, counted like bytes of text.
const ITEM_COST: usize = 8;

/// A file, the siblings that its local protocols need, and all that these import.
#[derive(Default)]
pub(crate) struct Program {
    pub(crate) files: Vec<File>,
    pub(crate) definitions: Vec<Definition>,
    /// The limit that ended resolution early, and the protocol of the analysed file that was being
    /// resolved. Faults and bodies are then missing, and no protocol may be accepted.
    pub(crate) passed_limit: Option<(Limit, Option<ProtocolId>)>,
    /// The work done on imported files, counted like bytes of text.
    pub(crate) cost: usize,
    pub(crate) plan: Arc<Plan>,
    /// The ranges that this round has worked out.
    pub(crate) ranges: families::Ranges,
    /// Whether some of `files` are there only as siblings.
    pub(crate) has_sibling_files: bool,
}

pub(crate) struct File {
    pub(crate) source: Arc<Source>,
    pub(crate) scope: Scope,
    /// Faults outside its protocols.
    pub(crate) faults: Vec<Diagnostic>,
    source_map: OnceLock<SourceMap>,
}

pub(crate) struct Definition {
    pub(crate) file: FileId,
    item: usize,
    /// By [`RoleSlot`].
    pub(crate) roles: Vec<Role>,
    /// The role whose part it gives, if it is a local protocol.
    pub(crate) own: Option<RoleSlot>,
    /// The slot of that role before families were expanded.
    listed_own: Option<RoleSlot>,
    /// The global protocol that a local one must keep to, and the words that name it.
    pub(crate) global: Option<(ProtocolId, Span)>,
    /// For a local protocol of the analysed file, the protocols in sibling files that belong with
    /// it.
    pub(crate) siblings: Siblings,
    /// `None` in an imported protocol that nothing calls, and in one that a syntax error has
    /// damaged.
    pub(crate) body: Option<Body>,
    /// Whether `roles` and `body` are written out from families, loops over ranges or `par`, in it
    /// or in a protocol that calls join it to.
    pub(crate) is_expanded: bool,
    /// Whether it is a local protocol that is checked in another round.
    pub(crate) is_for_another_size: bool,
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
    /// Built when a source map meets a delegation of one of its roles.
    roles_by_name: OnceLock<FxHashMap<Box<str>, Span>>,
}

impl Definition {
    fn new(file: FileId, item: usize, roles: Vec<Role>, own: Option<RoleSlot>) -> Self {
        let (callees, faults, flow_faults) = Default::default();
        Self {
            file,
            item,
            roles,
            own,
            listed_own: own,
            global: None,
            siblings: Siblings::None,
            body: None,
            is_expanded: false,
            is_for_another_size: false,
            callees,
            faults,
            has_error: false,
            returns: true,
            flow_faults,
            roles_by_name: OnceLock::new(),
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
    pub(crate) fn new(
        root: Arc<Source>,
        importer: &dyn Importer,
        round: Round<'_>,
        names: &mut Names,
        meter: &Meter,
    ) -> Self {
        let (mut program, mut sink, mut latest_own) = (Self::default(), Sink::default(), None);
        let outcome = load::load(&mut program, root, importer, meter, &mut sink)
            .and_then(|()| program.resolve_bodies(round, names, meter, &mut sink, &mut latest_own))
            .and_then(|()| unknown_labels::check(&mut program, names, meter, &mut sink))
            .and_then(|()| families::expand(&mut program, round, meter, &mut sink, &mut latest_own))
            .and_then(|()| control_flow::check(&mut program, &mut sink));
        match outcome {
            Ok(()) => unused::check_protocols(&mut program),
            Err(limit) => program.passed_limit = Some((limit, latest_own)),
        }
        let items: usize = program.files[1..].iter().map(|it| it.source.tree().items().len()).sum();
        program.cost += ITEM_COST * items;
        program
    }

    fn resolve_bodies(
        &mut self,
        round: Round<'_>,
        names: &mut Names,
        meter: &Meter,
        sink: &mut Sink,
        latest_own: &mut Option<ProtocolId>,
    ) -> Result<(), Limit> {
        let mut pending: Vec<ProtocolId> =
            self.own_protocols().filter(|&id| round.includes(id)).collect();
        pending.reverse();
        let mut is_resolved = vec![false; self.definitions.len()];
        while let Some(id) = pending.pop() {
            if std::mem::replace(&mut is_resolved[id.index()], true) {
                continue;
            }
            match self[id].file {
                FileId::ROOT => *latest_own = Some(id),
                _ => self.cost += self.syntax(id).span.range().len(),
            }
            let resolved = resolver::resolve(self, id, names, meter, sink);
            let definition = &mut self.definitions[id.index()];
            definition.faults.extend(sink.take());
            definition.has_error = definition.faults.iter().any(Diagnostic::is_error);
            resolver::Resolved {
                body: definition.body,
                global: definition.global,
                callees: definition.callees,
            } = resolved?;
            pending.extend(definition.callees.iter().map(|&(callee, _)| callee));
        }
        Ok(())
    }

    /// The protocols of the analysed file.
    pub(crate) fn own_protocols(&self) -> impl Iterator<Item = ProtocolId> {
        self.protocols_of(FileId::ROOT)
    }

    /// `entry`, and the protocols that it calls, directly or not.
    pub(crate) fn called_from(&self, entry: ProtocolId) -> FxHashSet<ProtocolId> {
        let (mut called, mut pending) = (FxHashSet::default(), vec![entry]);
        while let Some(id) = pending.pop() {
            if called.insert(id) {
                pending.extend(self[id].callees.iter().map(|&(callee, _)| callee));
            }
        }
        called
    }

    fn protocols_of(&self, file: FileId) -> impl Iterator<Item = ProtocolId> {
        let first = self.definitions.partition_point(|definition| definition.file < file);
        let end = self.definitions.partition_point(|definition| definition.file <= file);
        (first as u32..end as u32).map(ProtocolId)
    }

    /// Whether protocols in sibling files belong with this protocol of the analysed file.
    pub(crate) fn has_siblings(&self, id: ProtocolId) -> bool {
        !matches!(self[id].siblings, Siblings::None)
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

    /// The declaration of a role or of its family, if the header lists it.
    pub(crate) fn role_syntax(&self, id: ProtocolId, slot: RoleSlot) -> Option<&ast::Role> {
        let (listed, name) = (&self.syntax(id).roles, self[id].roles[slot as usize].name_span);
        Some(&listed[listed.binary_search_by_key(&name, |role| role.name).ok()?])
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
    pub(crate) fn qualifier(&self, file: FileId, path: Path) -> Qualifier {
        if !path.is_qualified() {
            return Qualifier::File(file);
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
