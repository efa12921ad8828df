//! Which role of a callee each argument of a call stands for.

use mpst_syntax::Tree;
use mpst_syntax::ast::{Call, Protocol, Role};

/// For each role argument, the name after its `as`.
pub(crate) fn given_names<'a>(tree: &'a Tree, call: &Call) -> Vec<Option<&'a str>> {
    let mut names = vec![None; call.roles.len()];
    call.named.iter().for_each(|&(position, name)| names[position] = Some(&tree[name]));
    names
}

/// For each argument, the index of the callee's role that it stands for: the role named after its
/// `as`, or else the next role that no argument names.
pub(crate) fn role_indices(
    names: &[Option<&str>],
    tree: &Tree,
    callee: &Protocol,
) -> Vec<Option<usize>> {
    let place = |name| callee.roles.iter().position(|role| is_called(tree, role, name));
    let named = Vec::from_iter(names.iter().flatten().filter_map(|name| place(name)));
    let mut others = (0..callee.roles.len()).filter(|index| !named.contains(index));
    names.iter().map(|name| name.map_or_else(|| others.next(), place)).collect()
}

/// Whether `name` is the name or the alias of `role`.
pub(crate) fn is_called(tree: &Tree, role: &Role, name: &str) -> bool {
    tree[role.name] == *name || role.alias.is_some_and(|alias| tree[alias] == *name)
}
