//! Tells the names in indices apart: each is a loop variable, or else a size.

use mpst_syntax::ast::{Expression, Form, Protocol, Range, StatementKind};
use mpst_syntax::{Span, Tree};
use rustc_hash::FxHashMap;

use crate::resolve::conditions;
use crate::resolve::unchecked::mentioned_roles;

/// The range that declares a loop variable, and the text in which the variable is in scope.
struct Binder<'a> {
    range: &'a Range,
    variable: Span,
    scope: Span,
}

/// Each name in the indices and ranges of `protocol`, in order, with the loop variable that it
/// means. A variable's own declaration is among them.
pub(in crate::resolve) fn index_names(
    tree: &Tree,
    protocol: &Protocol,
) -> Vec<(Span, Option<Span>)> {
    let mut uses = Vec::from_iter(protocol.indices.iter().flat_map(|index| index.range.names()));
    uses.extend(conditions::bounds(tree, protocol).flat_map(Expression::names));
    let mut binders = Vec::new();
    let mut bind = |range, scope| binders.extend(Binder::new(range, scope));
    for statement in tree.statements(protocol.body) {
        match &statement.kind {
            StatementKind::Choice(choice) => {
                if let Form::Retry(Some(number)) = &choice.form {
                    uses.extend(number.names());
                }
                for range in choice.form.ranges() {
                    uses.extend(range.names());
                    bind(range, tree[choice.branches[0]].span);
                }
            }
            _ => mentioned_roles(statement)
                .filter_map(|role| protocol.index_of(role))
                .for_each(|index| bind(&index.range, statement.span)),
        }
    }
    uses.sort_unstable();
    uses.dedup();
    binders.sort_by_key(|binder| binder.scope.start);

    let mut names = Vec::from_iter(binders.iter().map(|it| (it.variable, Some(it.variable))));
    let (mut binders, mut open) = (binders.iter().peekable(), FxHashMap::<&str, Vec<_>>::default());
    for name in uses {
        while let Some(binder) = binders.next_if(|it| it.scope.start <= name.start) {
            open.entry(&tree[binder.variable]).or_default().push(binder);
        }
        let around = open.entry(&tree[name]).or_default();
        while around.pop_if(|it| it.scope.end <= name.start).is_some() {}
        let holds = |it: &&&Binder<'_>| it.scope.contains(name) && !it.range.span.contains(name);
        names.push((name, around.iter().rev().find(holds).map(|it| it.variable)));
    }
    names.sort_unstable();
    names
}

impl<'a> Binder<'a> {
    fn new(range: &'a Range, scope: Span) -> Option<Self> {
        Some(Self { range, variable: range.variable?, scope })
    }
}
