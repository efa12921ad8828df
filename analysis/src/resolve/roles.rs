//! The roles of a protocol, as the later passes see them.

use mpst_syntax::ast::{self, Protocol};
use mpst_syntax::{Span, Tree};

use super::body::RoleSlot;
use super::own_role;

/// A role of a header or, once its protocol is expanded, one member of a family.
#[derive(Clone)]
pub(crate) struct Role {
    /// What the body calls it, such as `Client` or `W[2]`.
    pub(crate) name: Box<str>,
    /// The name in its declaration.
    pub(crate) name_span: Span,
    /// Its whole declaration.
    pub(crate) span: Span,
    pub(crate) is_reliable: bool,
    pub(crate) is_passive: bool,
    pub(crate) member: Option<Member>,
}

/// Which member of a family a role is: `W[2]` is the member of `W` with the index 2.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Member {
    /// The family's name, as the protocol's body writes it.
    pub family: String,
    /// The role's index in the family.
    pub index: i64,
}

/// A role as a statement names it.
#[derive(Clone, Copy)]
pub(super) struct RoleName<'a> {
    /// The name of a plain role or of a family, such as `W`.
    pub(super) word: &'a str,
    /// The same with the index, if there is one, such as `W[2]`.
    pub(super) text: &'a str,
}

impl<'a> RoleName<'a> {
    pub(super) fn at(tree: &'a Tree, protocol: &Protocol, word: Span) -> Self {
        Self { word: &tree[word], text: mention(tree, protocol, word) }
    }

    /// For a name that an editor asks about while it is being typed, and so is in no tree yet.
    pub(super) fn parse(text: &'a str) -> Self {
        Self { word: text.split_once('[').map_or(text, |(word, _)| word.trim_end()), text }
    }
}

/// The roles of the header, then one that only `at` declares, then those that the body brings in.
/// The second result is the own role of a local protocol.
pub(super) fn declared(tree: &Tree, protocol: &Protocol) -> (Vec<Role>, Option<RoleSlot>) {
    let listed = |role: &ast::Role| Role {
        name: tree[role.alias.unwrap_or(role.name)].into(),
        name_span: role.name,
        span: role.span,
        is_reliable: role.reliable.is_some(),
        is_passive: role.passive.is_some(),
        member: None,
    };
    let unlisted = |span: Span| Role {
        name: tree[span].into(),
        name_span: span,
        span,
        is_reliable: false,
        is_passive: false,
        member: None,
    };
    let mut roles: Vec<Role> = protocol.roles.iter().map(listed).collect();
    let own = own_role(protocol).map(|own| {
        let is_exact =
            |it: &ast::Role| mention(tree, protocol, it.name) == mention(tree, protocol, own);
        let header = || protocol.roles.iter();
        let slot = header()
            .position(is_exact)
            .or_else(|| header().position(|it| has_name(tree, it, &tree[own])));
        slot.unwrap_or_else(|| {
            roles.push(unlisted(own));
            roles.len() - 1
        })
    });
    roles.extend(protocol.new_roles.iter().copied().map(unlisted));
    (roles, own.map(|slot| slot as RoleSlot))
}

pub(super) fn has_name(tree: &Tree, role: &ast::Role, name: &str) -> bool {
    tree[role.name] == *name || role.alias.is_some_and(|alias| tree[alias] == *name)
}

/// The text of the role's name at `name`, with its index if it has one.
pub(super) fn mention<'a>(tree: &'a Tree, protocol: &Protocol, name: Span) -> &'a str {
    &tree[protocol.with_index(name)]
}
