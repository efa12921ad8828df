//! Inlay hints: the name of the parameter, beside each argument of a call that has another name,
//! and a sign after each rule that holds.

use mpst_analysis::{Analysis, FileId};
use mpst_syntax::Span;
use mpst_syntax::ast::StatementKind;

use crate::arguments::{given_names, is_called, role_indices};
use crate::{callee, root};

#[non_exhaustive]
pub struct Hint<'a> {
    /// The start of the argument.
    pub offset: u32,
    pub parameter: &'a str,
}

/// The end of each rule in `range` that holds.
pub fn kept_rules(analysis: &Analysis, range: Span) -> Vec<u32> {
    let own = analysis.kept_rules().iter().filter(|rule| rule.file == FileId::ROOT);
    own.map(|rule| rule.span.end).filter(|&end| range.touches(end)).collect()
}

pub fn hints(analysis: &Analysis, range: Span) -> Vec<Hint<'_>> {
    let tree = root(analysis);
    let mut hints = Vec::new();
    for caller in tree.protocols().filter(|it| it.span.start <= range.end) {
        for statement in tree.statements(caller.body) {
            let StatementKind::Call(call) = &statement.kind else { continue };
            let Some((theirs, callee)) = callee(analysis, call) else {
                continue;
            };
            let arguments = call.arguments.iter().zip(&callee.parameters);
            let arguments = arguments.map(|(it, parameter)| (it.span, parameter.name));
            let names = given_names(tree, call);
            let roles = call.roles.iter().zip(&names).zip(role_indices(&names, theirs, callee));
            let roles = roles.filter_map(|((&argument, name), place)| {
                let role = &callee.roles[place?];
                let is_plain = name.is_some() || is_called(theirs, role, &tree[argument]);
                (!is_plain).then_some((argument, role.name))
            });
            hints.extend(
                arguments
                    .chain(roles)
                    .filter(|&(it, name)| range.touches(it.start) && tree[it] != theirs[name])
                    .map(|(it, name)| Hint { offset: it.start, parameter: &theirs[name] }),
            );
        }
    }
    hints
}
