//! Cuts a text into tokens, losing nothing.

mod delimited;
mod syntax_kind;
mod unicode;

use logos::Logos;

use self::delimited::{Context, read_to_end};
pub(crate) use self::syntax_kind::SyntaxKind;
pub use self::syntax_kind::{is_dialect_word, is_keyword};
use crate::{Span, Token};

/// The tokens that tile `text`, whose length must fit a `u32`.
pub(crate) fn lex(text: &str) -> impl Iterator<Item = (SyntaxKind, Span)> {
    Lexer { logos: SyntaxKind::lexer(text), context: Context::default() }
}

/// The same tokens, with their public kinds.
pub(crate) fn tokenize(text: &str) -> Vec<Token> {
    lex(text)
        .map(|(kind, span)| Token { kind: kind.token_kind(&text[span.range()]), span })
        .collect()
}

/// Whether `word` is one name, and nothing else. A keyword can be a name too.
///
/// ```
/// assert!(mpst_syntax::is_name("Größe") && mpst_syntax::is_name("to"));
/// assert!(!mpst_syntax::is_name("my-file") && !mpst_syntax::is_name(""));
/// ```
pub fn is_name(word: &str) -> bool {
    lex(word).next().is_some_and(|(kind, span)| kind.is_name() && span.range() == (0..word.len()))
}

#[derive(Clone)]
struct Lexer<'a> {
    logos: logos::Lexer<'a, SyntaxKind>,
    context: Context,
}

impl Iterator for Lexer<'_> {
    type Item = (SyntaxKind, Span);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        let kind = self.advance()?;
        let start = self.logos.span().start;
        if kind == SyntaxKind::Unknown {
            self.skip_unknown();
        }
        Some((kind, Span::new(start as u32, self.logos.span().end as u32)))
    }
}

impl Lexer<'_> {
    /// Steps over one token, or over one character that starts none.
    #[inline(always)]
    fn advance(&mut self) -> Option<SyntaxKind> {
        let mut kind = self.logos.next()?.unwrap_or(SyntaxKind::Unknown);
        if kind == SyntaxKind::Space {
            return Some(kind);
        }
        if let Some(length) = unicode::rest_of_name(kind, &self.logos) {
            kind = SyntaxKind::Name;
            self.logos.bump(length);
        }
        if self.context.may_go_on(kind) {
            let length;
            (kind, length) =
                read_to_end(kind, self.logos.slice(), self.logos.remainder(), self.context);
            self.logos.bump(length);
        }
        self.context = self.context.after(kind);
        Some(kind)
    }

    /// Steps over further unknown characters, so that a run of them is one token.
    #[cold]
    fn skip_unknown(&mut self) {
        let mut ahead = self.clone();
        while ahead.advance() == Some(SyntaxKind::Unknown) {
            self.clone_from(&ahead);
        }
    }
}
