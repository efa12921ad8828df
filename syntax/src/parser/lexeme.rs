//! The parser's view of the tokens: no trivia, and the layout at hand.

use crate::Span;
use crate::lexer::Scanner;
pub(super) use crate::lexer::Symbol;

const TAB_WIDTH: u16 = 4;

/// A token that is not trivia.
#[derive(Clone, Copy, Debug)]
pub(super) struct Lexeme {
    pub(super) span: Span,
    pub(super) symbol: Symbol,
    pub(super) starts_line: bool,
    /// The indentation of the line that it is on.
    pub(super) indent: u16,
}

pub(super) fn lexemes(text: &str) -> Vec<Lexeme> {
    let mut lexemes = Vec::<Lexeme>::with_capacity(text.len() / 2);
    let mut scanner = Scanner::new(text);
    let mut line = Line::FRESH;
    let mut end = 0;
    let kind = |lexeme: &Lexeme| lexeme.symbol.kind(&text[lexeme.span.range()]);
    while let Some((symbol, span)) = scanner.next(|| lexemes.iter().rev().map(kind)) {
        // Most gaps are empty, or one space between two words.
        let gap = &text.as_bytes()[end as usize..span.start as usize];
        if !gap.is_empty() && (gap != b" " || line.is_blank) {
            line.pass_space(&text[end as usize..span.start as usize]);
        }
        end = span.end;
        if !symbol.is_trivia() {
            let Line { is_blank: starts_line, indent } = line;
            lexemes.push(Lexeme { span, symbol, starts_line, indent });
            line.is_blank = false;
        } else if symbol == Symbol::WideSpace {
            line.pass_space(&text[span.range()]);
        } else if text[span.range()].bytes().any(|byte| matches!(byte, b'\n' | b'\r')) {
            line = Line::FRESH;
        }
    }
    lexemes
}

/// The line that is being read.
#[derive(Clone, Copy)]
struct Line {
    /// Whether it has had no lexeme yet.
    is_blank: bool,
    indent: u16,
}

impl Line {
    const FRESH: Self = Self { is_blank: true, indent: 0 };

    fn pass_space(&mut self, space: &str) {
        match space.as_bytes() {
            [b'\n', spaces @ ..] if spaces.iter().all(|&byte| byte == b' ') => {
                *self = Self { indent: spaces.len().try_into().unwrap_or(u16::MAX), ..Self::FRESH };
            }
            _ => *self = space.chars().fold(*self, Self::after),
        }
    }

    fn after(self, space: char) -> Self {
        let width = match space {
            '\n' | '\r' => return Self::FRESH,
            _ if !self.is_blank => 0,
            '\u{FEFF}' => 0,
            '\t' => TAB_WIDTH - self.indent % TAB_WIDTH,
            _ => 1,
        };
        Self { indent: self.indent.saturating_add(width), ..self }
    }
}

/// The symbol at `index`, or [`Symbol::End`].
pub(super) fn symbol_at(lexemes: &[Lexeme], index: usize) -> Symbol {
    lexemes.get(index).map_or(Symbol::End, |lexeme| lexeme.symbol)
}

/// From the first of `lexemes` to the last.
pub(super) fn span_of(lexemes: &[Lexeme]) -> Span {
    let ends = lexemes.first().zip(lexemes.last());
    ends.map_or_else(Span::default, |(first, last)| first.span.cover(last.span))
}
