//! Writes each token of code, and the comments before it, at its depth.

use super::FormatError;
use super::output::Output;
use super::spacing::{Placement, Spacing};
use crate::TokenKind::{
    BlockComment, CloseAngle, CloseBrace, CloseParen, Comma, LineComment, OpenAngle, OpenBrace,
    OpenParen, Semicolon, Whitespace,
};
use crate::lines;
use crate::{Token, TokenKind, Tree};

/// Extra indentation of a statement's later lines, so that they do not look like a block's body.
const HANGING: usize = 2;

pub(super) struct Printer<'a> {
    tree: &'a Tree,
    output: Output,
    /// The number of open blocks.
    depth: usize,
    /// For each open `(` or `<`, whether its entries start on a line of their own.
    lists: Vec<bool>,
    /// The number of those that do.
    tall_lists: usize,
    /// Whether the last token of code opened a list.
    is_list_new: bool,
    /// The last token that was written, which may be a comment.
    last: Option<TokenKind>,
    /// The white space since then, in the source.
    space: &'a str,
    /// Whether the line that is being written has only comments so far.
    is_comment_line: bool,
}

impl<'a> Printer<'a> {
    pub(super) fn new(tree: &'a Tree) -> Self {
        Self {
            tree,
            output: Output::new(tree),
            depth: 0,
            lists: Vec::new(),
            tall_lists: 0,
            is_list_new: false,
            last: None,
            space: "",
            is_comment_line: false,
        }
    }

    pub(super) fn print(mut self) -> Result<String, FormatError> {
        let mut spacing = Spacing::new(self.tree);
        let mut runs = self.tree.tokens().split_inclusive(|it| !it.kind.is_trivia()).peekable();
        while let Some(run) = runs.next() {
            match run {
                [trivia @ .., code] if !code.kind.is_trivia() => {
                    let next = runs.peek().and_then(|run| run.last()).map(|token| token.kind);
                    let code = spacing.reread(*code);
                    let placement = spacing.placement(self.tree, code, next);
                    self.trivia(trivia, placement)?;
                    self.code(code, placement)?;
                }
                trivia => self.trivia(trivia, Placement::Start)?,
            }
        }
        self.output.finish()
    }

    /// Writes the comments before a token with this `placement`. None of them changes its line.
    fn trivia(&mut self, tokens: &[Token], placement: Placement) -> Result<(), FormatError> {
        for token in tokens {
            let text = &self.tree[token.span];
            if token.kind == Whitespace {
                self.space = text;
                continue;
            }
            let (text, breaks) =
                (text.trim_end_matches([' ', '\t']), lines::endings(self.space).count());
            if breaks > 0 || self.output.is_empty() {
                self.start_line(breaks, placement)?;
                self.is_comment_line = true;
            } else {
                let is_after_opening = matches!(self.last, Some(OpenParen | OpenAngle));
                let is_tight = is_after_opening && token.kind == BlockComment;
                self.output.push(if is_tight { "" } else { " " })?;
            }
            self.output.push_comment(text, &self.tree.text()[..token.span.range().start])?;
            (self.last, self.space) = (Some(token.kind), "");
        }
        Ok(())
    }

    fn code(
        &mut self,
        Token { kind, span }: Token,
        placement: Placement,
    ) -> Result<(), FormatError> {
        let breaks = lines::endings(self.space).count();
        let is_pushed = self.last == Some(LineComment) || (self.is_comment_line && breaks > 0);
        let closes_list = matches!(kind, CloseParen | CloseAngle);
        let closes_tall_list = closes_list && self.lists.pop() == Some(true);
        self.is_list_new &= !closes_list;
        self.tall_lists -= usize::from(closes_tall_list);
        self.depth -= usize::from(kind == CloseBrace);
        match placement {
            _ if closes_tall_list => self.output.start_line(1, self.depth + self.tall_lists)?,
            Placement::Start if is_pushed || !self.is_comment_line || kind == CloseBrace => {
                self.start_line(breaks, placement)?;
            }
            Placement::Breakable { .. } if breaks > 0 => self.start_line(breaks, placement)?,
            _ if is_pushed => self.start_line(1, placement)?,
            Placement::Breakable { is_spaced: false } | Placement::Inside { is_spaced: false } => {
                let is_tight = closes_list || matches!(kind, Comma | Semicolon);
                let is_spaced = self.last == Some(BlockComment) && !is_tight;
                self.output.push(if is_spaced { " " } else { "" })?;
            }
            _ => self.output.push(" ")?,
        }
        self.depth += usize::from(kind == OpenBrace);
        self.is_list_new = matches!(kind, OpenParen | OpenAngle);
        if self.is_list_new {
            self.lists.push(false);
        }
        (self.last, self.space, self.is_comment_line) = (Some(kind), "", false);
        self.output.push(&self.tree[span])
    }

    /// Starts a line for a token, or for a comment before it.
    fn start_line(&mut self, breaks: usize, placement: Placement) -> Result<(), FormatError> {
        if let Some(is_tall @ false) = self.lists.last_mut().filter(|_| self.is_list_new) {
            *is_tall = true;
            self.tall_lists += 1;
        }
        let is_hanging = !matches!(placement, Placement::Start | Placement::Joint)
            && self.lists.last() != Some(&true);
        let level = self.depth + self.tall_lists + if is_hanging { HANGING } else { 0 };
        self.output.start_line(breaks, level)
    }
}
