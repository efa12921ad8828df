//! The names of a callee's parameters, beside the arguments that are named otherwise.

use mpst_analysis::Analysis;
use mpst_syntax::Span;
use mpst_syntax::ast::StatementKind;

use crate::{callee, root};

#[non_exhaustive]
pub struct Hint<'a> {
    /// The start of the argument.
    pub offset: u32,
    pub parameter: &'a str,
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
            let roles = call.roles.iter().zip(&callee.roles).map(|(&it, role)| (it, role.name));
            let pairs = arguments.map(|(it, parameter)| (it.span, parameter.name)).chain(roles);
            hints.extend(
                pairs
                    .filter(|&(it, name)| range.touches(it.start) && tree[it] != theirs[name])
                    .map(|(it, name)| Hint { offset: it.start, parameter: &theirs[name] }),
            );
        }
    }
    hints
}
