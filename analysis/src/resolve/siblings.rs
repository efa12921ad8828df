//! Finds what a local protocol lacks in the files beside its own: its global protocol, or else the
//! local protocols of the other roles. It goes by what those files declare, never by their names.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use mpst_syntax::Tree;
use mpst_syntax::ast::{Damage, Item, Protocol};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Program, ProtocolId, Qualifier, own_role, roles, system_name};
use crate::{FileId, Importer, Source};

/// The protocols in sibling files that belong with a local protocol.
#[derive(Clone, Default)]
pub(crate) enum Siblings<P = ProtocolId> {
    #[default]
    None,
    Global(P),
    /// One for each missing role that has one.
    Locals(Vec<P>),
    /// Two candidates for its global protocol, or for the local protocol of one role.
    Ambiguous([P; 2]),
}

impl<P> Siblings<P> {
    pub(super) fn map<Q>(self, mut convert: impl FnMut(P) -> Q) -> Siblings<Q> {
        match self {
            Self::None => Siblings::None,
            Self::Global(global) => Siblings::Global(convert(global)),
            Self::Locals(locals) => Siblings::Locals(locals.into_iter().map(convert).collect()),
            Self::Ambiguous(rivals) => Siblings::Ambiguous(rivals.map(convert)),
        }
    }

    /// The local protocols among them.
    pub(crate) fn locals(&self) -> &[P] {
        if let Self::Locals(locals) = self { locals } else { &[] }
    }
}

/// A protocol in a file that is not loaded yet.
#[derive(Clone)]
pub(super) struct Candidate {
    pub(super) source: Arc<Source>,
    pub(super) item: usize,
}

impl Candidate {
    fn syntax(&self) -> (&Tree, &Protocol) {
        match &self.source.tree().items()[self.item] {
            Item::Protocol(protocol) => (self.source.tree(), protocol),
            _ => unreachable!("candidates are made from protocols"),
        }
    }
}

/// The name that a protocol shares with its siblings. Older Scribble writes `P_A at A` for the part
/// of `A` in `P`.
pub(super) fn shared_name<'a>(tree: &'a Tree, protocol: &Protocol) -> &'a str {
    let name = system_name(tree, protocol);
    let at =
        protocol.local.as_ref().and_then(|local| local.at.filter(|_| local.projects.is_none()));
    let stem = at.and_then(|own| name.strip_suffix(&tree[own])?.strip_suffix('_'));
    stem.filter(|stem| !stem.is_empty()).unwrap_or(name)
}

/// Each set of the analysed file's local protocols that has no global one, with what was found.
pub(super) fn find(
    program: &Program,
    importer: &dyn Importer,
) -> Vec<(Vec<ProtocolId>, Siblings<Candidate>)> {
    let mut systems = IndexMap::<&str, Vec<ProtocolId>>::new();
    for id in program.own_protocols().filter(|&id| lacks_global(program, id)) {
        let name = system_name(program.tree(FileId::ROOT), program.syntax(id));
        systems.entry(name).or_default().push(id);
    }
    let search = |ids: Vec<ProtocolId>| {
        let own = Vec::from_iter(ids.iter().map(|&id| program.syntax(id)));
        let name = shared_name(program.tree(FileId::ROOT), own[0]);
        (ids, Search { root: &program[FileId::ROOT].source, name, own }.run(importer))
    };
    systems.into_values().map(search).collect()
}

/// Whether it is a local entry, and neither its file nor an import has its global protocol.
fn lacks_global(program: &Program, id: ProtocolId) -> bool {
    let (tree, protocol) = (program.tree(FileId::ROOT), program.syntax(id));
    let Some(local) = protocol.local.as_ref().filter(|_| is_part(protocol)) else { return false };
    let (scope, name) = (&program[FileId::ROOT].scope, system_name(tree, protocol));
    let declares = |&file: &FileId| program[file].scope.protocols.get(name).is_some();
    match local.projects {
        Some(path) if path.is_qualified() => {
            matches!(program.qualifier(FileId::ROOT, path), Qualifier::Unknown)
        }
        None if scope.protocols.get(program.name(id)).is_some() => false,
        _ => !scope.named_files.iter().chain([&FileId::ROOT]).any(declares),
    }
}

fn is_part(protocol: &Protocol) -> bool {
    !protocol.is_aux && protocol.damage != Damage::Header && own_role(protocol).is_some()
}

struct Search<'a> {
    root: &'a Source,
    name: &'a str,
    /// The local protocols of that name in the analysed file.
    own: Vec<&'a Protocol>,
}

impl Search<'_> {
    fn run(&self, importer: &dyn Importer) -> Siblings<Candidate> {
        let tree = self.root.tree();
        let played = IndexSet::from_iter(self.own.iter().map(|it| played_role(tree, it)));
        let mut needed = played.clone();
        needed.extend(self.own.iter().flat_map(|it| header_roles(tree, it)));
        let families = FxHashSet::from_iter(self.own.iter().flat_map(|it| families(tree, it)));
        let (mut globals, mut locals) = (Vec::new(), FxHashMap::<_, Vec<_>>::default());
        for candidate in self.candidates(importer) {
            match candidate.syntax() {
                (tree, protocol) if is_part(protocol) => {
                    locals.entry(played_role(tree, protocol)).or_default().push(candidate);
                }
                (tree, protocol)
                    if protocol.local.is_none() && has_roles(tree, protocol, &families) =>
                {
                    globals.push(candidate);
                }
                _ => {}
            }
        }
        match self.only(globals) {
            Ok(Some(global)) => Siblings::Global(global),
            Ok(None) => self.parts(needed, played.len(), locals),
            Err(rivals) => Siblings::Ambiguous(rivals),
        }
    }

    fn candidates(&self, importer: &dyn Importer) -> Vec<Candidate> {
        let mut candidates = Vec::new();
        let sources = importer.siblings(self.root, self.name);
        for source in sources.iter().filter(|source| source.name() != self.root.name()) {
            let is_namesake = |&item: &usize| matches!(&source.tree().items()[item], Item::Protocol(it) if shared_name(source.tree(), it) == self.name);
            let items = (0..source.tree().items().len()).filter(is_namesake);
            candidates.extend(items.map(|item| Candidate { source: Arc::clone(source), item }));
        }
        candidates
    }

    /// Finds a local protocol for each role of `needed`, from the index `first` on. Each one found
    /// may name more roles, which are then needed too.
    fn parts(
        &self,
        mut needed: IndexSet<String>,
        first: usize,
        mut candidates: FxHashMap<String, Vec<Candidate>>,
    ) -> Siblings<Candidate> {
        let mut parts = Vec::new();
        for index in first.. {
            let Some(role) = needed.get_index(index) else { break };
            match self.only(candidates.remove(role).unwrap_or_default()) {
                Ok(Some(part)) => {
                    let (tree, protocol) = part.syntax();
                    needed.extend(header_roles(tree, protocol));
                    parts.push(part);
                }
                Ok(None) => {}
                Err(rivals) => return Siblings::Ambiguous(rivals),
            }
        }
        if parts.is_empty() { Siblings::None } else { Siblings::Locals(parts) }
    }

    /// The one candidate. Among several, those from the same module as ours come first.
    fn only(&self, mut candidates: Vec<Candidate>) -> Result<Option<Candidate>, [Candidate; 2]> {
        let home = home(self.root.tree(), self.own[0]);
        let is_from_our_module = |candidate: &Candidate| {
            let (tree, protocol) = candidate.syntax();
            home.is_some() && self::home(tree, protocol) == home
        };
        if candidates.iter().any(is_from_our_module) {
            candidates.retain(is_from_our_module);
        }
        let mut candidates = candidates.into_iter();
        match (candidates.next(), candidates.next()) {
            (Some(one), Some(other)) => Err([one, other]),
            (only, _) => Ok(only),
        }
    }
}

/// The last name of the module that a protocol is in, or says that it was projected from: with
/// `projects M.P`, or as Scribble-Java does, with `module M_A;`.
fn home<'a>(tree: &'a Tree, protocol: &Protocol) -> Option<&'a str> {
    let projects = protocol.local.as_ref().and_then(|local| local.projects);
    let named = projects.and_then(|path| tree.segments(path).filter(|&it| it != path.name).last());
    let module = tree.module().map(|path| &tree[path.name]);
    let stem = || module?.strip_suffix(&tree[own_role(protocol)?])?.strip_suffix('_');
    named.map(|name| &tree[name]).or_else(stem).or(module)
}

/// The roles of a header, each with its index.
fn header_roles(tree: &Tree, protocol: &Protocol) -> impl Iterator<Item = String> {
    let names = protocol.roles.iter().map(|role| role.alias.unwrap_or(role.name));
    names.map(|name| roles::mention(tree, protocol, name).to_owned())
}

/// The own role of a local protocol, as [`header_roles`] spells it.
fn played_role(tree: &Tree, protocol: &Protocol) -> String {
    let (declared, own) = roles::declared(tree, protocol);
    let indexed = own_role(protocol).and_then(|own| protocol.index_of(own));
    let plain = || own.map_or("", |own| &*declared[own as usize].name);
    indexed.map_or_else(plain, |index| &tree[index.span]).to_owned()
}

/// The roles and families that a local protocol's header names, without any index.
fn families(tree: &Tree, protocol: &Protocol) -> impl Iterator<Item = Box<str>> {
    let (mut declared, _) = roles::declared(tree, protocol);
    declared.truncate(declared.len() - protocol.new_roles.len());
    declared.into_iter().map(|role| role.name)
}

/// A global protocol of the right name is another protocol if it lacks one of the `roles`.
fn has_roles(tree: &Tree, global: &Protocol, roles: &FxHashSet<Box<str>>) -> bool {
    let declared =
        FxHashSet::from_iter(global.roles.iter().map(|it| &tree[it.alias.unwrap_or(it.name)]));
    roles.iter().all(|role| declared.contains(&**role))
}
