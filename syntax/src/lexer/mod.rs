//! Cuts a text into tokens, losing nothing.

mod delimited;
mod syntax_kind;

use logos::Logos;

use self::delimited::{Context, read_to_end};
pub(crate) use self::syntax_kind::SyntaxKind;
pub use self::syntax_kind::{is_dialect_word, is_keyword};
use crate::{Span, Token};

/// The tokens that tile `text`, whose length must fit a `u32`.
pub(crate) fn lex(text: &str) -> impl Iterator<Item = (SyntaxKind, Span)> {
    let mut lexer = SyntaxKind::lexer(text);
    let mut context = Context::default();
    let mut tokens = std::iter::from_fn(move || {
        let start = lexer.next()?.unwrap_or(SyntaxKind::Unknown);
        let (kind, length) = read_to_end(start, lexer.slice(), lexer.remainder(), context);
        lexer.bump(length);
        context = context.after(kind);
        Some((kind, Span::new(lexer.span().start as u32, lexer.span().end as u32)))
    })
    .peekable();
    // A run of unknown characters is one token.
    std::iter::from_fn(move || {
        let (kind, mut span) = tokens.next()?;
        while kind == SyntaxKind::Unknown
            && let Some((_, next)) = tokens.next_if(|&(next, _)| next == kind)
        {
            span.end = next.end;
        }
        Some((kind, span))
    })
}

/// The same tokens, with their public kinds.
pub(crate) fn tokenize(text: &str) -> Vec<Token> {
    lex(text)
        .map(|(kind, span)| Token { kind: kind.token_kind(&text[span.range()]), span })
        .collect()
}
