//! Cuts a text into tokens, losing nothing.

mod finish;
mod symbol;

use std::ops::Range;

use logos::{Lexer, Logos};

use self::finish::finish;
pub(crate) use self::symbol::Symbol;
pub use self::symbol::is_keyword;
use crate::{Span, Token, TokenKind};

/// One character in any script. Their hundreds of states would slow ASCII down in [`Symbol`].
/// No pattern may repeat a character of several bytes, for which logos would use the stack.
#[derive(Logos, Clone, Copy, PartialEq, Eq)]
enum Wide {
    #[regex(r"[\p{L}\p{Nd}_']")]
    Letter,
    #[regex(r"\p{M}")]
    Mark,
    #[regex(r"[\p{Zs}\u{FEFF}]")]
    Space,
}

/// Finds the tokens of a text, but for one space after a word or mark. The text's length must fit
/// a `u32`.
#[derive(Clone)]
pub(crate) struct Scanner<'a> {
    lexer: Lexer<'a, Symbol>,
}

impl<'a> Scanner<'a> {
    pub(crate) fn new(text: &'a str) -> Self {
        Self { lexer: Symbol::lexer(text) }
    }

    /// The next token. `before` gives the kinds of the earlier ones from the last, without trivia.
    #[inline(always)] // A call costs as much as most tokens do.
    pub(crate) fn next<I>(&mut self, before: impl FnOnce() -> I) -> Option<(Symbol, Span)>
    where
        I: Iterator<Item = TokenKind> + Clone,
    {
        let symbol = match self.lexer.next() {
            Some(Ok(symbol)) if symbol.is_plain() => symbol,
            Some(Ok(Symbol::Space)) => return Some((Symbol::Space, self.span())),
            start => return Some(self.complete(start?.unwrap_or(Symbol::Unknown), before)),
        };
        let span = self.span();
        match self.lexer.source().as_bytes().get(span.end as usize) {
            // Logos would take as long over this space as over a word.
            Some(b' ') => self.lexer.bump(1),
            Some(0x80..) if symbol.is_name() => return Some((self.wide(symbol), self.span())),
            _ => {}
        }
        Some((symbol, span))
    }

    fn span(&self) -> Span {
        let Range { start, end } = self.lexer.span();
        Span::new(start as u32, end as u32)
    }

    /// The token of which logos has found only the `start`.
    #[inline(never)]
    fn complete<I>(&mut self, start: Symbol, before: impl FnOnce() -> I) -> (Symbol, Span)
    where
        I: Iterator<Item = TokenKind> + Clone,
    {
        let symbol = self.rest_of(start, before());
        (symbol, if symbol == Symbol::Unknown { self.rest_of_unknown() } else { self.span() })
    }

    /// Takes the rest of a token that has only begun, and says what it is.
    fn rest_of(
        &mut self,
        start: Symbol,
        before: impl Iterator<Item = TokenKind> + Clone,
    ) -> Symbol {
        if start == Symbol::Unknown {
            return self.wide(start);
        }
        let (symbol, length) = finish(start, self.lexer.slice(), self.lexer.remainder(), before);
        self.lexer.bump(length);
        symbol
    }

    /// Reads the token again, as one that may hold any character.
    #[cold]
    fn wide(&mut self, so_far: Symbol) -> Symbol {
        let mut again = Wide::lexer(&self.lexer.source()[self.lexer.span().start..]);
        let (symbol, parts): (_, &[Wide]) = match again.next() {
            Some(Ok(Wide::Letter)) => (Symbol::Name, &[Wide::Letter, Wide::Mark]),
            Some(Ok(Wide::Space)) => (Symbol::Space, &[Wide::Space]),
            _ => return Symbol::Unknown,
        };
        let length = again.span().end;
        let run = again.spanned().take_while(|(part, _)| part.is_ok_and(|it| parts.contains(&it)));
        let more = run.last().map_or(length, |(_, span)| span.end) - self.lexer.span().len();
        self.lexer.bump(more);
        if more == 0 && so_far.is_keyword() { so_far } else { symbol }
    }

    /// Takes the unknown characters that follow this one at once, and gives their whole run.
    #[cold]
    fn rest_of_unknown(&mut self) -> Span {
        let mut run = self.span();
        let mut ahead = self.clone();
        while let Some(start) = ahead.lexer.next().map(|found| found.unwrap_or(Symbol::Unknown))
            && matches!(start, Symbol::Unknown | Symbol::Bracketed)
            && ahead.span().start == run.end
            && ahead.rest_of(start, std::iter::empty()) == Symbol::Unknown
        {
            (*self, run.end) = (ahead.clone(), ahead.span().end);
        }
        run
    }
}

/// The tokens that tile `text`, whose length must fit a `u32`.
pub(crate) fn tokenize(text: &str) -> Vec<Token> {
    let space = |start, end| {
        (start < end).then_some(Token { kind: TokenKind::Whitespace, span: Span::new(start, end) })
    };
    let mut tokens = Vec::<Token>::with_capacity(text.len() / 2);
    let mut scanner = Scanner::new(text);
    let mut end = 0;
    while let Some((symbol, span)) = scanner
        .next(|| tokens.iter().rev().map(|token| token.kind).filter(|kind| !kind.is_trivia()))
    {
        if symbol != Symbol::Space {
            tokens.extend(space(end, span.start));
            tokens.push(Token { kind: symbol.kind(&text[span.range()]), span });
            end = span.end;
        }
    }
    tokens.extend(space(end, text.len() as u32));
    tokens
}
