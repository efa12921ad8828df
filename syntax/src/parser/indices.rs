//! Reads what is between the brackets after a role's name, which the lexer leaves as one token.

use super::Parser;
use super::grammar::{ParseError, parse_index};
use super::input::{CodeToken, SyntaxKind, code_tokens, has_any, kind_at};
use super::read_only::Extension;
use crate::Span;
use crate::ast::{Damage, Index};

impl Parser<'_> {
    /// Collects the indices of a statement or header that has been read. A faulty one is `damage`.
    pub(super) fn read_indices(&mut self, tokens: &[CodeToken], damage: Damage) {
        use SyntaxKind::{Bracketed, Continue, Rec, Within};
        if matches!(kind_at(tokens, 0), Rec | Continue) {
            return;
        }
        let mut role = Span::default();
        for pair in tokens.windows(2).filter(|pair| pair[1].kind == Bracketed) {
            match pair[0].kind {
                Bracketed => self.unsupported(Extension::Dimensions, pair[1].span),
                Within => continue,
                _ => role = pair[0].span,
            }
            self.read_index(role, pair[1].span, damage);
        }
    }

    fn read_index(&mut self, role: Span, brackets: Span, damage: Damage) {
        let start = brackets.start + 1;
        let mut inside = code_tokens(&self.text[start as usize..brackets.end as usize - 1]);
        for token in &mut inside {
            token.span = Span::new(start + token.span.start, start + token.span.end);
        }
        let parsed = parse_index(&inside);
        let rest = &inside[parsed.tokens.len()..];
        match (parsed.output.flatten(), parsed.error) {
            (Some(range), None) if rest.is_empty() => {
                return self.indices.push(Index { span: role.cover(brackets), role, range });
            }
            _ if rest.iter().any(|token| token.kind == SyntaxKind::Comma) => {
                return self.unsupported(Extension::Dimensions, brackets);
            }
            _ if inside.is_empty() || has_any(&inside, &[SyntaxKind::Unclosed]) => {
                self.malformed(brackets, "expected an index, such as `1` or `1..N`");
            }
            (_, error) => {
                let stray = ParseError::new(parsed.tokens.len(), "`]` after the index");
                self.report(&inside, error.unwrap_or(stray));
            }
        }
        self.mark_damage(damage);
    }
}
