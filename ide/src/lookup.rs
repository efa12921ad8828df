//! Finds what a path names, by the same scopes as the analysis.

use mpst_analysis::{Analysis, FileId};
use mpst_syntax::Tree;
use mpst_syntax::ast::{Declaration, Item, Path, Protocol};

pub(crate) fn tree(analysis: &Analysis, file: FileId) -> &Tree {
    analysis.source(file).tree()
}

/// The file in which the last name of `path`, written in `file`, is declared.
pub(crate) fn file_of(analysis: &Analysis, file: FileId, path: Path) -> Option<FileId> {
    match tree(analysis, file).dotted(path).rsplit_once('.') {
        Some((qualifier, _)) => analysis.module(file, qualifier),
        None => Some(file),
    }
}

/// The role that a local protocol describes.
pub(crate) fn own_role<'a>(tree: &'a Tree, protocol: &Protocol) -> Option<&'a str> {
    let declared = || protocol.roles.iter().find(|role| role.is_self).map(|role| role.name);
    Some(&tree[protocol.local.as_ref()?.at.or_else(declared)?])
}

/// The role that `word` names in `protocol`: `self` is its own, unless a role is called that.
pub(crate) fn meant_role<'a>(tree: &'a Tree, protocol: &Protocol, word: &'a str) -> &'a str {
    let is_pronoun = word == "self" && protocol.roles.iter().all(|role| tree[role.name] != *word);
    is_pronoun.then(|| own_role(tree, protocol)).flatten().unwrap_or(word)
}

/// The type or signature that `path` names in `file`: a `<…>` parameter, or else an item.
pub(crate) fn declaration(
    analysis: &Analysis,
    file: FileId,
    path: Path,
) -> Option<(FileId, &Declaration)> {
    let (own, target) = (tree(analysis, file), file_of(analysis, file, path)?);
    let theirs = tree(analysis, target);
    let around = own.protocol_at(path.span.start).filter(|_| !path.is_qualified());
    let parameters = around.into_iter().flat_map(|protocol| &protocol.parameters);
    let items = theirs.items().iter().filter_map(|item| match item {
        Item::Declaration(declaration) => Some(declaration),
        _ => None,
    });
    Some((target, parameters.chain(items).find(|it| theirs[it.name] == own[path.name])?))
}
