//! The spacing inside rules and the tests of `if`, which read as sentences.

use std::collections::HashSet;

use crate::TokenKind::{Comparison, Dot, OpenParen, Operator, Refinement, Semicolon};
use crate::ast::{Choice, Form, Pattern, StatementKind, TestTerm};
use crate::{Span, Token, Tree};

/// The rules and tests of a file.
#[derive(Default)]
pub(super) struct Sentences {
    /// In the order of the text.
    spans: Vec<Span>,
    /// The start of each word that a `(` follows without a space: a label, or `count`.
    words_with_brackets: HashSet<u32>,
}

impl Sentences {
    pub(super) fn new(tree: &Tree) -> Self {
        let mut sentences = Self::default();
        for protocol in tree.protocols() {
            for rule in &protocol.rules {
                sentences.add(rule.span, rule.patterns());
            }
            let tests = tree.statements(protocol.body).flat_map(|it| match &it.kind {
                StatementKind::Choice(Choice { form: Form::If(tests), .. }) => &tests[..],
                _ => &[],
            });
            for test in tests {
                sentences.add(test.span, test.patterns());
                for term in &test.terms {
                    if let TestTerm::Count(count) = term {
                        sentences.words_with_brackets.insert(count.span.start);
                    }
                }
            }
        }
        sentences.spans.sort();
        sentences
    }

    fn add<'a>(&mut self, span: Span, patterns: impl Iterator<Item = &'a Pattern>) {
        self.spans.push(span);
        self.words_with_brackets.extend(patterns.map(|pattern| pattern.label.name.start));
    }

    /// Whether `token` is part of a rule or a test.
    pub(super) fn hold(&self, token: Token) -> bool {
        let next = self.spans.partition_point(|span| span.end <= token.span.start);
        self.spans.get(next).is_some_and(|span| span.contains(token.span))
    }

    /// Whether a space belongs between two of their tokens. Arithmetic has none, as in a range.
    pub(super) fn is_spaced(&self, tree: &Tree, before: Token, after: Token) -> bool {
        match (before.kind, after.kind) {
            (Dot | Operator, _) | (_, Dot | Refinement | Semicolon) => false,
            (_, OpenParen) => !self.words_with_brackets.contains(&before.span.start),
            (_, Operator) => before.kind == Comparison || &tree[before.span] == "most",
            _ => true,
        }
    }
}
