//! Editor features, as plain functions from an analysis and byte offsets to plain data.
//!
//! Nothing here knows of LSP or the file system, and everything works on half-typed text. The
//! exports are those that `mpst-lsp` needs.

#![expect(missing_docs, reason = "results are plain data, documented where a name does not say it")]

mod arguments;
mod comments;
pub mod completion;
mod conditions;
mod cursor;
pub mod folding;
pub mod formatting;
pub mod hints;
pub mod hover;
pub mod imports;
pub mod navigation;
pub mod outline;
pub mod projections;
pub mod rename;
pub mod selection;
pub mod signature;
pub mod simulation;
pub mod sizes;
pub mod symbols;
pub mod systems;
pub mod tokens;
mod waits;

use mpst_analysis::{Analysis, FileId, Location};
use mpst_syntax::ast::{Call, Protocol, Role};
use mpst_syntax::{Span, Tree};

fn line_breaks(text: &str) -> usize {
    mpst_syntax::lines::endings(text).count()
}

/// The tree of the analysed file.
fn root(analysis: &Analysis) -> &Tree {
    analysis.source(FileId::ROOT).tree()
}

/// The protocol at `location`, with the tree that it is in.
fn protocol_at(analysis: &Analysis, location: Location) -> Option<(&Tree, &Protocol)> {
    let tree = analysis.source(location.file).tree();
    Some((tree, tree.protocol_at(location.span.start)?))
}

/// The protocol that a `do` in the analysed file calls.
fn callee<'a>(analysis: &'a Analysis, call: &Call) -> Option<(&'a Tree, &'a Protocol)> {
    let name = analysis.source_map(FileId::ROOT).name_at(call.callee?.name.start)?;
    protocol_named_at(analysis, name.declaration?)
}

/// The protocol whose name is at `location`, unless it is one inside another.
fn protocol_named_at(analysis: &Analysis, location: Location) -> Option<(&Tree, &Protocol)> {
    protocol_at(analysis, location).filter(|(_, protocol)| protocol.name == Some(location.span))
}

/// What the body calls `role`.
fn name_in_body(role: &Role) -> Span {
    role.alias.unwrap_or(role.name)
}

/// The role that a local protocol describes.
fn own_role<'a>(tree: &'a Tree, protocol: &Protocol) -> Option<&'a str> {
    mpst_analysis::own_role(protocol).map(|name| &tree[name])
}

/// The words before `role`, each with a space after it, in one spelling and order.
fn modifiers(role: &Role) -> String {
    let words = [role.reliable.and(Some("reliable ")), role.passive.and(Some("passive "))];
    words.into_iter().flatten().collect()
}
