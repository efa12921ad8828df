//! Turns tokens into items.
//!
//! chumsky reads the flat pieces (`grammar`), and `body` nests them with an explicit stack. A
//! broken piece costs one error, and `layout` finds where the next one starts.

mod body;
mod extensions;
mod grammar;
mod habits;
mod item;
mod layout;
mod lexeme;
mod piece;
mod statement;

use self::body::TooDeep;
use self::grammar::Grammar;
pub use self::lexeme::is_keyword;
use self::lexeme::{Lexeme, Symbol, lexemes, symbol_at};
use crate::ast::{Block, Damage, Item};
use crate::lexer::tokenize;
use crate::{
    MAX_FILE_SIZE, MAX_NESTING, Span, SyntaxError, SyntaxErrorKind, Token, TokenKind, Tree,
};

/// Each protocol takes a few kilobytes to check, however short its text.
const MAX_ITEMS: usize = 100_000;

/// Parses a file. Whatever cannot be read is listed in [`Tree::errors`].
///
/// ```
/// let tree = mpst_syntax::parse("global protocol Ping(role A, role B) { ping() from A to B }");
/// assert_eq!(tree.protocols().count(), 1);
/// assert_eq!(tree.errors()[0].message, "expected `;` after the message");
/// ```
pub fn parse(text: impl Into<String>) -> Tree {
    let text = text.into();
    if text.len() > MAX_FILE_SIZE {
        let span = Span::new(0, u32::try_from(text.len()).unwrap_or(0));
        let message = format!("the file is larger than the limit of {} MiB", MAX_FILE_SIZE >> 20);
        let tokens = vec![Token { kind: TokenKind::Unknown, span }];
        return too_large(text, tokens, Span::at(0), message);
    }
    let tokens = tokenize(&text);
    let lexemes = lexemes(&text, &tokens);
    let mut parser = Parser::new(&text, &lexemes);
    match parser.file() {
        Ok(items) if items.len() > MAX_ITEMS => {
            let message = format!("the file is past the limit of {MAX_ITEMS} declarations");
            too_large(text, tokens, Span::at(items[MAX_ITEMS].span().start), message)
        }
        Ok(items) => {
            let Parser { blocks, mut errors, .. } = parser;
            errors.sort_by_key(|error| error.span.start);
            for error in errors.iter_mut().filter(|it| it.kind == SyntaxErrorKind::Malformed) {
                error.help = habits::advice(&text, &lexemes, error.span);
            }
            Tree { text, tokens, items, blocks, errors }
        }
        Err(TooDeep(span)) => {
            let message = format!("blocks are nested deeper than the limit of {MAX_NESTING}");
            too_large(text, tokens, span, message)
        }
    }
}

fn too_large(text: String, tokens: Vec<Token>, span: Span, message: String) -> Tree {
    let errors = vec![SyntaxError { span, kind: SyntaxErrorKind::TooLarge, message, help: None }];
    Tree { text, tokens, items: Vec::new(), blocks: Vec::new(), errors }
}

struct Parser<'a> {
    text: &'a str,
    /// What is left of the file, or of the protocol that is being read.
    rest: &'a [Lexeme],
    /// The lexeme that was taken last.
    previous: Lexeme,
    blocks: Vec<Block>,
    errors: Vec<SyntaxError>,
    /// Whether nothing has made sense since the last error.
    is_in_garbage: bool,
    /// The damage to the protocol that is being read.
    damage: Damage,
    /// Whether indexed roles have been reported in that protocol.
    has_indexed_roles: bool,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str, rest: &'a [Lexeme]) -> Self {
        Self {
            text,
            rest,
            previous: Lexeme {
                span: Span::at(0),
                symbol: Symbol::End,
                starts_line: true,
                indent: 0,
            },
            blocks: Vec::new(),
            errors: Vec::new(),
            is_in_garbage: false,
            damage: Damage::None,
            has_indexed_roles: false,
        }
    }

    fn file(&mut self) -> Result<Vec<Item>, TooDeep> {
        self.survey()?;
        let grammar = Grammar::new();
        let mut items = Vec::new();
        while !self.rest.is_empty() && items.len() <= MAX_ITEMS {
            items.extend(self.item(&grammar)?);
        }
        Ok(items)
    }

    /// Finds what must be reported even in text that is skipped: deep nesting, and comments and
    /// strings that are never closed.
    fn survey(&mut self) -> Result<(), TooDeep> {
        let mut depth = 0_usize;
        // Stray quotes with no keyword between them are one run of garbage.
        let mut is_in_run = false;
        for (index, &Lexeme { span, symbol, .. }) in self.rest.iter().enumerate() {
            is_in_run &= !symbol.is_keyword();
            match symbol {
                Symbol::OpenBrace if depth == MAX_NESTING => return Err(TooDeep(span)),
                Symbol::OpenBrace => depth += 1,
                Symbol::CloseBrace => depth = depth.saturating_sub(1),
                Symbol::Global | Symbol::Local | Symbol::Protocol
                    if layout::starts_protocol(&self.rest[index..]) =>
                {
                    depth = 0;
                }
                Symbol::Unclosed if !std::mem::replace(&mut is_in_run, true) => self.unclosed(span),
                _ => {}
            }
        }
        Ok(())
    }

    fn unclosed(&mut self, span: Span) {
        let (length, message) = match self.text.as_bytes()[span.range()] {
            [b'/', ..] => (2, "this comment is never closed: expected `*/`"),
            [b'(', ..] => (2, "this comment is never closed: expected `*)`"),
            _ => (span.end - span.start, "this string is never closed: expected `\"`"),
        };
        self.malformed(Span::new(span.start, span.start + length), message);
    }

    fn peek(&self) -> Symbol {
        symbol_at(self.rest, 0)
    }

    fn take(&mut self, length: usize) -> &'a [Lexeme] {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        self.previous = taken.last().copied().unwrap_or(self.previous);
        taken
    }

    fn raise(&mut self, damage: Damage) {
        self.damage = self.damage.max(damage);
    }

    fn error(&mut self, kind: SyntaxErrorKind, span: Span, message: impl Into<String>) {
        self.errors.push(SyntaxError { span, kind, message: message.into(), help: None });
    }

    fn malformed(&mut self, span: Span, message: impl Into<String>) {
        self.error(SyntaxErrorKind::Malformed, span, message);
    }
}
