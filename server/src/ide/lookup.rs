//! Finds what a path names, by the same scopes as the analysis.

use mpst_analysis::{Analysis, FileId};
use mpst_syntax::Tree;
use mpst_syntax::ast::{Declaration, Item, Path, Protocol};

pub(super) fn tree(analysis: &Analysis, file: FileId) -> &Tree {
    analysis.source(file).tree()
}

/// The file in which the last name of `path`, written in `file`, is declared.
pub(super) fn file_of(analysis: &Analysis, file: FileId, path: Path) -> Option<FileId> {
    match tree(analysis, file).dotted(path).rsplit_once('.') {
        Some((qualifier, _)) => analysis.module(file, qualifier),
        None => Some(file),
    }
}

/// The role that a local protocol describes.
pub(super) fn own_role<'a>(tree: &'a Tree, protocol: &Protocol) -> Option<&'a str> {
    let declared = || protocol.roles.iter().find(|role| role.is_self).map(|role| role.name);
    Some(&tree[protocol.local.as_ref()?.at.or_else(declared)?])
}

/// The protocol that `do path` calls in `file`. A local protocol calls the one for its own role.
///
/// This takes time in proportion to the protocols of the callee's file.
pub(super) fn callee(analysis: &Analysis, file: FileId, path: Path) -> Option<(FileId, &Protocol)> {
    let (own, target) = (tree(analysis, file), file_of(analysis, file, path)?);
    let caller = own.protocol_at(path.span.start);
    let kind = caller.map_or((false, None), |it| (it.local.is_some(), own_role(own, it)));
    let theirs = tree(analysis, target);
    let is_meant = |protocol: &&Protocol| {
        protocol.name.is_some_and(|name| theirs[name] == own[path.name])
            && (protocol.local.is_some(), own_role(theirs, protocol)) == kind
    };
    Some((target, theirs.protocols().find(is_meant)?))
}

/// The type or signature that `path` names in `file`: a `<…>` parameter, or else an item.
pub(super) fn declaration(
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
