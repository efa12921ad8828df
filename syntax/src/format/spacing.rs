//! What belongs between two tokens of code, comments aside.

use std::collections::HashSet;

use super::rules::Sentences;
use crate::TokenKind::{
    AtSign, CloseAngle, CloseBrace, CloseParen, Colon, Comma, Dot, OpenAngle, OpenBrace, OpenParen,
    Operator, Refinement, Semicolon, String,
};
use crate::ast::{Form, StatementKind};
use crate::{Token, TokenKind, Tree};

/// Where a token goes on its line.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Placement {
    /// It starts a line: a statement, an item or `}`.
    Start,
    /// `{`, or a word between two blocks, such as `or`. If a comment pushes it to a new line, it is not indented.
    Joint,
    /// A note or an entry of a list, which stays on a new line if the author put it there.
    Breakable { is_spaced: bool },
    /// Anything else.
    Inside { is_spaced: bool },
}

/// Follows the tokens of code through a file without errors.
#[derive(Default)]
pub(super) struct Spacing<'a> {
    /// The end of each block that is followed by another block of the same statement.
    joints: HashSet<u32>,
    /// The start of each statement whose head has a range, or a number of attempts.
    range_heads: HashSet<u32>,
    sentences: Sentences,
    previous: Option<Token>,
    /// The first token of the statement or item, and how many it has had.
    first: &'a str,
    count: usize,
    has_range: bool,
    open_parentheses: usize,
    /// Whether the previous token ended a statement or an item, or opened a block.
    is_between_statements: bool,
    is_in_lone_note: bool,
    /// Whether the previous token was a word between two blocks.
    is_after_joint: bool,
}

impl<'a> Spacing<'a> {
    pub(super) fn new(tree: &'a Tree) -> Self {
        let mut spacing = Self {
            sentences: Sentences::new(tree),
            is_between_statements: true,
            ..Self::default()
        };
        for statement in tree.protocols().flat_map(|protocol| tree.statements(protocol.body)) {
            if let StatementKind::Choice(choice) = &statement.kind {
                let followed = choice.branches.iter().rev().skip(1);
                spacing.joints.extend(followed.map(|&block| tree[block].span.end));
                let has_range =
                    !choice.form.ranges().is_empty() || matches!(choice.form, Form::Retry(_));
                spacing.range_heads.extend(has_range.then_some(choice.head.start));
            }
        }
        spacing
    }

    /// `token`, but as a comparison if it is an angle that compares, and so opens or closes no list.
    pub(super) fn reread(&self, token: Token) -> Token {
        let compares = matches!(token.kind, OpenAngle | CloseAngle) && self.sentences.hold(token);
        if compares { Token { kind: TokenKind::Comparison, ..token } } else { token }
    }

    /// The placement of `token`, which is followed by code of the kind `next`.
    pub(super) fn placement(
        &mut self,
        tree: &'a Tree,
        token: Token,
        next: Option<TokenKind>,
    ) -> Placement {
        let (kind, text) = (token.kind, &tree[token.span]);
        let previous = self.previous.map(|it| (it.kind, &tree[it.span]));
        let placement = match (previous.map(|it| it.0), kind) {
            (_, AtSign) if next == Some(String) => Placement::Breakable { is_spaced: true },
            _ if self.previous.is_some_and(|it| self.joints.contains(&it.span.end)) => {
                Placement::Joint
            }
            (_, OpenBrace) => Placement::Joint,
            // `} handle (B) {`
            (_, OpenParen) if self.is_after_joint => Placement::Inside { is_spaced: true },
            _ if self.is_between_statements => Placement::Start,
            (_, CloseParen | CloseAngle) => Placement::Inside { is_spaced: false },
            (Some(Comma | Semicolon), _) => Placement::Breakable { is_spaced: true },
            (Some(OpenParen | OpenAngle), _) => Placement::Breakable { is_spaced: false },
            _ if self.sentences.hold(token) => Placement::Inside {
                is_spaced: self
                    .previous
                    .is_some_and(|it| self.sentences.is_spaced(tree, it, token)),
            },
            _ => Placement::Inside {
                is_spaced: previous.is_some_and(|it| self.is_spaced(it, (kind, text))),
            },
        };
        if placement == Placement::Start {
            (self.first, self.count) = (text, 0);
            self.has_range = self.range_heads.contains(&token.span.start);
        }
        self.is_after_joint = placement == Placement::Joint && kind != OpenBrace;
        self.has_range &= !self.is_after_joint;
        self.count += 1;
        self.open_parentheses += usize::from(kind == OpenParen);
        self.open_parentheses -= usize::from(kind == CloseParen);
        let was_between = std::mem::replace(
            &mut self.is_between_statements,
            matches!(kind, Semicolon | OpenBrace | CloseBrace) && self.open_parentheses == 0
                || self.is_in_lone_note,
        );
        (self.previous, self.is_in_lone_note) = (Some(token), kind == AtSign && was_between);
        placement
    }

    /// Whether a space belongs between two tokens, each with its text, inside a statement.
    fn is_spaced(&self, before: (TokenKind, &str), after: (TokenKind, &str)) -> bool {
        let is_in_range = self.has_range && self.open_parentheses > 0;
        match (before, after) {
            ((TokenKind::Equals, _), _) | ((_, "within"), (Refinement, _)) => true,
            // `type <java>`, but `do P<M>`.
            (_, (OpenAngle, _)) => self.count == 1,
            // `rec X [x > 0]`, but `W[1]` and `Int{x > 0}`.
            (_, (Refinement, _)) => self.count == 2 && matches!(self.first, "rec" | "continue"),
            ((Colon, _), _) => !is_in_range,
            ((Dot | AtSign | Operator, _), _) => false,
            ((_, word), (OpenParen, _)) => {
                self.has_range || (word == "resetting" && self.count > 1)
            }
            (_, (Comma | Dot | Colon | Semicolon | AtSign | Operator, _)) => false,
            _ => true,
        }
    }
}
