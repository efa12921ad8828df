//! What belongs between two tokens of code, comments aside.

use crate::TokenKind::{
    AtSign, CloseAngle, CloseBrace, CloseParen, Colon, Comma, Dot, Name, OpenAngle, OpenBrace,
    OpenParen, Refinement, Semicolon, String,
};
use crate::{Token, TokenKind, Tree};

/// Where a token goes on its line.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Placement {
    /// It starts a line: a statement, an item or `}`.
    Start,
    /// `{` or `or`. If a comment pushes it to a new line, it is not indented.
    Joint,
    /// A note or an entry of a list, which stays on a new line if the author put it there.
    Breakable { is_spaced: bool },
    /// Anything else.
    Inside { is_spaced: bool },
}

/// Follows the tokens of code through a file without errors.
#[derive(Default)]
pub(super) struct Spacing {
    previous: Option<TokenKind>,
    /// Whether the previous token ended a statement or an item, or opened a block.
    is_between_statements: bool,
    is_after_first_word: bool,
    is_in_trailing_note: bool,
}

impl Spacing {
    /// The placement of `token`, which is followed by code of the kind `next`.
    pub(super) fn placement(
        &mut self,
        tree: &Tree,
        token: Token,
        next: Option<TokenKind>,
    ) -> Placement {
        let (kind, text) = (token.kind, &tree[token.span]);
        let placement = match (self.previous, kind) {
            (_, AtSign) if next == Some(String) => Placement::Breakable { is_spaced: true },
            (Some(CloseBrace), Name) if text == "or" && next == Some(OpenBrace) => Placement::Joint,
            (_, OpenBrace) => Placement::Joint,
            (None, _) => Placement::Start,
            _ if self.is_between_statements => Placement::Start,
            (_, CloseParen | CloseAngle) => Placement::Inside { is_spaced: false },
            (Some(Comma), _) => Placement::Breakable { is_spaced: true },
            (Some(OpenParen | OpenAngle), _) => Placement::Breakable { is_spaced: false },
            // `type <java>`, but `do P<M>`.
            (_, OpenAngle) => Placement::Inside { is_spaced: self.is_after_first_word },
            (_, Refinement) => Placement::Inside { is_spaced: text.starts_with('[') },
            (Some(Dot | AtSign), _) | (_, OpenParen | Comma | Dot | Colon | Semicolon | AtSign) => {
                Placement::Inside { is_spaced: false }
            }
            _ => Placement::Inside { is_spaced: true },
        };
        *self = Self {
            previous: Some(kind),
            is_between_statements: matches!(kind, Semicolon | OpenBrace | CloseBrace)
                || self.is_in_trailing_note,
            is_after_first_word: placement == Placement::Start,
            is_in_trailing_note: kind == AtSign && self.previous == Some(Semicolon),
        };
        placement
    }
}
