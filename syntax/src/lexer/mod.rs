//! Cuts a text into tokens, losing nothing.

mod finish;

use std::ops::Range;

use logos::{Filter, Lexer, Logos};

use self::finish::{Place, finish};
use crate::{Span, Token, TokenKind};

/// How a token starts. Those that nest or depend on their place are finished by hand.
#[derive(Logos, Clone, Copy)]
#[logos(skip r"[\t\n\x0B\x0C\r ]+")]
enum Start {
    #[regex(r"[A-Za-z0-9_']+", end_of_word)]
    #[regex(r"[^\x00-\x7F]", wide)]
    #[token("(", |_| TokenKind::OpenParen)]
    #[token(")", |_| TokenKind::CloseParen)]
    #[token("}", |_| TokenKind::CloseBrace)]
    #[token("<", |_| TokenKind::OpenAngle)]
    #[token(">", |_| TokenKind::CloseAngle)]
    #[token(",", |_| TokenKind::Comma)]
    #[token(".", |_| TokenKind::Dot)]
    #[token(":", |_| TokenKind::Colon)]
    #[token(";", |_| TokenKind::Semicolon)]
    #[token("@", |_| TokenKind::AtSign)]
    Whole(TokenKind),
    #[token("//")]
    #[token("(*)")]
    LineComment,
    #[token("/*")]
    FlatComment,
    #[token("(*")]
    NestedComment,
    #[token("\"")]
    Quote,
    #[token("{")]
    Brace,
    #[token("[")]
    Bracket,
}

/// Words and spaces in any script. Their hundreds of states would slow ASCII down in [`Start`].
#[derive(Logos)]
enum Wide {
    #[regex(r"[\p{L}\p{Nd}_'][\p{L}\p{M}\p{Nd}_']*")]
    Word,
    #[regex(r"[\p{Zs}\u{FEFF}]+")]
    Space,
}

fn end_of_word(lexer: &mut Lexer<'_, Start>) -> Filter<TokenKind> {
    let is_whole = lexer.source().as_bytes().get(lexer.span().end).is_none_or(u8::is_ascii);
    if is_whole { Filter::Emit(TokenKind::Name) } else { wide(lexer) }
}

/// Reads the token again, as one that may hold any character.
#[cold]
fn wide(lexer: &mut Lexer<'_, Start>) -> Filter<TokenKind> {
    let mut again = Wide::lexer(&lexer.source()[lexer.span().start..]);
    let Some(Ok(found)) = again.next() else { return Filter::Emit(TokenKind::Unknown) };
    lexer.bump(again.span().end - lexer.span().len());
    match found {
        Wide::Word => Filter::Emit(TokenKind::Name),
        Wide::Space => Filter::Skip,
    }
}

/// The tokens of a text, but for white space. The text's length must fit a `u32`.
#[derive(Clone)]
pub(crate) struct Scanner<'a> {
    lexer: Lexer<'a, Start>,
    place: Place,
}

impl<'a> Scanner<'a> {
    pub(crate) fn new(text: &'a str) -> Self {
        Self { lexer: Start::lexer(text), place: Place::Elsewhere }
    }

    /// Like `next`, but unknown characters come one at a time.
    #[inline(always)] // A call costs as much as most tokens do.
    fn step(&mut self) -> Option<Token> {
        let kind = match self.lexer.next()? {
            Ok(Start::Whole(kind)) => kind,
            Ok(start) => {
                let (kind, length) = finish(start, self.lexer.remainder(), self.place);
                self.lexer.bump(length);
                kind
            }
            Err(()) => TokenKind::Unknown,
        };
        self.place = self.place.after(kind);
        let Range { start, end } = self.lexer.span();
        Some(Token { kind, span: Span::new(start as u32, end as u32) })
    }

    /// Takes the unknown characters that follow `end` at once, and gives the end of their run.
    #[cold]
    fn rest_of_unknown(&mut self, mut end: u32) -> u32 {
        let mut ahead = self.clone();
        while let Some(Token { kind: TokenKind::Unknown, span }) = ahead.step()
            && span.start == end
        {
            (*self, end) = (ahead.clone(), span.end);
        }
        end
    }
}

impl Iterator for Scanner<'_> {
    type Item = Token;

    #[inline(always)]
    fn next(&mut self) -> Option<Token> {
        let mut token = self.step()?;
        if token.kind == TokenKind::Unknown {
            token.span.end = self.rest_of_unknown(token.span.end);
        }
        Some(token)
    }
}

/// The tokens that tile `text`, whose length must fit a `u32`.
pub(crate) fn tokenize(text: &str) -> Vec<Token> {
    let space = |start, end| {
        (start < end).then_some(Token { kind: TokenKind::Whitespace, span: Span::new(start, end) })
    };
    let mut tokens = Vec::with_capacity(text.len() / 2);
    let mut end = 0;
    for token in Scanner::new(text) {
        tokens.extend(space(end, token.span.start));
        tokens.push(token);
        end = token.span.end;
    }
    tokens.extend(space(end, text.len() as u32));
    tokens
}
