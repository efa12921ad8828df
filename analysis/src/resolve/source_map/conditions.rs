//! Names in a rule or the test of an `if` that has a syntax error.

use mpst_syntax::ast::{Choice, Form, Statement, StatementKind, Test};
use mpst_syntax::{Span, Token};

use super::{Name, NameKind};
use crate::TIMEOUT;
use crate::resolve::resolver::Resolver;

/// The words after which a pattern starts. One also starts after `leads to`.
const BEFORE_PATTERN: [&str; 10] =
    ["rule", "never", "after", "with", "if", "not", "and", "or", "late", "("];
/// The words that stand where a label could, and are one only with `()` after them.
const BEFORE_LABEL: [&str; 5] = ["never", "not", "count", "late", TIMEOUT];
/// The last character of a comparison, the signs of arithmetic, and the word before a bound.
const BEFORE_NUMBER: [&str; 9] = ["=", "<", ">", "+", "-", "*", "/", "%", "most"];

/// How much the parser has made of a rule, or of the tests of an `if`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Condition {
    Whole,
    Broken,
}

impl Condition {
    fn of(statement: &Statement) -> Option<Self> {
        let StatementKind::Choice(Choice { form: Form::If(tests), .. }) = &statement.kind else {
            return None;
        };
        let is_broken = |test: &Test| test.terms.is_empty();
        Some(if tests.iter().any(is_broken) { Self::Broken } else { Self::Whole })
    }
}

impl Resolver<'_> {
    pub(super) fn has_broken_condition(&self) -> bool {
        let mut statements = self.tree.statements(self.protocol.body);
        self.protocol.rules.iter().any(|rule| rule.kind.is_none())
            || statements.any(|it| Condition::of(it) == Some(Condition::Broken))
    }

    /// The rule that `word` is in, or the `if` that has it outside its blocks.
    pub(super) fn condition_at(&self, word: Span) -> Option<Condition> {
        let (tree, rules) = (self.tree, &self.protocol.rules);
        match rules.get(rules.partition_point(|rule| rule.span.end <= word.start)) {
            Some(rule) if rule.span.contains(word) => {
                Some(if rule.kind.is_some() { Condition::Whole } else { Condition::Broken })
            }
            _ => {
                Condition::of(tree.statement_at(word.start).filter(|it| self.is_in_head(it, word))?)
            }
        }
    }

    /// What the word at `index` means in a broken condition. `tokens` has no trivia.
    pub(super) fn guess_in_condition(&self, tokens: &[&Token], index: usize) -> Option<Name> {
        let near = |step| {
            let token = index.checked_add_signed(step).and_then(|index| tokens.get(index));
            token.map_or("", |token| &self.tree[token.span])
        };
        let (span, word, before) = (tokens[index].span, near(0), near(-1));
        let is_syntax = BEFORE_LABEL.contains(&word) && [near(1), near(2)] != ["(", ")"];
        if BEFORE_PATTERN.contains(&before) || [near(-2), before] == ["leads", "to"] {
            let label = Name::new(span, NameKind::Label, self.scope(), None);
            let name = self.declared_name(span, self.unqualified(word).as_label(true));
            (!is_syntax && near(1) != ".").then(|| name.unwrap_or(label))
        } else if BEFORE_NUMBER.iter().any(|sign| before.ends_with(sign)) {
            let name = self.index_name(span, self.enclosing_variable(span));
            name.declaration.map(|_| name)
        } else {
            self.slot_of(word).map(|_| self.role_name(span))
        }
    }
}
