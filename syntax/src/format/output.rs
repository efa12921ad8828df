//! The formatted text as it grows: line ends, indentation and the limit on its size.

use super::FormatError;
use crate::{MAX_FILE_SIZE, TokenKind, Tree, lines};

const INDENT: &str = "  ";
const BYTE_ORDER_MARK: char = '\u{FEFF}';

pub(super) struct Output {
    text: String,
    line_end: &'static str,
    has_tokens: bool,
}

impl Output {
    /// Takes the byte-order mark and the kind of line end from `tree`. Line ends inside tokens are
    /// copied unchanged, so they decide the kind only if the white space has none. Otherwise
    /// formatting twice could give different results.
    pub(super) fn new(tree: &Tree) -> Self {
        let source = tree.text();
        let spaces = tree.tokens().iter().filter(|token| token.kind == TokenKind::Whitespace);
        let mut texts = spaces.map(|token| &tree[token.span]).chain([source]);
        let line_end = texts.find_map(lines::first_ending).unwrap_or("\n");
        let mut text = String::with_capacity(source.len());
        text.extend(source.chars().next().filter(|&first| first == BYTE_ORDER_MARK));
        Self { text, line_end, has_tokens: false }
    }

    pub(super) fn is_empty(&self) -> bool {
        !self.has_tokens
    }

    pub(super) fn push(&mut self, text: &str) -> Result<(), FormatError> {
        if self.text.len() + text.len() > MAX_FILE_SIZE {
            return Err(FormatError::TooLarge);
        }
        self.text.push_str(text);
        self.has_tokens = true;
        Ok(())
    }

    /// Starts a line at `level`, below a blank one if the source had several `breaks` here.
    pub(super) fn start_line(&mut self, breaks: usize, level: usize) -> Result<(), FormatError> {
        if self.is_empty() {
            return Ok(());
        }
        (0..breaks.clamp(1, 2)).try_for_each(|_| self.push(self.line_end))?;
        self.indent(level)
    }

    fn indent(&mut self, level: usize) -> Result<(), FormatError> {
        (0..level).try_for_each(|_| self.push(INDENT))
    }

    /// Writes a comment that followed the text `before` in the source. Its later lines keep their
    /// indentation relative to the comment's start or, failing that, to the indentation of its
    /// first line. If one of them starts further left than both, they are copied unchanged.
    pub(super) fn push_comment(&mut self, comment: &str, before: &str) -> Result<(), FormatError> {
        let mut lines = comment.split_inclusive(lines::ENDS);
        let (first, is_blank) = (lines.next().unwrap_or(""), |line: &str| line.trim().is_empty());
        if first.len() == comment.len() {
            return self.push(comment);
        }
        let mut moves = margins(before).into_iter().zip(margins(&self.text));
        let fits = |old: &str| lines.clone().all(|line| is_blank(line) || line.starts_with(old));
        let (old, new) = moves.find(|(old, _)| fits(old)).unwrap_or_default();
        self.push(first)?;
        lines.try_for_each(|line| match is_blank(line) {
            true => self.push(line),
            false => self.push(&new).and_then(|()| self.push(&line[old.len()..])),
        })
    }

    pub(super) fn finish(mut self) -> Result<String, FormatError> {
        self.start_line(1, 0)?;
        Ok(self.text)
    }
}

/// For the last line of `text`: white space as wide as the whole line, and the line's indentation.
fn margins(text: &str) -> [String; 2] {
    let line = text.rsplit(lines::ENDS).next().unwrap_or("").trim_start_matches(BYTE_ORDER_MARK);
    let blanked = line.chars().map(|it| if it.is_whitespace() { it } else { ' ' });
    [blanked.collect(), line[..line.len() - line.trim_start().len()].to_owned()]
}
