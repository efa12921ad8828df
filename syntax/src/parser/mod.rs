//! Turns tokens into items.
//!
//! chumsky reads the flat pieces (`grammar`), and `body` nests them with an explicit stack. A
//! broken piece costs one error, and `layout` finds where the next one starts.

mod body;
mod extensions;
mod grammar;
mod habits;
mod item;
mod landmarks;
mod layout;
mod lexeme;
mod limits;
mod piece;
mod pile;
mod shapes;
mod statement;

use self::grammar::{Grammar, Header};
use self::landmarks::Landmarks;
use self::lexeme::{Lexeme, Symbol, lex, symbol_at};
use self::limits::{Limit, MAX_ERRORS, MAX_GARBAGE, MAX_ITEMS};
use self::pile::Pile;
use self::shapes::Shapes;
use crate::ast::{Block, BlockId, Damage, Item, Statement, StatementKind};
use crate::{
    MAX_FILE_SIZE, MAX_NESTING, Span, SyntaxError, SyntaxErrorKind, Token, TokenKind, Tree,
};

/// Parses a file. Whatever cannot be read is listed in [`Tree::errors`].
///
/// ```
/// let tree = mpst_syntax::parse("global protocol Ping(role A, role B) { ping() from A to B }");
/// assert_eq!(tree.protocols().count(), 1);
/// assert_eq!(tree.errors()[0].message, "expected `;` after the message");
/// ```
pub fn parse(text: impl Into<String>) -> Tree {
    let (tokens, items, blocks, errors) = Default::default();
    let mut tree = Tree { text: text.into(), tokens, items, blocks, errors };
    if tree.text.len() > MAX_FILE_SIZE {
        let span = Span::new(0, u32::try_from(tree.text.len()).unwrap_or(0));
        tree.tokens = vec![Token { kind: TokenKind::Unknown, span }].into();
        tree.errors.push(Limit::FileSize.error());
        return tree;
    }
    let (lexemes, landmarks) = lex(&tree.text);
    let mut parser = Parser::new(&tree.text, &lexemes, &landmarks);
    let outcome = parser.file();
    let Parser { blocks, mut errors, .. } = parser;
    match outcome {
        Ok(items) => (tree.items, tree.blocks) = (items, blocks),
        Err(limit @ (Limit::Errors(_) | Limit::Garbage(_))) => errors.push(limit.error()),
        Err(limit) => errors = vec![limit.error()],
    }
    errors.sort_by_key(|error| error.span.start);
    for error in errors.iter_mut().filter(|error| error.kind == SyntaxErrorKind::Malformed) {
        error.help = habits::advice(&tree.text, &lexemes, error.span);
    }
    Tree { errors, ..tree }
}

struct Parser<'a> {
    text: &'a str,
    /// What is left of the file, or of the protocol that is being read.
    rest: &'a [Lexeme],
    landmarks: Landmarks<'a>,
    /// The lexeme that was taken last.
    previous: Lexeme,
    blocks: Vec<Block>,
    headers: Shapes<Header>,
    statements: Shapes<StatementKind>,
    /// The statements of all open blocks, from the outermost.
    open_statements: Pile<Statement>,
    /// The finished branches of all open choices.
    open_branches: Pile<BlockId>,
    errors: Vec<SyntaxError>,
    /// Whether nothing has made sense since the last error.
    is_in_garbage: bool,
    /// How many pieces of garbage the bodies have had.
    garbage: usize,
    /// The damage to the protocol that is being read.
    damage: Damage,
    /// Whether indexed roles have been reported in that protocol.
    has_indexed_roles: bool,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str, rest: &'a [Lexeme], landmarks: &'a [u32]) -> Self {
        Self {
            text,
            rest,
            landmarks: Landmarks::new(landmarks, rest.len()),
            previous: Lexeme {
                span: Span::at(0),
                symbol: Symbol::End,
                starts_line: true,
                indent: 0,
            },
            blocks: Vec::new(),
            headers: Shapes::new(),
            statements: Shapes::new(),
            open_statements: Pile::new(),
            open_branches: Pile::new(),
            errors: Vec::new(),
            is_in_garbage: false,
            garbage: 0,
            damage: Damage::None,
            has_indexed_roles: false,
        }
    }

    fn file(&mut self) -> Result<Vec<Item>, Limit> {
        self.survey()?;
        let grammar = Grammar::new();
        let mut items = Vec::new();
        while !self.rest.is_empty() {
            items.extend(self.item(&grammar)?);
            if let Some(item) = items.get(MAX_ITEMS) {
                return Err(Limit::Items(item.span().start));
            }
            self.check_errors()?;
        }
        Ok(items)
    }

    /// Finds what must be reported even in text that is skipped: deep nesting, and comments and
    /// strings that are never closed.
    fn survey(&mut self) -> Result<(), Limit> {
        use Symbol::{CloseBrace, Global, Local, OpenBrace, Protocol, Unclosed};
        let mut depth = 0_usize;
        for index in self.landmarks.among_last(self.rest.len()) {
            let Lexeme { span, symbol, .. } = self.rest[index];
            match symbol {
                OpenBrace if depth == MAX_NESTING => return Err(Limit::Nesting(span)),
                OpenBrace => depth += 1,
                CloseBrace => depth = depth.saturating_sub(1),
                Global | Local | Protocol
                    if depth > 0 && layout::starts_protocol(&self.rest[index..]) =>
                {
                    depth = 0;
                }
                Unclosed if !layout::ends_in_unclosed(&self.rest[..index]) => {
                    self.unclosed(span);
                    self.check_errors()?;
                }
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

    fn check_errors(&self) -> Result<(), Limit> {
        let end = self.text.len() as u32;
        if self.errors.len() > MAX_ERRORS {
            return Err(Limit::Errors(end));
        }
        if self.garbage > MAX_GARBAGE { Err(Limit::Garbage(end)) } else { Ok(()) }
    }

    /// Notes a piece of garbage in a body, and says whether it starts a run.
    fn meet_garbage(&mut self) -> bool {
        self.raise(Damage::Body);
        self.garbage += 1;
        !std::mem::replace(&mut self.is_in_garbage, true)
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
