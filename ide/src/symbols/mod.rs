//! What a name means, and every place where it means the same.
//!
//! Each mention of one spelling gets a [`Key`], by the scopes of the analysis. Keys that must be
//! spelt alike are then tied together, and a [`Symbol`] is all that is tied to one mention.

mod damaged;
mod families;
mod files;
mod links;
mod mentions;
mod messages;
mod protocols;

use std::collections::{BTreeSet, HashSet};

use mpst_syntax::{Span, TokenKind, Tree};

pub(super) use families::memberships;
pub use files::{FileRef, FileSet, FileSpan};
use links::Links;
use protocols::Protocols;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Role,
    Loop,
    Protocol,
    /// A type or signature of a file. They share a namespace.
    Declaration,
    Parameter,
    Label,
    /// A payload type that nothing declares, which is known by its spelling.
    UndeclaredType,
    Alias,
    Module,
}

impl Kind {
    /// Whether it needs no declaration, and so means the same on both sides of a `do`.
    pub(super) fn crosses_calls(self) -> bool {
        matches!(self, Self::Label | Self::UndeclaredType)
    }

    pub(super) fn noun(self) -> &'static str {
        match self {
            Self::Role => "a role",
            Self::Loop => "a loop",
            Self::Protocol => "a protocol",
            Self::Declaration => "a type or signature",
            Self::Parameter => "a parameter",
            Self::Label => "a message label",
            Self::UndeclaredType => "a payload type",
            Self::Alias | Self::Module => "a module",
        }
    }
}

/// One meaning of a spelling.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Key {
    kind: Kind,
    file: FileRef,
    /// Where its protocol or loop starts. `None` for what belongs to the whole file.
    owner: Option<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Usage {
    Declaration,
    Reference,
    /// `self`, which stands for a role without spelling its name.
    Pronoun,
}

#[derive(Clone, Copy, Debug)]
pub struct Mention {
    pub place: FileSpan,
    pub usage: Usage,
    key: Key,
}

impl Mention {
    pub(super) fn kind(&self) -> Kind {
        self.key.kind
    }
}

/// Something that has a name, with all its mentions in the [`FileSet`].
pub struct Symbol {
    pub name: String,
    /// The mention that was asked about.
    pub origin: Mention,
    /// File by file, in the order of the text.
    pub mentions: Vec<Mention>,
    /// Where `origin` is declared. From a local protocol's header, that is in the global one.
    pub(super) definition: Option<FileSpan>,
    keys: HashSet<Key>,
}

impl Symbol {
    /// What the name under a cursor at `offset` stands for.
    pub fn at(sources: &FileSet, file: FileRef, offset: u32) -> Option<Self> {
        let tree = sources.tree(file);
        let place = FileSpan { file, span: word_at(tree, offset)? };
        let name = mentions::meant_role(tree, place.span).unwrap_or(&tree[place.span]);
        let protocols = Protocols::new(sources);
        let (mut mentions, mut links) = mentions::collect(sources, &protocols, name);
        let origin = *mentions.iter().find(|mention| mention.place == place)?;
        links.add_protocols(&protocols, name, &mentions);
        let keys = links.reachable_from(origin.key);
        mentions.retain(|mention| keys.contains(&mention.key));
        mentions.sort_by_key(|mention| mention.place);
        let definition = definition(sources, &protocols, origin, &mentions);
        Some(Self { name: name.to_owned(), origin, mentions, definition, keys })
    }

    /// The files whose importers may have more mentions.
    pub fn homes(&self) -> BTreeSet<FileRef> {
        let shared = self.keys.iter().filter(|key| !matches!(key.kind, Kind::Loop | Kind::Alias));
        shared.map(|key| key.file).collect()
    }

    /// Whether it belongs to a header, which only local protocols and delegations can reach into.
    pub fn is_in_header(&self) -> bool {
        matches!(self.origin.kind(), Kind::Role | Kind::Parameter)
    }

    /// Whether a file can matter without spelling the name, by calling two protocols that do.
    pub fn crosses_calls(&self) -> bool {
        self.keys.iter().any(|key| key.kind.crosses_calls())
    }
}

fn word_at(tree: &Tree, offset: u32) -> Option<Span> {
    let first = tree.tokens().partition_point(|token| token.span.end < offset);
    let touching = tree.tokens()[first..].iter().take_while(|token| token.span.start <= offset);
    touching.filter(|token| token.kind == TokenKind::Name).map(|token| token.span).next()
}

fn definition(
    sources: &FileSet,
    protocols: &Protocols,
    origin: Mention,
    mentions: &[Mention],
) -> Option<FileSpan> {
    let Key { kind, file, .. } = origin.key;
    if kind == Kind::Module {
        let span = sources.tree(file).module().map_or(Span::at(0), |path| path.span);
        return Some(FileSpan { file, span });
    }
    // What needs no declaration is defined by its first use.
    let defining =
        || mentions.iter().filter(|it| it.usage == Usage::Declaration || it.kind().crosses_calls());
    let of = |key: Key| defining().find(|it| it.key == key).map(|it| it.place);
    let in_global = protocols.global_of(origin.key).and_then(|global| of(global.key(kind)));
    let leads_on = origin.usage == Usage::Declaration || kind.crosses_calls();
    in_global.filter(|_| leads_on).or_else(|| of(origin.key)).or(in_global)
}
