//! What a constant, an index variable or a family stands for.

use mpst_analysis::{Analysis, CheckedSize, Name, System, describe_sizes};
use mpst_syntax::ast::{Form, Protocol, Role, StatementKind};
use mpst_syntax::{Span, Tree};

use super::{Part, code, declaration};
use crate::arguments::is_called;
use crate::root;
use crate::sizes::describe_values;

pub(super) fn constant(analysis: &Analysis, name: &Name) -> Vec<Part> {
    let word = &root(analysis)[name.span];
    let mut parts = name.declaration.and_then(|it| declaration(analysis, it)).unwrap_or_default();
    if name.declaration.is_none() {
        parts.push(Part::Prose(format!("`{word}` is a size that no `const` declares.")));
    }
    // A module's constant with one value has the module's name before it.
    let sizes = analysis.checked_sizes();
    let imported = || sizes.iter().find(|it| it.name.rsplit('.').next() == Some(word));
    let size = sizes.iter().find(|it| it.name == word).or_else(imported);
    parts.extend(size.map(|CheckedSize { values, is_open, .. }| {
        let rest = if *is_open { " Nothing is known of larger values." } else { "" };
        Part::Prose(format!("Checked with `{word}` = {}.{rest}", describe_values(values, "and")))
    }));
    parts
}

pub(super) fn variable(tree: &Tree, protocol: &Protocol, declared: Span) -> Option<Vec<Part>> {
    let form = match &tree.statement_at(declared.start)?.kind {
        StatementKind::Choice(choice) => Some(&choice.form),
        _ => None,
    };
    let in_indices = protocol.indices.iter().map(|index| &index.range);
    let mut ranges = form.into_iter().flat_map(Form::ranges).chain(in_indices);
    let range = ranges.find(|range| range.variable == Some(declared))?;
    let effect = match form {
        Some(Form::Foreach(_)) => "The block runs once",
        Some(Form::ChoiceOver(_)) => "The choice has a branch",
        Some(Form::Select(_)) => "The `select` has a branch",
        _ => "There is a message",
    };
    let [first, last] =
        [Some(&range.first), range.last.as_ref()].map(|it| &tree[it.unwrap_or(&range.first).span]);
    let meaning = format!("{effect} for each `{}` from `{first}` to `{last}`.", &tree[declared]);
    Some(vec![code(&tree[range.span]), Part::Prose(meaning)])
}

/// Scribble-Go declares a family like any role, and only indexes it.
pub(super) fn is_family(tree: &Tree, protocol: &Protocol, role: &Role) -> bool {
    protocol.indices.iter().any(|index| is_called(tree, role, &tree[index.role]))
}

/// `members` are indices into the roles of `system`.
pub(super) fn members(system: &System, members: &[usize]) -> Option<Part> {
    let name = |&role: &usize| format!("`{}`", system.roles[role].name);
    let names = match members {
        [] => return None,
        [only] => format!("one member, {}", name(only)),
        [first, .., last] => {
            format!("{} members, {} to {}", members.len(), name(first), name(last))
        }
    };
    Some(Part::Prose(match system.sizes.is_empty() {
        true => format!("It has {names}."),
        false => format!("With {} it has {names}.", describe_sizes(&system.sizes)),
    }))
}
