//! Turns tokens into items.
//!
//! The chumsky `grammar` parses everything but the nesting of blocks, which `blocks` does with an
//! explicit stack. A broken statement costs one error, and `recovery` resumes at the next one.

mod blocks;
mod boundaries;
mod grammar;
mod guards;
mod help;
mod indices;
mod input;
mod items;
mod limits;
mod read_only;
mod recovery;
mod rules;
mod statements;

use self::grammar::Grammar;
use self::input::{CodeToken, SyntaxKind, code_tokens, kind_at};
use self::limits::{Limit, MAX_ERRORS, MAX_GARBAGE, MAX_ITEMS};
use self::read_only::Extension;
use crate::ast::{Block, Damage, Index, Item, Rule};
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
    let tokens = code_tokens(&tree.text);
    let mut parser = Parser::new(&tree.text, &tokens);
    let outcome = parser.file();
    let Parser { blocks, mut errors, .. } = parser;
    match outcome {
        Ok(items) => (tree.items, tree.blocks) = (items, blocks),
        Err(limit @ (Limit::Errors(_) | Limit::Garbage(_))) => errors.push(limit.error()),
        Err(limit) => errors = vec![limit.error()],
    }
    errors.sort_by_key(|error| error.span.start);
    for error in errors.iter_mut().filter(|error| error.kind == SyntaxErrorKind::Malformed) {
        error.help = error.help.or_else(|| help::advice(&tree.text, &tokens, error.span));
    }
    Tree { errors, ..tree }
}

struct Parser<'a> {
    text: &'a str,
    /// What is left of the file, or of the protocol that is being read.
    rest: &'a [CodeToken],
    /// The token that was taken last.
    previous: CodeToken,
    blocks: Vec<Block>,
    errors: Vec<SyntaxError>,
    /// Whether nothing has made sense since the last error.
    is_in_garbage: bool,
    /// How many statements and braces that make no sense the bodies have had.
    garbage_count: usize,
    /// The damage to the protocol that is being read.
    damage: Damage,
    /// The extensions that have been reported in that protocol.
    extensions: Vec<Extension>,
    /// Its indices so far.
    indices: Vec<Index>,
    /// The rules of its blocks that have been closed.
    rules: Vec<Rule>,
}

impl<'a> Parser<'a> {
    fn new(text: &'a str, rest: &'a [CodeToken]) -> Self {
        Self {
            text,
            rest,
            previous: CodeToken {
                span: Span::at(0),
                kind: SyntaxKind::End,
                starts_line: true,
                indent: 0,
            },
            blocks: Vec::new(),
            errors: Vec::new(),
            is_in_garbage: false,
            garbage_count: 0,
            damage: Damage::None,
            extensions: Vec::new(),
            indices: Vec::new(),
            rules: Vec::new(),
        }
    }

    fn file(&mut self) -> Result<Vec<Item>, Limit> {
        self.check_delimiters()?;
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
    fn check_delimiters(&mut self) -> Result<(), Limit> {
        use SyntaxKind::{CloseBrace, Global, Local, OpenBrace, Protocol, Unclosed};
        let mut depth = 0_usize;
        for (index, &CodeToken { span, kind, .. }) in self.rest.iter().enumerate() {
            match kind {
                OpenBrace if depth == MAX_NESTING => return Err(Limit::Nesting(span)),
                OpenBrace => depth += 1,
                CloseBrace => depth = depth.saturating_sub(1),
                Global | Local | Protocol
                    if depth > 0 && boundaries::starts_protocol(&self.rest[index..]) =>
                {
                    depth = 0;
                }
                Unclosed if !boundaries::ends_in_unclosed(&self.rest[..index]) => {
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
            [b'\'', ..] => (span.end - span.start, "this note is never closed: expected `'`"),
            _ => (span.end - span.start, "this string is never closed: expected `\"`"),
        };
        self.malformed(Span::new(span.start, span.start + length), message);
    }

    fn check_errors(&self) -> Result<(), Limit> {
        let end = self.text.len() as u32;
        if self.errors.len() > MAX_ERRORS {
            return Err(Limit::Errors(end));
        }
        if self.garbage_count > MAX_GARBAGE { Err(Limit::Garbage(end)) } else { Ok(()) }
    }

    /// Counts a statement or brace that makes no sense, and says whether it is the first in a row.
    fn count_garbage(&mut self) -> bool {
        self.mark_damage(Damage::Body);
        self.garbage_count += 1;
        !std::mem::replace(&mut self.is_in_garbage, true)
    }

    fn peek(&self) -> SyntaxKind {
        kind_at(self.rest, 0)
    }

    fn take(&mut self, length: usize) -> &'a [CodeToken] {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        self.previous = taken.last().copied().unwrap_or(self.previous);
        taken
    }

    fn mark_damage(&mut self, damage: Damage) {
        self.damage = self.damage.max(damage);
    }

    fn error(&mut self, kind: SyntaxErrorKind, span: Span, message: impl Into<String>) {
        self.errors.push(SyntaxError { span, kind, message: message.into(), help: None });
    }

    fn error_with_help(
        &mut self,
        kind: SyntaxErrorKind,
        span: Span,
        message: &str,
        help: &'static str,
    ) {
        self.errors.push(SyntaxError { span, kind, message: message.into(), help: Some(help) });
    }

    fn malformed(&mut self, span: Span, message: impl Into<String>) {
        self.error(SyntaxErrorKind::Malformed, span, message);
    }
}
