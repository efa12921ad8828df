//! Every mention of a name, across files, for navigation and rename.
//!
//! The source map says what each mention means. Some meanings must keep one spelling, such as a
//! role in a global protocol and in its local ones. Those are linked, and make up one [`Symbol`].

mod files;
mod links;
mod protocols;

use std::collections::{BTreeSet, HashSet};

use mpst_analysis::{Name, NameKind, Usage};
use mpst_syntax::Span;

pub use files::{FileRef, FileSet, FileSpan};
use links::Links;
pub(crate) use protocols::Protocols;

/// One meaning of a spelling: the kind and scope of a [`Name`], comparable between analyses.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Meaning {
    kind: NameKind,
    scope: FileSpan,
}

/// Labels and undeclared types need no declaration, so they mean the same on both sides of a `do`.
pub(crate) const UNDECLARED: [NameKind; 2] = [NameKind::Label, NameKind::UndeclaredType];

#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Mention {
    pub place: FileSpan,
    pub usage: Usage,
    meaning: Meaning,
}

impl Mention {
    fn new(files: &FileSet, file: FileRef, name: &Name) -> Option<Self> {
        let meaning = Meaning { kind: name.kind, scope: files.locate(file, name.scope?) };
        Some(Self { place: FileSpan { file, span: name.span }, usage: name.usage, meaning })
    }

    /// Whether it is in a rule or the test of an `if`.
    pub(crate) fn is_in_pattern(&self, files: &FileSet) -> bool {
        crate::conditions::at(files.tree(self.place.file), self.place.span.start).is_some()
    }

    pub(crate) fn kind(&self) -> NameKind {
        self.meaning.kind
    }
}

/// Something that has a name, with all its mentions in a [`FileSet`].
pub struct Symbol {
    pub name: String,
    /// The mention that was asked about.
    pub origin: Mention,
    /// File by file, in the order of the text.
    pub mentions: Vec<Mention>,
    /// Where `origin` is declared. From a local protocol's header, that is in the global one.
    pub(crate) definition: Option<FileSpan>,
    meanings: HashSet<Meaning>,
}

impl Symbol {
    /// What the name under a cursor at `offset` stands for.
    pub fn at(files: &FileSet, file: FileRef, offset: u32) -> Option<Self> {
        let found = files.source_map(file).name_at(offset)?;
        let (origin, name) = (Mention::new(files, file, found)?, spelling(files, file, found));
        let mut mentions = Vec::new();
        for file in files.distinct().filter(|&file| files.tree(file).text().contains(name)) {
            let names = files.source_map(file).names().iter();
            let alike = names.filter(|it| spelling(files, file, it) == name);
            mentions.extend(alike.filter_map(|it| Mention::new(files, file, it)));
        }
        let protocols = Protocols::new(files);
        let mut links = Links::new(&protocols, name, &mentions);
        links.join_sizes(files, name, &mentions);
        let meanings = links.reachable_from(vec![origin.meaning]);
        mentions.retain(|mention| meanings.contains(&mention.meaning));
        let declaration = found.declaration.map(|it| files.locate(file, it));
        let definition = definition(files, &protocols, origin, declaration, &mentions);
        Some(Self { name: name.to_owned(), origin, mentions, definition, meanings })
    }

    /// The files that declare or use it. The files that depend on these may have more mentions.
    pub fn exporting_files(&self) -> BTreeSet<FileRef> {
        let is_private =
            |it: &Meaning| matches!(it.kind, NameKind::Loop | NameKind::Alias | NameKind::Variable);
        let scopes = self.meanings.iter().filter(|it| !is_private(it)).map(|it| it.scope.file);
        // A module can use a size that its importer declares, and so share it with other importers.
        let sizes = self.mentions.iter().filter(|it| it.kind() == NameKind::Constant);
        scopes.chain(sizes.map(|it| it.place.file)).collect()
    }

    /// Whether it belongs to a header, which only local protocols, delegations and named
    /// arguments can reach into.
    pub fn is_in_header(&self) -> bool {
        matches!(self.origin.kind(), NameKind::Role | NameKind::Parameter(_))
    }

    /// Whether a file that never mentions it can still matter, by calling two protocols that both do.
    pub fn crosses_calls(&self) -> bool {
        self.meanings.iter().any(|it| UNDECLARED.contains(&it.kind))
    }

    /// The places where this symbol is the `P` or the `A` in the name of a local protocol `P_A`.
    pub(crate) fn in_compound_names(&self, files: &FileSet) -> Vec<FileSpan> {
        let (protocols, length) = (Protocols::new(files), self.name.len() as u32);
        let mut found = Vec::new();
        for local in protocols.all() {
            let (Some(stem), Some(name)) = (local.stem(), local.name_span()) else { continue };
            let whole = protocols.global(local).or_else(|| protocols.named(local.file, stem));
            if whole.is_some_and(|it| it.name() != Some(stem)) {
                continue;
            }
            let is_stem = stem == self.name
                && whole.is_some_and(|it| self.meanings.contains(&it.meaning(NameKind::Protocol)));
            let is_role = local.own_role() == Some(&self.name)
                && self.meanings.contains(&local.meaning(NameKind::Role));
            if !is_stem && !is_role {
                continue;
            }
            let compound = Self::at(files, name.file, name.span.start);
            for mention in compound.iter().flat_map(|it| &it.mentions) {
                let FileSpan { file, span } = mention.place;
                let start = if is_stem { span.start } else { span.end - length };
                found.push(FileSpan { file, span: Span::new(start, start + length) });
            }
        }
        found
    }
}

/// The text of `name`, or for `self` that of the role.
fn spelling<'a>(files: &FileSet<'a>, file: FileRef, name: &Name) -> &'a str {
    let role = name.declaration.filter(|_| name.usage == Usage::SelfKeyword);
    &files.tree(file)[role.map_or(name.span, |it| it.span)]
}

fn definition(
    files: &FileSet,
    protocols: &Protocols,
    origin: Mention,
    declaration: Option<FileSpan>,
    mentions: &[Mention],
) -> Option<FileSpan> {
    // What needs no declaration is defined by its first use, but not by a pattern that asks about it.
    let defines = |it: &Mention| {
        it.usage == Usage::Declaration
            || (UNDECLARED.contains(&it.kind()) && !it.is_in_pattern(files))
    };
    let first =
        |meaning| Some(mentions.iter().find(|it| it.meaning == meaning && defines(it))?.place);
    let global = protocols.at(origin.meaning.scope).and_then(|local| protocols.global(local));
    let in_global = global.and_then(|global| first(global.meaning(origin.kind())));
    let first_use = || mentions.first().filter(|it| it.kind() == NameKind::Constant);
    // A pattern may name a label that only a called protocol sends.
    let elsewhere = || mentions.iter().find(|it| origin.kind() == NameKind::Label && defines(it));
    let own = declaration.or_else(|| first(origin.meaning));
    let own = own.or_else(|| Some(first_use().or_else(elsewhere)?.place));
    if defines(&origin) { in_global.or(own) } else { own.or(in_global) }
}
