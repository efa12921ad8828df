//! A parsed file: its text, every token, and the structure over them.

use std::borrow::Cow;
use std::ops::Index;
use std::sync::OnceLock;

use crate::ast::{Block, BlockId, Item, Path, Protocol, Statement};
use crate::lexer::{lex, tokenize};
use crate::{Span, SyntaxError, Token, TokenKind};

/// A parsed file. Its tokens tile the text, so no byte and no comment is lost.
///
/// Blocks live in one flat vector, so that neither dropping nor walking a tree recurses.
#[derive(Clone, Debug)]
pub struct Tree {
    pub(crate) text: String,
    /// Cut when first asked for. A check needs none, and they take five times the size of the text.
    pub(crate) tokens: OnceLock<Vec<Token>>,
    pub(crate) items: Vec<Item>,
    pub(crate) blocks: Vec<Block>,
    pub(crate) errors: Vec<SyntaxError>,
}

impl Tree {
    /// The text that was parsed.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Every token in order, white space and comments included.
    pub fn tokens(&self) -> &[Token] {
        self.tokens.get_or_init(|| tokenize(&self.text))
    }

    /// The tokens that start inside `span`.
    pub fn tokens_in(&self, span: Span) -> &[Token] {
        let tokens = self.tokens();
        let rest = &tokens[tokens.partition_point(|token| token.span.start < span.start)..];
        &rest[..rest.partition_point(|token| token.span.start < span.end)]
    }

    /// The tokens between the brackets of a [`Refinement`](TokenKind::Refinement), such as an
    /// index, white space and comments included. Other tokens have none.
    pub fn tokens_inside(&self, token: Token) -> Vec<Token> {
        if token.kind != TokenKind::Refinement {
            return Vec::new();
        }
        let start = token.span.start + 1;
        let mut inside = tokenize(&self[Span::new(start, token.span.end - 1)]);
        for Token { span, .. } in &mut inside {
            *span = Span::new(start + span.start, start + span.end);
        }
        inside
    }

    /// The text at `span` without its comments, on one line.
    pub fn one_line(&self, span: Span) -> String {
        let runs = self.tokens_in(span).split(|token| token.kind.is_trivia());
        let words = runs.filter_map(|run| Some(&self[run.first()?.span.cover(run.last()?.span)]));
        Vec::from_iter(words.flat_map(str::split_whitespace)).join(" ")
    }

    /// The top-level items, in order.
    pub fn items(&self) -> &[Item] {
        &self.items
    }

    /// The protocols among the items.
    pub fn protocols(&self) -> impl Iterator<Item = &Protocol> {
        self.items.iter().filter_map(|item| match item {
            Item::Protocol(protocol) => Some(protocol),
            _ => None,
        })
    }

    /// The name on the first `module` line.
    pub fn module(&self) -> Option<Path> {
        self.items.iter().find_map(|item| match item {
            Item::Module(module) => Some(module.path),
            _ => None,
        })
    }

    /// What could not be read, in the order of the text.
    pub fn errors(&self) -> &[SyntaxError] {
        &self.errors
    }

    /// Every statement in `block` and the blocks inside it, in the order of the text.
    pub fn statements(&self, block: BlockId) -> impl Iterator<Item = &Statement> {
        let mut open = vec![self[block].statements.iter()];
        std::iter::from_fn(move || {
            loop {
                let Some(statement) = open.last_mut()?.next() else {
                    open.pop();
                    continue;
                };
                let inner = statement.blocks().iter().rev();
                open.extend(inner.map(|&block| self[block].statements.iter()));
                return Some(statement);
            }
        })
    }

    /// The protocol that holds the byte at `offset`.
    pub fn protocol_at(&self, offset: u32) -> Option<&Protocol> {
        let index = self.items.partition_point(|item| item.span().end <= offset);
        match self.items.get(index)? {
            Item::Protocol(protocol) if protocol.span.start <= offset => Some(protocol),
            _ => None,
        }
    }

    /// The statements that hold the byte at `offset`, outermost first, as block and index.
    pub fn ancestors(&self, offset: u32) -> impl Iterator<Item = (BlockId, usize)> {
        let mut block = self.protocol_at(offset).map(|protocol| protocol.body);
        std::iter::from_fn(move || {
            let current = block.take()?;
            let statements = &self[current].statements;
            let index = statements.partition_point(|statement| statement.span.end <= offset);
            let inner = statements.get(index).filter(|found| found.span.start <= offset)?.blocks();
            let next = inner.partition_point(|&inner| self[inner].span.end <= offset);
            block = inner.get(next).copied();
            Some((current, index))
        })
    }

    /// The innermost statement that holds the byte at `offset`.
    pub fn statement_at(&self, offset: u32) -> Option<&Statement> {
        self.ancestors(offset).last().map(|(block, index)| &self[block].statements[index])
    }

    /// The names that make up `path`.
    pub fn segments(&self, path: Path) -> impl Iterator<Item = Span> {
        let start = path.span.start;
        lex(self.text.get(path.span.range()).unwrap_or_default())
            .filter(|(kind, _)| kind.is_name())
            .map(move |(_, span)| Span::new(start + span.start, start + span.end))
    }

    /// `path` as `a.b.C`, without any space or comment between its names.
    pub fn dotted(&self, path: Path) -> Cow<'_, str> {
        let text = &self[path.span];
        if text.chars().all(|character| character.is_alphanumeric() || "_.".contains(character)) {
            return Cow::Borrowed(text);
        }
        Cow::Owned(self.segments(path).map(|name| &self[name]).collect::<Vec<_>>().join("."))
    }
}

impl Index<Span> for Tree {
    type Output = str;

    fn index(&self, span: Span) -> &str {
        &self.text[span.range()]
    }
}

impl Index<BlockId> for Tree {
    type Output = Block;

    fn index(&self, block: BlockId) -> &Block {
        &self.blocks[block.0 as usize]
    }
}
