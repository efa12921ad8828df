//! Finds the rule or the `if` that a word belongs to.

use mpst_syntax::ast::{Choice, Form, Rule, StatementKind, Test};
use mpst_syntax::{Span, Tree};

#[derive(Clone, Copy)]
pub(crate) enum Condition<'a> {
    Rule(&'a Rule),
    /// The test before one block of an `if`, and that block. The last `else` has no test.
    Side(Option<&'a Test>, Span),
}

/// The rule that holds the byte at `offset`, or the `if` that holds it outside its blocks.
pub(crate) fn at(tree: &Tree, offset: u32) -> Option<Condition<'_>> {
    let rules = &tree.protocol_at(offset)?.rules;
    let rule = rules.get(rules.partition_point(|rule| rule.span.end <= offset));
    if let Some(rule) = rule.filter(|rule| rule.span.start <= offset) {
        return Some(Condition::Rule(rule));
    }
    let statement = tree.statement_at(offset)?;
    let StatementKind::Choice(Choice { form: Form::If(tests), branches, .. }) = &statement.kind
    else {
        return None;
    };
    let side = branches.partition_point(|&block| tree[block].span.end <= offset);
    let block = branches.get(side).map_or(Span::at(statement.span.end), |&it| tree[it].span);
    (offset < block.start).then(|| Condition::Side(tests.get(side), block))
}
